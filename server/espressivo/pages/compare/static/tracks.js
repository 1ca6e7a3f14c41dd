// The list of tracks: what each is played as and how much, and which of them are heard.

import { listenToRange } from "./controls.js";
import { byId, element, setText } from "./dom.js";
import { trackColour } from "./ink.js";

const AMOUNT_STEP = 0.05;

export class Tracks {
  mute = []; // the keys of tracks
  solo = [];
  #choices;
  #panel;
  #rows = [];

  /** `onMix` is called after a mute or a solo, and `onPoint` with the track that is pointed at, or null. */
  constructor(choices, panel, { onMix, onPoint }) {
    Object.assign(this, { onMix, onPoint });
    [this.#choices, this.#panel] = [choices, panel];
  }

  /** The keys of the tracks that are not heard. Solo wins over mute, as in Live and Logic. */
  get silent() {
    const keys = this.#rows.map((row) => row.key);
    const soloed = keys.some((key) => this.solo.includes(key));
    return keys.filter((key) => (soloed ? !this.solo.includes(key) : this.mute.includes(key)));
  }

  open(tracks) {
    this.#rows = tracks.map((track, place) => this.#row(track, place, tracks.length));
    byId("track-list").replaceChildren(...this.#rows.map((row) => row.element));
    byId("tracks").open = tracks.length > 1;
  }

  /** `tracks` are the sheet's, with what each is taken for now. */
  show(tracks) {
    const silent = this.silent;
    this.#rows.forEach((row, place) => row.show(tracks[place], silent.includes(row.key)));
    setText(byId("track-count"), silent.length ? `${tracks.length - silent.length} of ${tracks.length} heard` : String(tracks.length));
  }

  #row({ key, name }, place, count) {
    const [part, amount] = [this.#part(key, name), this.#amount(key, name)];
    const [mute, solo] = [this.#toggle("mute", "Mute", key, name), this.#toggle("solo", "Solo", key, name)];
    const label = element("span", { class: "name", title: name }, name);
    label.style.setProperty("--track-colour", count > 1 ? trackColour(place) : "var(--muted)");
    const made = element("div", { class: "track", role: "group", "aria-label": name }, label, part.input, amount.box, mute, solo);
    label.addEventListener("pointerenter", () => this.onPoint(place));
    label.addEventListener("pointerleave", () => this.onPoint(null));
    const show = (track, silent) => {
      label.dataset.help = `${name}: ${track.about}`;
      part.show(track);
      amount.show(track);
      mute.setAttribute("aria-pressed", this.mute.includes(key));
      solo.setAttribute("aria-pressed", this.solo.includes(key));
      made.classList.toggle("silent", silent);
    };
    return { key, element: made, show };
  }

  /** Until a part is chosen, the menu shows what the track was taken for. */
  #part(key, name) {
    const [choice, { choices, default: auto }] = [`track-${key}-part`, this.#panel.control("part")];
    const [found, ...others] = choices.map((value) => new Option(value, value));
    const groups = [element("optgroup", { label: "Taken for" }, found), element("optgroup", { label: "Play it as" }, ...others)];
    const input = element("select", { name: choice, "aria-label": `Part of ${name}` }, ...groups);
    input.addEventListener("change", () => this.#choices.change({ [choice]: input.value === auto ? undefined : input.value }));
    const show = ({ part, guessed }) => {
      const chosen = this.#choices.values[choice];
      const taken = guessed ? `Guessed from the notes to be ${part}.` : `Played as ${part}.`;
      setText(found, chosen ? auto : `${part}${guessed ? "?" : ""}`);
      if (input.value !== (chosen ?? auto)) input.value = chosen ?? auto;
      input.classList.toggle("changed", Boolean(chosen));
      input.dataset.help = `${taken} Choose this track's own Part, or “written” to leave it as it is.`;
    };
    return { input, show };
  }

  #amount(key, name) {
    const [choice, { low, high, default: usual }] = [`track-${key}-amount`, this.#panel.control("amount")];
    const input = element("input", { name: choice, type: "range", min: low, max: high, step: AMOUNT_STEP, "aria-label": `Amount of ${name}` });
    const output = element("output", { "aria-hidden": true });
    const box = element("span", { class: "amount", "data-help": "This track's own Amount. Double-click to reset." }, input, output);
    const change = (value, options) => this.#choices.change({ [choice]: value === usual ? undefined : value }, options);
    listenToRange(input, change, () => change(usual));
    box.addEventListener("dblclick", () => change(usual));
    const show = ({ part }) => {
      if (part === "written") box.dataset.idle = "Amount can do nothing here. This track is left as written.";
      else delete box.dataset.idle;
      input.value = this.#choices.values[choice] ?? usual;
      input.style.setProperty("--to", `${(100 * (input.valueAsNumber - low)) / (high - low)}%`);
      setText(output, input.valueAsNumber.toFixed(2));
      box.classList.toggle("changed", input.valueAsNumber !== usual);
    };
    return { box, show };
  }

  #toggle(list, word, key, name) {
    const help = `${word} this track while you listen. A saved file has every track.`;
    const button = element("button", { "aria-label": `${word} ${name}`, "data-help": help }, word[0]);
    button.addEventListener("click", () => {
      this[list] = this[list].includes(key) ? this[list].filter((each) => each !== key) : [...this[list], key];
      this.onMix();
    });
    return button;
  }
}
