// What real Live is known to do to a device: Undo, leaking listeners, limits, a stopped engine.
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { drawnNotes, dropDevice, studio } = require("./studio");

const HINT = /If this stays, switch Live's audio engine on\.$/;

test("the switch shows what the open clip holds", async (t) => {
  const { live, device, clip } = await studio(t);
  await device.use("mode", "Humanize");
  for (const other of [live.addClip(drawnNotes()), live.addClip([], { is_midi_clip: 0 }), null]) {
    live.open(other);
    await device.until(() => device.shown("mode") === "Original");
    live.open(clip);
    await device.until(() => device.shown("mode") === "Humanize");
  }
});

test("the switch follows Undo and Redo, and a take is one step of the notes", async (t) => {
  const { device, clip, original } = await studio(t, { notes: drawnNotes(20), clip: { loop_end: 80 } });
  await device.use("mode", "Humanize");
  await device.use("express");
  const steps = [["undo", "Humanize"], ["undo", "Original"], ["redo", "Humanize"], ["redo", "Express"]];
  for (const [step, mode] of steps) {
    clip[step]();
    await device.until(() => device.shown("mode") === mode);
  }
  await device.use("restore");
  assert.deepEqual(clip.read(), original);
});

test("after 200 clicks and clip changes, Live holds no more than after the first", async (t) => {
  const { live, device, clip } = await studio(t, { notes: drawnNotes(1) });
  live.tracks[1].properties.devices.push(live.device({ pads: { 36: "Kick" } }));
  const clips = [clip, live.addClip(drawnNotes(1), { path: "live_set tracks 1 clip_slots 0 clip" })];
  await device.touch("more"); // so that the Follow menu is kept fresh too
  const round = async (i) => {
    live.open(clips[i % 2]);
    await device.rest();
    assert.match(await device.use(i % 5 ? "new_take" : "restore"), /^(Expressed|Restored|Nothing)/);
    return [live.apiObjects, live.listeners, live.observers.size];
  };
  const first = await round(1);
  assert.equal(first[0], 3);
  for (let i = 2; i <= 200; i++) {
    assert.ok((await round(i)).every((count, kind) => count <= first[kind]), `round ${i}`);
  }
});

test("a clip that is too large for one call is read and written in pages", async (t) => {
  const notes = [...drawnNotes(40), ...drawnNotes(1).map((note) => ({ ...note, start_time: note.start_time - 4 }))];
  const { live, device, clip, original } = await studio(t, { notes, clip: { loop_end: 160 } });
  Object.assign(live, { mostNotesARead: 25, mostNotesAWrite: 100 });
  assert.match(await device.use("express"), /^Expressed 492 notes/);
  assert.notDeepEqual(clip.read(), original);
  await device.use("restore");
  assert.deepEqual(clip.read(), original);
});

for (const dials of [{}, { timing: 0, rubato: 0, articulation: 0 }]) {
  test(`no played note touches the next of its pitch: ${JSON.stringify(dials)}`, async (t) => {
    const notes = Array.from({ length: 64 }, (_, i) => ({ pitch: 48 + (i % 2) * 7, start_time: (i >> 1) / 2, duration: 0.5 }));
    const { device, clip, original } = await studio(t, { notes });
    for (const [name, value] of Object.entries({ ...dials, part: "Sustained" })) await device.touch(name, value);
    assert.match(await device.use("express"), /^Expressed/);
    const take = clip.read();
    take.slice(0, -1).forEach((note, i) => {
      const isAsDrawn = JSON.stringify(note) === JSON.stringify(original[i]);
      const gap = take[i + 1].start_time - note.start_time - note.duration;
      assert.ok(isAsDrawn || note.pitch !== take[i + 1].pitch || gap > 9e-6, `${gap} after note ${i}`);
    });
    await device.use("express");
    assert.deepEqual(clip.read(), take);
    await device.use("restore");
    assert.deepEqual(clip.read(), original);
  });
}

test("with the audio engine off, a click still works", async (t) => {
  const { device } = await studio(t, { audioOn: false });
  device.script.skippedMs = 60_000;
  assert.match(await device.use("express"), /^Expressed/);
});

test("with the audio engine off, a wait says so; with it on, the wait ends", async (t) => {
  const { live, device, relay } = await studio(t, { audioOn: false, speed: 25 });
  relay.toServer = () => {};
  await device.touch("express");
  const second = dropDevice(t, live, relay.port, { audioOn: false, speed: 25 });
  await second.rest(5000);
  for (const waiting of [device, second]) {
    assert.match(waiting.status, HINT);
    waiting.switchAudioOn();
    await waiting.until(() => !HINT.test(waiting.status));
    assert.match(await waiting.outcome(), /could not start/);
  }
});

test("More opens and shuts the fold, and is not stored", async (t) => {
  const { device } = await studio(t);
  const saved = device.save();
  assert.ok(!device.isVisible("port"));
  await device.touch("more", 1);
  assert.ok(device.isVisible("port"));
  assert.deepEqual(device.save(), saved);
  await device.touch("more", 0);
  assert.ok(!device.isVisible("dynamics") && device.isVisible("express"));
});
