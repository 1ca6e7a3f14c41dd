// What each Max object of the patch does. A message is an array of atoms.
// Each maker takes the box and the device, and returns the function that is the box's inlet.
"use strict";

const assert = require("node:assert/strict");
const dgram = require("node:dgram");
const { dict } = require("./dict");
const { nodeScript } = require("./node_script");
const osc = require("./osc");

const MOST_PACKET_BYTES = 5096;
const MOST_QUEUED = 512;

function control(box) {
  const { parameter_mmin: low = 0, parameter_mmax: high } = box.parameter;
  return (message) => {
    const value = message.at(-1);
    assert.ok(value >= low && value <= high, `${box.varname} cannot take ${message}`);
    box.value = value;
    if (message[0] !== "set") box.out(box.mode === 0 ? ["bang"] : [value]);
  };
}

function umenu(box) {
  box.items = [box.items];
  const methods = {
    clear: () => (box.items = []),
    append: (item) => box.items.push(item),
    set: (index) => (box.value = index),
  };
  return ([first, value]) => {
    if (typeof first === "string") return methods[first](value);
    box.value = first;
    return box.out([first]);
  };
}

function udpsend(box, device) {
  let [host, port] = box.words;
  let queued = 0;
  const socket = device.own(dgram.createSocket("udp4"));
  return (message) => {
    if (message[0] === "port") return void (port = message[1]);
    assert.equal(`${host}:${port}`, `127.0.0.1:${device.serverPort}`, "not the test's own server");
    const datagram = osc.encode(message);
    assert.ok(datagram.length <= MOST_PACKET_BYTES, "the packet is too long for udpsend");
    assert.ok(++queued <= MOST_QUEUED, "udpsend's queue overflowed");
    socket.send(datagram, port, host, () => (queued -= 1));
  };
}

// It binds only when told a port, and like Max, it tells the patch nothing if that one is taken.
function udpreceive(box, device) {
  assert.deepEqual(box.words, ["0", "@defer", "1"], "it would share a port, or the audio thread");
  let socket;
  return ([method, port]) => {
    assert.equal(method, "port");
    if (socket) device.release(socket);
    socket = device.own(dgram.createSocket("udp4"));
    socket.on("error", () => {});
    socket.on("message", (datagram) => device.run(() => box.out(osc.decode(datagram))));
    socket.bind(port, "127.0.0.1");
    box.value = port;
  };
}

// Bound to a dict, it holds that dict's contents, and says when they change.
function boundPattr(box, device) {
  const bound = device.box(box.words[2]);
  Object.defineProperty(box, "value", { get: () => bound.value, set: (value) => (bound.value = value) });
  box.announce = bound.changed = () => box.out(["dictionary", "u1"]);
  return assert.fail;
}

function pattr(box, device) {
  if (box.words[1] === "@bindto") return boundPattr(box, device);
  assert.deepEqual(box.words.slice(1), ["@thru", "2"]);
  box.value = [0];
  return (message) => (message[0] === "bang" ? box.out(box.value) : (box.value = message));
}

// With a persistent mapping, a Set keeps its target, wherever that has moved. The stand-in stores
// the path that the target has as the Set is saved. A deleted target keeps its stale id.
function liveObject(box, device) {
  const find = (test) => [...device.live.objects].find(test);
  const isKept = () => box.saved_object_attributes._persistence && device.live.objects.has(target);
  let target;
  Object.defineProperty(box, "value", {
    get: () => (isKept() ? target.path : undefined),
    set: (path) => (target = path && find((object) => object.path === path)),
  });
  return ([method, id], inlet) => {
    assert.ok(device.ready, "live.object was used too early");
    assert.equal(method, inlet ? "id" : "getid");
    if (inlet) target = find((object) => object.id === id);
    else device.defer(() => box.out(["id", target?.id ?? 0]));
  };
}

function route(box) {
  return ([first, ...rest]) => {
    assert.ok(box.words.includes(first), `nothing is routed for ${first}`);
    box.out(rest, box.words.indexOf(first));
  };
}

function comment(box) {
  return ([method, ...words]) => {
    assert.equal(method, "set");
    box.text = words.join(" ");
  };
}

function thisDevice(box, device) {
  return ([method, width]) => {
    assert.equal(method, "setwidth");
    device.width = width;
  };
}

const noInlet = () => assert.fail;

module.exports = {
  "live.text": control,
  "live.tab": control,
  "live.dial": control,
  "live.numbox": control,
  "live.menu": control,
  "live.comment": comment,
  "live.object": liveObject,
  "live.thisdevice": thisDevice,
  "node.script": nodeScript,
  midiin: noInlet,
  midiout: (box, device) => ([byte]) => device.midiOut.push(byte),
  prepend: (box) => (message) => box.out([...box.words, ...message]),
  deferlow: (box, device) => (message) => device.defer(() => box.out(message)),
  js: (box, device) => device.loadScript(box),
  dict,
  umenu,
  udpsend,
  udpreceive,
  pattr,
  route,
};
