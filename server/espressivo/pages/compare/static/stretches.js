// Fetches and keeps sound. The server plays a take in short stretches that join sample for sample,
// so a change of setting waits only for the stretch under the playhead. Sooner still comes a sketch:
// a shorter piece from the playhead on, which sounds until that stretch takes over.

import { askBytes } from "./api.js";

const MOST_KEPT = 64;
const SKETCH_GRID_MILLISECONDS = 20; // on which its samples are those of the stretch
const SLOWEST_SECONDS = 0.4; // if a stretch takes longer, a sketch could run out before it

export class Stretches {
  lastTook = Infinity; // the seconds that the last stretch took to come
  #buffers = new Map(); // the least recently wanted first
  #wanted = [];
  #failed = new Set();
  #fetching = false;
  #sketch = null; // {take, seconds, buffer}
  #sketching = false;

  constructor({ sample_rate, stretch_seconds }, { onArrival, onError }) {
    Object.assign(this, { sampleRate: sample_rate, seconds: stretch_seconds, onArrival, onError });
  }

  indexAt(seconds) {
    return Math.max(0, Math.floor(seconds / this.seconds));
  }

  get(take, index) {
    return this.#buffers.get(queryOf(take, index));
  }

  /** The [take, index] pairs that hold `length` seconds of a take. */
  covering(take, seconds, length) {
    const [first, last] = [this.indexAt(seconds), this.indexAt(seconds + length)];
    return Array.from({ length: last - first + 1 }, (_, i) => [take, first + i]);
  }

  /** `wanted` is [take, index] pairs, the most urgent first. */
  want(wanted) {
    this.#wanted = wanted.map((pair) => queryOf(...pair));
    for (const query of this.#wanted) {
      const buffer = this.#buffers.get(query);
      if (this.#buffers.delete(query)) this.#buffers.set(query, buffer);
    }
    if (!this.#fetching && !this.#sketching) this.#fetchNext();
  }

  /** The take's sketch, if it has come. It is asked for once, from `seconds` on. */
  sketch(take, seconds) {
    if (this.#sketch?.take === take) return this.#sketch.buffer && this.#sketch;
    if (this.#sketching || this.lastTook > SLOWEST_SECONDS) return null;
    const ms = SKETCH_GRID_MILLISECONDS * Math.floor((1000 * Math.max(seconds, 0)) / SKETCH_GRID_MILLISECONDS);
    const sketch = (this.#sketch = { take, seconds: ms / 1000 });
    this.#sketching = true;
    askBytes("sketch", `${take.query}&ms=${ms}`)
      .then((bytes) => (sketch.buffer = this.#decode(bytes)), () => {}) // the stretch will report any fault
      .then(() => ((this.#sketching = false), this.onArrival()));
    return null;
  }

  retry() {
    this.#failed.clear();
  }

  async #fetchNext() {
    const query = this.#wanted.find((each) => !this.#buffers.has(each) && !this.#failed.has(each));
    if (!query) return;
    this.#fetching = true;
    const asked = performance.now();
    try {
      this.#buffers.set(query, this.#decode(await askBytes("sound", query)));
      this.lastTook = (performance.now() - asked) / 1000;
      if (this.#buffers.size > MOST_KEPT) this.#buffers.delete(this.#buffers.keys().next().value);
    } catch (error) {
      this.#failed.add(query);
      this.onError(error);
    }
    this.#fetching = false;
    this.onArrival();
  }

  /** From 16-bit stereo frames. */
  #decode(bytes) {
    const samples = new Int16Array(bytes);
    const length = samples.length / 2;
    const buffer = new AudioBuffer({ length, numberOfChannels: 2, sampleRate: this.sampleRate });
    for (const channel of [0, 1]) {
      const data = buffer.getChannelData(channel);
      for (let i = 0; i < length; i++) data[i] = samples[2 * i + channel] / 32768;
    }
    return buffer;
  }
}

const queryOf = (take, index) => `${take.query}&stretch=${index}`;
