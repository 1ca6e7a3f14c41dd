// The piano roll: what is in view, and the pointer. The canvas is painted only when the music or
// the view changes; the playhead and the loop region are elements that slide over it.

import { paintDynamics, paintPedal, paintSwells, paintTempo, paintTiming } from "./curves.js";
import { byId, drag, setText, sharpContext } from "./dom.js";
import { font, ink, trackColours, velocityColours } from "./ink.js";
import { keyRows, kitRows, NARROWEST_HIT, paintKit, paintNotes, paintRuler } from "./lanes.js";
import { clamp } from "./numbers.js";
import { Overview } from "./overview.js";

const [LEFT, RIGHT, RULER, GAP] = [84, 16, 24, 6];
const SHARES = { dynamics: 0.15, time: 0.13, swell: 0.1, pedal: 0.055, drum: 0.026, kit: 0.25 }; // of the height
const MOST_CURVES = 0.35; // their share together, beneath keys
const NARROWEST_QUARTERS = 1;
const OPENING_BARS = 16;
const DRAG_PIXELS = 5;

export class Roll {
  #canvas = byId("roll");
  #overview = new Overview((centre) => this.#view(centre - this.#span / 2, this.#span));
  #sheet;
  #take;
  #has = {}; // which of rubato, swells and pedal any version has
  #silent = [];
  #pointed = null;
  #colours;
  #from = 0;
  #span = 1;
  #playhead = 0;
  #region = null;
  #stale = true;

