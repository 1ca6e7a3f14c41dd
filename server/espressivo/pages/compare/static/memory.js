// Has the server keep what must outlast a reload: the page's own state, and each song's.

import { askJson, Outage, tell } from "./api.js";
import { filtered } from "./choices.js";

const PAUSE_MILLISECONDS = 200; // between saves, so that a drag does not write the disk at every step
const RETRY_MILLISECONDS = 2000;

export class Memory {
  #page; // as the server has it, or is about to
  #song = {};
  #id = null;
  #unsent = { page: {}, songs: {} };
  #sending = null;
  #busy = false;
  #edits = 0; // of songs
  #tabs = new BroadcastChannel("espressivo");

  /** `onNews` is called when another tab may have changed something, and `onNotice` takes a sentence. */
  constructor(page, { onNews, onNotice }) {
    [this.#page, this.onNotice] = [page, onNotice];
    this.#tabs.onmessage = onNews;
    addEventListener("focus", onNews);
    // The first comes before a reload asks for the page, but not every way of leaving has it.
    for (const type of ["beforeunload", "pagehide"]) addEventListener(type, () => this.save().catch(() => {}));
  }

  /** The list of songs, and the state of the one with this id. It asks again if a song was changed here meanwhile. */
  async recall(id) {
    const edits = this.#edits;
    await this.save();
    const recalled = await askJson("memory", { song: id });
    return edits === this.#edits ? recalled : this.recall(id);
  }

  get song() {
    return this.#song;
  }

  /** From now on, `remember` is about this song. */
  open(id, state) {
    [this.#id, this.#song] = [id, state];
  }

  /** Only the keys that have changed are sent, so that two tabs do not undo each other. */
  remember({ page = {}, song = {} }) {
    const [pageNews, songNews] = [news(this.#page, page), news(this.#song, song)];
    Object.assign(this.#page, pageNews);
    Object.assign(this.#song, songNews);
    Object.assign(this.#unsent.page, pageNews);
    if (Object.keys(songNews).length) {
      Object.assign((this.#unsent.songs[this.#id] ??= {}), songNews);
      this.#edits += 1;
    }
    this.#sendAll();
  }

  /** Do something to the store, and tell the other tabs. It waits for no save, or a reload could lose it. */
  async act(route, values) {
    const answer = await tell(route, values);
    this.#edits += 1;
    return this.told(answer);
  }

  /** Passes on the answer to any request that has changed the store. */
  told(answer) {
    this.#tabs.postMessage(null);
    if (answer.notice) this.onNotice(answer.notice);
    return answer;
  }

  get #hasUnsent() {
    return Object.values(this.#unsent).some((each) => Object.keys(each).length);
  }

  async #sendAll() {
    if (this.#busy) return;
    this.#busy = true;
    while (this.#hasUnsent) {
      const pause = await this.save().then(() => PAUSE_MILLISECONDS, () => RETRY_MILLISECONDS);
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
    this.#busy = false;
  }

  /** Resolves once the server has everything. What an outage held back is sent with the next. */
  async save() {
    if (!this.#hasUnsent) return this.#sending;
    const sent = this.#unsent;
    this.#unsent = { page: {}, songs: {} };
    const request = tell("memory", sent);
    this.#sending = request.catch(() => {});
    try {
      this.told(await request);
    } catch (error) {
      if (!(error instanceof Outage)) return this.onNotice(error.message);
      const { page, songs } = this.#unsent;
      for (const id in sent.songs) songs[id] = { ...sent.songs[id], ...songs[id] };
      this.#unsent = { page: { ...sent.page, ...page }, songs };
      throw error;
    }
  }
}

const news = (known, now) => filtered(now, (name, value) => JSON.stringify(value) !== JSON.stringify(known[name]));
