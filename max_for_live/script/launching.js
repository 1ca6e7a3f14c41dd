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
