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
