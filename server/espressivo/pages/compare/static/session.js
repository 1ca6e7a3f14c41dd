// The song that is open and all that belongs to it: opening, remembering and forgetting.

import { upload } from "./api.js";
import { changed, filtered } from "./choices.js";
import { byId } from "./dom.js";
import { Library } from "./library.js";
import { Memory } from "./memory.js";
import { Sheet } from "./sheet.js";
import { announce, attempt } from "./status.js";
import { Take } from "./takes.js";

const NO_TEMPO = "This file states no tempo, so it plays at 120 BPM. Type your song's under Tempo.";

export class Session {
  #parts;
  #maxBytes;
  #memory;
  #library;
  #recordings = {}; // their names, by id
  #turn = 0; // of openings, so that the last one asked for wins
  #asks = 0; // the same, of catching up

  /** `parts` are the page's own. `refresh` among them brings the page in step with the choices. */
  constructor(setup, parts) {
    [this.#parts, this.#maxBytes] = [parts, setup.max_upload_bytes];
    this.#memory = new Memory(setup.page, { onNews: () => this.catchUp(), onNotice: (text) => announce(text, { error: true }) });
    this.#library = new Library({
      onChoose: (id) => (announce(""), attempt(() => this.open(id), "Reading…")),
      onFiles: (files) => attempt(() => this.#openFiles(files), "Reading…"),
      onLike: (file) => attempt(() => this.#playLike(file), "Listening…"),
    });
    this.#library.list(setup.songs);
    byId("pattern").addEventListener("change", ({ target }) => attempt(() => this.open(this.#song.id, target.selectedIndex), "Reading…"));
    for (const button of document.querySelectorAll("[data-forget]")) {
      button.addEventListener("click", () => attempt(() => this.#forget(button.dataset.forget === "all")));
    }
  }

  get #song() {
    return this.#parts.queries.song;
  }

  /** Open this tab's last song, or else any tab's, or else the first that can be read. */
  async start(last) {
    const wanted = [sessionStorage.getItem("song"), last].find((id) => this.#library.find(id));
    await attempt(() => this.open(wanted ?? this.#library.songs[0].id), "Reading…");
    if (!this.#song) await this.open(this.#library.songs.at(-1).id).catch(() => {});
    this.#memory.act("memory", {}).catch(() => {}); // for any notice about the store
  }

  /** `pattern` is which of a type 2 file's to show, if not the one that was last shown. */
  async open(id, pattern) {
    const { choices, queries, takes, tracks, transport, refresh } = this.#parts;
    const turn = ++this.#turn;
    try {
      const { songs, state } = await this.#memory.recall(id);
      this.#library.list(songs);
      const song = this.#library.find(id);
      if (!song) throw new Error("Espressivo no longer has that file. Open it again.");
      if (pattern !== undefined) state.loop = undefined;
      pattern ??= state.pattern ?? 0;
      const sheet = await Sheet.fetch(queries.sheet({ song, pattern, values: this.#withOwn(state) }));
      if (turn !== this.#turn) return;
      Object.assign(queries, { song, pattern });
      sessionStorage.setItem("song", id);
      choices.open(id, this.#withOwn(state));
      takes.open(sheet);
      tracks.open(sheet.tracks);
      transport.open(sheet, state.loop);
      this.#adopt(id, state);
      this.#showPatterns(sheet.patterns, pattern);
      // A song that has been open before has a pattern.
      if (!sheet.states_tempo && state.pattern === undefined) announce(NO_TEMPO);
      this.#memory.remember({ page: { song: id } });
      refresh();
    } finally {
      if (this.#song && turn === this.#turn) this.#library.show(this.#song);
    }
  }

  /** Open a song that the server has just taken in. */
  async openAdded(song) {
    await this.open(song.id);
    this.#memory.told(song);
  }

  remember() {
    const { choices, panel, queries, tracks, transport, versions } = this.#parts;
    const own = (wanted) => filtered(choices.values, (name) => panel.belongsToSong(name) === wanted);
    this.#library.showLike(this.#recordings[choices.values.like]);
    this.#memory.remember({
      page: { settings: own(false), metronome: transport.metronome, ...(!versions.blind && { version: versions.chosen }) },
      song: { settings: own(true), mute: tracks.mute, solo: tracks.solo, loop: transport.loop, pattern: queries.pattern },
    });
  }

  /** Keep, rename or remove a take. */
  async editTake(id, take) {
    const song = this.#song;
    const { takes } = await this.#memory.act("kept", { song: song.id, id, take });
    if (song !== this.#song) return;
    this.#parts.kept.takes = takes;
    this.#parts.refresh();
  }

  /** Take in what another tab has changed, and what has gone. An outage shows soon enough elsewhere. */
  async catchUp() {
    const [song, turn, ask] = [this.#song, this.#turn, ++this.#asks];
    const recalled = song && (await this.#memory.recall(song.id).catch(() => null));
    if (!recalled || ask !== this.#asks || song !== this.#song || turn !== this.#turn) return;
    this.#library.list(recalled.songs);
    if (!this.#library.find(song.id)) {
      await attempt(() => this.open(recalled.songs[0].id), "Reading…");
      return announce(`Espressivo no longer has ${song.name}. Open it again.`, { error: true });
    }
    const { choices, transport, queries, refresh } = this.#parts;
    const before = JSON.stringify([this.#recordings, this.#memory.song]);
    const state = { ...recalled.state, pattern: queries.pattern, loop: transport.loop }; // each tab has its own view
    choices.values = this.#withOwn(state);
    this.#adopt(song.id, state);
    if (JSON.stringify([this.#recordings, this.#memory.song]) !== before) refresh();
  }

  /** The choices, with a song's own in place of the open song's. */
  #withOwn({ settings = {} }) {
    const { choices, panel } = this.#parts;
    return changed(filtered(choices.values, (name) => !panel.belongsToSong(name)), panel.usable(settings));
  }

  #adopt(id, { takes, recordings, ...state }) {
    this.#parts.kept.takes = takes;
    this.#recordings = { ...this.#recordings, ...recordings };
    Object.assign(this.#parts.tracks, { mute: state.mute ?? [], solo: state.solo ?? [] });
    this.#memory.open(id, { ...state, takes });
  }

  #showPatterns(names, chosen) {
    byId("pattern").hidden = names.length < 2;
    byId("pattern").replaceChildren(...names.map((name) => new Option(name)));
    byId("pattern").selectedIndex = chosen;
  }

  /** Each goes into the menu, and the first is opened. One that is refused does not stop the rest. */
  async #openFiles(files) {
    const [added, said, errors] = [[], [], []];
    announce("");
    for (const file of files) {
      await upload("songs", file, this.#maxBytes).then((song) => added.push(song), (error) => errors.push(error));
    }
    if (!added.length && errors.length === 1) throw errors[0];
    if (added.length) await this.openAdded({ id: added[0].id });
    if (added.length > 1) said.push(`Also in the menu of songs: ${added.slice(1).map((song) => song.name).join(", ")}.`);
    said.push(...added.map((song) => song.notice).filter(Boolean), ...errors.map((error) => `${error.message}.`));
    if (said.length) announce([byId("notice-text").textContent, ...said].join(" ").trim(), { error: errors.length > 0 });
  }

  async #playLike(file) {
    const { choices, queries } = this.#parts;
    const song = this.#song;
    if (!file) return choices.change({ like: undefined });
    const { id, name } = this.#memory.told(await upload("recordings", file, this.#maxBytes));
    await Take.fetch(queries.take("express", { ...choices.values, like: id })); // throws if it does not match
    if (song !== this.#song) return;
    this.#recordings[id] = name;
    choices.change({ like: id });
  }

  async #forget(all) {
    const { id } = this.#song;
    await this.#memory.save(); // one that came later would bring something back
    const { songs } = await this.#memory.act("forget", all ? { all } : { song: id });
    this.#parts.choices.forget(all);
    await this.open(songs.some((song) => song.id === id) ? id : songs[0].id);
  }
}
