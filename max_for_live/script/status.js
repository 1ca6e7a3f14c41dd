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
