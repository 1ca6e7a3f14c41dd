// The stylesheet's colours, for canvases.

import { clamp } from "./numbers.js";

const style = getComputedStyle(document.documentElement);
const read = (name) => style.getPropertyValue(`--${name}`).trim();
const NAMES = ["well", "ground", "panel", "raised", "line", "edge", "text", "muted", "tempo", "pedal", "accent"];
const HUES = [36, 205, 340, 150, 265, 58, 182, 8, 100, 300, 228]; // neighbours lie far apart
const SHADES = 8;
const STOPS = [0, 1, 2, 3, 4].map((i) => read(`velocity-${i}`).match(/\w\w/g).map((hex) => parseInt(hex, 16)));

export const ink = Object.fromEntries(NAMES.map((name) => [name, read(name)]));
export const font = `11px ${style.fontFamily}`;

/** A colour for each velocity from 0 to 127, with the whole ramp between `softest` and `loudest`. */
export function velocityColours([softest, loudest]) {
  return Array.from({ length: 128 }, (_, velocity) => {
    const along = clamp((velocity - softest) / (loudest - softest), 0, 1) * (STOPS.length - 1);
    const i = Math.min(Math.floor(along), STOPS.length - 2);
    const mixed = STOPS[i].map((from, part) => Math.round(from + (STOPS[i + 1][part] - from) * (along - i)));
    return `rgb(${mixed})`;
  });
}

/** `strength` is from 0 to 1. Tracks beyond the last hue go round again, paler. */
export function trackColour(track, strength = 0.65) {
  const saturation = [78, 38][Math.floor(track / HUES.length) % 2];
  return `hsl(${HUES[track % HUES.length]} ${saturation * (0.6 + 0.4 * strength)}% ${32 + 46 * strength}%)`;
}

/** As `velocityColours`, in shades of a track's own colour. */
export function trackColours(track, [softest, loudest]) {
  const shade = (velocity) => Math.round(clamp((velocity - softest) / (loudest - softest), 0, 1) * SHADES) / SHADES;
  return Array.from({ length: 128 }, (_, velocity) => trackColour(track, shade(velocity)));
}
