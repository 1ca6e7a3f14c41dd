// Finds the track that a clip is played against. Auto looks for the drums that have the kick, and
// for drums it looks for a bass that has been played already. The server says what each track is.
var Partner = (function () {
  "use strict";

  var SAMPLE_NOTES = 240;
  var GRID_TICKS = CONFIG.ticksPerQuarter / 48; // holds 64th notes and their triplets
  var PLAYED_SHARE = 0.25; // of the notes, off that grid

  var known = {}; // for each track, the last question and its answer

  // `track` is as `Tracks.describe` gives it, with its `rows` and `part`.
  function identify(track, request, caller, then) {
    var question = request.about(track, track.rows.slice(0, SAMPLE_NOTES));
    var text = JSON.stringify(question);
    if (known[track.id] && known[track.id].text === text) {
      then(known[track.id].answer);
      return;
    }
    caller.ask(question, function (answer) {
      known[track.id] = { text: text, answer: answer };
      then(answer);
    });
  }

  function isPlayed(track) {
    return track.rows.filter(function (row) {
      return row[1] % GRID_TICKS;
    }).length > PLAYED_SHARE * track.rows.length;
  }

  // The other tracks that can be heard. Drum Racks come first, so that most searches end at once.
  function candidates(own) {
    var racks = [];
    var others = [];
    Tracks.midiTracks().forEach(function (id) {
      if (id !== own.id && !Api.number(id, "mute")) {
        (Tracks.hasDrumRack(id) ? racks : others).push(id);
      }
    });
    return racks.concat(others);
  }

  function search(request, caller) {
    var waiting = candidates(request.track);
    var drumsWithoutKick = null;

    function weigh(other, isForDrums) {
      identify(other, request, caller, function (answer) {
        other.part = answer.part;
        if (isForDrums ? answer.part === "bass" : answer.hasKick) {
          caller.found(other);
          return;
        }
        if (!isForDrums && answer.part === "drums") {
          drumsWithoutKick = drumsWithoutKick || other;
        }
        next();
      });
    }

    function next() {
      var other = null;
      while (waiting.length && !other) {
        other = Neighbours.read(waiting.shift(), request.clip);
      }
      if (!other) {
        caller.found(drumsWithoutKick);
        return;
      }
      identify(request.track, request, caller, function (own) {
        var isForDrums = own.part === "drums";
        return isForDrums && !isPlayed(other) ? next() : weigh(other, isForDrums);
      });
    }

    next();
  }

  // `choice` is "auto", "off" or a track's id, and `request` is the clip's `Keys`. `caller` has
  // ask(question, then) and found(track), where the track is null if there is none.
  function find(choice, request, caller) {
    if (choice === "off") {
      caller.found(null);
    } else if (choice === "auto" || choice === request.track.id) {
      search(request, caller);
    } else {
      caller.found(Neighbours.read(choice, request.clip));
    }
  }

  return { find: find };
}());
