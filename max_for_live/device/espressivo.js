// Built by `python -m max_for_live.build`. The source is in max_for_live/.

var CONFIG = {
  "version": "0.3.0",
  "defaults": {
    "amount": 1.0,
    "lock": "auto",
    "dynamics": 1.0,
    "timing": 1.0,
    "articulation": 1.0,
    "rubato": 1.0,
    "variation": 1.0,
    "power": 0.0,
    "voicing": 0.0,
    "legato": 0.0,
    "linger": 0.0,
    "roll": 0.0,
    "model": "auto",
    "part": "auto",
    "follow": "Auto",
    "pedal": "lengths",
    "swell": "cc11",
    "selection": 0,
    "auto": 0,
    "seed": 0,
    "port": 7440
  },
  "settings": [
    "amount",
    "lock",
    "dynamics",
    "timing",
    "articulation",
    "rubato",
    "variation",
    "power",
    "voicing",
    "legato",
    "linger",
    "roll",
    "model",
    "part",
    "pedal",
    "swell",
    "seed"
  ],
  "choices": {
    "lock": [
      "clip",
      "bar",
      "beat",
      "groove",
      "auto"
    ],
    "mode": [
      "original",
      "humanize",
      "express"
    ],
    "part": [
      "auto",
      "keyboard",
      "sustained",
      "bass",
      "drums",
      "guitar",
      "strings",
      "winds",
      "synth",
      "written"
    ],
    "pedal": [
      "lengths",
      "off"
    ],
    "swell": [
      "cc11",
      "cc1",
      "cc2",
      "off"
    ]
  },
  "oldDefaults": {
    "model": "classical",
    "lock": "bar"
  },
  "oldLocks": [
    "clip",
    "bar",
    "beat"
  ],
  "oldParts": [
    "auto",
    "keyboard",
    "sustained",
    "bass",
    "drums"
  ],
  "lastSeed": 255,
  "foldedWidth": 280,
  "openWidth": 864,
  "statusCharacters": 175,
  "ticksPerQuarter": 960,
  "mostNotes": 20000,
  "takesFolder": "Espressivo Takes",
  "notesAMessage": 60,
  "logName": "server.log"
};

// What every other part uses.

// Something that the user can put right. Its message goes to the status line.
function Refusal(message) {
  this.message = message;
}

function copyOf(object) {
  var copy = {};
  Object.keys(object).forEach(function (key) {
    copy[key] = object[key];
  });
  return copy;
}

// The patch routes what leaves the script's one outlet by its first word.
var Patch = {
  send: function (destination, atoms) {
    outlet(0, [destination].concat(atoms));
  }
};

// Calls `action` once, some milliseconds after the latest `start`.
function Timer(action) {
  var task = new Task(action, this);
  this.start = function (milliseconds) {
    task.cancel();
    task.schedule(milliseconds);
  };
  this.stop = function () {
    task.cancel();
  };
}

// Notes, in Live's own form: note_id, pitch, start_time, duration, velocity and the rest.
// Times are in quarters.
var Notes = (function () {
  "use strict";

  var TICKS_PER_QUARTER = CONFIG.ticksPerQuarter;
  var PLAYED_FIELDS = ["start_time", "duration", "velocity"]; // all that a take changes
  var TOLERANCE = 0.25 / TICKS_PER_QUARTER; // for what Live may round, in storing or saving

  function ticks(quarters) {
    return Math.round(quarters * TICKS_PER_QUARTER);
  }

  function near(a, b) {
    return Math.abs(a - b) < TOLERANCE;
  }

  function end(note) {
    return note.start_time + note.duration;
  }

  function differ(a, b) {
    return PLAYED_FIELDS.some(function (field) {
      return a[field] !== b[field];
    });
  }

  function alike(a, b) {
    return a.pitch === b.pitch && PLAYED_FIELDS.every(function (field) {
      return near(a[field], b[field]);
    });
  }

  function byId(notes) {
    var result = {};
    notes.forEach(function (note) {
      result[note.note_id] = note;
    });
    return result;
  }

  function byPosition(a, b) {
    return a.start_time - b.start_time || a.pitch - b.pitch;
  }

  // The pitches of `notes`, the most used first.
  function pitchesByUse(notes) {
    var uses = {};
    notes.forEach(function (note) {
      uses[note.pitch] = (uses[note.pitch] || 0) + 1;
    });
    return Object.keys(uses).map(Number).sort(function (a, b) {
      return uses[b] - uses[a] || a - b;
    });
  }

  // Pitch, onset, duration and velocity, as the server takes them.
  function toRow(note) {
    var velocity = Math.min(Math.max(Math.round(note.velocity), 1), 127);
    return [note.pitch, ticks(note.start_time), Math.max(ticks(note.duration), 1), velocity];
  }

  // `note` as the server played it. What the server left alone keeps its exact value, and a note
  // written on or after one of `edges` stays there: Live would skip it otherwise.
  function fromRow(note, row, edges) {
    var sent = toRow(note);
    var played = copyOf(note);
    if (row[1] !== sent[1]) {
      played.start_time = edges.reduce(function (start, edge) {
        return note.start_time >= edge ? Math.max(start, edge) : start;
      }, row[1] / TICKS_PER_QUARTER);
    }
    if (row[2] !== sent[2]) {
      played.duration = ticks(played.start_time) === row[1] ?
        (row[1] + row[2]) / TICKS_PER_QUARTER - played.start_time :
        row[2] / TICKS_PER_QUARTER;
    }
    if (row[3] !== sent[3]) {
      played.velocity = row[3];
    }
    return played;
  }

  return {
    PLAYED_FIELDS: PLAYED_FIELDS,
    ticks: ticks,
    near: near,
    end: end,
    differ: differ,
    alike: alike,
    byId: byId,
    byPosition: byPosition,
    pitchesByUse: pitchesByUse,
    toRow: toRow,
    fromRow: fromRow
  };
}());

// Live cuts or deletes a note that overlaps another of its pitch, so none may ever do so.
// It can delete one that only touches the next, too, so a played note keeps a gap. Original notes
// go back exactly as Live held them.
// In both functions `wanted[i]` is what is to become of `current[i]`, and `current` is in order.
var Overlaps = (function () {
  "use strict";

  var SHORTEST_QUARTERS = 1 / 64;
  var GAP_QUARTERS = 0.00001;
  var ROUNDING = 1e-9; // notes that touch, such as triplets, may overlap by this much

  // For each pitch, the indices of its notes.
  function lanes(notes) {
    var byPitch = {};
    notes.forEach(function (note, i) {
      byPitch[note.pitch] = byPitch[note.pitch] || [];
      byPitch[note.pitch].push(i);
    });
    return Object.keys(byPitch).map(function (pitch) {
      return byPitch[pitch];
    });
  }

  function fitLane(slots) {
    var latest = Infinity;
    slots.slice().reverse().forEach(function (slot) {
      latest = slot.latest = slot.fixed ? slot.note.start_time : latest - slot.shortest;
    });

    var earliest = -Infinity;
    slots.forEach(function (slot) {
      var note = slot.note;
      var start = Math.min(Math.max(note.start_time, earliest + slot.gap), slot.latest);
      if (Math.abs(start - note.start_time) > ROUNDING) {
        note.duration = Math.max(Notes.end(note) - start, slot.shortest);
        note.start_time = start;
      }
      earliest = slot.fixed ? Notes.end(note) : note.start_time + slot.shortest;
    });

    slots.slice(0, -1).forEach(function (slot, i) {
      var room = slots[i + 1].note.start_time - slot.note.start_time;
      if (!slot.fixed && slot.note.duration > room - slot.gap + ROUNDING) {
        slot.note.duration = Math.max(room - GAP_QUARTERS, room / 2);
      }
    });
  }

  // `wanted`, without overlaps. A note that is to stay as it is never gives way.
  function resolve(current, wanted, originals) {
    var fitted = wanted.map(copyOf);
    lanes(current).forEach(function (lane) {
      fitLane(lane.map(function (i) {
        var note = fitted[i];
        return {
          note: note,
          fixed: !Notes.differ(note, current[i]),
          gap: Notes.differ(note, originals[i]) ? GAP_QUARTERS : 0,
          shortest: Math.min(SHORTEST_QUARTERS, note.duration, current[i].duration)
        };
      }));
    });
    return fitted;
  }

  // The notes that change, in an order in which none lands on one that has yet to move away.
  function changesInOrder(current, wanted) {
    var first = [];
    var waiting = [];
    lanes(current).forEach(function (lane) {
      lane.forEach(function (i, rank) {
        var next = current[lane[rank + 1]];
        if (Notes.differ(current[i], wanted[i])) {
          (next && Notes.end(wanted[i]) > next.start_time ? waiting : first).push(wanted[i]);
        }
      });
    });
    return first.concat(waiting.reverse());
  }

  return { resolve: resolve, changesInOrder: changesInOrder };
}());

