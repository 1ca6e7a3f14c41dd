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
