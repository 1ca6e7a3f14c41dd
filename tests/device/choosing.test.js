// What the device tells the server about a track, and how it meets a server from before auto.
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { addDevice, studio } = require("./studio");

const KIT = { 36: "Kick 909", 38: 808, 42: "Hihat Closed 🥁", 49: "Crash" };
const BEAT = [[36, 1], [38, 2], [42, 0.5], [70, 8]].flatMap(([pitch, step]) =>
  Array.from({ length: 16 / step }, (_, i) => ({ pitch, start_time: i * step, duration: 0.25 })));

const padsSent = (relay) => relay.pairs.filter(([key]) => key === "pad").map(([, pad]) => pad);

async function drumTrack(t, { notes = BEAT, pads = KIT, nested = false } = {}) {
  const set = await studio(t, { notes });
  const rack = set.live.device({ pads });
  set.live.tracks[0].properties.devices.push(nested ? set.live.device({ chains: [[], [rack]] }) : rack);
  return set;
}

// As the first release answers.
async function addDeviceWithOldServer(t, { live, relay }) {
  const usual = relay.toServer;
  relay.toServer = (message, pass) => {
    const [address, id, port] = message;
    const unknown = message.find((word) => /^(part|track|instrument|pad|summary|swell|follow_.*|auto|groove)$/.test(word));
    if (address.endsWith("status")) relay.send(["/espressivo/error", id, "message", "unknown address"], port);
    else if (unknown) relay.send(["/espressivo/error", id, "setting", `unknown ${unknown}`], port);
    else pass(message);
  };
  const device = await addDevice(t, live, relay.port);
  return { device, upgrade: () => (relay.toServer = usual) };
}

test("a new device leaves every choice to the server, which goes by the track's name", async (t) => {
  const { live, device, relay } = await studio(t);
  live.tracks[0].properties.name = "2-Warm Strings";
  assert.match(await device.use("express"), /groove, strings\.$/);
  const { model, lock, part, track } = relay.keys;
  assert.deepEqual([model, lock, part, track], ["auto", "auto", "auto", "2-Warm Strings"]);
});

for (const nested of [false, true]) {
  test(`a Drum Rack${nested ? " inside a rack" : ""} is played as drums, with its pads' names`, async (t) => {
    const { device, clip, relay, original } = await drumTrack(t, { nested });
    assert.match(await device.use("express"), /^Expressed 58 notes.*: drums, groove\.$/);
    assert.deepEqual(padsSent(relay), ["42=Hihat Closed", "36=Kick 909", "38=808"]);
    assert.ok(new Set(clip.notes.map((note) => note.velocity)).size > 5);
    await device.use("restore");
    assert.deepEqual(clip.read(), original);
  });
}

test("a layered pad goes by its first chain", async (t) => {
  const { device, relay } = await drumTrack(t, { pads: { 36: ["Kick Sub", "Kick Click"] } });
  await device.use("express");
  assert.deepEqual(padsSent(relay), ["36=Kick Sub"]);
});

test("the instrument's name is sent, from inside a rack that has none", async (t) => {
  const { live, device, relay } = await studio(t);
  const { devices } = live.tracks[0].properties;
  const chains = [[live.device(), live.device({ name: "Upright Bass" })]];
  const instruments = [[[], undefined], [[live.device({ chains })], "Upright Bass"], [[live.device({ name: "Dark Keys", chains })], "Dark Keys"]];
  for (const [added, name] of instruments) {
    devices.splice(1, 1, ...added);
    await device.use("express");
    assert.equal(relay.keys.instrument, name);
  }
});

test("each of the band's parts is played as that, and Written is left alone", async (t) => {
  const { device, clip, original } = await studio(t);
  for (const part of ["Guitar", "Strings", "Winds", "Synth"]) {
    await device.touch("part", part);
    assert.match(await device.use("express"), new RegExp(`groove, ${part.toLowerCase()}`));
  }
  await device.touch("part", "Written");
  await device.use("express");
  assert.deepEqual(clip.read(), original);
});

