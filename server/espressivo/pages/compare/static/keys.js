// Keyboard shortcuts, and the dialog that lists them.

import { byId, element } from "./dom.js";

const COMMAND = /Mac|iP/.test(navigator.platform) ? "⌘" : "Ctrl ";
const SHOWN = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", Escape: "Esc", Undo: `${COMMAND}Z`, Redo: `⇧ ${COMMAND}Z` };
const SAME = { "=": "+", _: "-" };
const MOVING_KEYS = ["ArrowLeft", "ArrowRight", "Home"];
const FIELDS = "input:is([type=text], [type=number])";

/** `shortcuts` is a list of [description, {key: action}]. */
export function listenToKeys(shortcuts) {
  const actions = new Map(shortcuts.flatMap(([, keys]) => Object.entries(keys)));
  const actionFor = (event) => (document.querySelector("dialog[open]") ? null : actions.get(shortcutOf(event)));
  addEventListener("keydown", (event) => {
    if (["Enter", "Escape"].includes(event.key) && event.target.matches(FIELDS) && !event.target.closest("dialog")) event.target.blur();
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    if (!event.repeat || event.key !== " ") action();
  });
  // Space plays wherever the focus is, as in a DAW. Firefox would also click the focused button.
  addEventListener("keyup", (event) => actionFor(event) && event.preventDefault());
  leaveMenusAfterAClick();

  for (const [description, keys] of shortcuts) {
    const caps = Object.keys(keys).map((key) => element("kbd", {}, SHOWN[key] ?? key));
    byId("keys").querySelector("dl").append(element("dt", {}, ...caps), element("dd", {}, description));
  }
}

/** The key's name as a shortcut, or null if it is meant for the browser or for what has the focus. */
function shortcutOf(event) {
  const { target } = event;
  const key = event.key?.length === 1 ? (SAME[event.key] ?? event.key.toUpperCase()) : event.key;
  if (target.matches(FIELDS)) return key === " " && !target.closest("#kept") ? key : null;
  if (event.metaKey || (event.ctrlKey && !event.getModifierState("AltGraph"))) {
    return { Z: event.shiftKey ? "Redo" : "Undo", Y: event.ctrlKey ? "Redo" : null }[key];
  }
  const spelling = target.matches("select") && /^\p{L}$/u.test(key);
  const steering = (event.altKey || target.matches("input, select")) && MOVING_KEYS.includes(key);
  return spelling || steering ? null : key;
}

/** A menu keeps letters for itself, so after a choice with the pointer it gives up the focus. */
function leaveMenusAfterAClick() {
  let clicked = null;
  addEventListener("pointerdown", ({ target }) => (clicked = target.closest?.("select")));
  addEventListener("keydown", () => (clicked = null));
  addEventListener("change", ({ target }) => target === clicked && target.blur());
}
