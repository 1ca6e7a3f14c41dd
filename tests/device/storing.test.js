// What a Set stores, in each format that has been released. The samples are never edited.
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { addDevice, assertSameMusic, drawnNotes, saveAndReopen, studio } = require("./studio");

const SAMPLES = { 1: require("./stored-1.json"), 2: require("./stored-2.json"), 3: require("./stored-3.json") };
const PLAYED = [
  { pitch: 60, start_time: 0.0125, duration: 0.9, velocity: 71 },
  { pitch: 64, start_time: 1.05, duration: 1.25, velocity: 88 },
];
const WRITTEN = [[0, 1, 100], [1, 1, 90]];
const BEFORE_FOLLOW = { follow: "Auto", swell: "CC11", power: 0, voicing: 0, legato: 0, linger: 0, roll: 0 };
const SHOWN = {
  1: { ...BEFORE_FOLLOW, model: "pop", lock: "Beat", part: "Auto", selection: "Off" },
  2: { ...BEFORE_FOLLOW, model: "auto", lock: "Groove", part: "Bass", selection: "On" },
  3: { ...BEFORE_FOLLOW, model: "auto", part: "Winds", follow: "2-MIDI", swell: "CC1", voicing: 0.5 },
};

const values = (clip) => clip.read().map((note) => [note.start_time, note.duration, note.velocity]);

for (const [format, saved] of Object.entries(SAMPLES)) {
  test(`a Set stored in format ${format} opens whole`, async (t) => {
    const { device, clip } = await studio(t, { notes: PLAYED, saved });
    await device.until(() => device.shown("mode") === "Express");
    await device.touch("more");
    const shown = { ...SHOWN[format], pedal: "Off", seed: 3, amount: 1.5, variation: 0.25, auto: "On" };
    for (const [name, value] of Object.entries(shown)) assert.equal(device.shown(name), value);
    const again = device.save();
    assert.deepEqual(again, { ...again, ...saved, Port: again.Port }, "opening changed the Set");
    await device.use("restore");
    assert.deepEqual(values(clip), WRITTEN);
  });
}

test("the takes of format 1 move into format 2, and their old copy stays", async (t) => {
  const first = await studio(t, { saved: SAMPLES[1], clip: { path: "live_set tracks 1 clip_slots 0 clip" } });
  first.live.addClip(PLAYED, { path: "live_set tracks 0 clip_slots 0 clip" });
  await first.device.use("express");
  const saved = first.device.save();
  assert.deepEqual(saved["Stored Takes"], SAMPLES[1]["Stored Takes"]);

  const live = first.live.reopened();
  const device = await addDevice(t, live, first.relay.port, { saved: { ...saved, "Stored Takes": [0] } });
  for (const clip of live.clips) {
    live.open(clip);
    await device.use("restore");
  }
  assertSameMusic(live.clips[0].read(), first.original);
  assert.deepEqual(values(live.clips[1]), WRITTEN);
});

test("hundreds of takes of format 1, in long atoms, all move", async (t) => {
  const [take] = JSON.parse(SAMPLES[1]["Stored Takes"].slice(1).join(""));
  const takes = Array.from({ length: 260 }, (_, id) => ({ ...take, id, place: `clip ${id}` }));
  const saved = { "Stored Takes": ["takes-1", ...JSON.stringify(takes).match(/.{1,30000}/g)] };
  const { device } = await studio(t, { saved });
  await device.use("mode", "Humanize");
  assert.equal(Object.keys(device.save()["Stored Originals"].takes).length, 261);
});

test("an old Set whose model was never chosen goes on with classical", async (t) => {
  const first = await studio(t, { saved: { ...SAMPLES[1], Auto: 0, "Stored Model": [0] } });
  await first.device.use("express");
  assert.deepEqual([first.relay.keys.model, first.relay.keys.lock], ["classical", "beat"]);
  await first.device.touch("lock", "Auto");
  assert.equal((await saveAndReopen(t, first)).device.shown("model"), "classical");
});

test("a new device with an old Lock is not taken for an old Set", async (t) => {
  const first = await studio(t);
  assert.deepEqual(first.device.save()["Stored Model"], [0], "loading changed the Set");
  await first.device.touch("lock", "Bar");
  assert.equal((await saveAndReopen(t, first)).device.shown("model"), "auto");
});

// The stand-in cuts every long string as it saves.
test("the originals of 1,000 notes outlive saving and reopening", async (t) => {
  const first = await studio(t, { notes: drawnNotes(84).slice(0, 1000), clip: { loop_end: 336 } });
  const stores = t.mock.method(first.device.box("originals"), "changed");
  await first.device.use("express");
  assert.equal(stores.mock.callCount(), 1, "each change may be a step of Undo");
  const { device, clip } = await saveAndReopen(t, first);
  assert.match(await device.use("restore"), /^Restored/);
  assertSameMusic(clip.read(), first.original);
});

test("originals that Max puts back without a word are still found", async (t) => {
  const { device, clip } = await studio(t, { notes: PLAYED });
  device.box("originals").value = SAMPLES[2]["Stored Originals"];
  await device.use("restore");
  assert.deepEqual(values(clip), WRITTEN);
});

for (const [method, bars] of [["parse", 4], ["replace", 80], ["clone", 80]]) {
  test(`if Max's dict fails to ${method}, neither the notes nor the stored takes change`, async (t) => {
    const { device, clip } = await studio(t, { notes: drawnNotes(bars), clip: { loop_end: 4 * bars } });
    await device.use("mode", "Humanize");
    const before = device.save();
    device.dictRefuses = [method];
    assert.match(await device.use("express"), /could not store the original notes/);
    assert.deepEqual([clip.writes, device.save()], [1, before]);
  });
}

const [[ID, TAKE]] = Object.entries(SAMPLES[2]["Stored Originals"].takes);
const UNREADABLE = [
  { "Stored Takes": ["takes-2", "[]"] },
  { "Stored Takes": ["takes-1", '[{"changes":[[60,'] },
  { "Stored Takes": ["takes-1", '[{"changes":[[]]}]'] },
  { "Stored Originals": { format: 3 } },
  { "Stored Originals": { format: 2, takes: { [ID]: { ...TAKE, count: 3 } } } },
  { "Stored Originals": { format: 2, takes: { [ID]: { ...TAKE, pages: {} } } } },
  { "Stored Originals": { format: 2, takes: { [ID]: { ...TAKE, count: undefined } } } },
];

UNREADABLE.forEach((saved, i) => {
  test(`stored takes that cannot be read are left as they are: ${i}`, async (t) => {
    const { device, clip } = await studio(t, { saved });
    const before = device.save();
    assert.match(await device.use("express"), /damaged, or come from a newer Espressivo/);
    assert.deepEqual([clip.writes, device.save()], [0, before]);
  });
});
