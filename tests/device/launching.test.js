// No server is running here. The shipped launcher starts real ones, for a user of its own.
"use strict";

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const dgram = require("node:dgram");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { test } = require("node:test");
const { Live } = require("./stand_ins/live");
const { drawnNotes, dropDevice } = require("./studio");

const PYTHON = process.env.ESPRESSIVO_TEST_PYTHON;
const IDLE_SECONDS = "4";
const STATUS_IS_WHOLE = /[^.]\.?$/;

async function boundSocket() {
  const socket = dgram.createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return socket;
}

function isAlive(pid) {
  try {
    const stat = `/proc/${pid}/stat`; // an orphan that has ended may never be reaped
    return process.kill(pid, 0) && !(fs.existsSync(stat) && /\) Z /.test(fs.readFileSync(stat, "utf8")));
  } catch {
    return false;
  }
}

// Someone who has run install-device. Each Python that their devices start notes its process id.
async function newUser(t) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "Zoë & Ángel's $home "));
  const socket = await boundSocket();
  const port = socket.address().port;
  socket.close();
  const words = ["-m", "espressivo", "install-device", "--library", path.join(home, "Bibliothèque"), "--port", port];
  execFileSync(PYTHON, words, { env: { HOME: home } });
  const folder = path.dirname(path.join(home, fs.readdirSync(home, { recursive: true }).find((name) => name.endsWith("launcher.json"))));
  const [record, pidFile] = [path.join(folder, "launcher.json"), path.join(home, "pids")];
  fs.writeFileSync(pidFile, "");
  fs.writeFileSync(path.join(home, "sitecustomize.py"),
    "import os\nwith open(os.path.expanduser('~/pids'), 'a') as file: print(os.getpid(), file=file)\n");

  const live = new Live();
  const user = {
    port, folder, record,
    clip: live.open(live.addClip(drawnNotes())),
    servers: () => fs.readFileSync(pidFile, "utf8").split("\n").filter(Boolean).map(Number),
    log: () => fs.readFileSync(path.join(folder, "server.log"), "utf8"),
    drop: (options, devicePort = port) =>
      dropDevice(t, live, devicePort, { node: { HOME: home, PYTHONPATH: home }, ...options }),
    editRecord(change) {
      const values = JSON.parse(fs.readFileSync(record));
      fs.writeFileSync(record, JSON.stringify({ ...values, ...change(values) }));
    },
  };
  t.after(() => {
    user.servers().filter(isAlive).forEach((pid) => process.kill(pid, "SIGKILL"));
    fs.rmSync(home, { recursive: true, maxRetries: 3 });
  });
  return user;
}

async function firstOutcome(device) {
  await device.rest();
  return device.outcome();
}

test("five devices start one server, which comes back if it dies, and exits after them", async (t) => {
  const user = await newUser(t);
  user.editRecord(({ command }) => ({ command: command.with(-1, IDLE_SECONDS) }));
  const devices = Array.from({ length: 5 }, () => user.drop());
  for (const device of devices) assert.match(await firstOutcome(device), /^Connected to Espressivo/);
  assert.match(await devices[0].use("express"), /^Expressed 48 notes/);
  assert.equal(user.servers().length, 1);
  assert.match(user.log(), /is listening on[^]*48 notes/);
  await devices[0].until(() => devices.every((device) => !device.box("launcher").running));

  process.kill(user.servers()[0], "SIGKILL");
  assert.match(await devices[0].use("new_take"), /^Expressed 48 notes/);
  assert.deepEqual([user.servers().length, user.clip.writes], [2, 2]);

  await devices[0].rest(1500 * IDLE_SECONDS);
  assert.deepEqual(user.servers().map(isAlive), [false, true], "pings must keep it running");
  devices.forEach((device) => device.close());
  await devices[0].until(() => !user.servers().some(isAlive));
  assert.match(user.log(), /Stopped\.\s*$/);
});

