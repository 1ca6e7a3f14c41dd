// Opens what the MIDI port heard in the player, with a bar in which to correct it.

import { byId, setText } from "./dom.js";
import { attempt } from "./status.js";

export class HeardView {
  #link;
  #openSong;
  #song; // that the bar belongs to
  #corrections = {};

  constructor(link, openSong, onOpen) {
    [this.#link, this.#openSong] = [link, openSong];
    document.querySelector("main").prepend(byId("heard-template").content);
    for (const id of ["open-heard", "setup-heard"]) {
      byId(id).addEventListener("click", () => (onOpen(), this.#read({})));
    }
    const on = (name, corrected) => {
      byId(`heard-${name}`).addEventListener("change", ({ target }) => {
        target.blur(); // so that keys play again
        this.#read({ pass: 0, ...this.#corrections, ...corrected(target.value) });
      });
    };
    on("pass", (value) => ({ pass: Number(value), first_beat: null }));
    on("tempo", (tempo) => ({ tempo }));
    on("meter", (meter) => ({ meter, first_beat: null }));
    on("beat", (value) => ({ first_beat: value ? Number(value) : null }));
    // The title changes with every song, however it was opened.
    new MutationObserver(() => this.#showIfOpen()).observe(document.querySelector("title"), { childList: true });
  }

  #read(corrections) {
    return attempt(async () => {
      const heard = await this.#link.act("heard", corrections);
      this.#corrections = { pass: heard.pass, first_beat: corrections.first_beat };
      this.#song = heard.song.id;
      await this.#openSong(heard.song);
      this.#show(heard);
    }, "Reading…");
  }

  #show({ passes, pass, tempo, clocked, meter, first_beat, activity, advice, warnings }) {
    byId("heard-pass").replaceChildren(...passes.map((name, number) => new Option(name, number, false, number === pass)));
    byId("heard-pass").parentElement.hidden = passes.length < 2;
    Object.assign(byId("heard-tempo"), { value: tempo, disabled: clocked });
    byId("heard-meter").value = meter;
    byId("heard-beat").value = first_beat;
    setText(byId("heard-text"), `Heard ${activity} ${advice}`);
    setText(byId("heard-warnings"), warnings.join(" "));
    this.#showIfOpen();
  }

  #showIfOpen() {
    byId("heard").hidden = byId("song").value !== this.#song;
  }
}
