"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { drawnNotes, saveAndReopen, studio } = require("./studio");

const distinct = (notes, field) => new Set(notes.map((note) => note[field])).size;

for (const file of ["Espressivo.amxd", "Espressivo (unfrozen).amxd"]) {
  test(`${file}: Express plays the clip, and Restore gives it back exactly`, async (t) => {
    const { device, clip, original } = await studio(t, { file });
    assert.match(await device.use("express"), /^Expressed 48 notes in \d+ ms: \w+, groove, keyboard\b.*\.$/);
    assert.ok(distinct(clip.notes, "velocity") > 5);
    assert.ok(distinct(clip.notes, "start_time") > distinct(original, "start_time"));
    assert.equal(device.shown("mode"), "Express");
    assert.match(await device.use("restore"), /^Restored \d+ notes\.$/);
    assert.deepEqual(clip.read(), original);
    assert.equal(device.shown("mode"), "Original");
  });
}

test("MIDI passes through", async (t) => {
  const { device } = await studio(t);
  for (const byte of [144, 60, 100]) device.box("midiin").out([byte]);
  assert.deepEqual(device.midiOut, [144, 60, 100]);
});

test("an Arrangement clip is played, by a Max that takes notes only as JSON", async (t) => {
  const { live, device, clip, original } = await studio(t, {
    notes: drawnNotes(32),
    clip: { path: "live_set tracks 1 arrangement_clips 3", looping: 0, loop_end: 128 },
  });
  live.writesTake = "string";
  assert.match(await device.use("express"), /^Expressed 384 notes/);
  assert.notDeepEqual(clip.read(), original);
  await device.use("restore");
  assert.deepEqual(clip.read(), original);
});

test("every control and every fact of the clip reaches the server", async (t) => {
  const { device, relay } = await studio(t, {
    clip: { signature_numerator: 6, signature_denominator: 8, loop_start: 3, loop_end: 15 },
  });
  const dials = {
    amount: 1.5, dynamics: 0.25, timing: 0.5, articulation: 0.75, rubato: 1.25, variation: 2, seed: 9,
    power: 1, voicing: 0.5, legato: -1, linger: 2, roll: -2,
  };
  for (const [name, value] of Object.entries({ ...dials, lock: "Beat", pedal: "Off", part: "Bass" })) {
    await device.touch(name, value);
  }
  assert.match(await device.use("express"), /^Expressed/);
  assert.deepEqual(relay.keys, {
    ...dials, lock: "beat", pedal: "off", mode: "express", model: "auto", part: "bass",
    track: "1-MIDI", summary: 1,
    tempo: 96, numerator: 6, denominator: 8, start: 2880, end: 14400, loop: 1,
  });
});

test("ten clicks never pile up, and A/B returns to the same takes", async (t) => {
  const { device, clip, original } = await studio(t);
  await device.use("express");
  const expressed = clip.read();
  for (let click = 0; click < 10; click++) await device.use("express");
  assert.deepEqual(clip.read(), expressed);

  assert.match(await device.use("mode", "Humanize"), /^Humanized 48 notes/);
  const humanized = clip.read();
  assert.notDeepEqual(humanized, expressed);
  for (const [mode, notes] of [["Original", original], ["Humanize", humanized], ["Express", expressed]]) {
    await device.use("mode", mode);
    assert.deepEqual(clip.read(), notes);
  }
});

test("New Take takes the next seed, and an old seed brings its take back", async (t) => {
  const { device, clip, relay } = await studio(t);
  await device.use("mode", "Humanize");
  const first = clip.read();
  await device.use("new_take");
  assert.deepEqual([relay.keys.seed, relay.keys.mode, device.shown("seed")], [1, "humanize", 1]);
  assert.notDeepEqual(clip.read(), first);
  await device.touch("seed", 0);
  await device.use("mode", "Humanize");
  assert.deepEqual(clip.read(), first);

  await device.use("restore");
  await device.touch("seed", 255);
  await device.use("new_take");
  assert.deepEqual([relay.keys.seed, relay.keys.mode], [1, "express"]);
});

test("Variation sets how far a new take strays from the first", async (t) => {
  const { device, clip } = await studio(t);
  await device.use("express");
  const first = clip.read();
  await device.use("new_take");
  assert.notDeepEqual(clip.read(), first);
  await device.touch("variation", 0);
  await device.use("express");
  assert.deepEqual(clip.read(), first);
});

test("the note that was drawn last is still selected, and the whole clip is played", async (t) => {
  const { device, clip, original } = await studio(t);
  assert.equal(clip.selected.size, 1);
  assert.match(await device.use("express"), /^Expressed 48 notes/);
  assert.ok(clip.read().filter((note, i) => note.velocity !== original[i].velocity).length > 24);
  await device.use("mode", "Original");
  assert.deepEqual(clip.read(), original);
});

test("with Selection on, only selected notes change, though the model hears all", async (t) => {
  const { device, clip, relay, original } = await studio(t);
  await device.touch("selection");
  const isChosen = (note) => note.start_time >= 2 && note.start_time < 8;
  clip.selected = new Set(original.filter(isChosen).map((note) => note.note_id));
  assert.match(await device.use("express"), /^Expressed 17 selected notes/);
  assert.equal(relay.begins.at(-1)[3], 48);
  const others = (notes) => notes.filter((note) => !clip.selected.has(note.note_id));
  assert.deepEqual(others(clip.read()), others(original));
  assert.notDeepEqual(clip.read(), original);
});

