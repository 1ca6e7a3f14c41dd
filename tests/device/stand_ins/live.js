// A strict stand-in for a Live Set. It offers only documented properties and calls.
"use strict";

const assert = require("node:assert/strict");

const NOTE_DEFAULTS = {
  velocity: 100, mute: 0, probability: 1, velocity_deviation: 0, release_velocity: 64,
};
const NOTE_KEYS = ["note_id", "pitch", "start_time", "duration", ...Object.keys(NOTE_DEFAULTS)];
const CLIP_DEFAULTS = {
  is_midi_clip: 1, is_recording: 0, looping: 1, loop_start: 0, loop_end: 16, start_marker: 0,
  signature_numerator: 4, signature_denominator: 4, name: "", muted: 0,
};
const [INSTRUMENT, MIDI_EFFECT] = [1, 4];
const SCENES = 8;
const TOUCHING = 1e-9;

let lastId = 0; // never used twice, so a reopened Set has none of its old ids

// As in Live, a note cuts the one that it starts inside, and deletes any whose start it covers.
function makeRoom(lane, { note_id, start_time, duration }) {
  return lane.filter((other) => {
    if (other.note_id === note_id) return false;
    if (other.start_time >= start_time) return other.start_time > start_time + duration - TOUCHING;
    if (other.start_time + other.duration > start_time + TOUCHING) {
      other.duration = start_time - other.start_time;
    }
    return true;
  });
}

class LiveObject {
  constructor(live, path, properties) {
    Object.assign(this, { id: ++lastId, live, path, properties });
    live.objects.add(this);
  }
}

class Clip extends LiveObject {
  notes = [];
  selected = new Set();
  writes = 0;
  notesRead = 0;
  refusesNoteCalls = false;
  undoSteps = [];
  redoSteps = [];
  afterWrite = () => {}; // for a test to make Live misbehave

  // One note at a time, so that the order of a write matters.
  place(notes) {
    const lanes = Array.from({ length: 128 }, () => []);
    this.notes.forEach((note) => lanes[note.pitch].push(note));
    for (const note of notes) {
      assert.deepEqual(Object.keys(note).sort(), [...NOTE_KEYS].sort());
      assert.ok(Object.values(note).every(Number.isFinite) && note.duration > 0);
      assert.ok(note.velocity >= 0 && note.velocity <= 127);
      lanes[note.pitch] = [...makeRoom(lanes[note.pitch], note), note];
    }
    this.notes = lanes.flat();
    this.live.changed(this, "notes");
    return notes;
  }

  add(notes) {
    return this.place(notes.map((note) => ({ ...NOTE_DEFAULTS, ...note, note_id: ++lastId })));
  }

  undo(from = this.undoSteps, to = this.redoSteps) {
    to.push(this.read());
    this.notes = from.pop();
    this.live.changed(this, "notes");
  }

  redo() {
    this.undo(this.redoSteps, this.undoSteps);
  }

  // A copy of the notes, by pitch and then by time.
  read() {
    return structuredClone(this.notes).sort(
      (a, b) => a.pitch - b.pitch || a.start_time - b.start_time,
    );
  }

  calls = {
    get_all_notes_extended: () => this.notes,
    get_selected_notes_extended: () => this.notes.filter((note) => this.selected.has(note.note_id)),
    get_notes_extended: (pitch, pitches, start, quarters) =>
      this.notes.filter((note) => note.pitch >= pitch && note.pitch < pitch + pitches &&
        note.start_time >= start && note.start_time < start + quarters),
    apply_note_modifications: ({ notes }) => {
      const ids = new Set(this.notes.map((note) => note.note_id));
      if (!notes.every((note) => ids.has(note.note_id))) return;
      this.undoSteps.push(this.notes.map((note) => ({ ...note })));
      this.place(notes);
      this.writes += 1;
      this.afterWrite();
    },
    add_new_notes: ({ notes }) => {
      assert.ok(notes.every((note) => !("note_id" in note)));
      return this.add(notes).map((note) => note.note_id);
    },
  };
}

// Its clips are those whose paths say so. Only a MIDI track may be asked for them.
class Track extends LiveObject {
  constructor(live, properties) {
    super(live, `live_set tracks ${live.tracks.length}`, properties);
    if (!properties.has_midi_input) return;
    const clipsAt = (place) => live.clips.filter(({ path }) => path.startsWith(`${this.path} ${place} `));
    const slot = (_, scene) => new LiveObject(live, "a slot", {
      get clip() {
        return [clipsAt(`clip_slots ${scene}`)[0] ?? { id: 0 }];
      },
    });
    properties.clip_slots = Array.from({ length: SCENES }, slot);
    Object.defineProperty(properties, "arrangement_clips", { get: () => clipsAt("arrangement_clips") });
  }
}

