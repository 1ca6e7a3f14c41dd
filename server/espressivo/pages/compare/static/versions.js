// The switch between Original, Humanize and Express, and its blind mode.

import { byId, element } from "./dom.js";
import { shuffled } from "./numbers.js";

const CAPTIONS = {
  original: ["Original", "as written"],
  flat: ["Flat", "one velocity"],
  humanize: ["Humanize", "random offsets"],
  express: ["Express", "the model"],
};
const VERSIONS = ["original", "humanize", "express"];
const LETTERS = "ABC";

export class Versions {
  blind = false;
  #order = VERSIONS;
  #flat = false;
  #slots;

  constructor(chosen, onChange) {
    Object.assign(this, { chosen, onChange });
    this.#slots = VERSIONS.map((_, slot) => {
      const input = element("input", { type: "radio", name: "version" });
      const [title, caption] = [element("b"), element("small")];
      input.addEventListener("click", () => this.pick(slot));
      byId("versions").append(element("label", {}, input, element("kbd", { "aria-hidden": true }, slot + 1), title, caption));
      return { input, title, caption };
    });
    this.#show();
  }

  /** All of them, the chosen one first. */
  get byUrgency() {
    return [this.chosen, ...VERSIONS.filter((version) => version !== this.chosen)];
  }

  /** Which letter is which, in words. */
  get answer() {
    return this.#order.map((version, slot) => `${LETTERS[slot]} was ${this.#caption(version)[0]}`).join(", ") + ".";
  }

  set flat(flat) {
    this.#flat = flat;
    this.#show();
  }

  pick(slot) {
    this.chosen = this.#order[slot];
    this.#show();
    this.onChange();
  }

  choose(version) {
    this.pick(this.#order.indexOf(version));
  }

  next() {
    this.pick((this.#order.indexOf(this.chosen) + 1) % VERSIONS.length);
  }

  /** Move to a version in which a change to `affected` can be heard. */
  follow(affected) {
    const heard = VERSIONS.filter((version) => affected.includes(version));
    if (!this.blind && heard.length && !heard.includes(this.chosen)) this.choose(heard.at(-1));
  }

  /** A blind test starts on A, whichever that is: staying on the same version would give it away. */
  toggleBlind() {
    this.blind = !this.blind;
    this.#order = this.blind ? shuffled(VERSIONS) : VERSIONS;
    this.pick(this.blind ? 0 : VERSIONS.indexOf(this.chosen));
  }

  #caption(version) {
    return CAPTIONS[version === "original" && this.#flat ? "flat" : version];
  }

  #show() {
    this.#slots.forEach(({ input, title, caption }, slot) => {
      const version = this.#order[slot];
      const [name, about] = this.blind ? [LETTERS[slot], "hidden"] : this.#caption(version);
      input.checked = version === this.chosen;
      title.textContent = name;
      caption.textContent = about;
    });
  }
}
