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