// Matches a clip with a stored take, to find the original notes behind it.
//
// A take has one change for each note that it altered: the pitch, and the note as `written` and as
// `played`. Clips are moved and copied, and ids may not outlive the Set's closing, so a take is
// recognised by its notes. A value that is no longer the played one is the user's edit, and stays.
var Matching = (function () {
  "use strict";

  // What a note must still share with a change to be the same note, surest first.
  var EXACT = ["pitch", "start_time", "duration", "velocity"];
  var MOVED = ["pitch", "duration", "velocity"]; // the only one without start_time
  var LIKENESSES = [
    EXACT,
    ["start_time", "duration", "velocity"],
    ["pitch", "start_time", "duration"],
    ["pitch", "start_time", "velocity"],
    MOVED,
    ["pitch", "start_time"],
    ["start_time", "duration"]
  ];
  var CONVINCING_NOTES = 8;
  var CONVINCING_ODDS = 1.5; // chance gives about 1; a take with one field edited throughout, 2

  function keyOf(note, fields) {
    return fields.map(function (field) {
      return Notes.ticks(note[field]);
    }).join();
  }

  // A function from a list of fields to the indices of `notes`, grouped by those fields.
  function indexer(notes) {
    var indexes = {};
    return function (fields) {
      if (!indexes[fields]) {
        var index = indexes[fields] = {};
        notes.forEach(function (note, i) {
          var key = keyOf(note, fields);
          index[key] = index[key] || [];
          index[key].push(i);
        });
      }
      return indexes[fields];
    };
  }

  // Every take in the Set is tried on each clip that opens, so most changes must be ruled out fast.
  function withSomeLikeness(changes, indexBy) {
    var starts = indexBy(["start_time"]);
    var moved = indexBy(MOVED);
    return changes.filter(function (change) {
      return starts[Notes.ticks(change.played.start_time)] || moved[keyOf(change.played, MOVED)];
    });
  }

  // For each of the clip's notes, its change in `take`, if it has one.
  function pair(take, clip, indexBy) {
    var changes = [];
    var hasIds = take.clipId === clip.id;
    (hasIds ? [EXACT, ["note_id"]] : LIKENESSES).reduce(function (unpaired, fields) {
      var index = indexBy(fields);
      return unpaired.filter(function (change) {
        var free = (index[keyOf(change.played, fields)] || []).filter(function (i) {
          return !changes[i];
        });
        if (free.length) {
          changes[free[0]] = change;
        }
        return !free.length;
      });
    }, hasIds ? take.changes : withSomeLikeness(take.changes, indexBy));
    return changes;
  }

  // The evidence: values that the take changed and the clip has `kept`, and values that are `gone`.
  function weigh(take, clip, indexBy) {
    var match = { take: take, changes: pair(take, clip, indexBy), notes: 0, kept: 0, gone: 0 };
    match.changes.forEach(function (change, i) {
      match.notes += 1;
      EXACT.forEach(function (field) {
        if (!Notes.near(clip.notes[i][field], change.played[field])) {
          match.gone += 1;
        } else if (!Notes.near(change.written[field], change.played[field])) {
          match.kept += 1;
        }
      });
    });
    match.score = 2 * match.kept - match.gone;
    return match;
  }

  function isConvincing(match, clip) {
    var take = match.take;
    var enough = Math.min(CONVINCING_NOTES, take.changes.length / 2, clip.notes.length / 2);
    var isSimilar = match.notes >= enough && match.kept >= CONVINCING_ODDS * match.gone;
    var wasPutHere = take.clipId === clip.id && !take.replaced;
    return match.kept > 0 && (wasPutHere || isSimilar);
  }

  // The take that best explains `clip`, or null. `takes` are newest first; the newest wins a tie.
  function bestMatch(takes, clip) {
    var indexBy = indexer(clip.notes);
    return takes.reduce(function (best, take) {
      var match = weigh(take, clip, indexBy);
      return isConvincing(match, clip) && (!best || match.score > best.score) ? match : best;
    }, null);
  }

  // Setting every note to one velocity is an edit even of the notes that happened to have it.
  function wasLevelled(notes, changes) {
    var level = notes[0].velocity;
    return notes.every(function (note) {
      return note.velocity === level;
    }) && changes.some(function (change) {
      return !Notes.near(change.played.velocity, level);
    });
  }

  // The clip's notes as the user wrote them, with every edit made since.
  function originals(clip, match) {
    var levelled = match && wasLevelled(clip.notes, match.changes);
    var fields = Notes.PLAYED_FIELDS.filter(function (field) {
      return !(levelled && field === "velocity");
    });
    return clip.notes.map(function (note, i) {
      var change = match && match.changes[i];
      var original = copyOf(note);
      fields.forEach(function (field) {
        if (change && Notes.near(note[field], change.played[field])) {
          original[field] = change.written[field];
        }
      });
      return original;
    });
  }

  // The changes that turn each of `written` into the same place in `played`.
  function changesBetween(written, played) {
    return written.map(function (note, i) {
      return { written: note, played: copyOf(played[i]) };
    }).filter(function (change) {
      return Notes.differ(change.written, change.played);
    });
  }

  return { bestMatch: bestMatch, originals: originals, changesBetween: changesBetween };
}());

// Moves plain objects into and out of Max's dictionaries, with no string that Max might cut.
var Dicts = (function () {
  "use strict";

  var MOST_CHARACTERS = 30000;

  var draft = null;

  function read(dict) {
    var object = {};
    [].concat(dict.getkeys() || []).forEach(function (key) { // one key comes bare, and none as null
      var value = dict.get(key);
      object[key] = value && value.getkeys ? read(value) : value;
    });
    return object;
  }

  function fill(dict, path, object) {
    Object.keys(object).forEach(function (key) {
      var value = object[key];
      if (typeof value === "object" && !Array.isArray(value)) {
        fill(dict, path + key + "::", value);
      } else {
        dict.replace(path + key, value);
      }
    });
  }

  // `dict` changes once, so that Undo has one step. `parse` is the call that is known to reach a
  // saved Set. What is too long for it goes by way of a draft, which must satisfy `isWhole`.
  function write(dict, object, isWhole) {
    var text = JSON.stringify(object);
    if (text.length <= MOST_CHARACTERS) {
      dict.parse(text);
      return;
    }
    draft = draft || new Dict();
    fill(draft, "", object);
    if (isWhole(draft)) {
      dict.clone(draft.name);
    }
    draft.clear();
  }

  return { read: read, write: write };
}());

