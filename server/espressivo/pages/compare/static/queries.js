// Names a take to the server, and names its file.

import { filtered } from "./choices.js";

const sorted = (values) => String(new URLSearchParams(Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1))));

export class Queries {
  song = null; // {id, name}
  pattern = 0; // which of a type 2 file's is shown
  #choices;
  #panel;

  constructor(choices, panel) {
    [this.#choices, this.#panel] = [choices, panel];
  }

  get isFlat() {
    return this.#panel.current("mode") === "flat";
  }

  /** The sheet is the song as written, and knows which part each track is. */
  sheet({ song = this.song, pattern = this.pattern, values = this.#choices.values } = {}) {
    const { mode, ...read } = this.#read("original", values);
    return sorted({ song: song.id, pattern, model: values.model ?? "auto", ...read });
  }

  /** Every version names the model, which can decide what a part is, and so how it sounds. */
  take(version, values = this.#choices.values) {
    const fixed = { song: this.song.id, pattern: this.pattern, model: values.model ?? "auto" };
    return sorted({ ...fixed, ...this.#settings(version, values) });
  }

  file(version) {
    return `${this.take(version)}&${sorted(this.#read("file"))}`;
  }

  /** Such as "song-express-seed3-k9x2.mid": the last word tells other settings apart. `kept` is a kept take's name. */
  fileName(version, suffix, kept) {
    const { mode, seed, ...others } = { ...this.#settings(version), ...this.#read("file") };
    if (version === "original") delete others.amount;
    const words = [
      this.song.name.replace(/\.(midi?|kar|smf|rmi)$/i, ""),
      version === "original" && this.isFlat ? "flat" : version,
      kept ?? (seed && `seed${seed}`),
      !kept && Object.keys(others).length && fingerprint(sorted(others)),
      this.pattern && suffix === "wav" && `pattern${this.pattern + 1}`,
    ];
    return `${words.filter(Boolean).join("-")}.${suffix}`;
  }

  #settings(version, values = this.#choices.values) {
    const read = this.#read(version, values);
    if (version === "original") return { ...read, mode: "flat", ...(!this.isFlat && { amount: 0 }) };
    const weight = version === "express" && this.#panel.weight;
    return { ...read, mode: version, ...(weight && { weight }) };
  }

  #read(version, values = this.#choices.values) {
    const known = (name) => this.#panel.control(name) || this.#panel.belongsToSong(name);
    return filtered(values, (name) => known(name) && this.#panel.affects(name).includes(version));
  }
}

/** Five letters and digits, from the FNV-1a hash. */
function fingerprint(text) {
  const hash = [...text].reduce((sum, letter) => Math.imul(sum ^ letter.codePointAt(0), 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(36).padStart(5, "0").slice(-5);
}
