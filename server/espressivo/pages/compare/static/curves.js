// Paints the lanes beneath the notes: dynamics, tempo or timing, swells and pedal.

import { ink, trackColour } from "./ink.js";
import { clamp, extent, indexAt } from "./numbers.js";
import { fillSquare, inColour, inLane, MOST_ROUNDED_NOTES, paintGrid, visible } from "./paint.js";

const PADDING = 9;
const MOST_THICK_POINTS = 500;
const COLUMN = 3; // a curve with more than one point to a column of this width is averaged
const TEMPO_REACH = 1.25; // the least that the tempo lane shows, above and below the written tempo
const TIMING_REACH_MS = 40;
const SWELL_REACH = 32; // the least that the swell lane shows of the controller's range

export function paintDynamics(context, lane, scene) {
  const { played, dynamics } = scene.take ?? {};
  const y = scale(lane, extent(scene.sheet.velocity_range, played?.velocity ?? []));
  const [softest, loudest] = scene.sheet.velocity_range;
  paintCurveLane(context, lane, scene, "Dynamics", [softest, loudest].map((v) => [v, y(v)]), () => {
    paintDots(context, scene, (i) => y(played.velocity[i]));
    context.globalAlpha = 0.7;
    stroke(context, points(dynamics, scene, y), ink.text, 1);
  });
}

export function paintTempo(context, lane, scene) {
  const [slowest, fastest] = extent(scene.sheet.tempo.value);
  const taken = extent(scene.take?.tempo.value ?? [slowest]).map((bpm) => clamp(bpm, slowest / 3, fastest * 3));
  const range = extent([slowest / TEMPO_REACH, fastest * TEMPO_REACH], taken);
  const logY = scale(lane, range.map(Math.log));
  const y = (bpm) => logY(Math.log(bpm));
  paintCurveLane(context, lane, scene, "Tempo", range.map((bpm) => [Math.round(bpm), y(bpm)]), () => {
    const written = steps(points(scene.sheet.tempo, scene, y), scene);
    const played = steps(points(scene.take.tempo, scene, y), scene);
    stroke(context, written, ink.edge, 1);
    stroke(context, played, ink.tempo, 1.25);
    context.globalAlpha = 0.14;
    fill(context, [...played, ...written.reverse()], ink.tempo);
  });
}

/** For takes that keep the tempo: how far each note leads or lags. */
export function paintTiming(context, lane, scene) {
  const furthest = Math.max(...extent(scene.take?.late_ms ?? [0]).map(Math.abs));
  const reach = Math.max(TIMING_REACH_MS, 10 * Math.ceil(Math.round(furthest) / 10));
  const y = scale(lane, [-reach, reach]);
  paintCurveLane(context, lane, scene, "Timing", [[`${reach} ms late`, y(reach)], ["early", y(-reach)]], () => {
    stroke(context, [[scene.left, y(0)], [scene.right, y(0)]], ink.edge, 1);
    paintDots(context, scene, (i) => y(scene.take.late_ms[i]));
  });
}

/** A line for each track that swells. */
export function paintSwells(context, lane, scene) {
  const swells = scene.take?.swells ?? [];
  const [low, high] = swells.length ? extent(...swells.map((swell) => swell.curve.value)) : [0, 127];
  const range = [Math.max(0, Math.min(low, high - SWELL_REACH)), Math.max(high, SWELL_REACH)];
  const y = scale(lane, range);
  paintCurveLane(context, lane, scene, "Swell", swells.length ? range.map((value) => [value, y(value)]) : [], () => {
    for (const { track, curve } of swells) {
      const colour = scene.sheet.tracks.length > 1 ? trackColour(track) : ink.accent;
      stroke(context, steps(points(curve, scene, y), scene), scene.faint[track] ? ink.line : colour, 1.25);
    }
  });
}

export function paintPedal(context, lane, scene) {
  const y = (depth) => lane.bottom - (depth / 127) * (lane.bottom - lane.top - PADDING);
  paintCurveLane(context, lane, scene, "Pedal", [], () => {
    const line = steps(points(scene.take.pedal, scene, y), scene);
    if (!line.length) return;
    const outline = [[line[0][0], lane.bottom], ...line, [scene.right, lane.bottom]];
    context.globalAlpha = 0.55;
    fill(context, outline, ink.pedal);
  });
}

function paintDots(context, scene, y) {
  const { played } = scene.take;
  const shown = visible(played, scene);
  const size = shown.length <= MOST_ROUNDED_NOTES ? 3 : 1;
  inColour(context, scene, shown, (i) => {
    fillSquare(context, scene.x(played.onset[i]) - size / 2, y(i) - size / 2, size, size);
  });
}

function paintCurveLane(context, lane, scene, title, marks, paintCurve) {
  context.fillStyle = ink.text;
  context.fillText(title, 16, (lane.top + lane.bottom) / 2);
  context.fillStyle = ink.muted;
  context.textAlign = "right";
  for (const [value, y] of marks) {
    if (Math.abs(y - (lane.top + lane.bottom) / 2) > 10) context.fillText(value, scene.left - 7, y);
  }
  context.textAlign = "left";
  inLane(context, lane, scene, () => {
    paintGrid(context, lane, scene);
    if (scene.take) paintCurve();
  });
}

function scale({ top, bottom }, [low, high]) {
  return (value) => bottom - PADDING - ((value - low) / (high - low)) * (bottom - top - 2 * PADDING);
}

/** The curve's points in view, and one more at each side. */
function points({ quarters, value }, scene, y) {
  const [first, last] = [indexAt(quarters, scene.from), indexAt(quarters, scene.to) + 1];
  const line = quarters.slice(first, last + 1).map((at, i) => [scene.x(at), y(value[first + i])]);
  return line.length * COLUMN > scene.right - scene.left ? averaged(line, scene) : line;
}

/** One point to a column, at the mean height of the steps that cross it. */
function averaged(line, { left, right }) {
  const means = [];
  for (let i = 0, x = Math.max(left, line[0][0]); x < right; x += COLUMN) {
    let area = 0;
    for (let from = x; from < x + COLUMN; ) {
      while (line[i + 1]?.[0] <= from) i++;
      const to = Math.min(line[i + 1]?.[0] ?? Infinity, x + COLUMN);
      area += line[i][1] * (to - from);
      from = to;
    }
    means.push([x, area / COLUMN]);
  }
  return means;
}

function steps(corners, scene) {
  return corners.flatMap(([x, y], i) => [[x, y], [corners[i + 1]?.[0] ?? Math.max(x, scene.right), y]]);
}

function trace(context, line) {
  context.beginPath();
  for (const [x, y] of line) context.lineTo(x, y);
}

function stroke(context, line, colour, width) {
  trace(context, line);
  // A hairline takes the canvas's quick path.
  const lineWidth = line.length > MOST_THICK_POINTS ? 1 / devicePixelRatio : width;
  Object.assign(context, { strokeStyle: colour, lineWidth, lineJoin: "bevel" });
  context.stroke();
}

function fill(context, outline, colour) {
  trace(context, outline);
  context.fillStyle = colour;
  context.fill();
}
