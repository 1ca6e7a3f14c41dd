// Whom the device follows, what it hears of that track, and how the Set keeps the choice.
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { KICK, addKit, addLoop, band, beat } = require("./band");
const { saveAndReopen, studio } = require("./studio");

const kicksAt = (...starts) => starts.map((start_time) => ({ pitch: KICK, start_time, duration: 0.1 }));
const heardAt = (relay) => relay.followed.map((row) => row[1] / 960);
const questions = (relay) => new Set(relay.sent.filter((m) => m.includes("identify")).map((m) => m[1])).size;

const SLOT = "live_set tracks 2 clip_slots 0 clip";
const arranged = (track, start_time, end_time, more) =>
  ({ path: `live_set tracks ${track} arrangement_clips ${start_time}`, start_time, end_time, ...more });

// The open clip's properties, the drum clips' notes and properties, and where kicks are then heard.
const TIME_LINES = {
  "a shorter loop is unrolled": [{}, [[kicksAt(0, 3), { path: SLOT, loop_end: 8 }]], [0, 3, 8, 11]],
  "a longer loop is folded": [{}, [[kicksAt(0, 4, 15.95, 20.025), { path: SLOT, loop_end: 32 }]], [-0.05, 0, 4, 4.025]],
  "a clip that does not loop is heard once": [{}, [[kicksAt(1, 2, 9), { path: SLOT, looping: 0, loop_start: 2, loop_end: 8 }]], [0]],
  "a start marker shifts a loop": [{}, [[kicksAt(0), { path: SLOT, loop_end: 8, start_marker: 2 }]], [6, 14]],
  "so does the open clip's own": [{ start_marker: 4 }, [[kicksAt(1), { path: SLOT }]], [5]],
  "a muted note is not heard": [{}, [[[...kicksAt(0), { ...kicksAt(1)[0], mute: 1 }], { path: SLOT }]], [0]],
  "another scene is not heard": [{}, [[kicksAt(0), { path: "live_set tracks 2 clip_slots 1 clip" }]], []],
  "nor is the Arrangement from the Session": [{}, [[kicksAt(0), arranged(2, 0, 16)]], []],
  "in the Arrangement, all that lies under the clip is heard": [arranged(0, 100, 116), [
    [kicksAt(0), arranged(2, 0, 90)],
    [kicksAt(1), arranged(2, 94, 106, { loop_end: 4 })],
    [kicksAt(2, 5, 30), arranged(2, 110, 142, { looping: 0, loop_start: 2, loop_end: 34 })],
  ], [3, 10, 13]],
};

for (const [name, [clip, drums, expected]] of Object.entries(TIME_LINES)) {
  test(name, async (t) => {
    const { live, device, relay } = await studio(t, { clip });
    addKit(live);
    for (const [notes, properties] of drums) live.addClip(notes, properties);
    assert.match(await device.use("express"), /^Expressed/);
    assert.deepEqual(heardAt(relay), expected);
  });
}

for (const view of ["Session", "Arrangement"]) {
  test(`in the ${view}, little is read of a very long neighbour`, async (t) => {
    const set = await band(t, { view });
    const { drums } = set.clips;
    drums.notes = beat(3000).map((note, note_id) => ({ ...drums.notes[0], ...note, note_id }));
    Object.assign(drums.properties, { loop_end: 12_000, end_time: 12_032 });
    assert.match(await set.click("bass"), /Followed Beat\.$/);
    assert.equal(set.relay.followed.length, beat(4).length);
    assert.ok(drums.notesRead <= beat(32).length);
  });
}

test("frozen drums still sound, so they are followed", async (t) => {
  const set = await band(t);
  set.tracks.drums.properties.is_frozen = 1;
  assert.match(await set.click("bass"), /Followed Beat\.$/);
  const { follow_track, follow_part } = set.relay.keys;
  assert.deepEqual([follow_track, follow_part], ["Beat", "drums"]);
  assert.ok(set.relay.pairs.some((pair) => pair.join() === "follow_pad,36=Kick"));
});

test("Auto finds the kick in a plug-in, past a rack of hats, and asks about each track once", async (t) => {
  const hats = beat(4).filter((note) => note.pitch === 42);
  const set = await band(t, { before: (live) => addLoop(live, addKit(live, { name: "Tops" }), "Session", hats, 4) });
  set.tracks.drums.properties.devices = [set.live.device({ name: "Addictive Drums 2" })];
  assert.match(await set.click("bass"), /Followed Beat\.$/);
  const asked = questions(set.relay);
  await set.click("bass", "new_take");
  assert.equal(questions(set.relay), asked);
  assert.match(await set.click("drums"), /drums, groove.* Followed Low End\.$/);
  set.tracks.drums.properties.mute = 1;
  assert.match(await set.click("bass"), /Followed Tops\.$/);
});

test("Off and Humanize follow nobody, and a chosen track is followed though it is muted", async (t) => {
  const set = await band(t);
  const device = set.devices.piano;
  set.live.open(set.clips.piano);
  await device.use("mode", "Humanize");
  assert.equal(set.relay.keys.follow_count, undefined);
  await device.touch("more");
  assert.deepEqual(device.items("follow"), ["Auto", "Off", "1 Piano", "2 Low End", "3 Beat"]);
  await device.touch("follow", "Off");
  assert.doesNotMatch(await set.click("piano"), /follow/i);
  assert.equal(set.relay.keys.follow_count, undefined);

  set.tracks.bass.properties.mute = 1;
  await device.touch("follow", "2 Low End");
  assert.match(await set.click("piano"), /Followed Low End\.$/);
  set.live.delete(set.clips.bass);
  assert.match(await set.click("piano"), /The track to follow has no notes here\.$/);
});

test("a choice survives renaming, reordering and reopening, and a deleted track means Auto", async (t) => {
  const { live, relay, tracks, devices, click } = await band(t);
  const device = devices.piano;
  device.speed = 20;
  await device.touch("more");
  await device.touch("follow", "2 Low End");
  await device.touch("more", 0);
  Object.assign(tracks.bass.properties, { name: "Sub" });
  Object.assign(tracks.drums.properties, { name: "Low End" });
  live.arrange([tracks.bass, tracks.drums, tracks.piano]);
  assert.match(await click("piano"), /Followed Sub\.$/);
  await device.touch("more");
  assert.equal(device.shown("follow"), "1 Sub");

  live.arrange([tracks.drums, tracks.piano]);
  await device.until(() => device.shown("follow") === "Auto");
  assert.match(await click("piano"), /Followed Low End\.$/);

  live.arrange([tracks.drums, tracks.piano, tracks.bass]); // as by Undo
  addLoop(live, tracks.bass, "Session", kicksAt(0), 4);
  const reopened = await saveAndReopen(t, { live, device, relay });
  assert.match(await reopened.device.use("express"), /Followed Sub\.$/);
});

test("with Auto Play on, a new choice plays the clip again", async (t) => {
  const { devices: { bass }, click } = await band(t);
  await bass.touch("auto");
  assert.match(await click("bass"), /Followed/);
  await bass.touch("follow", "Off");
  await bass.until(() => /^Expressed/.test(bass.status) && !/Followed/.test(bass.status));
});
