// Keeps the sheet and the three versions in step with the settings.

import { askPacked } from "./api.js";
import { interpolate } from "./numbers.js";
import { Sheet } from "./sheet.js";

const WAIT_MILLISECONDS = 20;
const SETTLING_MILLISECONDS = 1000;

/** One performance. Its `query` names it to the server, for its sound and its files too. */
export class Take {
  #mixes = new Map([["", this]]);

  static async fetch(query) {
    return Object.assign(new Take(), await askPacked("take", query), { query });
  }

  /** The same take with some tracks unheard. `muted` is their keys. */
  without(muted) {
    const mute = muted.join();
    if (!this.#mixes.has(mute)) this.#mixes.set(mute, Object.assign(new Take(), this, { query: `${this.query}&mute=${mute}` }));
    return this.#mixes.get(mute);
  }

  secondsAt(quarters) {
    return interpolate(quarters, this.clock.knot_quarters, this.clock.knot_seconds);
  }

  quartersAt(seconds) {
    return interpolate(seconds, this.clock.knot_seconds, this.clock.knot_quarters);
  }
}

/** Asks for one thing at a time, so a slider that is dragged skips values and never queues them. */
export class Takes {
  #takes = new Map(); // by version, and the sheet as "sheet"
  #asked = new Map();
  #failed = new Set();
  #wanted = [];
  #working = null;
  #replacedAt = -Infinity;

  /** While `mustWait` gives true, only the most urgent take is asked for. */
  constructor({ onTake, onError, mustWait }) {
    Object.assign(this, { onTake, onError, mustWait });
  }

  /** Whether a take is on its way, or one has just been replaced, as while the user tries settings. */
  get areChanging() {
    return Boolean(this.#working) || performance.now() < this.#replacedAt + SETTLING_MILLISECONDS;
  }

  get(version) {
    return this.#takes.get(version);
  }

  all() {
    return [...this.#takes.values()].filter((each) => each instanceof Take);
  }

  /** Start afresh, on a song's sheet. */
  open(sheet) {
    this.#takes = new Map([["sheet", sheet]]);
    this.#asked = new Map([["sheet", sheet.query]]);
    this.#wanted = [];
  }

  /** `wanted` is [version, query] pairs, the most urgent first. What failed is asked for again. Resolves once all are answered. */
  want(wanted) {
    this.#wanted = wanted;
    for (const version of this.#failed) this.#asked.delete(version);
    this.#failed.clear();
    return (this.#working ??= this.#work().finally(() => (this.#working = null)));
  }

  async #work() {
    const stale = () => this.#wanted.find(([version, query]) => this.#asked.get(version) !== query);
    for (let next = stale(); next; next = stale()) {
      if (next !== this.#wanted[0] && this.mustWait()) await new Promise((resolve) => setTimeout(resolve, WAIT_MILLISECONDS));
      else await this.#fetch(...next);
    }
  }

  async #fetch(version, query) {
    const takes = this.#takes; // what arrives after `open` goes to the old map
    if (takes.has(version)) this.#replacedAt = performance.now();
    this.#asked.set(version, query);
    try {
      takes.set(version, await (version === "sheet" ? Sheet : Take).fetch(query));
    } catch (error) {
      if (takes !== this.#takes) return;
      if (version !== "sheet") takes.delete(version);
      this.#failed.add(version);
      this.onError(error, version);
    }
    this.onTake();
  }
}
