// Reads a clip's notes, in order. A note call that fails answers a bare 1, and does not throw.
var Reading = (function () {
  "use strict";

  var FIRST_QUARTER = -8192; // notes may lie before the clip's start
  var ALL_QUARTERS = 262144; // 36 hours at 120 BPM
  var SHORTEST_PAGE = 1; // in quarters, of one pitch; if even that fails, size is not the cause

  function notesIn(answer) {
    try {
      return JSON.parse(answer).notes || null;
    } catch (cutShort) {
      return null;
    }
  }

  // Halves the pitches, and then the time, until Live answers.
  function page(id, pitch, pitches, start, quarters) {
    var notes = notesIn(Api.at(id).call("get_notes_extended", pitch, pitches, start, quarters));
    if (notes) {
      return notes;
    }
    if (pitches > 1) {
      return page(id, pitch, pitches / 2, start, quarters)
        .concat(page(id, pitch + pitches / 2, pitches / 2, start, quarters));
    }
    if (quarters > SHORTEST_PAGE) {
      return page(id, pitch, 1, start, quarters / 2)
        .concat(page(id, pitch, 1, start + quarters / 2, quarters / 2));
    }
    throw new Refusal("Live does not let devices read this clip's notes, so it was left alone.");
  }

  function all(id) {
    var notes = notesIn(Api.at(id).call("get_all_notes_extended"));
    return (notes || page(id, 0, 128, FIRST_QUARTER, ALL_QUARTERS)).sort(Notes.byPosition);
  }

  // Those that start from `from` and before `to`.
  function between(id, from, to) {
    return page(id, 0, 128, from, to - from);
  }

  function selected(id) {
    var notes = notesIn(Api.at(id).call("get_selected_notes_extended"));
    if (!notes) {
      throw new Refusal("Live would not list the selection. Select less, or switch Selection off.");
    }
    return notes;
  }

  return { all: all, between: between, selected: selected };
}());