test("Part overrules a Drum Rack, and one on another track is no concern", async (t) => {
  const { device, clip, relay } = await drumTrack(t);
  await device.touch("part", "Bass");
  assert.match(await device.use("express"), /bass\.$/);
  await device.touch("part", "Auto");
  clip.path = "live_set tracks 1 clip_slots 0 clip";
  await device.use("express");
  assert.deepEqual([relay.keys.part, padsSent(relay)], ["auto", []]);
});

test("a piano's model turns drums away, and Humanize takes them", async (t) => {
  const { device, clip } = await drumTrack(t);
  await device.until(() => device.items("model").includes("classical"));
  await device.touch("model", "classical");
  assert.match(await device.use("express"), /classical does not play drums.*set Model to auto/);
  assert.equal(clip.writes, 0);
  assert.match(await device.use("mode", "Humanize"), /^Humanized/);
  assert.equal(clip.writes, 1);
});

// The stand-in for Max fails on a list or a packet that is over its limit.
for (const name of ["x", "太鼓".repeat(200)]) {
  test(`128 pads with names of ${name.length} characters fit one message`, async (t) => {
    const notes = Array.from({ length: 128 }, (_, pitch) => ({ pitch, start_time: pitch / 8, duration: 0.1 }));
    const { live, device, relay } = await drumTrack(t, { notes, pads: Array(128).fill(name) });
    for (const object of [live.tracks[0], live.tracks[0].properties.devices[1]]) object.properties.name = name;
    Object.assign(live.tracks[1].properties, { name, devices: [live.device({ name, pads: Array(128).fill(name) })] });
    live.addClip(notes, { path: "live_set tracks 1 clip_slots 0 clip" });
    await device.touch("more");
    await device.touch("follow", 3);
    assert.match(await device.use("express"), /^Expressed 128 notes/);
    assert.ok(padsSent(relay).length >= 16);
    live.detailClip.properties.name = name;
    assert.match(await device.use("save"), /^Saved.*Followed/);
  });
}

test("an old server plays what it can, the status says so, and its successor is noticed", async (t) => {
  const set = await studio(t);
  const { device, upgrade } = await addDeviceWithOldServer(t, set);
  assert.match(device.status, /older Espressivo/);
  assert.match(await device.use("express"), /^Expressed 48 notes.*older Espressivo.*Update it\.$/);
  assert.deepEqual([set.relay.keys.model, set.relay.keys.lock], ["classical", "bar"]);
  upgrade();
  assert.match(await device.use("express"), /groove, keyboard\b.*\.$/);
});

test("an old server is not given drums to express", async (t) => {
  const set = await drumTrack(t);
  const { device } = await addDeviceWithOldServer(t, set);
  assert.match(await device.use("express"), /too old to play drums/);
  assert.equal(set.clip.writes, 0);
});

test("a server of the second release is asked for nothing that it lacks", async (t) => {
  const { live, relay } = await studio(t);
  live.tracks[0].properties.devices.push(live.device({ name: "Nylon" }));
  live.tracks[1].properties.devices.push(live.device({ pads: KIT }));
  live.addClip(BEAT, { path: "live_set tracks 1 clip_slots 0 clip" });
  relay.toDevice = (message, pass) => pass(message[0].endsWith("status") ? message.with(2, "0.2.0") : message);
  const device = await addDevice(t, live, relay.port);
  await device.touch("part", "Guitar");
  assert.match(await device.use("express"), /sustained\. This server is too old to follow\.$/);
  assert.match(await device.use("save"), /too old to save/);
  assert.deepEqual(relay.sent.flat().filter((word) => /follow|instrument|identify|swell|save|guitar/.test(word)), []);
});

for (const [version, advice] of [["99.0", "install it again"], ["0.0.99", "the newer server will start"]]) {
  test(`a server of version ${version} plays, and the status says how to match the two`, async (t) => {
    const { live, relay } = await studio(t);
    relay.toDevice = (message, pass) => pass(message[0].endsWith("status") ? message.with(2, version) : message);
    const device = await addDevice(t, live, relay.port);
    assert.match(device.status, new RegExp(`^Connected to Espressivo ${version}.*${advice}`));
    assert.match(await device.use("express"), /^Expressed/);
  });
}
