// node.script: a real process of its own, with none of the shell's environment.
//
// `device.node` is that process's environment, or "missing" for a Max that cannot start it.
// Without either, the box stays silent, so that no test can start a server by accident.
// Where Max's documents are silent, it does the worst: it drops a message that comes before
// `loadend`, and `script stop` ends the script's descendants too.
"use strict";

const assert = require("node:assert/strict");
const { execFileSync, fork } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const LOADING_MS = 50; // from the script's first word to `loadend`

function withDescendants(pid) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" });
  const rows = table.trim().split("\n").map((row) => row.trim().split(/\s+/).map(Number));
  const family = (id) => [id, ...rows.filter(([, parent]) => parent === id).flatMap(([child]) => family(child))];
  return family(pid);
}

function start(box, device) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "unpacked-"));
  const file = path.join(folder, box.words[0]);
  fs.writeFileSync(file, device.readScript(box.words[0]));
  const env = { ...device.node, NODE_PATH: path.join(__dirname, "modules") };
  const child = fork(file, { env, execArgv: [], detached: true, stdio: "ignore" });
  const report = (event, outcome) => device.onScheduler(() => box.out([event, outcome, "dictionary", "u1"], 1));
  child.on("spawn", () => ["start", "loadstart"].forEach((event) => report(event, "success")));
  child.on("message", (message) => child.stopped || device.onScheduler(() => box.out(message)));
  child.once("message", () => setTimeout(() => {
    child.loaded = true;
    if (!child.stopped) report("loadend", "success");
  }, LOADING_MS));
  child.on("exit", (code) => {
    fs.rmSync(folder, { recursive: true });
    if (code && child.loaded) device.fault(new Error("the launcher crashed"));
    if (code && !child.loaded) report("loadend", "error");
    report("terminated", "success");
  });
  return child;
}

function stop(child) {
  if (child.stopped || child.exitCode !== null || child.signalCode) return;
  child.stopped = true;
  for (const pid of withDescendants(child.pid)) {
    try {
      process.kill(pid);
    } catch (error) {
      assert.equal(error.code, "ESRCH");
    }
  }
}

function nodeScript(box, device) {
  assert.equal(box.saved_object_attributes.autostart, 0);
  box.stop = () => {
    box.running = false;
    if (box.child) stop(box.child);
  };
  const commands = {
    "script start"() {
      assert.ok(!box.running, "it is running already");
      box.running = true;
      if (device.node === "missing") box.out(["start", "error", "dictionary", "u1"], 1);
      else if (device.node) box.child = start(box, device);
    },
    "script stop": box.stop,
    launch: () => box.child.loaded && box.child.send(["launch"], () => {}),
  };
  return (message) => {
    assert.ok(message.join(" ") in commands, `the launcher must be given no data: ${message}`);
    commands[message.join(" ")]();
  };
}

module.exports = { nodeScript };
