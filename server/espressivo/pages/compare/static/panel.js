// The panel of controls that the server describes. It shows the user's choices, and changes them.

import { askJson } from "./api.js";
import { changed, filtered } from "./choices.js";
import { accepts, row, WIDGETS } from "./controls.js";
import { byId, element, setText } from "./dom.js";
import { announce, attempt } from "./status.js";

const MANY_PARTS = /, \w+( \+ \w+){3,}/; // in a summary; the list of tracks shows them better

const membersOf = (groups) => groups.flatMap((group) => group.controls);

export class Panel {
  #choices;
  #controls; // by name
  #sliders = []; // the model's own, which feed the `weight` setting
  #slidersModel; // whose they are
  #slidersByModel = new Map();
  #sliderGroups = element("div");
  #chosen = element("span", { id: "chosen", class: "wide", role: "status" });
  #idle = {};

  /** `onSliders` is called when another model's sliders have arrived. */
  constructor(setup, choices, { onSliders }) {
    [this.#choices, this.onSliders] = [choices, onSliders];
    this.#controls = new Map(membersOf(setup.groups).map((control) => [control.name, control]));
    const [take, ...rest] = setup.groups.map((group) => this.#group(group));
    const help = "How Express plays this song: what you chose above, and what auto chose from the notes.";
    this.#controls.get("seed").widget.row.before(row({ name: "chosen", label: "Played as", help }, this.#chosen));
    take.append(byId("kept"), byId("like-row"));
    byId("tracks").before(take);
    byId("tracks").after(...rest);
    rest.find((group) => group.ariaLabel === "Humanize").before(this.#sliderGroups);
    this.learnSliders(setup);
    byId("reset").addEventListener("click", () => choices.replace(filtered(choices.values, (name) => ["like", "tempo"].includes(name))));
  }

  /** A set-up from the server has the sliders of its model. */
  learnSliders({ groups, sliders }) {
    const model = membersOf(groups).find((control) => control.name === "model").value;
    if (!this.#slidersByModel.has(model)) this.#slidersByModel.set(model, sliders);
  }

  /** `values`, with those that a set-up from the server gives, but for a song's. */
  overlaid(values, { groups, sliders }) {
    const given = membersOf([...groups, ...sliders]).filter(({ name }) => !this.belongsToSong(name));
    return changed(values, Object.fromEntries(given.map((each) => [each.name, each.value === each.default ? undefined : each.value])));
  }

  /** `values`, less any that their control no longer takes, such as a style that has been deleted. */
  usable(values) {
    return filtered(values, (name, value) => !this.#controls.has(name) || accepts(this.#controls.get(name), value));
  }

  sayIfModelIsGone({ model } = {}) {
    if (model !== this.usable({ model }).model) announce(`There is no model “${model}” any more, so auto plays.`, { error: true });
  }

  belongsToSong(name) {
    return name === "like" || name.startsWith("track-") || Boolean(this.#controls.get(name)?.of_song);
  }

  /** The versions that a choice changes. "file" is what only a saved MIDI file reads. */
  affects(name) {
    const like = name.startsWith("track-") ? name.split("-").at(-1) : name; // a track's Part is as Part
    return this.#controls.get(like)?.affects ?? ["express"];
  }

  control(name) {
    return this.#controls.get(name);
  }

  current(name) {
    return this.#choices.values[name] ?? this.#controls.get(name).default;
  }

  get awaitsSliders() {
    return !this.#slidersByModel.has(this.current("model"));
  }

  /** Every setting that does not belong to the song. */
  settings() {
    const names = [...this.#controls.keys()].filter((name) => !this.belongsToSong(name));
    return { ...Object.fromEntries(names.map((name) => [name, this.current(name)])), weight: this.weight };
  }

  /** The moved sliders that this model has. The others wait for a model that has them. */
  get weight() {
    const { values } = this.#choices;
    const moved = this.#sliders.filter((slider) => accepts(slider, values[slider.name]));
    return moved.map(({ name, weight }) => `${weight}=${values[name]}`).join();
  }

  show() {
    this.#showSliders(this.current("model"));
    for (const control of [...this.#controls.values(), ...this.#sliders]) {
      const value = this.#choices.values[control.name];
      const shown = accepts(control, value) ? value : control.default;
      if (shown !== control.shown) control.widget.set((control.shown = shown)); // else typing would be lost
    }
  }

  /** `idle` says, for each control that can do nothing here, why. */
  showTake({ summary = "", idle = {} }) {
    setText(this.#chosen, summary.replace(MANY_PARTS, ""));
    this.#idle = idle;
    for (const control of [...this.#controls.values(), ...this.#sliders]) {
      const { row } = control.widget;
      const why = this.#whyIdle(control);
      if (why === row.dataset.idle) continue;
      if (why) row.title = row.dataset.idle = why;
      else for (const name of ["title", "data-idle"]) row.removeAttribute(name);
      for (const input of row.querySelectorAll("input, select")) input.title = why ?? "";
    }
  }

  showSheet({ has_own_pedal, states_tempo }) {
    this.#controls.get("own_pedal").widget.row.hidden = !has_own_pedal;
    this.#controls.get("tempo").widget.row.hidden = states_tempo;
  }

  #whyIdle({ name, weight, label }) {
    const reason = name !== "variation" && this.#idle[weight ?? name]; // moving that one leaves seed 0
    return reason && `${label} can do nothing here. ${reason}`;
  }

  #group({ title, open, controls }) {
    const rows = controls.map((control) => {
      control.widget = WIDGETS[control.kind](control, (value, options) => this.#change(control, value, options));
      control.shown = undefined;
      return control.widget.row;
    });
    return element("details", { "aria-label": title, ...(open && { open: "" }) }, element("summary", {}, title), ...rows);
  }

  #change(control, value, options) {
    const changes = { [control.name]: value === control.default ? undefined : value };
    // Seed 0 is the reading that the other takes stray from, so variation could not be heard there.
    if (control.name === "variation") changes.seed = this.#choices.values.seed ?? "1";
    this.#choices.change(changes, options);
    if (this.#whyIdle(control) && value !== control.default) announce(this.#whyIdle(control));
  }

  #showSliders(model) {
    if (model === this.#slidersModel) return;
    const groups = this.#slidersByModel.get(model);
    this.#slidersModel = model;
    this.#sliders = membersOf(groups ?? []);
    this.#sliderGroups.replaceChildren(...(groups ?? []).map((group) => this.#group(group)));
    if (groups) return;
    attempt(async () => {
      this.#slidersByModel.set(model, await askJson("sliders", { model }));
      this.#slidersModel = undefined;
      this.onSliders();
    });
  }
}
