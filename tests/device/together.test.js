// Drums, bass and piano keep together, however they are clicked.
"use strict";

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { addKit, addLoop, band, bassToKickMs, beat } = require("./band");

const ORDERS = ["dbp", "dpb", "bdp", "bpd", "pdb", "pbd"].map((order) =>
  [...order].map((initial) => ({ d: "drums", b: "bass", p: "piano" })[initial]));

function assertTight(set, message) {
  const gaps = bassToKickMs(set);
  assert.equal(gaps.length, 24);
  assert.ok(Math.max(...gaps) <= 20, `${Math.max(...gaps)} ms apart: ${message}`);
}

// The kits would be taken for the drums, if the device listened to them.
function addBystanders(live, view) {
  const offBeat = beat(4).map((note) => ({ ...note, start_time: note.start_time + 0.07 }));
  addLoop(live, addKit(live, { name: "Muted", mute: 1 }), view, offBeat, 4);
  addLoop(live, addKit(live, { name: "Deactivated" }), view, offBeat, 4, { muted: 1 });
  addLoop(live, addKit(live, { name: "Recording" }), view, offBeat, 4, { is_recording: 1 });
  addLoop(live, addKit(live, { name: "Unreadable" }), view, offBeat, 4).refusesNoteCalls = true;
  addLoop(live, live.addTrack({ name: "Drum Loop", has_midi_input: 0 }), view, [], 4, { is_midi_clip: 0 });
  addLoop(live, live.addTrack({ name: "Pad", is_frozen: 1 }), view, [{ pitch: 72, start_time: 0.01, duration: 8 }], 4);
}

for (const view of ["Session", "Arrangement"]) {
  test(`in the ${view}, bass and kick stay within 20 ms in every order of clicks`, async (t) => {
    const set = await band(t, { view, bars: { bass: 8, drums: 8 }, before: (live) => addBystanders(live, view) });
    for (const [round, order] of ORDERS.entries()) {
      for (const part of order) await set.click(part, "restore");
      for (const [i, part] of order.entries()) {
        await set.devices[part].touch("seed", round * (i + 1));
        const others = set.live.clips.filter((clip) => clip !== set.clips[part]);
        const before = others.map((clip) => clip.read());
        const status = await set.click(part);
        const partner = part !== "drums" ? "Beat" : order.indexOf("bass") < i ? "Low End" : undefined;
        assert.match(status, /^Expressed/);
        assert.equal(/ Followed (.*)\.$/.exec(status)?.[1], partner, `${part} in ${order}`);
        assert.deepEqual(others.map((clip) => clip.read()), before);
        if (part === "bass") assertTight(set, `after the bass in ${order}`);
      }
      assertTight(set, order);
      for (const part of order) {
        await set.click(part, "new_take");
        assertTight(set, `after a new take of the ${part} in ${order}`);
      }
    }
  });

  for (const bars of [{ drums: 2, bass: 8 }, { drums: 8, bass: 2 }]) {
    test(`in the ${view}, ${bars.drums} bars of drums keep with ${bars.bass} of bass`, async (t) => {
      const set = await band(t, { view, bars });
      for (const order of [["drums", "bass"], ["bass", "drums"]]) {
        for (const part of order) await set.click(part, "restore");
        for (const part of order) await set.click(part, "new_take");
        assertTight(set, order);
      }
    });
  }
}

test("tracks with no name and no Drum Rack find each other by their notes", async (t) => {
  const set = await band(t);
  set.live.tracks.forEach((track, i) => Object.assign(track.properties, { name: `${i + 1}-MIDI`, devices: [] }));
  await set.click("drums", "new_take");
  assert.match(await set.click("bass", "new_take"), /Followed 3-MIDI\.$/);
  assert.match(await set.click("drums", "new_take"), /Followed 2-MIDI\.$/);
  assertTight(set, "unnamed");
});
