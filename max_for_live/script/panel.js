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
