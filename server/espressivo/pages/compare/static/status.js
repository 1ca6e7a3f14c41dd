// What the page says: messages, what it is busy with, and help for whatever is pointed at.

import { Outage } from "./api.js";
import { byId, setText } from "./dom.js";

const IDLE_HELP = "Space plays. 1, 2 and 3 switch between the versions.";
const tasks = [];

/** With `retry`, the message has a button that calls it. */
export function announce(text, { error = false, retry = null } = {}) {
  byId("notice").hidden = !text;
  byId("notice").classList.toggle("failed", error);
  byId("notice-text").textContent = text;
  byId("retry").hidden = !retry;
  byId("retry").onclick = () => (announce(""), retry());
}

/** `retry` is offered only where it may help. */
export const report = (error, retry) => announce(error.message, { error: true, retry: error instanceof Outage && retry });

/** Run `task`, saying `doing` if it takes a while, and show its error if it fails. */
export async function attempt(task, doing = "Working…") {
  tasks.push(doing);
  setText(byId("busy"), doing);
  try {
    await task();
  } catch (error) {
    report(error, () => attempt(task, doing));
  } finally {
    tasks.splice(tasks.indexOf(doing), 1);
    setText(byId("busy"), tasks.at(-1) ?? "");
  }
}

export function showHelp(text) {
  setText(byId("help"), text || IDLE_HELP);
}

export function startStatus() {
  for (const type of ["pointerover", "focusin"]) {
    addEventListener(type, (event) => {
      const { idle, help } = event.target.closest?.("[data-help]")?.dataset ?? {};
      showHelp(idle ?? help);
    });
  }
  byId("dismiss").addEventListener("click", () => announce(""));
  showHelp();
}
