// Where clips sound in the song, and which stretches of them sound together. Times are in quarters.
//
// A clip has `from` and `to` in the song, and its own `first` position, `start`, `end` and `loop`.
var Timeline = (function () {
  "use strict";

  var MOST_PASSES = 8; // of a loop, against a longer clip
  var MOST_SPANS = 4096;
  var EARLY_QUARTERS = 0.1; // a note played this early still belongs to the bar that follows
  var ROUNDING = 1e-6; // must not push a stretch's edge past a note that lies on it

  // The clips of a scene start together, and their loops never end.
  function read(id) {
    var clip = {
      id: id,
      loop: Api.number(id, "looping"),
      start: Api.number(id, "loop_start"),
      end: Api.number(id, "loop_end")
    };
    clip.first = clip.loop ? Api.number(id, "start_marker") : clip.start;
    if (Api.number(id, "is_arrangement_clip")) {
      clip.from = Api.number(id, "start_time");
      clip.to = Api.number(id, "end_time");
    } else {
      clip.from = 0;
      clip.to = clip.loop ? Infinity : clip.end - clip.first;
    }
    return clip;
  }

  // The clip's passes between two places in the song. In each, its time is the song's less `shift`.
  function passes(clip, from, to, most) {
    var length = clip.end - clip.start;
    var shift = clip.from - clip.first;
    var until = Math.min(to, clip.to);
    var at = Math.max(from, clip.from);
    var found = [];
    if (clip.loop && at - shift >= clip.end) {
      shift += length * Math.floor((at - shift - clip.start) / length);
    }
    while (at < until && found.length < most) {
      var end = clip.loop ? Math.min(clip.end + shift, until) : until;
      found.push({ from: at, to: end, shift: shift });
      at = end;
      shift += length;
    }
    return found;
  }

  // The part of the song in which `clip` is listened to.
  function reach(clip) {
    var last = passes(clip, clip.from, clip.to, MOST_PASSES).pop();
    return { from: clip.from - EARLY_QUARTERS, to: last ? last.to : clip.from };
  }

  // The stretches of `others` that sound with `own`, each once. `shift` puts one on own's time line.
  function stretches(own, others) {
    var seen = {};
    var found = [];
    passes(own, own.from, own.to, MOST_PASSES).forEach(function (pass) {
      others.forEach(function (other) {
        passes(other, pass.from - EARLY_QUARTERS, pass.to - EARLY_QUARTERS, MOST_SPANS).forEach(function (span) {
          var stretch = {
            id: other.id,
            from: span.from - span.shift - ROUNDING,
            to: span.to - span.shift - ROUNDING,
            shift: span.shift - pass.shift
          };
          var key = [other.id].concat([stretch.from, stretch.to, stretch.shift].map(Notes.ticks));
          if (!seen[key]) {
            seen[key] = true;
            found.push(stretch);
          }
        });
      });
    });
    return found;
  }

  return { read: read, reach: reach, stretches: stretches };
}());
