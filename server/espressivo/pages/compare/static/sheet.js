// A song as written: its notes, and where its bars and beats fall. Positions are in quarters.

import { askJson } from "./api.js";
import { clamp, indexAt } from "./numbers.js";

const HAIR = 1e-3; // so that a position on a line counts as after it

export class Sheet {
  static async fetch(query) {
    return new Sheet({ ...(await askJson("sheet", query)), query });
  }

  constructor(fields) {
    Object.assign(this, fields);
    this.start = this.bar_lines[0];
    this.end = this.bar_lines.at(-1);
    this.firstBar = this.barAt(this.written.onset[0]);
    this.hasKeys = this.drum.some((row) => row < 0);
  }

  /** Counted from zero. */
  barAt(quarters) {
    return Math.min(indexAt(this.bar_lines, quarters + HAIR), this.bar_lines.length - 2);
  }

  barLine(bar) {
    return this.bar_lines[clamp(bar, 0, this.bar_lines.length - 1)];
  }

  nearestBeat(quarters) {
    const bar = this.barAt(quarters);
    const [start, beat] = [this.bar_lines[bar], this.beat_quarters[bar]];
    return clamp(start + Math.round((quarters - start) / beat) * beat, start, this.barLine(bar + 1));
  }

  /** Bar and beat, as in "12.3". */
  describe(quarters) {
    const inside = clamp(quarters, this.start, this.end - 2 * HAIR);
    const bar = this.barAt(inside);
    const beat = Math.floor((inside + HAIR - this.bar_lines[bar]) / this.beat_quarters[bar]);
    return `${bar + 1}.${beat + 1}`;
  }
}
