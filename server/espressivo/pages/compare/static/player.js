// Plays the chosen take. A switch, a new setting, a jump and a loop's seam are all one move: once
// the new sound is at hand, a new run fades in as the old one fades out. So there is never a gap.

import { clamp } from "./numbers.js";
import { LEAD_SECONDS, Run } from "./run.js";
import { Stretches } from "./stretches.js";

const TICK_MILLISECONDS = 25;
const READY_SECONDS = 0.15; // of sound at hand before a run may start
const SKETCHED_SECONDS = 0.5; // the same, of a sketch
const SEAM_SECONDS = 0.15; // how long before its seam a loop's next turn is scheduled
const FETCHED_SECONDS = 2.5; // ahead of the playhead
const LEAD_STRETCHES = 3; // a stretch is asked for at least this many times as long ahead as the last one took
const EARLY_SECONDS = 0.04; // a note may lead its beat by this much, and still belong to it

export class Player {
  playing = false;
  loop = null; // [start, end] in quarters
  metronome = false;
  fetchesAhead = true; // while paused, so that Play sounds at once
  #context;
  #stretches;
  #run = null;
  #before = null; // the run that sounds until `#run` starts
  #cue = 0; // where to start or jump to, in quarters; null while a run carries on
  #chosen = null;
  #coming = null; // the take to sound next
  #others = [];

  /** With `sound` null there is only a playhead. While `isBusy` gives true, the other takes' sound is not fetched. */
  constructor(sound, { onChange, onError, isBusy }) {
    Object.assign(this, { onChange, isBusy });
    if (!sound) return;
    this.#stretches = new Stretches(sound, {
      onArrival: () => this.#tick(),
      onError: (error) => {
        this.pause();
        onError(error);
      },
    });
    setInterval(() => this.#tick(), TICK_MILLISECONDS);
  }

  /** The playhead, in written quarters. */
  get quarters() {
    if (this.#cue !== null) return this.#cue;
    const time = this.#context.currentTime - (this.#context.outputLatency ?? 0);
    const run = time < this.#run.time ? (this.#before ?? this.#run) : this.#run;
    return run.take.quartersAt(run.secondsAt(time));
  }

  /** Whether the chosen take is to sound as soon as it can, and does not yet in full. */
  get awaitsSound() {
    return Boolean(this.#run) && this.#context.state === "running" && (this.#run.take !== this.#chosen || this.#run.isSketch);
  }

  /** Sound `take`, and keep the `others` ready to switch to. */
  choose(take, others) {
    if (!take && this.#run) this.pause();
    // While a slider is dragged, each take would be outdated before its sound came. So a take that
    // is already on its way is heard first, unless this is a switch to another version.
    const switched = !take || this.#others.includes(take);
    if (switched || !this.#run || this.#coming === this.#run.take) this.#coming = take;
    [this.#chosen, this.#others] = [take, others.filter((other) => other !== take)];
    this.#tick();
  }

  play() {
    if (!this.#stretches || this.playing) return;
    this.#context ??= new AudioContext({ sampleRate: this.#stretches.sampleRate });
    this.#context.resume();
    this.#stretches.retry();
    this.playing = true;
    this.#tick();
    this.onChange();
  }

  pause() {
    this.#cue = this.quarters;
    for (const run of [this.#before, this.#run]) run?.end(this.#context.currentTime + LEAD_SECONDS);
    this.#run = this.#before = null;
    this.#coming = this.#chosen;
    this.playing = false;
    this.onChange();
  }

  seek(quarters) {
    this.#cue = quarters;
    this.#tick();
    this.onChange();
  }

  #tick() {
    if (!this.#stretches || !this.#coming) return;
    if (this.playing && this.#context.state === "running") this.#steer();
    this.#run?.feed();
    this.#run?.count(this.metronome);
    this.#stretches.want(this.playing || this.fetchesAhead ? this.#needs() : []);
  }

  #steer() {
    const [run, take] = [this.#run, this.#coming];
    const soon = Math.max(this.#context.currentTime + LEAD_SECONDS, run?.time ?? 0);
    if (this.#cue !== null) {
      if (this.#start(take, soon, entry(take, this.#cue))) this.#cue = null;
      return;
    }
    const seconds = run.secondsAt(soon);
    if (take !== run.take && this.#start(take, soon, take.secondsAt(run.take.quartersAt(seconds)), true)) return;
    if (this.loop) {
      const [start, end] = this.loop.map((quarters) => run.take.secondsAt(quarters));
      const early = start - entry(run.take, this.loop[0]); // at both ends, so that the beat holds
      const seam = run.timeAt(end - early);
      if (seam < this.#context.currentTime + SEAM_SECONDS) this.#start(run.take, Math.max(seam, soon), start - early);
    } else if (seconds > run.take.end_seconds) {
      this.pause();
      this.seek(0);
    }
  }

  /** Hand over to a new run, if its sound is at hand. */
  #start(take, time, seconds, maySketch = false) {
    const opening = this.#stretches.covering(take, seconds, READY_SECONDS);
    const ready = opening.every((stretch) => this.#stretches.get(...stretch));
    const sketch = !ready && maySketch && this.#stretches.sketch(take, seconds);
    const lasts = sketch && sketch.seconds <= seconds && seconds + SKETCHED_SECONDS < sketch.seconds + sketch.buffer.duration;
    if (!ready && !lasts) return false;
    this.#before = this.#run;
    this.#run = new Run(this.#context, this.#stretches, take, time, seconds, sketch);
    this.#run.feed();
    this.#before?.end(time);
    if (take === this.#coming) this.#coming = this.#chosen;
    return true;
  }

  /** The stretches to have at hand, the most urgent first. */
  #needs() {
    const from = (quarters, length) => (take) =>
      this.#stretches.covering(take, entry(take, quarters), length + EARLY_SECONDS);
    const run = this.#run;
    const isSketched = ([take, index]) => this.#cue === null && take === run?.take && index === run.first - 1;
    const here = (takes, length) => takes.flatMap(from(this.quarters, length)).filter((pair) => !isSketched(pair));
    const ahead = (takes, length) => [...here(takes, length), ...(this.loop ? takes.flatMap(from(this.loop[0], length)) : [])];
    // While the user tries settings, most sound that is made early is never heard, and slows the next take.
    const lead = clamp(LEAD_STRETCHES * this.#stretches.lastTook, SKETCHED_SECONDS, FETCHED_SECONDS / 2);
    return [
      ...(run?.isSketch ? [[run.take, run.first]] : []),
      ...here([this.#coming], 2 * READY_SECONDS),
      ...ahead([...(run ? [run.take] : []), this.#coming], lead),
      ...(this.isBusy() ? [] : ahead([this.#coming, ...this.#others], FETCHED_SECONDS)),
    ];
  }
}

/** Where to come in, so as to hear all of the notes at `quarters`. */
const entry = (take, quarters) => Math.max(0, take.secondsAt(quarters) - EARLY_SECONDS);
