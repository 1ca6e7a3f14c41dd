// What another track plays while a clip does, as it stands now and on that clip's time line.
var Neighbours = (function () {
  "use strict";

  function clipsInScene(track, scene) {
    var slot = Api.children(track, "clip_slots")[scene];
    return slot ? Api.children(slot, "clip") : [];
  }

  function clipsInArrangement(track, reach) {
    return Api.children(track, "arrangement_clips").filter(function (id) {
      return Api.number(id, "start_time") < reach.to && Api.number(id, "end_time") > reach.from;
    });
  }

  function isHeard(id) {
    return Api.number(id, "is_midi_clip") && !Api.number(id, "muted") && !Api.number(id, "is_recording");
  }

  // Only the stretches are read, so a long clip costs no more than a short one.
  function notesIn(stretches) {
    var pages = {};
    var seen = {};
    var notes = [];
    stretches.every(function (stretch) {
      var page = [stretch.id, Notes.ticks(stretch.from), Notes.ticks(stretch.to)];
      pages[page] = pages[page] || Reading.between(stretch.id, stretch.from, stretch.to);
      pages[page].forEach(function (note) {
        var start = note.start_time + stretch.shift;
        var key = [note.pitch, Notes.ticks(start)];
        if (!note.mute && !seen[key]) {
          seen[key] = true;
          notes.push({ pitch: note.pitch, start_time: start, duration: note.duration, velocity: note.velocity });
        }
      });
      return notes.length < CONFIG.mostNotes;
    });
    return notes.sort(Notes.byPosition).slice(0, CONFIG.mostNotes);
  }

  function notesWith(clip, track) {
    var own = Timeline.read(clip.id);
    var scene = / clip_slots (\d+)/.exec(clip.place);
    var ids = scene ? clipsInScene(track, scene[1]) : clipsInArrangement(track, Timeline.reach(own));
    return notesIn(Timeline.stretches(own, ids.filter(isHeard).map(Timeline.read)));
  }

  // The track as `Tracks.describe` gives it, with its `rows`. Null if it is silent there, or if Live
  // will not let it be read: a neighbour is no reason to refuse a click.
  function read(track, clip) {
    try {
      var notes = notesWith(clip, track);
      var neighbour = notes.length ? Tracks.describe(track, notes) : null;
      if (neighbour) {
        neighbour.rows = notes.map(Notes.toRow);
      }
      return neighbour;
    } catch (failure) {
      if (failure instanceof Refusal) {
        return null;
      }
      throw failure;
    }
  }

  return { read: read };
}());
