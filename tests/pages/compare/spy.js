// Runs before the page, and watches it through the browser's own interfaces.

window.spy = {
  blocks: [], // [time, peak, power] from tap.js
  runs: [], // each time that a new take or place starts to sound
  gaps: 0, // pieces of sound that start after the run's last one has ended
  soundsUntil: 0,
  paints: 0,
  words: [], // on the roll, as it was last painted
};

window.AudioContext = class extends AudioContext {
  constructor(options) {
    super(options);
    spy.context = this;
    spy.bus = new GainNode(this);
    if (!window.listening) return;
    this.suspend();
    const ready = this.audioWorklet.addModule("tap.js").then(() => {
      const tap = new AudioWorkletNode(this, "tap");
      tap.port.onmessage = ({ data }) => spy.blocks.push(data);
      connect.call(spy.bus.connect(tap), this.destination);
    });
    this.resume = () => ready.then(() => super.resume());
    Object.defineProperty(this, "state", { get: () => (spy.blocks.length ? super.state : "suspended") });
  }
};

const { connect } = AudioNode.prototype;
AudioNode.prototype.connect = function (target) {
  if (target === this.context.destination) {
    connect.call(this, spy.bus);
    spy.runs.push(null);
  }
  return connect.call(this, target);
};

const { start } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function (time, offset) {
  const heardAt = performance.now() + 1000 * (time - this.context.currentTime);
  const continues = Boolean(spy.runs.at(-1));
  spy.gaps += continues && time > spy.soundsUntil + 0.001;
  spy.soundsUntil = Math.max(continues ? spy.soundsUntil : 0, time - offset + this.buffer.duration);
  spy.runs[spy.runs.length - 1] ??= { time, offset, heardAt };
  return start.call(this, time, offset);
};

const { getContext } = HTMLCanvasElement.prototype;
HTMLCanvasElement.prototype.getContext = function (...options) {
  if (this.id === "roll") [spy.paints, spy.words] = [spy.paints + 1, []];
  return getContext.apply(this, options);
};

const { fillText } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
  spy.words.push(text);
  return fillText.call(this, text, ...place);
};
