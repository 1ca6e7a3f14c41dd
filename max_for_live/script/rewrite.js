// One rewriting of the open clip: which notes it covers, and what is written in their place.
// It covers the whole clip, unless `followsSelection` is true and some notes are selected.
function Rewrite(followsSelection) {
  "use strict";

  var MISHAPS = {
    refused: "Live would not change this clip's notes, so it was left alone.",
    putBack: "Live dropped or refused a note, so the clip was put back as it was.",
    damaged: "Live did not keep the notes as they were written. Use Undo in Live now."
  };

  var clip = Clips.readOpen();
  var original = Takes.originalOf(clip);
  var selection = followsSelection ? Reading.selected(clip.id) : [];
  var covered = Notes.byId(selection.length ? selection : clip.notes);
  var heard = original.notes.filter(function (note) {
    return !note.mute;
  });

  function isCovered(note) {
    return Boolean(covered[note.note_id]);
  }

  // Put `replacements` in the place of the covered notes. Returns how many notes changed.
  function write(mode, replacements) {
    var replacementOf = Notes.byId(replacements.filter(isCovered));
    var wanted = clip.notes.map(function (note) {
      return replacementOf[note.note_id] || note;
    });
    var notes = Overlaps.resolve(clip.notes, wanted, original.notes);
    var changed = Matching.changesBetween(clip.notes, notes).length;
    if (!changed) {
      return 0;
    }
    // The record goes first, so that wherever Undo stops, the Set explains the clip's notes.
    var retract = Takes.record(clip, mode, original.notes, notes);
    var outcome = Writing.write(clip, notes);
    if (outcome === "refused" || outcome === "putBack") {
      retract();
    }
    if (outcome !== "written") {
      throw new Refusal(MISHAPS[outcome]);
    }
    return changed;
  }

  this.clip = clip;
  this.isSelection = selection.length > 0;
  this.playedCount = heard.filter(isCovered).length;

  this.checkPlayable = function () {
    if (!this.playedCount) {
      throw new Refusal("There is nothing to play: no notes, or only muted ones.");
    }
    if (heard.length > CONFIG.mostNotes) {
      throw new Refusal(
        "The clip has " + heard.length + " notes, and the device takes " + CONFIG.mostNotes +
        ". Split it, or export it and use espressivo render."
      );
    }
  };

  this.rows = function () {
    return heard.map(Notes.toRow);
  };

  this.writeTake = function (mode, rows) {
    Clips.checkUnchanged(clip);
    write(mode, heard.map(function (note, i) {
      return Notes.fromRow(note, rows[i], [clip.start, clip.startMarker]);
    }));
  };

  this.writeOriginal = function () {
    return write(original.mode, original.notes);
  };
}
