// A Set with drums, bass and piano, each with a device of its own, in the Session or the Arrangement.
"use strict";

const { Live } = require("./stand_ins/live");
const { Relay } = require("./stand_ins/relay");
const { addDevice, drawnNotes } = require("./studio");

const KICK = 36;
const KIT = { [KICK]: "Kick", 38: "Snare", 42: "Hat" };
const ROOTS = [36, 41, 43, 33];

function inBars(bars, notesOf) {
  return Array.from({ length: bars }, (_, bar) => notesOf(bar).map(
    ([pitch, start, duration]) => ({ pitch, start_time: 4 * bar + start, duration }),
  )).flat();
}

const beat = (bars) => inBars(bars, () => [
  ...[0, 1.5, 2.5].map((start) => [KICK, start, 0.25]),
  ...[1, 3].map((start) => [38, start, 0.25]),
  ...Array.from({ length: 8 }, (_, eighth) => [42, eighth / 2, 0.25]),
]);

const bassLine = (bars) => inBars(bars, (bar) =>
  [[0, 0, 1], [0, 1.5, 0.5], [7, 2.5, 0.5], [0, 3, 0.5], [2, 3.5, 0.5]].map(
    ([step, start, duration]) => [ROOTS[bar % 4] + step, start, duration]));

// In the first scene, or from bar 9 to bar 17.
function addLoop(live, track, view, notes, bars, properties) {
  const place = view === "Session"
    ? { path: `${track.path} clip_slots 0 clip` }
    : { path: `${track.path} arrangement_clips 0`, start_time: 32, end_time: 64 };
  return live.addClip(notes, { loop_end: 4 * bars, ...place, ...properties });
}

function addKit(live, properties) {
  return live.addTrack({ devices: [live.device({ pads: KIT })], ...properties });
}

// `bars` are the lengths of the three loops. `before` adds tracks that come ahead of the band's.
async function band(t, { view = "Session", bars = {}, before = () => {} } = {}) {
  const relay = await Relay.start();
  t.after(() => relay.close());
  const live = new Live();
  live.arrange([]);
  before(live);
  const tracks = {
    piano: live.addTrack({ name: "Piano" }),
    bass: live.addTrack({ name: "Low End", devices: [live.device({ name: "Electric Bass" })] }),
    drums: addKit(live, { name: "Beat" }),
  };
  const set = { live, relay, tracks, clips: {}, devices: {} };
  for (const [part, draw] of Object.entries({ piano: drawnNotes, bass: bassLine, drums: beat })) {
    set.clips[part] = addLoop(live, tracks[part], view, draw(bars[part] ?? 4), bars[part] ?? 4);
    set.devices[part] = await addDevice(t, live, relay.port);
  }
  set.click = (part, button = "express") => {
    live.open(set.clips[part]);
    return set.devices[part].use(button);
  };
  return set;
}

// Over eight bars, the milliseconds from each bass note to the kick that it is written with.
function bassToKickMs({ live, clips }) {
  const onsets = (clip, isWanted) => Array.from({ length: 32 / clip.properties.loop_end }, (_, pass) =>
    clip.notes.filter(isWanted).map((note) => note.start_time + pass * clip.properties.loop_end)).flat();
  const kicks = onsets(clips.drums, (note) => note.pitch === KICK);
  return onsets(clips.bass, () => true).flatMap((onset) => kicks
    .filter((kick) => Math.round(2 * kick) === Math.round(2 * onset))
    .map((kick) => Math.abs(kick - onset) * 60_000 / live.song.properties.tempo));
}

module.exports = { KICK, addKit, addLoop, band, bassLine, bassToKickMs, beat };
