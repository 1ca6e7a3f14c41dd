// The questions that a click puts to the server: the settings, and what is known of each track.
// A question has `pairs` of keys and values, the clip's `rows`, and the `followed` track's rows.
var Keys = (function () {
  "use strict";

  // With the other keys, the pads must fit one list of 256 atoms and one packet of 5,096 bytes.
  var MOST_PADS = 90;
  var MOST_PAD_BYTES = 3400;
  var BYTES_AROUND_A_PAD = 8; // besides its key

  function pairsOf(keys) {
    return Object.keys(keys).filter(function (key) {
      return keys[key] !== "" && keys[key] !== undefined;
    }).map(function (key) {
      return [key, keys[key]];
    });
  }

  function padPairs(key, track) {
    return (track ? track.pads : []).map(function (pad) {
      return [key, pad.pitch + "=" + pad.name];
    });
  }

  function fitting(pads) {
    var room = MOST_PAD_BYTES;
    return pads.slice(0, MOST_PADS).filter(function (pair) {
      room -= BYTES_AROUND_A_PAD + pair.join("").replace(/[^ -~]/g, "...").length; // 3 bytes at most
      return room >= 0;
    });
  }

  // The nearest that a server from before Follow has.
  function forEarlierServer(keys) {
    if (keys.save) {
      throw new Refusal("The server that is running is too old to save a take. Update Espressivo.");
    }
    if (keys.part === "written") {
      keys.amount = 0;
    }
    keys.part = CONFIG.oldParts.indexOf(keys.part) < 0 ? "sustained" : keys.part;
    delete keys.instrument;
  }

  // And one from before auto.
  function forOldServer(keys) {
    if (keys.part === "drums" && keys.mode === "express") {
      throw new Refusal("The server that is running is too old to play drums. Update Espressivo.");
    }
    keys.part = keys.track = keys.summary = undefined;
    keys.model = keys.model === "auto" ? CONFIG.oldDefaults.model : keys.model;
    keys.lock = CONFIG.oldLocks.indexOf(keys.lock) < 0 ? CONFIG.oldDefaults.lock : keys.lock;
  }

  // Reads Live at once, and refuses what no server would play. `rows` are the clip's original notes.
  function Keys(mode, settings, clip, rows) {
    var track = Tracks.describe(Tracks.idOf(clip), clip.notes);
    var tempo = Api.number(Api.idAt("live_set"), "tempo");
    track.part = settings.part === "auto" ? track.part : settings.part;
    track.rows = rows;

    function keysOf(described, keys) {
      keys.part = described.part;
      keys.track = described.name;
      keys.instrument = described.instrument;
      keys.tempo = tempo;
      keys.numerator = clip.numerator;
      keys.denominator = clip.denominator;
      return keys;
    }

    var own = keysOf(track, copyOf(settings));
    own.mode = mode;
    own.start = Notes.ticks(clip.start);
    own.end = Notes.ticks(clip.end);
    own.loop = clip.loop;
    own.summary = 1;
    delete own.swell; // only a file can hold one
    if (mode === "express" && own.part === "drums" && !/^(auto|drums)$/.test(own.model)) {
      throw new Refusal(
        "The model " + own.model + " does not play drums. Click More, and set Model to auto."
      );
    }

    this.clip = clip;
    this.track = track;

    // Have the server keep the take as a file, where the pedal and the swells can be real.
    this.askForFile = function () {
      own.save = Tracks.nameOf(clip.id) || track.name || "Take";
      own.save_start = Notes.ticks(clip.loop ? Math.min(clip.start, clip.startMarker) : clip.start);
      own.pedal = settings.pedal === "off" ? "off" : "switch";
      own.swell = settings.swell;
    };

    // What is this track?
    this.about = function (described, sample) {
      var keys = keysOf(described, { identify: 1 });
      return { pairs: pairsOf(keys).concat(fitting(padPairs("pad", described))), rows: sample, followed: [] };
    };

    // Play the clip, against `partner` if there is one.
    this.forTake = function (server, partner) {
      var keys = copyOf(own);
      if (partner) {
        keys.follow_count = partner.rows.length;
        keys.follow_track = partner.name;
        keys.follow_instrument = partner.instrument;
        keys.follow_part = partner.part;
      }
      if (!Servers.canFollow(server)) {
        forEarlierServer(keys);
      }
      if (server.isOld) {
        forOldServer(keys);
      }
      var pads = server.isOld ? [] : padPairs("pad", track).concat(padPairs("follow_pad", partner));
      return { pairs: pairsOf(keys).concat(fitting(pads)), rows: rows, followed: partner ? partner.rows : [] };
    };
  }

  return Keys;
}());
