// Play, the playhead and the loop: between the player, the piano roll and their buttons.

import { byId, setText } from "./dom.js";
import { Player } from "./player.js";
import { Roll } from "./roll.js";
import { report, showHelp } from "./status.js";

const ZOOM_STEP = 1.5;

export class Transport {
  #player;
  #roll;
  #sheet;
  #written; // the take whose clock is shown; the chosen take's would give a blind test away
  #region = null;
  #looping = false;

  /** `onChange` is called when the user has changed the loop or the metronome. */
  constructor(sound, { onPlay, onChange, isBusy }) {
    Object.assign(this, { onPlay, onChange });
    this.#player = new Player(sound, {
      onChange: () => this.#showState(),
      onError: (error) => report(error, () => this.togglePlay()),
      isBusy,
    });
    this.#roll = new Roll({
      onSeek: (quarters) => this.seek(quarters),
      onRegion: (region) => this.#setLoop(region, true),
      onHover: (note) => showHelp(note || byId("stage").dataset.help),
    });
    byId("play").disabled = !sound;
    byId("play").addEventListener("click", () => this.togglePlay());
    byId("loop").addEventListener("click", () => this.toggleLoop());
    byId("metronome").disabled = !sound;
    byId("metronome").addEventListener("click", () => this.toggleMetronome());
    byId("zoom-in").addEventListener("click", () => this.#roll.zoom(ZOOM_STEP));
    byId("zoom-out").addEventListener("click", () => this.#roll.zoom(1 / ZOOM_STEP));
    byId("zoom-fit").addEventListener("click", () => this.#roll.fit());
    this.#frame();
  }

  set fetchesAhead(fetches) {
    this.#player.fetchesAhead = fetches;
  }

  get awaitsSound() {
    return this.#player.awaitsSound;
  }

  get loop() {
    return { region: this.#region, on: this.#looping };
  }

  get metronome() {
    return this.#player.metronome;
  }

  set metronome(on) {
    this.#player.metronome = on;
    byId("metronome").setAttribute("aria-pressed", on);
  }

  /** At its loop, or else at the bar of its first note, which in a DAW's song may be far from the first bar. */
  open(sheet, { region = null, on = sheet.loop } = {}) {
    this.#sheet = sheet;
    this.#player.pause();
    this.#player.choose(null, []);
    this.#roll.open(sheet);
    this.#player.seek(sheet.barLine(sheet.firstBar));
    this.#applyLoop(region?.[1] <= sheet.end ? region : null, on);
  }

  /** `silent` is the keys of the tracks that are not heard. */
  present({ sheet, heard, seen, written, all, silent }) {
    [this.#sheet, this.#written] = [sheet, written];
    this.#roll.show({ sheet, take: seen, all, silent });
    this.#player.choose(heard, all);
  }

  /** Bring one track's notes forward, or with null none. */
  point(track) {
    this.#roll.point(track);
  }

  pause() {
    this.#player.pause();
  }

  togglePlay() {
    if (this.#player.playing || !this.#sheet) return this.pause();
    this.#player.play();
    this.onPlay();
  }

  toggleLoop() {
    this.#setLoop(this.#region, !this.#looping);
  }

  toggleMetronome() {
    this.metronome = !this.metronome;
    this.onChange();
  }

  clearLoop() {
    this.#setLoop(null, false);
  }

  loopFromHere() {
    const start = this.#sheet.barLine(this.#bar);
    this.#setLoop([start, this.#region?.[1] > start ? this.#region[1] : this.#sheet.end], true);
  }

  loopToHere() {
    const end = this.#sheet.barLine(this.#bar + 1);
    this.#setLoop([this.#region?.[0] < end ? this.#region[0] : this.#sheet.start, end], true);
  }

  /** A jump out of the loop turns it off. */
  seek(quarters) {
    const loop = this.#player.loop;
    if (loop && (quarters < loop[0] || quarters >= loop[1])) this.#setLoop(this.#region, false);
    this.#player.seek(quarters);
  }

  rewind() {
    this.seek(this.#player.loop?.[0] ?? this.#sheet.start);
  }

  skip(bars) {
    this.seek(this.#sheet.barLine(Math.min(this.#bar + bars, this.#sheet.barAt(Infinity))));
  }

  get #bar() {
    return this.#sheet.barAt(this.#player.quarters);
  }

  #setLoop(region, looping) {
    this.#applyLoop(region, looping);
    this.onChange();
  }

  #applyLoop(region, looping) {
    [this.#region, this.#looping] = [region, looping];
    const loop = (this.#player.loop = looping ? (region ?? [this.#sheet.start, this.#sheet.end]) : null);
    const at = this.#player.quarters;
    if (loop && (at < loop[0] || at >= loop[1])) this.#player.seek(loop[0]);
    this.#roll.showRegion(loop ?? region, looping);
    byId("loop").setAttribute("aria-pressed", looping);
  }

  #showState() {
    byId("play").setAttribute("aria-label", this.#player.playing ? "Pause" : "Play");
  }

  #frame() {
    requestAnimationFrame(() => this.#frame());
    if (!this.#sheet) return;
    const quarters = this.#player.quarters;
    const seconds = Math.max(0, Math.floor(this.#written?.secondsAt(quarters) ?? 0));
    this.#roll.frame(quarters);
    setText(byId("bar"), this.#sheet.describe(quarters));
    setText(byId("time"), `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
  }
}