// Reads and writes the takes that a Set stores. docs/device.md describes both formats.
//
// Format 2 is a dict that holds no long string, long list or list of lists, since Max may cut or
// reshape those. Format 1 is a list of atoms, which is read while the dict is empty, and never
// written.
var Stored = (function () {
  "use strict";

  var FORMAT = 2;
  var FORMAT_1 = "takes-1";
  var NUMBERS_A_CHANGE = 7;
  var CHANGES_A_PAGE = 36; // Max's lists may end at 256

  var dict = null;
  var atoms = []; // of format 1
  var seen = null; // the stamp of what was last read or written

  function writeChange(change) {
    var written = change.written;
    var played = change.played;
    return [
      played.pitch,
      written.start_time, written.duration, written.velocity,
      played.start_time, played.duration, played.velocity
    ];
  }

  function readChange(row) {
    function note(first) {
      return {
        pitch: row[0], start_time: row[first], duration: row[first + 1], velocity: row[first + 2]
      };
    }

    var isNumbers = row.every(function (value) {
      return typeof value === "number";
    });
    if (row.length !== NUMBERS_A_CHANGE || !isNumbers) {
      throw new TypeError("a change is seven numbers");
    }
    return { written: note(1), played: note(4) };
  }

  function readTake(id, take, rows) {
    return {
      id: Number(id),
      place: take.place,
      mode: take.mode,
      replaced: Boolean(take.replaced),
      copied: Boolean(take.copied),
      changes: rows.map(readChange)
    };
  }

  function writeTake(take) {
    var pages = {};
    for (var page = 0; page * CHANGES_A_PAGE < take.changes.length; page += 1) {
      var changes = take.changes.slice(page * CHANGES_A_PAGE, (page + 1) * CHANGES_A_PAGE);
      pages[page] = Array.prototype.concat.apply([], changes.map(writeChange));
    }
    return {
      place: take.place,
      mode: take.mode,
      replaced: Number(take.replaced),
      copied: Number(take.copied),
      count: take.changes.length,
      pages: pages
    };
  }

  function readFormat2(source) {
    var state = Dicts.read(source);
    if (state.format !== FORMAT) {
      throw new TypeError("it is of another format");
    }
    return Object.keys(state.takes || {}).map(function (id) {
      var take = state.takes[id];
      var rows = [];
      if (!(take.count > 0)) {
        throw new TypeError("a take has changes");
      }
      for (var i = 0; i < take.count; i += 1) {
        var first = i % CHANGES_A_PAGE * NUMBERS_A_CHANGE;
        rows.push(take.pages[Math.floor(i / CHANGES_A_PAGE)].slice(first, first + NUMBERS_A_CHANGE));
      }
      return readTake(id, take, rows);
    });
  }

  function readFormat1() {
    if (atoms[0] !== FORMAT_1) {
      return /^takes-/.test(atoms[0]) ? null : []; // whatever else a pattr holds, it is unset
    }
    return JSON.parse(atoms.slice(1).join("")).map(function (take) {
      return readTake(take.id, take, take.changes);
    });
  }

  function stamp() {
    dict = dict || new Dict(jsarguments[1]);
    return ["format", "revision"].map(function (key) {
      return dict.contains(key) ? dict.get(key) : "";
    }).join();
  }

  // By the Set's opening, by Undo or by a preset. This relies on no message from Max.
  function hasChanged() {
    return stamp() !== seen;
  }

  // Null if the takes are damaged, or of a later format.
  function takesIn(source) {
    try {
      return source.contains("format") ? readFormat2(source) : readFormat1();
    } catch (damage) {
      return null;
    }
  }

  function read() {
    seen = stamp();
    return takesIn(dict);
  }

  function write(takes) {
    var state = { format: FORMAT, revision: Math.floor(Math.random() * 1e9), takes: {} };
    takes.forEach(function (take) {
      state.takes[take.id] = writeTake(take);
    });

    function isWhole(source) {
      var kept = source.get("revision") === state.revision && takesIn(source);
      return Boolean(kept) && kept.length === takes.length;
    }

    Dicts.write(dict, state, isWhole);
    if (!isWhole(dict)) {
      throw new Refusal(
        "This device could not store the original notes, so the clip was left alone. " +
        "Add a second device for new clips."
      );
    }
    seen = stamp();
  }

  function receiveFormat1(newAtoms) {
    atoms = newAtoms;
    seen = null;
  }

  return { hasChanged: hasChanged, read: read, write: write, receiveFormat1: receiveFormat1 };
}());

// The takes that this device has written, and through them every clip's original notes.
//
// A take that a newer one has `replaced` is kept for a while, because Undo can bring it back. One
// that has been seen `copied` to a second clip is kept for good.
var Takes = (function () {
  "use strict";

  var SPARE_CHANGES = 10000; // in replaced takes, besides the last one of each clip
  var LEAST_COST = 250; // a smaller take counts as this many, so that at most 40 are spare

  var takes = []; // newest first
  var readable = true;

  // Catch up with what the Set stores, after its opening, an Undo or a preset. Takes that it has
  // lost are kept too, since their notes may still be in a clip.
  function refresh() {
    if (!Stored.hasChanged()) {
      return;
    }
    var loaded = Stored.read();
    readable = loaded !== null;
    var known = {};
    takes.forEach(function (take) {
      known[take.id] = take;
      take.replaced = true;
    });
    (loaded || []).forEach(function (take) {
      if (known[take.id]) {
        known[take.id].replaced = take.replaced;
      } else {
        takes.push(take);
      }
    });
    takes.sort(function (a, b) {
      return b.id - a.id;
    });
  }

  function isEmpty() {
    refresh();
    return !takes.length;
  }

  function isAtHome(take, clip) {
    return take.clipId ? take.clipId === clip.id : take.place === clip.place;
  }

  // From here on Live's ids follow the take's notes, through any edit.
  function adopt(match, clip) {
    match.take.clipId = clip.id;
    match.take.place = clip.place;
    match.changes.forEach(function (change, i) {
      change.played.note_id = clip.notes[i].note_id;
    });
  }

  // What `clip` holds: the `mode` of its take, and the `notes` as the user wrote them.
  function originalOf(clip) {
    refresh();
    if (!readable) {
      throw new Refusal(
        "The originals in this device are damaged, or come from a newer Espressivo. " +
        "Upgrade, or add a fresh device."
      );
    }
    var match = Matching.bestMatch(takes, clip);
    if (match && isAtHome(match.take, clip)) {
      match.take.replaced = false;
      adopt(match, clip);
    } else if (match) {
      match.take.copied = true;
    }
    return { mode: match ? match.take.mode : "original", notes: Matching.originals(clip, match) };
  }

  function pruned(list) {
    var room = SPARE_CHANGES;
    var placesWithSpare = {};
    return list.filter(function (take) {
      if (take.copied || !take.replaced) {
        return true;
      }
      var isLast = !placesWithSpare[take.place];
      placesWithSpare[take.place] = true;
      room -= isLast ? 0 : Math.max(take.changes.length, LEAST_COST);
      return isLast || room >= 0;
    });
  }

  function store(list) {
    Stored.write(list);
    takes = list;
  }

  // Record that `clip` is about to hold `played`. Returns a function that takes the record back.
  function record(clip, mode, written, played) {
    var before = takes;
    var list = takes.map(copyOf);
    list.forEach(function (take) {
      take.replaced = take.replaced || take.clipId === clip.id;
    });
    var changes = Matching.changesBetween(written, played);
    if (changes.length) {
      list.unshift({
        id: Math.max(Date.now(), takes.length ? takes[0].id + 1 : 0),
        clipId: clip.id,
        place: clip.place,
        mode: mode,
        replaced: false,
        copied: false,
        changes: changes
      });
    }
    store(pruned(list));
    return function () {
      store(before);
    };
  }

  return { isEmpty: isEmpty, originalOf: originalOf, record: record };
}());

