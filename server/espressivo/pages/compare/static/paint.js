// What the painters of all lanes share. A painter takes a context, a lane {top, bottom}, and a scene:
// {sheet, take, colours, faint, from, to, left, right, x(quarters)}. `take` is absent in a blind test.
// `colours` has one for each velocity of each track, and `faint` says which tracks stay in the background.

import { ink } from "./ink.js";

export const LEAST_BAR_NUMBER_GAP = 44;
export const MOST_ROUNDED_NOTES = 1200; // square corners are several times quicker to paint
const LEAST_BEAT_GAP = 14;

export function inLane(context, { top, bottom }, { left, right }, paint) {
  context.save();
  context.beginPath();
  context.rect(left, top, right - left, bottom - top);
  context.clip();
  context.fillStyle = ink.well;
  context.fill();
  paint();
  context.restore();
}

export function paintGrid(context, { top, bottom }, scene) {
  const { bar_lines: lines, beat_quarters: beats } = scene.sheet;
  const line = (quarters, colour) => {
    context.fillStyle = colour;
    context.fillRect(Math.round(scene.x(quarters)), top, 1, bottom - top);
  };
  for (const bar of numberedBars(scene)) {
    line(lines[bar], ink.line);
    if (scene.x(beats[bar]) - scene.x(0) < LEAST_BEAT_GAP) continue;
    for (let beat = lines[bar] + beats[bar]; beat < lines[bar + 1]; beat += beats[bar]) line(beat, ink.panel);
  }
}

/** Every bar in view, or every second, fourth, eighth... where they are narrow. */
export function numberedBars({ sheet, from, to, left, right }) {
  const [first, last] = [sheet.barAt(from), sheet.barAt(to)];
  const crowding = ((last - first + 1) * LEAST_BAR_NUMBER_GAP) / Math.max(right - left, 1);
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(crowding)));
  const bars = [];
  for (let bar = first - (first % stride); bar <= last; bar += stride) bars.push(bar);
  return bars;
}

export function visible(notes, { from, to }) {
  const indices = [];
  for (let i = 0; i < notes.onset.length; i++) {
    if (notes.onset[i] <= to && notes.release[i] >= from) indices.push(i);
  }
  return indices;
}

/** Paint played notes, one colour at a time: a change of colour costs more than a note. */
export function inColour(context, { sheet, take, colours, faint }, indices, paint) {
  const layers = [new Map(), ...colours.map(() => new Map())]; // the faint go underneath
  for (const i of indices) {
    const track = sheet.track[i];
    const [groups, colour] = faint[track] ? [layers[0], ink.line] : [layers[1 + track], colours[track][take.played.velocity[i]]];
    (groups.get(colour) ?? groups.set(colour, []).get(colour)).push(i);
  }
  for (const [colour, group] of layers.flatMap((groups) => [...groups])) {
    context.fillStyle = colour;
    group.forEach(paint);
  }
}

/** On whole pixels, which need no blending. */
export function fillSquare(context, x, y, width, height) {
  context.fillRect(Math.round(x), Math.round(y), Math.round(width), Math.max(Math.round(height), 1));
}
