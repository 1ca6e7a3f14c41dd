// One take, sounding without a break from some moment on. `time` is on the audio context's clock,
// and `seconds` on the take's.

import { click } from "./metronome.js";
import { indexAt } from "./numbers.js";

const FADE_SECONDS = 0.012;
const SCHEDULED_SECONDS = 1;
export const LEAD_SECONDS = 0.025; // from a decision until it sounds
const HAIR_SECONDS = 0.001;

export class Run {
  #context;
  #stretches;
  #fadeIn;
  #fadeOut;
  #stretchGain;
  #sketchGain = null; // until a stretch takes over
  #origin; // the time of the take's second zero
  #next; // the first stretch that is not scheduled
  #sources = new Set();
  #clicks;
  #nextBeat; // the first that is not scheduled

  /** With a `sketch`, it can start before its `first` stretch has come, and needs none that the sketch outlasts. */
  constructor(context, stretches, take, time, seconds, sketch) {
    Object.assign(this, { take, time });
    this.#context = context;
    this.#stretches = stretches;
    this.#origin = Math.round((time - seconds) * context.sampleRate) / context.sampleRate;
    this.first = this.#next = stretches.indexAt(Math.max(seconds, sketch ? sketch.seconds + sketch.buffer.duration - 3 * FADE_SECONDS : 0));
    this.#fadeIn = new GainNode(context, { gain: 0 });
    // At the very start nothing is cut into, and a fade would blunt the first beat.
    if (seconds > 0) this.#fadeIn.gain.setValueAtTime(0, time).linearRampToValueAtTime(1, time + FADE_SECONDS);
    else this.#fadeIn.gain.value = 1;
    this.#fadeOut = new GainNode(context);
    this.#fadeIn.connect(this.#fadeOut).connect(context.destination);
    this.#clicks = new GainNode(context);
    this.#clicks.connect(this.#fadeOut);
    this.#nextBeat = indexAt(take.beats.seconds, seconds);
    this.#stretchGain = new GainNode(context, { gain: sketch ? 0 : 1 });
    this.#stretchGain.connect(this.#fadeIn);
    if (!sketch) return;
    this.#sketchGain = new GainNode(context);
    this.#sketchGain.connect(this.#fadeIn);
    this.#sound(sketch.buffer, this.timeAt(sketch.seconds), this.#sketchGain);
  }

  get isSketch() {
    return Boolean(this.#sketchGain);
  }

  secondsAt(time) {
    return Math.max(time, this.time) - this.#origin;
  }

  timeAt(seconds) {
    return this.#origin + seconds;
  }

  /** Schedule the stretches that are due soon. One that comes late joins in where it should be. */
  feed() {
    const now = this.#context.currentTime;
    this.#next = Math.max(this.#next, this.#stretches.indexAt(this.secondsAt(now)));
    const due = this.timeAt(this.#next * this.#stretches.seconds);
    const buffer = this.#stretches.get(this.take, this.#next);
    if (!buffer || due > now + SCHEDULED_SECONDS) return;
    this.#sound(buffer, due, this.#stretchGain);
    this.#next += 1;
    if (this.#sketchGain) {
      const handover = Math.max(now + LEAD_SECONDS, this.time, due);
      this.#sketchGain.gain.setValueAtTime(1, handover).linearRampToValueAtTime(0, handover + FADE_SECONDS);
      this.#stretchGain.gain.setValueAtTime(0, handover).linearRampToValueAtTime(1, handover + FADE_SECONDS);
      this.#sketchGain = null;
    }
    this.feed();
  }

  /** Schedule the metronome's clicks that are due soon, or silence it. */
  count(on) {
    const { seconds, starts_bar } = this.take.beats;
    const now = this.#context.currentTime;
    this.#clicks.gain.value = Number(on);
    for (; on && this.timeAt(seconds[this.#nextBeat]) < now + SCHEDULED_SECONDS; this.#nextBeat++) {
      const due = this.timeAt(seconds[this.#nextBeat]);
      if (due > Math.max(now, this.time) - HAIR_SECONDS) click(this.#clicks, due, starts_bar[this.#nextBeat]);
    }
  }

  end(time) {
    this.#clicks.gain.setValueAtTime(0, time - HAIR_SECONDS); // the next run has any click on the seam
    this.#fadeOut.gain.setValueAtTime(1, time).linearRampToValueAtTime(0, time + FADE_SECONDS);
    for (const source of this.#sources) source.stop(time + FADE_SECONDS);
  }

  /** `due` is the time of the buffer's first sample. It starts on a whole sample, so that it lines up with the others. */
  #sound(buffer, due, output) {
    const { currentTime, sampleRate } = this.#context;
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    const earliest = due < currentTime ? currentTime + LEAD_SECONDS / 2 : due;
    const late = Math.max(0, Math.ceil((Math.max(earliest, this.time) - due) * sampleRate) / sampleRate);
    source.connect(output);
    source.start(due + late, late);
    source.onended = () => this.#sources.delete(source);
    this.#sources.add(source);
  }
}
