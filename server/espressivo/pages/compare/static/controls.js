// One widget for each kind of control. Each maker takes the server's description of a control and
// a callback for changes, and returns {row, set(value)}.

import { element, sentence } from "./dom.js";
import { announce } from "./status.js";

export const WIDGETS = { slider, choice, menu, seed, number };

export function row(control, ...children) {
  const label = element("span", { id: `label-${control.name}` }, control.label);
  return element("div", { class: "control", "data-help": control.help }, label, ...children);
}

/** Whether a stored value is one that the control can take today. */
export function accepts({ kind, choices, low, high }, value) {
  if (kind === "seed") return typeof value === "string" && /^-?\d+$/.test(value);
  return choices?.length ? choices.includes(value) : typeof value === "number" && low <= value && value <= high;
}

/** Tells `change` of each move of a range input, and whether it continues a drag or a held key. */
export function listenToRange(input, change, reset) {
  let continues = false;
  input.addEventListener("input", () => {
    change(input.valueAsNumber, { continues });
    continues = true;
  });
  for (const type of ["change", "pointerdown"]) input.addEventListener(type, () => (continues = false));
  input.addEventListener("keydown", (event) => {
    continues = event.repeat;
    if (event.key === "Delete" || event.key === "Backspace") reset();
  });
}

const named = (control) => ({ name: control.name, "aria-labelledby": `label-${control.name}` });

function slider(control, change) {
  const { low, high } = control;
  const places = high - low > 20 ? 0 : 2;
  const input = element("input", { ...named(control), type: "range", min: low, max: high, step: 10 ** -places });
  const output = element("output", { "aria-hidden": true });
  const made = row(control, input, output);
  made.dataset.help += " Double-click to reset.";
  const set = (value) => {
    const ends = [low < 0 ? control.default : low, value].map((each) => (100 * (each - low)) / (high - low));
    input.value = value;
    input.style.setProperty("--from", `${Math.min(...ends)}%`);
    input.style.setProperty("--to", `${Math.max(...ends)}%`);
    output.textContent = value.toFixed(places).replace("-", "−");
    made.classList.toggle("changed", value !== control.default);
  };
  listenToRange(input, change, () => change(control.default));
  made.addEventListener("dblclick", () => change(control.default));
  return { row: made, set };
}

function choice(control, change) {
  const inputs = control.choices.map((value) => element("input", { type: "radio", name: control.name, value }));
  const labels = inputs.map((input) => element("label", {}, input, control.labels?.[input.value] ?? sentence(input.value)));
  const attributes = { class: "segments wide", role: "radiogroup", "aria-labelledby": `label-${control.name}` };
  const group = element("div", attributes, ...labels);
  group.addEventListener("change", (event) => change(event.target.value));
  return { row: row(control, group), set: (value) => inputs.forEach((input) => (input.checked = input.value === value)) };
}

function menu(control, change) {
  const options = control.choices.map((value) => new Option(control.labels?.[value] ?? value, value));
  const select = element("select", { ...named(control), class: "wide" }, ...options);
  select.addEventListener("change", () => change(select.value));
  return { row: row(control, select), set: (value) => (select.value = value) };
}

/** A seed is any integer, so it travels as text. */
function seed(control, change) {
  const button = element("button", { id: "new-take" }, "New Take");
  const input = element("input", { ...named(control), type: "text", required: "", pattern: "-?[0-9]+" });
  const typed = field(input, (text) => change(String(BigInt(text))));
  button.addEventListener("click", () => change(String(BigInt(typed.last) + 1n)));
  return { row: row(control, element("div", { class: "pair wide" }, button, input)), set: typed.set };
}

function number(control, change) {
  const limits = { min: control.low, max: control.high, step: "any", required: "" };
  const input = element("input", { ...named(control), type: "number", ...limits });
  const { set } = field(input, (text) => change(Number(text)));
  return { row: row(control, element("div", { class: "typed wide" }, input, control.unit)), set };
}

/** What is not valid gives way to the last value that was, after the browser has said why. */
function field(input, change) {
  const typed = { last: undefined, set: (value) => (input.value = typed.last = value) };
  input.addEventListener("change", () => {
    if (input.checkValidity()) change(input.value);
    else announce(input.validationMessage, { error: true });
    typed.set(typed.last);
  });
  return typed;
}
