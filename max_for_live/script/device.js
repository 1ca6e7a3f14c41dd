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