// Reads and calls Live's objects, by their ids. None of it may run before live.thisdevice's bang.
//
// Each LiveAPI object leaves listeners in Live until its path is cleared, even once it is garbage.
// So the script has three for good: one that does all reading and writing, and two observers.
var Api = (function () {
  "use strict";

  var shared = null;

  // A missing object's id is 0, "0" or "id 0".
  function idOf(object) {
    return object.unquotedpath ? Number(String(object.id).replace("id ", "")) : 0;
  }

  function cleared() {
    shared = shared || new LiveAPI(null, "live_set");
    shared.path = "";
    return shared;
  }

  // The id of the object at `path`, or 0.
  function idAt(path) {
    cleared().goto(path);
    return idOf(shared);
  }

  function exists(id) {
    cleared().id = id; // only a bare number works, and Live ignores one that it does not know
    return idOf(shared) === id;
  }

  function at(id) {
    if (!(shared && idOf(shared) === id) && !exists(id)) {
      throw new Refusal("Something in the Set was deleted just now. Try again.");
    }
    return shared;
  }

  // A `get` that fails answers a bare 1.
  function list(id, property) {
    var values = at(id).get(property);
    return values === 1 ? [] : [].concat(values);
  }

  function number(id, property) {
    var values = list(id, property);
    if (!values.length) {
      throw new Refusal("Live would not give the device a value (" + property + "). Try again.");
    }
    return Number(values[0]);
  }

  // A name such as 808 comes as a number.
  function text(id, property) {
    return list(id, property).join(" ");
  }

  // A list of children reads "id", 4, "id", 7.
  function children(id, property) {
    return list(id, property).map(Number).filter(Boolean);
  }

  // Calls `listener` whenever `property` changes in the object that was last given to `watch`.
  // The listener must not use Live before it has returned.
  function Observer(property, listener) {
    var object = null;
    var watched = 0;
    this.watch = function (id) {
      if (id !== watched) {
        watched = id;
        object = object || new LiveAPI(listener, "live_set");
        object.property = "";
        object.path = "";
        if (id) {
          object.id = id;
          object.property = property;
        }
      }
    };
  }

  return {
    idAt: idAt,
    exists: exists,
    at: at,
    number: number,
    text: text,
    children: children,
    Observer: Observer
  };
}());

// What a track says about its notes: its name, its instrument's, and those of a Drum Rack's pads.
var Tracks = (function () {
  "use strict";

  var NAME_CHARACTERS = 60;
  var INSTRUMENT = 1; // a device's `type`

  // Of anything in Live. Emoji go, since half of one cannot be sent.
  function nameOf(id) {
    return Api.text(id, "name").replace(/[\ud800-\udfff]/g, "").slice(0, NAME_CHARACTERS).trim();
  }

  // The first Drum Rack among the devices of a track or a chain, at any depth; or 0.
  function drumRackIn(holder) {
    return Api.children(holder, "devices").reduce(function (found, device) {
      if (found || !Api.number(device, "can_have_chains")) {
        return found;
      }
      if (Api.number(device, "can_have_drum_pads")) {
        return device;
      }
      return Api.children(device, "chains").map(drumRackIn).filter(Boolean)[0] || 0;
    }, 0);
  }

  // The name of a preset or a plug-in. A rack that nobody has named goes by what is in it.
  function instrumentIn(holder) {
    var device = Api.children(holder, "devices").filter(function (id) {
      return Api.number(id, "type") === INSTRUMENT;
    })[0];
    if (!device) {
      return "";
    }
    var name = nameOf(device);
    var isPlainRack = Api.number(device, "can_have_chains") && !Api.number(device, "can_have_drum_pads") &&
      name === Api.text(device, "class_display_name");
    var chain = isPlainRack && Api.children(device, "chains")[0];
    return chain ? instrumentIn(chain) : name;
  }

  // A rack lists 128 pads, by pitch. An empty one is named after its key, and a layered one "Multi".
  function padNames(rack, pitches) {
    var pads = Api.children(rack, "drum_pads");
    return pitches.map(function (pitch) {
      var chain = pads[pitch] && Api.children(pads[pitch], "chains")[0];
      return chain && { pitch: Api.number(pads[pitch], "note"), name: nameOf(chain) };
    }).filter(Boolean);
  }

  // Of a clip's track, or 0.
  function idOf(clip) {
    var path = /^live_set tracks \d+/.exec(clip.place);
    return path ? Api.idAt(path[0]) : 0;
  }

  // As Live counts them, from 1.
  function numberOf(track) {
    return Number(Api.at(track).unquotedpath.split(" ")[2]) + 1;
  }

  function midiTracks() {
    return Api.children(Api.idAt("live_set"), "tracks").filter(function (id) {
      return Api.number(id, "has_midi_input");
    });
  }

  function isFrozen(clip) {
    var track = idOf(clip);
    return Boolean(track && Api.number(track, "is_frozen"));
  }

  // Only the pads that `notes` use are named, the most used first.
  function describe(track, notes) {
    var rack = track && drumRackIn(track);
    return {
      id: track,
      name: track ? nameOf(track) : "",
      instrument: track ? instrumentIn(track) : "",
      part: rack ? "drums" : "auto",
      pads: rack ? padNames(rack, Notes.pitchesByUse(notes)) : []
    };
  }

  return {
    nameOf: nameOf,
    idOf: idOf,
    numberOf: numberOf,
    midiTracks: midiTracks,
    hasDrumRack: drumRackIn,
    isFrozen: isFrozen,
    describe: describe
  };
}());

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

// Writes notes into a clip, and trusts only what it then reads back.
var Writing = (function () {
  "use strict";

  var NOTES_A_PAGE = 100; // as JSON, they stay under Max's 32,767 characters to a string

  // Call `name` with `notes`, and return the clip's notes afterwards. One call makes the fewest
  // steps of Undo, so pages come second. Some versions of Max take notes only as JSON.
  function send(id, name, notes, before) {
    function attempt(encode, size) {
      try {
        for (var first = 0; first < notes.length; first += size) {
          Api.at(id).call(name, encode({ notes: notes.slice(first, first + size) }));
        }
      } catch (failure) {
        post("Espressivo: " + name + ": " + failure.message + "\n");
      }
      var after = Reading.all(id);
      return JSON.stringify(after) === JSON.stringify(before) ? null : after;
    }

    return notes.length && (
      attempt(Object, notes.length) ||
      attempt(Object, NOTES_A_PAGE) ||
      attempt(JSON.stringify, NOTES_A_PAGE)
    ) || before;
  }

  function modify(id, current, wanted) {
    return send(id, "apply_note_modifications", Overlaps.changesInOrder(current, wanted), current);
  }

  function putBack(id, current, before) {
    var was = Notes.byId(before);
    var survivors = modify(id, current, current.map(function (note) {
      return was[note.note_id] || note;
    }));
    var present = Notes.byId(survivors);
    var dropped = before.filter(function (note) {
      return !present[note.note_id];
    });
    return send(id, "add_new_notes", dropped.map(withoutId), survivors);
  }

  function withoutId(note) {
    var result = copyOf(note);
    delete result.note_id;
    return result;
  }

  function holdsExactly(notes, expected) {
    function inLanes(list) {
      return list.slice().sort(function (a, b) {
        return a.pitch - b.pitch || a.start_time - b.start_time;
      });
    }

    var others = inLanes(expected);
    return notes.length === others.length && inLanes(notes).every(function (note, i) {
      return Notes.alike(note, others[i]);
    });
  }

  function writeAndCheck(clip, wanted) {
    var after = modify(clip.id, clip.notes, wanted);
    if (holdsExactly(after, wanted)) {
      return "written";
    }
    if (after === clip.notes) {
      return "refused";
    }
    return holdsExactly(putBack(clip.id, after, clip.notes), clip.notes) ? "putBack" : "damaged";
  }

  // Turn `clip.notes[i]` into `wanted[i]`. If Live made anything else of it, put the clip back as
  // it was. Returns "written", "refused", "putBack" or "damaged".
  function write(clip, wanted) {
    try {
      return writeAndCheck(clip, wanted);
    } catch (failure) {
      if (failure instanceof Refusal) {
        return "damaged"; // or may be: it could not be read back
      }
      throw failure;
    }
  }

  return { write: write };
}());

