// The takes that the user has kept of this song. Each is {id, name, version, settings}.

import { differing } from "./choices.js";
import { byId, element, sentence } from "./dom.js";

const LONGEST_NAME = 40;

export class Kept {
  #takes = [];
  #buttons = [];
  #last = null; // the id of the one that was last heard

  /** `onEdit` takes a take's id and what it has become, or null to remove it. */
  constructor({ onRecall, onEdit }) {
    Object.assign(this, { onRecall, onEdit });
  }

  get takes() {
    return this.#takes;
  }

  set takes(takes) {
    if (JSON.stringify(takes) === JSON.stringify(this.#takes)) return;
    this.#takes = takes;
    this.#list();
  }

  /** The kept take that these choices give. A `version` of null stands for any. */
  find(version, settings) {
    return this.#takes.find((take) => (version ?? take.version) === take.version && !differing(take.settings, settings).length);
  }

  show(current) {
    this.#last = current?.id ?? this.#last;
    this.#takes.forEach((take, place) => this.#buttons[place].setAttribute("aria-pressed", take === current));
  }

  /** Go to the next kept take, or with -1 to the one before. */
  step(by) {
    const place = this.#takes.findIndex((take) => take.id === this.#last);
    const next = this.#takes.at((place < 0 ? Math.min(by, 0) : place + by) % this.#takes.length);
    if (next) this.onRecall(next);
  }

  #list() {
    const items = this.#takes.map((take) => this.#item(take));
    this.#buttons = items.map((item) => item.firstChild);
    byId("kept-list").replaceChildren(...items);
  }

  #item(take) {
    const help = `${describe(take)} Double-click or press F2 to rename.`;
    const button = element("button", { "data-help": help }, take.name);
    const remove = element("button", { "aria-label": `Remove ${take.name}`, "data-help": "Remove this take from the list." }, "✕");
    button.addEventListener("click", () => this.onRecall(take));
    button.addEventListener("dblclick", () => this.#rename(take, button));
    button.addEventListener("keydown", (event) => event.key === "F2" && this.#rename(take, button));
    remove.addEventListener("click", () => this.onEdit(take.id, null));
    return element("li", { class: "joined" }, button, remove);
  }

  #rename(take, button) {
    const input = element("input", { type: "text", value: take.name, maxlength: LONGEST_NAME, "aria-label": "The take's name" });
    input.addEventListener("keydown", (event) => event.key === "Escape" && (input.value = take.name));
    input.addEventListener("blur", () => {
      const name = input.value.trim();
      input.replaceWith(button);
      if (name && name !== take.name) this.onEdit(take.id, { name });
    }, { once: true });
    button.replaceWith(input);
    input.focus();
    input.select();
  }
}

/** Such as "Express, with seed 3, dynamics 1.4." */
function describe({ version, settings }) {
  const said = Object.entries(settings).map(([name, value]) => (name === "like" ? "your recording" : `${name.replace(/[-_.]/g, " ")} ${value}`));
  return `${sentence(version)}, with ${said.join(", ") || "the default settings"}.`;
}