  constructor({ onSeek, onRegion, onHover }) {
    Object.assign(this, { onSeek, onRegion, onHover });
    Object.assign(byId("marks").style, { left: `${LEFT}px`, right: `${RIGHT}px` });
    Object.assign(byId("overview").style, { marginLeft: `${LEFT}px`, marginRight: `${RIGHT}px` });
    new ResizeObserver(() => (this.#stale = true)).observe(this.#canvas);
    this.#canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.#canvas.addEventListener("pointermove", (event) => this.onHover(this.#describe(event)));
    this.#canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  open(sheet) {
    this.#take = null;
    this.#pointed = null;
    this.#useSheet(sheet);
    this.#overview.open(sheet);
    const whole = sheet.bar_lines.length - sheet.firstBar <= 1.5 * OPENING_BARS;
    const from = sheet.barLine(sheet.firstBar);
    this.#view(from, (whole ? sheet.end : sheet.barLine(sheet.firstBar + OPENING_BARS)) - from);
  }

  /** The lanes are those that `all` the versions need, so that a switch moves nothing. */
  show({ sheet, take, all, silent }) {
    const has = {
      rubato: all.some((each) => each.has_rubato),
      swells: all.some((each) => each.swells.length),
      pedal: sheet.tracks.some((track) => track.part === "keyboard") || all.some((each) => each.pedal.value.length),
    };
    if (sheet !== this.#sheet) this.#useSheet(sheet);
    this.#stale ||= take !== this.#take || JSON.stringify([has, silent]) !== JSON.stringify([this.#has, this.#silent]);
    [this.#take, this.#has, this.#silent] = [take, has, silent];
  }

  point(track) {
    [this.#pointed, this.#stale] = [track, true];
  }

  showRegion(region, looping) {
    this.#region = region;
    byId("region").classList.toggle("on", looping);
    this.#placeRegion();
  }

  /** Zoom in by `factor`, keeping `around` where it is on the screen. */
  zoom(factor, around = clamp(this.#playhead, this.#from, this.#from + this.#span)) {
    const span = Math.max(this.#span / factor, NARROWEST_QUARTERS);
    this.#view(around - ((around - this.#from) * span) / this.#span, span);
  }

  fit() {
    this.#view(this.#sheet.start, Infinity);
  }

  /** Call once a frame. The view follows a playhead that leaves it, unless it was scrolled away. */
  frame(playhead) {
    const inView = (quarters) => quarters >= this.#from - this.#span / 50 && quarters <= this.#from + this.#span;
    const jumped = Math.abs(playhead - this.#playhead) > 0.5;
    if (!inView(playhead) && (inView(this.#playhead) || jumped)) this.#view(playhead - this.#span / 20, this.#span);
    this.#playhead = playhead;
    if (this.#stale) this.#paint();
    const x = this.#x(clamp(playhead, this.#sheet.start, this.#sheet.end));
    byId("playhead").style.transform = `translateX(${x - LEFT}px)`;
  }

  /** One track is coloured by velocity. Several have a colour each, which velocity lightens. */
  #useSheet(sheet) {
    const { tracks, velocity_range: range } = sheet;
    this.#sheet = sheet;
    this.#colours = tracks.length > 1 ? tracks.map((_, track) => trackColours(track, range)) : [velocityColours(range)];
    this.#stale = true;
    byId("ramp").classList.toggle("shades", tracks.length > 1);
    setText(byId("softest"), String(range[0]));
    setText(byId("loudest"), String(range[1]));
  }

  #view(from, span) {
    const { start, end } = this.#sheet;
    this.#span = Math.min(span, end - start);
    this.#from = clamp(from, start, end - this.#span);
    this.#overview.show(this.#from, this.#span);
    this.#stale = true;
  }

  get #width() {
    return this.#canvas.clientWidth - LEFT - RIGHT;
  }

  #x(quarters, width = this.#width) {
    return LEFT + ((quarters - this.#from) / this.#span) * width;
  }

  #quarters(event) {
    return this.#from + ((event.offsetX - LEFT) / this.#width) * this.#span;
  }

  /** [painter, lane] pairs. The top lane has the height that the others leave. */
  #lanes() {
    const { hasKeys, drum_names: { length: drums } } = this.#sheet;
    const [[first], ...rest] = [
      hasKeys && [paintNotes],
      drums && [paintKit, Math.min(drums * SHARES.drum, SHARES.kit)],
      [paintDynamics, SHARES.dynamics * (hasKeys ? 1 : 1.5)],
      [this.#has.rubato ? paintTempo : paintTiming, SHARES.time * (hasKeys ? 1 : 1.5)],
      this.#has.swells && [paintSwells, SHARES.swell],
      this.#has.pedal && [paintPedal, SHARES.pedal],
    ].filter(Boolean);
    const height = this.#canvas.clientHeight;
    const curves = rest.reduce((sum, [painter, share]) => sum + (painter === paintKit ? 0 : share), 0);
    const squeeze = (painter) => (hasKeys && painter !== paintKit ? Math.min(1, MOST_CURVES / curves) : 1);
    let bottom = height;
    const lower = rest.toReversed().map(([painter, share]) => {
      const lane = { top: bottom - Math.round(squeeze(painter) * share * height), bottom };
      bottom = lane.top - GAP;
      return [painter, lane];
    });
    return [[first, { top: RULER, bottom }], [paintRuler, { top: 0, bottom: RULER }], ...lower];
  }

  #paint() {
    const [context, width] = [sharpContext(this.#canvas), this.#width];
    Object.assign(context, { font, textBaseline: "middle", fillStyle: ink.ground });
    context.fillRect(0, 0, this.#canvas.clientWidth, this.#canvas.clientHeight);
    const scene = {
      sheet: this.#sheet,
      take: this.#take,
      colours: this.#colours,
      faint: this.#sheet.tracks.map(({ key }, track) => (this.#pointed === null ? this.#silent.includes(key) : track !== this.#pointed)),
      from: this.#from,
      to: this.#from + this.#span,
      left: LEFT,
      right: LEFT + width,
      x: (quarters) => this.#x(quarters, width),
    };
    for (const [painter, lane] of this.#lanes()) painter(context, lane, scene);
    this.#placeRegion();
    this.#stale = false;
  }

  #placeRegion() {
    byId("region").hidden = !this.#region;
    if (!this.#region) return;
    const [start, end] = this.#region.map((quarters) => this.#x(quarters));
    Object.assign(byId("region").style, { left: `${start - LEFT}px`, width: `${end - start}px` });
  }

  #press(down) {
    if (down.button || !this.#sheet) return;
    const [startX, start] = [down.offsetX, this.#sheet.nearestBeat(this.#quarters(down))];
    let region = null;
    const move = (event) => {
      const end = this.#sheet.nearestBeat(this.#quarters(event));
      if (end === start || Math.abs(event.offsetX - startX) < DRAG_PIXELS) return;
      region = [Math.min(start, end), Math.max(start, end)];
      this.showRegion(region, true);
    };
    drag(down, move, () => (region ? this.onRegion(region) : this.onSeek(start)));
  }

  #wheel(event) {
    if (!this.#sheet) return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.#quarters(event));
    else this.#view(this.#from + ((event.deltaX + event.deltaY) / this.#width) * this.#span, this.#span);
  }

  /** The played note under the pointer, in words. */
  #describe(event) {
    if (!this.#take) return "";
    const [{ played, late_ms }, { written, tracks, track }] = [this.#take, this.#sheet];
    const [painter, lane] = this.#lanes().find(([, each]) => each.top <= event.offsetY && event.offsetY < each.bottom) ?? [];
    if (painter !== paintNotes && painter !== paintKit) return "";
    const rows = (painter === paintKit ? kitRows : keyRows)(lane, this.#sheet);
    const [at, row] = [this.#quarters(event), rows.at(event.offsetY)];
    const reach = (NARROWEST_HIT * this.#span) / this.#width;
    const covers = (onset, n) => onset <= at && at <= Math.max(played.release[n], onset + reach);
    const i = played.onset.findLastIndex((onset, n) => rows.of(n) === row && covers(onset, n));
    if (i < 0) return "";
    const late = Math.round(late_ms[i]);
    const held = (played.release[i] - played.onset[i]) / (written.release[i] - written.onset[i]);
    return [
      tracks.length > 1 && tracks[track[i]].name,
      rows.name(row),
      `velocity ${played.velocity[i]} (written ${written.velocity[i]})`,
      late ? `${Math.abs(late)} ms ${late > 0 ? "late" : "early"}` : "on time",
      painter === paintNotes && `${Math.round(100 * held)}% of its written length`,
    ].filter(Boolean).join(" · ");
  }
}