// The clip that is open in Live, as plain data, and news of its changes.
var Clips = (function () {
  "use strict";

  var openObserver = null;
  var notesObserver = null;

  function openId() {
    return Api.idAt("live_set view detail_clip");
  }

  function read(id) {
    if (!Api.number(id, "is_midi_clip")) {
      throw new Refusal("That is an audio clip. Select a MIDI clip.");
    }
    if (Api.number(id, "is_recording")) {
      throw new Refusal("The clip is recording. Try again when it has stopped.");
    }
    return {
      id: id,
      place: Api.at(id).unquotedpath,
      notes: Reading.all(id),
      start: Api.number(id, "loop_start"), // with looping off, these two are the clip's edges
      end: Api.number(id, "loop_end"),
      startMarker: Api.number(id, "start_marker"),
      loop: Api.number(id, "looping"),
      numerator: Api.number(id, "signature_numerator"),
      denominator: Api.number(id, "signature_denominator")
    };
  }

  function readOpen() {
    var id = openId();
    if (!id) {
      throw new Refusal("No clip is open. Click a MIDI clip first.");
    }
    return read(id);
  }

  function checkWritable(clip) {
    if (Tracks.isFrozen(clip)) {
      throw new Refusal("The clip's track is frozen, so it was left alone. Unfreeze it first.");
    }
  }

  function checkUnchanged(clip) {
    if (!Api.exists(clip.id)) {
      throw new Refusal("The clip was deleted while the take was being made.");
    }
    var now = read(clip.id);
    checkWritable(now);
    now.place = clip.place; // it may have moved
    if (JSON.stringify(now) !== JSON.stringify(clip)) {
      throw new Refusal("The clip changed while the take was being made, so it was left alone.");
    }
  }

  // Call `onOpen` whenever another clip opens, and `onNotes` whenever the notes change in the clip
  // that was open at the last `watchNotes`. Undo and Redo count as changes.
  function watch(onOpen, onNotes) {
    notesObserver = new Api.Observer("notes", onNotes);
    openObserver = new Api.Observer("detail_clip", onOpen);
    openObserver.watch(Api.idAt("live_set view"));
  }

  function watchNotes() {
    var id = openId();
    notesObserver.watch(id && Api.number(id, "is_midi_clip") ? id : 0);
  }

  return {
    openId: openId,
    readOpen: readOpen,
    checkWritable: checkWritable,
    checkUnchanged: checkUnchanged,
    watch: watch,
    watchNotes: watchNotes
  };
}());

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

// What each release of the server can do, and what to tell the user of it.
// A server has a `version`, and `isOld` if it is from before auto.
var Servers = (function () {
  "use strict";

  var FIRST_TO_FOLLOW = "0.3.0";
  var OLD = "The server is an older Espressivo, without Auto, Groove or Part. Update it.";

  function isEarlier(version, other) {
    var numbers = other.split(".");
    return version.split(".").reduce(function (order, number, i) {
      return order || parseInt(number, 10) - parseInt(numbers[i], 10);
    }, 0) < 0;
  }

  // With Follow came saving, swells, instruments' names and the parts of a band.
  function canFollow(server) {
    return !server.isOld && !isEarlier(server.version, FIRST_TO_FOLLOW);
  }

  function greeting(server) {
    if (server.isOld) {
      return "Connected. " + OLD;
    }
    var connected = "Connected to Espressivo " + server.version + ". ";
    if (server.version === CONFIG.version) {
      return connected + "Select a MIDI clip, and click Express.";
    }
    // A server from before an upgrade runs on for as long as any device pings it.
    return connected + "This device is from " + CONFIG.version + (isEarlier(server.version, CONFIG.version) ?
      ": restart the computer, and the newer server will start." :
      ": install it again, and reopen the Set.");
  }

  return { OLD: OLD, canFollow: canFollow, greeting: greeting };
}());

// One request of protocol 1, and its answer, whose messages may come in any order or twice.
// `question` is from `Keys`. Rows are pitch, onset, duration and velocity.
function Request(id, question) {
  "use strict";

  var NOTES_A_MESSAGE = CONFIG.notesAMessage;
  var rows = question.rows;
  var answer = { rows: [] };
  var missing = asks("identify") || asks("save") ? 0 : rows.length;

  function asks(key) {
    return question.pairs.some(function (pair) {
      return pair[0] === key;
    });
  }

  function isRowFor(row, sent) {
    return Boolean(sent) && row.length === 4 && row[0] === sent[0] && row.every(isFinite) &&
      row[2] > 0 && row[3] >= 1 && row[3] <= 127;
  }

  function acceptRows(first, values) {
    for (var i = 0; i * 4 < values.length; i += 1) {
      var row = values.slice(i * 4, i * 4 + 4).map(Number);
      if (!answer.rows[first + i] && isRowFor(row, rows[first + i])) {
        answer.rows[first + i] = row;
        missing -= 1;
      }
    }
  }

  function isWhole() {
    return !missing && [["summary", "summary"], ["identify", "part"], ["save", "file"]].every(function (pair) {
      return !asks(pair[0]) || answer[pair[1]] !== undefined;
    });
  }

  this.id = id;

  this.messages = function (replyPort) {
    var begin = ["/espressivo/begin", id, replyPort, rows.length];
    var messages = [begin.concat.apply(begin, question.pairs)];

    function add(address, list) {
      for (var first = 0; first < list.length; first += NOTES_A_MESSAGE) {
        var head = [address, id, replyPort, first];
        messages.push(head.concat.apply(head, list.slice(first, first + NOTES_A_MESSAGE)));
      }
    }

    add("/espressivo/notes", rows);
    add("/espressivo/follow", question.followed);
    return messages;
  };

  // Take one message of the answer. Returns the answer once all that was asked for has come.
  this.accept = function (address, values) {
    if (address === "/espressivo/result/notes") {
      acceptRows(values[0], values.slice(1));
    } else if (address === "/espressivo/result/summary") {
      answer.summary = values.join(" ");
    } else if (address === "/espressivo/result/part") {
      answer.part = values[0];
      answer.hasKick = Boolean(values[1]);
    } else if (address === "/espressivo/result/saved") {
      answer.file = String(values[0]);
    }
    return isWhole() ? answer : null;
  };
}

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

