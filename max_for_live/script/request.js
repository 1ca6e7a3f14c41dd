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
