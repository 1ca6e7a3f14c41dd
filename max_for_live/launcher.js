// Starts the server, from node.script. It runs only the command that the installer recorded, and
// takes no data from the patch, so nothing from a Set or the network can reach that command.
//
// It says `port N` and waits for `launch`. Then it says `running`, or `failed` with a cause.

const { spawn } = require("child_process");
const dgram = require("dgram");
const fs = require("fs");
const os = require("os");
const path = require("path");
const max = require("max-api");

const POLL_MS = 200;
const PATIENCE_MS = 90000; // a first start can wait for the system's virus check
const STALE_LOCK_MS = 5000;
const MOST_LOG_BYTES = 2 ** 20;

const FOLDER = userFolder();
const LOCK = path.join(FOLDER, "starting.lock");
const LOG = path.join(FOLDER, CONFIG.logName);

// The same folder as user_folder() in storage.py.
function userFolder() {
  const { ESPRESSIVO_HOME, APPDATA, XDG_DATA_HOME } = process.env;
  const home = os.homedir();
  const usual = {
    darwin: path.join(home, "Library", "Application Support", "Espressivo"),
    win32: path.join(APPDATA || home, "Espressivo"),
  };
  const other = path.join(XDG_DATA_HOME || path.join(home, ".local", "share"), "espressivo");
  return ESPRESSIVO_HOME || usual[process.platform] || other;
}

function readRecord() {
  try {
    return JSON.parse(fs.readFileSync(path.join(FOLDER, CONFIG.recordName), "utf8")) || {};
  } catch (missingOrDamaged) {
    return {};
  }
}

function isUsable({ format, command, port }) {
  return format === CONFIG.recordFormat && Number.isInteger(port) && Array.isArray(command) &&
    path.isAbsolute(String(command[0]));
}

// Whether a server answers a ping within POLL_MS.
function answers(port) {
  return new Promise((resolve) => {
    const socket = dgram.createSocket("udp4");
    let heard = false;
    socket.on("error", () => {});
    socket.on("message", (reply) => (heard = reply.includes("/espressivo/pong")));
    socket.bind(0, CONFIG.host, () => {
      const ping = Buffer.from("/espressivo/ping\0\0\0\0,ii\0" + "\0".repeat(8));
      ping.writeInt32BE(socket.address().port, ping.length - 4);
      socket.send(ping, port, CONFIG.host);
    });
    setTimeout(() => socket.close(() => resolve(heard)), POLL_MS);
  });
}

// Every device has a launcher of its own. Only the one that holds the lock starts a server.
function takeLock() {
  try {
    if (Math.abs(Date.now() - fs.statSync(LOCK).mtimeMs) > STALE_LOCK_MS) fs.unlinkSync(LOCK);
  } catch (noLock) {
    // nobody holds it
  }
  try {
    fs.writeFileSync(LOCK, "", { flag: "wx" });
    return true;
  } catch (error) {
    if (error.code === "EEXIST") return false;
    throw error;
  }
}

function openLog() {
  const isLong = fs.existsSync(LOG) && fs.statSync(LOG).size > MOST_LOG_BYTES;
  const log = fs.openSync(LOG, isLong ? "w" : "a");
  fs.writeSync(log, `\nThe Live device starts a server, at ${new Date().toISOString()}.\n`);
  return log;
}

// The whole of a process that starts the server and ends at once. The server is then no descendant
// of the launcher, so Max cannot end it by stopping that.
function goBetween() {
  const [program, ...words] = process.argv.slice(1);
  const options = { detached: true, windowsHide: true, stdio: [3, 1, 2] };
  require("child_process").spawn(program, words, options)
    .on("error", (error) => require("fs").writeSync(3, error.code))
    .unref();
}

// Returns a function that gives the server's failure, if it has ended. The server inherits a pipe
// that it never uses, and whose closing is the news of its end.
function startServer(command) {
  const log = openLog();
  const start = fs.fstatSync(log).size;
  const options = { cwd: FOLDER, detached: true, windowsHide: true, stdio: ["ignore", log, log, "pipe"] };
  const child = spawn(process.execPath, ["-e", `(${goBetween})()`, "--", ...command], options);
  let errorCode = "";
  let failure = null;
  child.on("error", (error) => (failure = ["failed", "ended", error.code]));
  child.stdio[3].on("data", (text) => (errorCode += text)).on("error", () => {});
  child.on("close", () => {
    const lastLine = fs.readFileSync(LOG).toString("utf8", start).trim().split("\n").pop();
    const detail = errorCode || lastLine.trim().slice(-300) || "it ended without a word";
    failure = failure || ["failed", errorCode === "ENOENT" ? "moved" : "ended", detail];
  });
  fs.closeSync(log);
  return () => failure;
}

async function launch({ command, port }) {
  const deadline = Date.now() + PATIENCE_MS;
  let holdsLock = false;
  let failureOfServer = null;
  try {
    while (Date.now() < deadline) {
      const failure = failureOfServer && failureOfServer();
      holdsLock = holdsLock || takeLock();
      if (await answers(port)) return ["running"];
      if (failure) return failure;
      if (holdsLock) {
        fs.writeFileSync(LOCK, ""); // keeps it fresh
        failureOfServer = failureOfServer || startServer(command);
      }
    }
    return ["failed", "ended", "it gave no answer"];
  } catch (error) {
    return ["failed", "ended", error.message];
  } finally {
    if (holdsLock) fs.rmSync(LOCK, { force: true });
  }
}

const record = readRecord();
if (isUsable(record)) {
  max.addHandler("launch", async () => max.outlet(...(await launch(record))));
  max.outlet("port", record.port);
} else {
  max.outlet("failed", record.format > CONFIG.recordFormat ? "upgraded" : "unrecorded");
}