// Has the launcher start a server, and turns each way in which that can fail into advice.
// The launcher is a process of its own, so it runs only while it is needed.
var Launching = (function () {
  "use strict";

  var FIRST_WORD_MS = 20000;
  var OUTCOME_MS = 120000; // longer than the launcher's own patience
  var DETAIL_CHARACTERS = 45;
  var INSTALL = "Install the device again, from the app or with espressivo install-device";

  var caller = null;
  var awaited = {}; // of `port` and `loadend`: Max may drop a `launch` that comes before both
  var isAlive = false; // the launcher's process
  var endsAskedFor = 0; // Max reports each of them, perhaps after the next start
  var giveUp = new Timer(function () {
    fail("noLauncher");
  });

  // A line of the server's log, without the names and paths that lead it.
  function gist(line) {
    return line.split(". ")[0].split(": ").pop().slice(0, DETAIL_CHARACTERS);
  }

  function advice(cause, detail) {
    var port = caller.port;
    if (/ is in use/.test(detail)) {
      return "Another program has port " + port + ". Quit it, or choose another port with " +
        "espressivo install-device --port, and set Port to match.";
    }
    return {
      unrecorded: "Espressivo is not set up on this computer. " + INSTALL + ", then click Express.",
      moved: "Espressivo has been moved or removed. " + INSTALL + ", then click Express.",
      upgraded: "Espressivo has been upgraded. " + INSTALL + ", then reopen the Set.",
      ended: "Espressivo did not start (" + gist(detail) + "). " + INSTALL + ". See " +
        CONFIG.logName + ".",
      otherPort: "No server is on port " + port + ". Click More and set Port to " + detail +
        ", or run: espressivo serve --port " + port,
      noLauncher: "The device could not start Espressivo. Open the Espressivo app and leave it " +
        "running, or run: espressivo serve"
    }[cause];
  }

  function stop() {
    var finished = caller;
    caller = null;
    giveUp.stop();
    endsAskedFor += Number(isAlive);
    isAlive = false;
    Patch.send("launcher", ["script", "stop"]);
    return finished;
  }

  function fail(cause, detail) {
    var message = advice(cause, String(detail));
    stop().failed(message);
  }

  // `newCaller` has port, isNeeded(), running() and failed(advice).
  function start(newCaller) {
    var isUnderWay = Boolean(caller);
    caller = newCaller;
    if (!isUnderWay) {
      awaited = { port: true, loadend: true };
      giveUp.start(FIRST_WORD_MS);
      Patch.send("launcher", ["script", "start"]);
    }
  }

  function launchAfter(word) {
    delete awaited[word];
    if (Object.keys(awaited).length) {
      return;
    }
    if (caller.isNeeded()) {
      giveUp.start(OUTCOME_MS);
      Patch.send("launcher", ["launch"]);
    } else {
      stop();
    }
  }

  // A word from the launcher, or from node.script about it.
  function receive(word, value, detail) {
    if (word === "terminated" && endsAskedFor) {
      endsAskedFor -= 1;
      return;
    }
    if (!caller) {
      return;
    }
    if (word === "terminated" || (value === "error" && word !== "stop")) {
      isAlive = isAlive && word !== "terminated";
      fail("noLauncher");
    } else if (word === "start") {
      isAlive = true;
    } else if (word === "port" && value !== caller.port && caller.isNeeded()) {
      fail("otherPort", value);
    } else if (awaited[word]) {
      launchAfter(word);
    } else if (word === "running") {
      stop().running();
    } else if (word === "failed") {
      fail(value, detail);
    }
  }

  return { start: start, receive: receive };
}());

// Finds the server, has one started if there is none, and pings it each second so that it stays.
//
// With Live's audio engine off, no timer fires. So a click takes every step by itself.
var Connection = (function () {
  "use strict";

  var PING_MS = 1000;
  var FRESH_MS = 3000; // for this long after an answer, a click trusts that the server is there
  var PINGS_BETWEEN_MODEL_LISTS = 5;
  var REPLY_PORTS = { first: 17440, count: 15000 }; // below those that systems hand out
  var IDS = 16000000; // all exact even as float32

  // The unanswered pings that end each state. "launching" and "failed" wait for other news.
  var PATIENCE = { looking: 1, connected: 3, launched: 6 };

  var listener = null; // has launching(), connected(server), failed(advice) and models(names)
  var state = "looking";
  var server = null; // its `version`, and whether it `isOld`: from before auto
  var serverPort = 0;
  var replyPort = 0;
  var replyPortWorks = false;
  var salt = 0;
  var pingId = 0;
  var pings = 0;
  var unanswered = 0;
  var heardAt = 0;

  var pingTimer = new Timer(tick);

  // Devices that load together may draw the same random numbers, but never have the same salt.
  function draw(count) {
    return (Math.floor(Math.random() * count) + salt) % count;
  }

  // Max does not tell a script that a port was taken. Silence is the only sign.
  function listenOnNewPort() {
    replyPort = REPLY_PORTS.first + draw(REPLY_PORTS.count);
    Patch.send("listen", ["port", replyPort]);
  }

  function ask(address) {
    Patch.send("osc", [address, pingId, replyPort]);
  }

  function ping() {
    pingTimer.start(PING_MS);
    pings += 1;
    unanswered += 1;
    ask("/espressivo/ping");
  }

  function enter(newState) {
    state = newState;
    unanswered = 0;
  }

  function fail(advice) {
    if (state !== "connected") {
      state = "failed";
      listener.failed(advice);
    }
  }

  function launch() {
    state = "launching";
    listener.launching();
    Launching.start({
      port: serverPort,
      isNeeded: function () {
        return state !== "connected";
      },
      running: function () {
        if (state !== "connected") {
          enter("launched");
          ping();
        }
      },
      failed: fail
    });
  }

  function tick() {
    if (unanswered === 2 && !replyPortWorks) {
      listenOnNewPort();
    }
    if (unanswered >= PATIENCE[state] && state === "launched") {
      fail("Espressivo is running, but its answers do not arrive. Allow Live through the firewall.");
    } else if (unanswered >= PATIENCE[state]) {
      launch();
    }
    ping();
    if (state === "connected" && pings % PINGS_BETWEEN_MODEL_LISTS === 0) {
      ask("/espressivo/models");
    }
  }

  function heard() {
    unanswered = 0;
    heardAt = Date.now();
    replyPortWorks = true;
  }

  function connect(version, isOld) {
    enter("connected");
    server = { version: version, isOld: isOld };
    ask("/espressivo/models");
    listener.connected(server);
  }

  // An old server answers the question for its status with an error.
  function receive(address, id, values) {
    if (!listener || id !== pingId) {
      return;
    }
    heard();
    if (address === "/espressivo/result/models") {
      listener.models(values.map(String));
    } else if (state === "connected") {
      return;
    } else if (address === "/espressivo/pong") {
      ask("/espressivo/status");
    } else if (address === "/espressivo/result/status") {
      connect(String(values[0]), false);
    } else if (address === "/espressivo/error") {
      connect("", true);
    }
  }

  // The server, if it can take a request now. If not, the listener will hear what comes of it.
  function serverForClick() {
    var isFresh = state === "connected" && Date.now() - heardAt < FRESH_MS;
    if (isFresh && !server.isOld) {
      return server;
    }
    enter("looking"); // an old server is asked again, in case it has been replaced
    ping();
    if (!isFresh) {
      launch();
    }
    return null;
  }

  function open(port, deviceId, newListener) {
    listener = newListener;
    serverPort = port;
    salt = deviceId;
    pingId = -1 - draw(IDS); // never the id of a request
    enter("looking");
    Patch.send("osc", ["port", serverPort]);
    if (!replyPortWorks) {
      listenOnNewPort();
    }
    ping();
  }

  return {
    open: open,
    receive: receive,
    serverForClick: serverForClick,
    heard: heard,
    newRequestId: function () {
      return 1 + draw(IDS);
    },
    replyPort: function () {
      return replyPort;
    }
  };
}());

// Sends one request at a time, again and again until its whole answer has come.
var Sender = (function () {
  "use strict";

  var BURST_MESSAGES = 32; // well inside udpsend's queue of 512
  var BURST_MS = 5;
  var FIRST_RESEND_MS = 250;
  var SLOWEST_RESEND_MS = 1000;

  var job = null;
  var timer = new Timer(sendBurst);

  function sendBurst() {
    if (!job.unsent.length) {
      job.unsent = job.request.messages(Connection.replyPort());
    }
    job.unsent.splice(0, BURST_MESSAGES).forEach(function (message) {
      Patch.send("osc", message);
    });
    if (job.unsent.length) {
      timer.start(BURST_MS);
    } else {
      timer.start(job.resendMs);
      job.resendMs = Math.min(2 * job.resendMs, SLOWEST_RESEND_MS);
    }
  }

  function cancel() {
    job = null;
    timer.stop();
  }

  function finish(outcome, result) {
    var caller = job.caller;
    cancel();
    caller[outcome](result);
  }

  // `caller` has answered(answer) and failed(message). Any earlier request is dropped.
  function send(question, caller) {
    job = {
      request: new Request(Connection.newRequestId(), question),
      caller: caller,
      unsent: [],
      resendMs: FIRST_RESEND_MS
    };
    sendBurst();
  }

  function receive(address, id, values) {
    if (!job || id !== job.request.id) {
      return;
    }
    Connection.heard();
    var answer = job.request.accept(address, values);
    if (answer) {
      finish("answered", answer);
    } else if (address === "/espressivo/error" && values[0] !== "busy") {
      finish("failed", "The server says: " + values[1]);
    }
  }

  return { send: send, cancel: cancel, receive: receive };
}());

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