test("Original follows the selection, and Restore ignores it", async (t) => {
  const { device, clip, original } = await studio(t);
  await device.use("express");
  await device.touch("selection");
  const played = clip.read();
  clip.selected = new Set([original[0].note_id]);
  await device.use("mode", "Original");
  assert.deepEqual(clip.read(), played.with(0, original[0]));
  assert.equal(device.shown("mode"), "Express");
  await device.use("restore");
  assert.deepEqual(clip.read(), original);
});

test("ids, muted notes, probabilities and the loop are kept", async (t) => {
  const notes = drawnNotes().map((note, i) => ({
    ...note, mute: +(i % 5 === 0), probability: 0.5, velocity_deviation: -9, release_velocity: 30,
  }));
  const { device, clip, original } = await studio(t, { notes, clip: { start_marker: 4 } });
  await device.touch("amount", 2);
  assert.match(await device.use("express"), /^Expressed 38 notes/);
  clip.read().forEach((note, i) => {
    const { start_time, duration, velocity } = original[i];
    assert.deepEqual(note.mute ? note : { ...note, start_time, duration, velocity }, original[i]);
    assert.ok(note.start_time >= (start_time >= 4 ? 4 : 0));
    assert.ok(note.start_time + note.duration <= 16 + 1e-9);
  });
});

test("Amount 0 writes nothing, even to notes that lie between ticks", async (t) => {
  const notes = drawnNotes().map((note) => ({
    ...note, start_time: note.start_time + 1 / 7, duration: note.duration * 0.77, velocity: 63.7,
  }));
  const { device, clip } = await studio(t, { notes });
  await device.touch("amount", 0);
  assert.match(await device.use("express"), /^Expressed/);
  assert.equal(clip.writes, 0);
});

test("Auto plays once, when the control has come to rest", async (t) => {
  const { device, clip, relay } = await studio(t);
  await device.use("express");
  const [before, sentBefore] = [clip.writes, relay.begins.length];
  await device.touch("auto");
  for (const value of [1.1, 1.2, 1.3, 1.5]) device.box("dynamics").inlet([value]);
  await device.until(() => clip.writes > before);
  assert.equal(new Set(relay.begins.slice(sentBefore).map(([, id]) => id)).size, 1);
  assert.equal(relay.keys.dynamics, 1.5);
});

test("Auto goes on playing after Amount has passed through 0", async (t) => {
  const { device, clip, original } = await studio(t);
  await device.use("express");
  const take = clip.read();
  await device.touch("auto");
  for (const [amount, mode, notes] of [[0, "Original", original], [1, "Express", take]]) {
    const writes = clip.writes;
    await device.touch("amount", amount);
    await device.until(() => clip.writes > writes);
    assert.deepEqual([device.shown("mode"), clip.read()], [mode, notes]);
  }
});

test("nothing plays by itself with Auto off, on Original, or as a Set opens", async (t) => {
  const first = await studio(t);
  const assertQuiet = async (device, name, value) => {
    await device.rest();
    const sent = first.relay.begins.length;
    await device.touch(name, value);
    await device.rest(400);
    assert.equal(first.relay.begins.length, sent);
  };
  await first.device.touch("auto");
  await assertQuiet(first.device, "timing", 0.5);
  await first.device.use("express");
  await first.device.touch("auto", 0);
  await assertQuiet(first.device, "timing", 2);
  await first.device.touch("auto");

  const { device, clip } = await saveAndReopen(t, first);
  device.box("thisdevice").out(["bang"]);
  await assertQuiet(device, "timing", 2);
  assert.deepEqual([clip.writes, device.shown("auto"), device.shown("mode")], [0, "On", "Express"]);
});

test("a Set keeps its model by name, whatever the server comes to offer", async (t) => {
  const first = await studio(t);
  const offer = (...names) => {
    first.relay.toDevice = (message, pass) =>
      pass(message[0].endsWith("models") ? [...message.slice(0, 2), ...names] : message);
  };
  offer("classical", "my style", "pop");
  const second = await saveAndReopen(t, first);
  await second.device.until(() => second.device.items("model").includes("my style"));
  await second.device.touch("model", "my style");

  offer("another", "classical", "pop");
  const { device, clip } = await saveAndReopen(t, second);
  await device.until(() => device.items("model").includes("another"));
  assert.equal(device.shown("model"), "my style");
  assert.match(await device.use("express"), /^The server says: there is no model 'my style'/);
  assert.equal(clip.writes, 0);
});

test("every model that the server lists can be played", async (t) => {
  const { device, relay } = await studio(t);
  await device.until(() => device.items("model").length > 1);
  assert.deepEqual([device.shown("model"), device.items("model").at(-1)], ["auto", "auto"]);
  for (const model of device.items("model")) {
    await device.touch("model", model);
    assert.match(await device.use("express"), /^Expressed/);
    assert.equal(relay.keys.model, model);
  }
});
