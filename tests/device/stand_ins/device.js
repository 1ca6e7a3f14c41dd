// Loads a shipped .amxd and runs it wire by wire. Tests reach it only through its controls.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { apiClass } = require("./api");
const BOXES = require("./boxes");
const { dictClass } = require("./dict");
const { Script } = require("./script");

const FOLDER = path.join(__dirname, "../../../max_for_live/device");
const MOST_ATOMS = 256;
const MOST_CHARACTERS = 32767;
const MOST_SAVED_CHARACTERS = 2048; // a guess: no device is known to rely on more
const HIDDEN = 2;
const PATIENCE_MS = 120_000;

let devices = 0;

// The patcher, and a function that reads a script: from inside the file if it is frozen.
function readAmxd(name) {
  const payload = fs.readFileSync(path.join(FOLDER, name)).subarray(32);
  const parse = (bytes) => JSON.parse(bytes.subarray(0, -1)).patcher;
  if (payload.toString("latin1", 0, 4) !== "mx@c") {
    return [parse(payload), (script) => fs.readFileSync(path.join(FOLDER, script), "utf8")];
  }
  const directory = payload.subarray(Number(payload.readBigUInt64BE(8)));
  const embedded = (file) => {
    const entry = directory.subarray(directory.indexOf(file));
    const [size, offset] = ["sz32", "of32"].map((tag) => entry.readUInt32BE(entry.indexOf(tag) + 8));
    return payload.subarray(offset, offset + size);
  };
  return [parse(embedded(name)), (script) => embedded(script).toString()];
}

class Device {
  boxes = new Map();
  sockets = new Set();
  faults = [];
  midiOut = [];
  deferred = 0;
  ready = false;
  scheduler = false;
  closed = false;

  // `saved` is what the Set stores; `speed` hurries the script's timers; node_script.js has `node`.
  constructor(live, serverPort, options = {}) {
    const { file = "Espressivo.amxd", saved, speed = 1, random, node, audioOn = true } = options;
    Object.assign(this, { live, serverPort, speed, random, node, audioOn, number: ++devices });
    const [patcher, readScript] = readAmxd(file);
    this.readScript = readScript;
    this.width = patcher.devicewidth;
    for (const { box } of patcher.boxes) this.create(box, patcher.lines);
    this.load({ ...saved, Port: serverPort });
    this.defer(() => {
      this.ready = true;
      this.box("thisdevice").out(["bang"]);
    });
  }

  create(box, lines) {
    const [kind, ...words] = box.maxclass === "newobj" ? box.text.split(" ") : [box.maxclass];
    const wires = lines.map((line) => line.patchline).filter((wire) => wire.source[0] === box.id);
    box.words = words.map((word) => word.replace(/^---/, `0${this.number}`));
    box.parameter = box.saved_attribute_attributes?.valueof;
    box.out = (message, outlet = 0) => {
      assert.ok(message.length <= MOST_ATOMS, "the list is too long for Max");
      for (const atom of message) {
        const fits = typeof atom === "string" ? atom.length < MOST_CHARACTERS : Number.isFinite(atom);
        assert.ok(fits, `${String(atom).slice(0, 40)} is not an atom`);
      }
      for (const { source, destination } of wires) {
        if (source[1] === outlet) this.boxes.get(destination[0]).inlet(message, destination[1]);
      }
    };
    box.inlet = BOXES[kind](box, this);
    this.boxes.set(box.id, box);
  }

  loadScript(box) {
    this.script = new Script(this.readScript(box.words[0]), this, {
      LiveAPI: apiClass(this.live, this),
      Dict: dictClass(this),
      jsarguments: box.words,
      post: (text) => this.fault(new Error(text)),
      outlet: (index, atoms) => this.run(() => box.out(Array.from(atoms), index)),
    });
    return (message) => this.script.receive(message);
  }

  // What the stand-ins need of Max.

  get mayUseLive() {
    return this.ready && !this.scheduler;
  }

  list(values) {
    return this.script.list(values);
  }

  fault(error) {
    this.faults.push(error);
  }

  run(action) {
    try {
      if (!this.closed) action();
    } catch (error) {
      this.fault(error);
    }
  }

  defer(action) {
    this.deferred += 1;
    setImmediate(() => {
      this.run(action);
      this.deferred -= 1;
    });
  }

  onScheduler(action) {
    this.scheduler = true;
    this.run(action);
    this.scheduler = false;
  }

  own(socket) {
    this.sockets.add(socket);
    return socket;
  }

  release(socket) {
    this.sockets.delete(socket);
    socket.close();
  }

  close() {
    this.closed = true;
    this.script.close();
    this.boxes.forEach((box) => box.stop?.());
    this.sockets.forEach((socket) => this.release(socket));
    assert.deepEqual(this.faults, []);
  }

  // What Live does with the device's parameters.

  get storedBoxes() {
    const isStored = (box) => box.parameter && box.parameter.parameter_invisible !== HIDDEN;
    return [...this.boxes.values()].filter(isStored);
  }

  save() {
    const entries = this.storedBoxes.map((box) => [box.parameter.parameter_longname, box.value]);
    const cut = (key, value) => (typeof value === "string" ? value.slice(0, MOST_SAVED_CHARACTERS) : value);
    return JSON.parse(JSON.stringify({ ...Object.fromEntries(entries), mapping: this.box("track").value }, cut));
  }

  load(saved) {
    this.box("track").value = saved.mapping;
    for (const box of this.storedBoxes) {
      const { parameter_longname: name, parameter_initial: initial } = box.parameter;
      box.value = saved[name] ?? initial?.[0] ?? box.value;
      if (box.announce) box.announce();
      else box.out([box.value].flat());
    }
  }

  // What the user does and sees.

  box(name) {
    return [...this.boxes.values()].find((box) => box.varname === name);
  }

  items(name) {
    return this.box(name).items ?? this.box(name).parameter.parameter_enum;
  }

  shown(name) {
    return this.items(name)?.[this.box(name).value] ?? this.box(name).value;
  }

  get status() {
    return this.box("status").text;
  }

  isVisible(name) {
    return this.box(name).presentation_rect?.[0] < this.width;
  }

  switchAudioOn() {
    this.audioOn = true;
    this.script.resume();
  }

  // Move a control, or press a button, and wait only for the script to hear of it.
  async touch(name, value = 1) {
    if (!this.isVisible(name)) await this.touch("more");
    assert.ok(this.isVisible(name), `${name} is out of sight`);
    const atom = typeof value === "string" ? this.items(name).indexOf(value) : value;
    this.onScheduler(() => this.box(name).inlet([atom]));
    await this.until(() => !this.deferred);
  }

  // The same, then wait for the outcome, and return it.
  async use(name, value) {
    await this.touch(name, value);
    return this.outcome();
  }

  async outcome() {
    await this.until(() => !/^(Playing|Looking|Starting)/.test(this.status));
    return this.status;
  }

  async until(condition) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!condition()) {
      assert.deepEqual(this.faults, []);
      assert.ok(Date.now() < deadline, `gave up on ${condition}; the status is: ${this.status}`);
      await sleep(2);
    }
  }

  // Let the script's own timers run on by this much.
  async rest(milliseconds = 0) {
    await this.until(() => !this.deferred);
    await sleep(milliseconds / this.speed + 5);
  }
}

module.exports = { Device };