// What the script shows: the status, the A/B switch, the menus that it fills, and the fold.
var Panel = (function () {
  "use strict";

  var modelMenu = new Menu("menu");
  var waitingText = "";
  var hintTimer = new Timer(function () {
    say(waitingText);
  });

  function cut(text, most) {
    return text.length > most ? text.slice(0, most - 3) + "..." : text;
  }

  function say(text) {
    hintTimer.stop();
    Patch.send("status", ["set", cut(text, CONFIG.statusCharacters)]);
  }

  // No timer fires while the audio engine is off, so none could end a wait. That same fact keeps
  // this hint on show: with the engine on, a timer takes it away at once.
  function sayWaiting(text) {
    say(text + " If this stays, switch Live's audio engine on.");
    waitingText = text;
    hintTimer.start(0);
  }

  function showMode(mode) {
    Patch.send("mode", ["set", CONFIG.choices.mode.indexOf(mode)]);
  }

  // A menu that is open must not be refilled for nothing.
  function Menu(destination) {
    this.items = [];
    this.show = function (items, chosen) {
      if (JSON.stringify(items) !== JSON.stringify(this.items)) {
        this.items = items;
        Patch.send(destination, ["clear"]);
        items.forEach(function (item) {
          Patch.send(destination, ["append", item]);
        });
      }
      Patch.send(destination, ["set", chosen]);
    };
  }

  // The chosen model stays in the menu even if the server lacks it: no other takes its place.
  function showModels(offered, chosen) {
    var names = offered.concat([CONFIG.defaults.model, chosen]).filter(function (name, i, all) {
      return all.indexOf(name) === i;
    });
    modelMenu.show(names, names.indexOf(chosen));
  }

  function showMore(isOpen) {
    Patch.send("device", ["setwidth", isOpen ? CONFIG.openWidth : CONFIG.foldedWidth]);
  }

  return {
    cut: cut,
    say: say,
    sayWaiting: sayWaiting,
    showMode: showMode,
    Menu: Menu,
    showModels: showModels,
    showMore: showMore,
    models: function () {
      return modelMenu.items;
    }
  };
}());

// What the status line says of a click that has succeeded.
var Status = (function () {
  "use strict";

  var NAME_CHARACTERS = 30;

  function count(notes, rewrite) {
    return notes + (rewrite.isSelection ? " selected" : "") + (notes === 1 ? " note" : " notes");
  }

  function following(click) {
    if (click.partner) {
      return " Followed " + Panel.cut(click.partner.name, NAME_CHARACTERS) + ".";
    }
    if (click.follow !== "off" && !Servers.canFollow(click.server)) {
      return " This server is too old to follow.";
    }
    var isAnother = typeof click.follow === "number" && click.follow !== click.keys.track.id;
    return isAnother ? " The track to follow has no notes here." : "";
  }

  function played(click, answer) {
    var rewrite = click.rewrite;
    var text = count(rewrite.playedCount, rewrite) + " in " + (Date.now() - click.startedAt) + " ms";
    if (click.mode === "humanize") {
      return "Humanized " + text + ".";
    }
    if (!answer.summary) {
      return "Expressed " + text + ". " + Servers.OLD;
    }
    var followed = following(click);
    return Panel.cut("Expressed " + text + ": " + answer.summary + ".", CONFIG.statusCharacters - followed.length) +
      followed;
  }

  // A long name loses its middle, since the number at its end tells the file from the others.
  function saved(click, answer) {
    var file = answer.file.replace(/^(.{22}).{4,}(.{10})$/, "$1...$2");
    return "Saved " + file + ". Drag it in from Live's browser: User Library > " + CONFIG.takesFolder + "." +
      following(click);
  }

  return { count: count, played: played, saved: saved };
}());

// The values of the controls, and the Model menu, whose choice the Set stores by name.
var Controls = (function () {
  "use strict";

  var MODEL_FORMAT = "model-1";

  var values = copyOf(CONFIG.defaults);
  var offeredModels = [];
  var isModelStored = false;
  var unstoredModel = CONFIG.defaults.model;

  function showModels() {
    Panel.showModels(offeredModels, values.model);
  }

  function storeModel() {
    isModelStored = true;
    Patch.send("model", [MODEL_FORMAT, values.model]);
  }

  function loadModel(atoms) {
    isModelStored = atoms[0] === MODEL_FORMAT;
    values.model = isModelStored ? String(atoms[1]) : unstoredModel;
    showModels();
  }

  // A Set from before auto stores no model unless one was chosen, and must go on playing the old
  // default. Its Lock tells it from a new device, which stores its model when Lock first moves.
  function start() {
    if (CONFIG.oldLocks.indexOf(values.lock) >= 0) {
      unstoredModel = CONFIG.oldDefaults.model;
    }
    values.model = isModelStored ? values.model : unstoredModel;
    Patch.send("model", ["bang"]);
    showModels();
  }

  // Take what a control sends. Returns whether its value is new.
  function set(name, atom, isLoading) {
    var choices = name === "model" ? Panel.models() : CONFIG.choices[name];
    var value = choices ? choices[atom] : atom;
    var isNew = value !== values[name];
    values[name] = value;
    if (name === "model" || (name === "lock" && isNew && !isLoading && !isModelStored)) {
      storeModel();
    }
    return isNew;
  }

  // Those that the server takes.
  function settings() {
    var result = {};
    CONFIG.settings.forEach(function (name) {
      result[name] = values[name];
    });
    return result;
  }

  function offerModels(names) {
    offeredModels = names;
    showModels();
  }

  return {
    values: values,
    start: start,
    set: set,
    settings: settings,
    loadModel: loadModel,
    offerModels: offerModels
  };
}());

// The Follow menu: Auto, Off, and the Set's MIDI tracks.
//
// The Set stores which of the three was chosen. The track itself is held by a live.object with a
// persistent mapping, which Live keeps through renaming, reordering and saving.
var Follow = (function () {
  "use strict";

  var FORMAT = "follow-1";
  var REFRESH_MS = 1000;

  var kind = "auto"; // or "off", or "track"
  var track = 0;
  var choices = ["auto", "off"]; // what each line of the menu stands for
  var menu = new Panel.Menu("follow");
  var isInSight = false;
  var refreshTimer = new Timer(refresh);

  // "auto", "off" or a track's id. A deleted track means Auto, until Undo brings it back.
  function choice() {
    if (kind !== "track") {
      return kind;
    }
    return Api.children(Api.idAt("live_set"), "tracks").indexOf(track) < 0 ? "auto" : track;
  }

  // The number tells namesakes apart, and keeps a name from being read as one of the menu's marks.
  function label(id) {
    var number = Tracks.numberOf(id);
    var name = Tracks.nameOf(id);
    return new RegExp("^" + number + "\\D").test(name) ? name : number + " " + name;
  }

  function show() {
    var tracks = Tracks.midiTracks();
    choices = ["auto", "off"].concat(tracks);
    menu.show(["Auto", "Off"].concat(tracks.map(label)), Math.max(choices.indexOf(choice()), 0));
  }

  // Observing names would take a LiveAPI object for each track, so they are read while in sight.
  // Live may change the mapping without a word, as by Undo. Its answer comes to `receiveTrack`.
  function refresh() {
    Patch.send("mapping", ["getid"]);
    if (isInSight) {
      refreshTimer.start(REFRESH_MS);
    }
  }

  function receiveTrack(id) {
    track = Number(id);
    if (isInSight) {
      show();
    }
  }

  function setInSight(isOpen) {
    isInSight = Boolean(isOpen);
    refresh();
  }

  // Take what the menu sends. Returns whether the choice is new.
  function choose(index) {
    var chosen = choices[index];
    var isNew = chosen !== choice();
    kind = typeof chosen === "number" ? "track" : chosen;
    if (kind === "track") {
      track = chosen;
      Patch.send("map", ["id", track]);
    }
    Patch.send("stored_follow", [FORMAT, kind]);
    refresh();
    return isNew;
  }

  function load(atoms) {
    kind = atoms[0] === FORMAT && /^(off|track)$/.test(atoms[1]) ? atoms[1] : "auto";
  }

  return {
    choice: choice,
    choose: choose,
    load: load,
    refresh: refresh,
    receiveTrack: receiveTrack,
    setInSight: setInSight
  };
}());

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

