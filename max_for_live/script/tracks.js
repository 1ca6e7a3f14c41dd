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