class Live {
  objects = new Set();
  tracks = [];
  observers = new Set();
  apiObjects = 0; // ever made: none is really freed
  listeners = 0;
  detailClip = null;
  notifying = false;
  writesTake = "object"; // or "string": which of the two this version of Max accepts
  mostNotesARead = Infinity;
  mostNotesAWrite = Infinity;

  constructor() {
    this.song = new LiveObject(this, "live_set", { tempo: 96, tracks: this.tracks });
    this.view = new LiveObject(this, "live_set view", {});
    this.addTrack();
    this.addTrack();
  }

  addTrack(properties) {
    const usual = { name: `${this.tracks.length + 1}-MIDI`, is_frozen: 0, mute: 0, has_midi_input: 1 };
    this.tracks.push(new Track(this, { ...usual, devices: [this.device()], ...properties }));
    return this.tracks.at(-1);
  }

  // Put the tracks in this order. Any that is left out is deleted, with its clips.
  arrange(tracks) {
    const owners = this.clips.map((clip) => [clip, this.trackOf(clip)]);
    this.tracks.filter((track) => !tracks.includes(track)).forEach((track) => this.objects.delete(track));
    this.tracks.splice(0, Infinity, ...tracks);
    this.tracks.forEach((track, i) => this.objects.add(Object.assign(track, { path: `live_set tracks ${i}` })));
    for (const [clip, track] of owners) {
      if (tracks.includes(track)) clip.path = clip.path.replace(/^live_set tracks \d+/, track.path);
      else this.delete(clip);
    }
  }

  trackOf(clip) {
    return this.tracks.find((track) => clip.path.startsWith(`${track.path} `));
  }

  // A MIDI effect, or with a `name` an instrument. `chains` makes it an Instrument Rack. `pads` makes
  // it a Drum Rack, and names the chain on each filled pad, or the chains of a layered one.
  device({ name, pads, chains } = {}) {
    const kind = pads ? "Drum Rack" : chains ? "Instrument Rack" : name ? "Sampler" : "Max MIDI Effect";
    const properties = {
      name: name ?? kind,
      class_display_name: kind,
      type: name || pads || chains ? INSTRUMENT : MIDI_EFFECT,
      can_have_chains: +Boolean(pads || chains),
      can_have_drum_pads: +Boolean(pads),
    };
    if (pads) {
      properties.drum_pads = Array.from({ length: 128 }, (_, note) => {
        const layers = [pads[note] ?? []].flat();
        return new LiveObject(this, "a pad", {
          note,
          name: layers.length > 1 ? "Multi" : layers[0] ?? "C1",
          chains: layers.map((layer) => new LiveObject(this, "a chain", { name: layer })),
        });
      });
    }
    if (chains) {
      properties.chains = chains.map((devices) => new LiveObject(this, "a chain", { devices }));
    }
    return new LiveObject(this, "a device", properties);
  }

  get clips() {
    return [...this.objects].filter((object) => object instanceof Clip);
  }

  addClip(notes, { path, ...properties } = {}) {
    path ??= `live_set tracks 0 clip_slots ${this.clips.length} clip`;
    const placed = path.includes("clip_slots")
      ? { is_arrangement_clip: 0 }
      : { is_arrangement_clip: 1, start_time: 0, end_time: properties.loop_end ?? CLIP_DEFAULTS.loop_end };
    const clip = new Clip(this, path, { ...CLIP_DEFAULTS, ...placed, ...properties });
    clip.selected.add(clip.add(notes).at(-1)?.note_id); // the last note drawn stays selected
    return clip;
  }

  open(clip) {
    this.detailClip = clip;
    this.changed(this.view, "detail_clip");
    return clip;
  }

  delete(clip) {
    this.objects.delete(clip);
    if (clip === this.detailClip) this.open(null);
  }

  isFrozen(clip) {
    return this.trackOf(clip)?.properties.is_frozen;
  }

  changed(object, name) {
    for (const observer of this.observers) {
      if (observer.object === object && observer.name === name) this.notify(observer);
    }
  }

  notify({ name, callback }) {
    this.notifying = true;
    callback(name === "notes" ? [name, "bang"] : [name, "id", this.detailClip?.id ?? 0]);
    this.notifying = false;
  }

  // The Set saved and opened again: every id is new, and values have lost their last digits.
  reopened() {
    const round = (key, value) => (typeof value === "number" ? +value.toPrecision(12) : value);
    const live = new Live();
    live.arrange([]);
    for (const { properties: { name, mute, has_midi_input } } of this.tracks) live.addTrack({ name, mute, has_midi_input });
    for (const clip of this.clips) {
      const notes = JSON.parse(JSON.stringify(clip.notes), round).reverse();
      const copy = live.addClip(notes, { ...clip.properties, path: clip.path });
      if (clip === this.detailClip) live.open(copy);
    }
    return live;
  }
}

module.exports = { Live };