// What each control does, and what the status and the A/B switch show.
var Device = (function () {
  "use strict";

  var REST_MS = 300; // a control that has been still for this long has come to rest
  var EDIT_MS = 100; // and so have notes that are being dragged
  var LONGEST_WAIT_MS = 120000;

  var controls = Controls.values;
  var started = false;
  var mode = "original"; // what the open clip holds
  var emptyTake = null; // the `clipId` and `mode` of a take that changed nothing, as at Amount 0
  var click = null; // that waits for its take

  var autoTimer = new Timer(guarded(playAgain));
  var portTimer = new Timer(connect);
  var showTimer = new Timer(showClip);
  var waitTimer = new Timer(function () {
    refuse("The server is running, but no take came back. See its log.");
  });

  // `action`, with any failure shown, and the switch set back to what the clip holds.
  function guarded(action) {
    return function (argument) {
      try {
        action(argument);
      } catch (failure) {
        refuse((failure instanceof Refusal ? "" : "Please report this: ") + failure.message);
      }
    };
  }

  function refuse(message) {
    dropClick();
    showClip();
    Panel.say(message);
  }

  function dropClick() {
    click = null;
    waitTimer.stop();
    Sender.cancel();
  }

  // Every device in the Set does this after each edit, so one with no takes reads no notes.
  function showClip() {
    try {
      Clips.watchNotes();
      mode = Takes.isEmpty() ? "original" : Takes.originalOf(Clips.readOpen()).mode;
    } catch (noUsableClip) {
      mode = "original"; // a click will say what is wrong
    }
    Panel.showMode(rewriting() && click.rewrite.clip.id === Clips.openId() ? click.mode : mode);
  }

  function begin(newMode, isSaving) {
    var startedAt = Date.now();
    autoTimer.stop();
    dropClick();
    var rewrite = new Rewrite(controls.selection && !isSaving);
    rewrite.checkPlayable();
    var keys = new Keys(newMode, Controls.settings(), rewrite.clip, rewrite.rows());
    if (isSaving) {
      keys.askForFile();
    } else {
      Clips.checkWritable(rewrite.clip);
      Panel.showMode(newMode);
    }
    click = { mode: newMode, isSaving: isSaving, rewrite: rewrite, keys: keys, startedAt: startedAt };
    waitTimer.start(LONGEST_WAIT_MS);
    Panel.sayWaiting("Looking for Espressivo...");
    var server = Connection.serverForClick();
    if (server) {
      sendClick(server);
    }
  }

  function play(newMode) {
    begin(newMode, false);
  }

  function ask(question, then) {
    Sender.send(question, { answered: guarded(then), failed: refuse });
  }

  function sendClick(server) {
    Panel.sayWaiting("Playing " + Status.count(click.rewrite.playedCount, click.rewrite) + "...");
    click.server = server;
    click.follow = click.mode === "express" ? Follow.choice() : "off";
    Partner.find(Servers.canFollow(server) ? click.follow : "off", click.keys, {
      ask: ask,
      found: function (partner) {
        click.partner = partner;
        ask(click.keys.forTake(server, partner), finishClick);
      }
    });
  }

  function finishClick(answer) {
    var done = click;
    dropClick();
    if (done.isSaving) {
      showClip();
      Panel.say(Status.saved(done, answer));
      return;
    }
    done.rewrite.writeTake(done.mode, answer.rows);
    showClip();
    emptyTake = mode === "original" ? { clipId: done.rewrite.clip.id, mode: done.mode } : null;
    Panel.say(Status.played(done, answer));
  }

  // The click that is about to change a clip, if there is one.
  function rewriting() {
    return click && !click.isSaving ? click : null;
  }

  function playAgain() {
    var isEmptyTake = emptyTake && emptyTake.clipId === Clips.openId();
    var last = rewriting() ? click.mode : mode === "original" && isEmptyTake ? emptyTake.mode : mode;
    if (controls.auto && last !== "original") {
      play(last);
    }
  }

  function restore(followsSelection) {
    dropClick();
    emptyTake = null;
    var rewrite = new Rewrite(followsSelection);
    Clips.checkWritable(rewrite.clip);
    var changed = rewrite.writeOriginal();
    showClip();
    Panel.say(changed ? "Restored " + Status.count(changed, rewrite) + "." : "Nothing to restore.");
  }

  var ACTIONS = {
    mode: function (index) {
      var chosen = CONFIG.choices.mode[index];
      return chosen === "original" ? restore(controls.selection) : play(chosen);
    },
    express: function () {
      play("express");
    },
    new_take: function () {
      controls.seed = controls.seed % CONFIG.lastSeed + 1;
      Patch.send("seed", [controls.seed]);
      play((rewriting() ? click.mode : mode) === "humanize" ? "humanize" : "express");
    },
    restore: function () {
      restore(false);
    },
    save: function () {
      begin("express", true);
    },
    follow: function (index) {
      if (Follow.choose(index)) {
        autoTimer.start(REST_MS);
      }
    },
    more: function (isOpen) {
      Panel.showMore(isOpen);
      Follow.setInSight(isOpen);
    }
  };

  function connect() {
    Panel.sayWaiting("Looking for Espressivo...");
    Connection.open(Math.round(controls.port), Api.idAt("this_device"), {
      launching: function () {
        Sender.cancel();
        Panel.sayWaiting("Starting Espressivo...");
      },
      connected: guarded(function (server) {
        return click ? sendClick(server) : Panel.say(Servers.greeting(server));
      }),
      failed: refuse,
      models: Controls.offerModels
    });
  }

  // Controls also send their values as the Set loads. Those must rewrite nothing.
  function control(name, atom) {
    if (ACTIONS[name]) {
      if (started) {
        guarded(ACTIONS[name])(atom);
      }
    } else if (Controls.set(name, atom, !started) && started) {
      if (name === "port") {
        portTimer.start(REST_MS);
      } else if (CONFIG.settings.indexOf(name) >= 0 && name !== "swell") {
        autoTimer.start(REST_MS);
      }
    }
  }

  function load(name, atoms) {
    if (name === "model") {
      Controls.loadModel(atoms);
      return;
    }
    if (name === "track") {
      guarded(Follow.receiveTrack)(atoms[1]);
      return;
    }
    if (name === "takes") {
      Stored.receiveFormat1(atoms);
    } else if (name === "follow") {
      Follow.load(atoms);
    }
    if (started) {
      Follow.refresh();
      showTimer.start(0);
    }
  }

  // Live says that the device is ready again with each preset, and each save of the device.
  function start() {
    Follow.refresh();
    if (started) {
      return;
    }
    started = true;
    Patch.send("takes", ["bang"]);
    Patch.send("stored_follow", ["bang"]);
    Controls.start();
    Clips.watch(function () {
      autoTimer.stop();
      showTimer.start(0);
    }, function () {
      showTimer.start(EDIT_MS);
    });
    connect();
  }

  return { start: start, control: control, load: load };
}());

// Max calls the function that has a message's name. These five are all that the patch sends.

inlets = 1;
outlets = 1;

function ready() {
  Device.start();
}

function control(name, value) {
  Device.control(name, value);
}

function stored(name) {
  Device.load(name, arrayfromargs(arguments).slice(1));
}

function reply(address, id) {
  var values = arrayfromargs(arguments).slice(2);
  Connection.receive(address, id, values);
  Sender.receive(address, id, values);
}

function launcher(word, value, detail) {
  Launching.receive(word, value, detail);
}