test("a click starts it with the audio engine off, past a dead launcher's lock", async (t) => {
  const user = await newUser(t);
  const lock = path.join(user.folder, "starting.lock");
  fs.writeFileSync(lock, "");
  fs.utimesSync(lock, 1e9, 1e9);
  const device = user.drop({ audioOn: false, file: "Espressivo (unfrozen).amxd" });
  await device.rest();
  assert.match(await device.use("express"), /^Expressed 48 notes/);
});

test("each failure says what to do, and a click tries again once it is mended", async (t) => {
  const user = await newUser(t);
  const installed = fs.readFileSync(user.record);
  const withCommand = (...command) => () => user.editRecord(() => ({ command }));
  const failures = [
    [/^Espressivo is not set up.*Install/, () => fs.rmSync(user.record)],
    [/^Espressivo is not set up/, () => fs.writeFileSync(user.record, "{")],
    [/^Espressivo is not set up/, withCommand("python")],
    [/^Espressivo has been upgraded.*Install/, () => user.editRecord(() => ({ format: 2 }))],
    [/^Espressivo has been moved.*Install/, withCommand(path.join(user.folder, "gone"))],
    [/^Espressivo did not start \(EACCES\)/, withCommand(user.record)],
    [/^Espressivo did not start \(it ended without a word\)/, withCommand(PYTHON, "-c", "")],
    [/^Espressivo did not start \(No module named gone\).*Install.*server\.log/, withCommand(PYTHON, "-m", "gone")],
  ];
  const device = user.drop({ audioOn: false });
  await device.rest();
  for (const [advice, damage] of failures) {
    damage();
    assert.match(await device.use("express"), advice);
    assert.match(device.status, STATUS_IS_WHOLE);
    assert.deepEqual([user.clip.writes, device.shown("mode")], [0, "Original"]);
    fs.writeFileSync(user.record, installed);
  }

  const squatter = dgram.createSocket("udp4");
  await once(squatter.bind(user.port, "127.0.0.1"), "listening");
  const status = await device.use("express").finally(() => squatter.close());
  assert.match(status, new RegExp(`^Another program has port ${user.port}`));
  assert.match(await device.use("express"), /^Expressed/);
});

// With the audio engine off no timer fires, so only Max's own news can end these waits.
test("a launcher that fails to load, or is ended, fails at once", async (t) => {
  const user = await newUser(t);
  const device = user.drop({ audioOn: false });
  await device.rest();
  const shipped = device.readScript;
  device.readScript = () => "require('gone');";
  assert.match(await device.use("express"), /^The device could not start/);

  device.readScript = () => "require('max-api').outlet('hello');";
  await device.touch("express");
  await device.until(() => device.box("launcher").child.loaded);
  device.box("launcher").child.kill("SIGKILL");
  assert.match(await device.outcome(), /^The device could not start/);

  device.readScript = shipped;
  assert.match(await device.use("express"), /^Expressed/);
});

test("a port from the Set starts nothing", async (t) => {
  const silent = await boundSocket();
  t.after(() => silent.close());
  const user = await newUser(t);
  const device = user.drop({}, silent.address().port);
  assert.match(await firstOutcome(device), new RegExp(`^No server is on port.*set Port to ${user.port}`));
  assert.deepEqual(user.servers(), []);

  const withoutNode = user.drop({ node: "missing" }, silent.address().port);
  assert.match(await firstOutcome(withoutNode), /could not start Espressivo. Open the Espressivo app/);
});

test("a server whose answers are blocked is not started again and again", async (t) => {
  const user = await newUser(t);
  const device = user.drop();
  device.box("udpreceive").inlet = () => {};
  await device.until(() => user.servers().length && !device.box("launcher").running);
  device.speed = 25;
  assert.match(await device.outcome(), /Allow Live through the firewall/);
  await device.rest(20_000);
  assert.deepEqual([user.servers().length, device.box("launcher").running], [1, false]);
});
