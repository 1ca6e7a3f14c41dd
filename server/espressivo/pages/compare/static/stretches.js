// Fetches and keeps sound. The server plays a take in short stretches that join sample for sample,
// so a change of setting waits only for the stretch under the playhead.

import { askBytes } from "./api.js";

const MOST_KEPT = 64;

export class Stretches {
  #buffers = new Map(); // the least recently wanted first
  #wanted = [];
  #failed = new Set();
  #fetching = false;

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
    if (!this.#fetching) this.#fetchNext();
  }

  retry() {
    this.#failed.clear();
  }

  async #fetchNext() {
    const query = this.#wanted.find((each) => !this.#buffers.has(each) && !this.#failed.has(each));
    if (!query) return;
    this.#fetching = true;
    try {
      this.#buffers.set(query, this.#decode(await askBytes("sound", query)));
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
