// Makes the compare page the app's home: its controls play the MIDI port, and it gets a set-up view.

import { byId, element } from "./dom.js";
import { HeardView } from "./heard.js";
import { Link } from "./link.js";
import { SetupView } from "./setup.js";
import { report } from "./status.js";

/** The compare page calls this with its own parts, and calls what it returns after every change. */
export async function extend({ panel, versions, transport, openSong }) {
  await addMarkup();
  const link = new Link((status) => {
    view.show(status);
    transport.fetchesAhead = !status?.port.running; // making sound would hold up the port's notes
  });
  const view = new SetupView(link);
  new HeardView(link, openSong, () => view.close());

  const status = await link.watch();
  if (status?.as_written) versions.pick(0);
  await view.start(status);
  return follower(link, panel, versions);
}

async function addMarkup() {
  const sheet = element("link", { rel: "stylesheet", href: "setup.css" });
  const styled = new Promise((resolve) => (sheet.onload = sheet.onerror = resolve));
  document.head.append(sheet);
  const [response] = await Promise.all([fetch("setup.html"), styled]);
  document.body.insertAdjacentHTML("beforeend", await response.text());
  document.querySelector("header").append(byId("app-header").content);
}

/** Sends only what has changed, so that two tabs do not undo each other. */
function follower(link, panel, versions) {
  let version = versions.chosen;
  const current = () => {
    if (!versions.blind) version = versions.chosen; // a blind test must not leave the port on a secret
    const { own_pedal, mode, ...settings } = panel.values();
    const asWritten = version === "original" && mode === "written";
    const played = version === "original" ? "flat" : version;
    return { ...settings, mode: asWritten ? "express" : played, as_written: asWritten };
  };
  let sent = current();
  let waiting = false;
  const changes = () => {
    const [before, now] = [sent, current()];
    const changed = Object.entries(now).filter(([name, value]) => value !== before[name] && name !== "as_written");
    [sent, waiting] = [now, false];
    // A weight belongs to its model, so the two travel together.
    const pair = changed.some(([name]) => name === "model" || name === "weight") && { model: now.model, weight: now.weight };
    return { as_written: now.as_written, settings: { ...Object.fromEntries(changed), ...pair } };
  };
  return () => {
    if (waiting || JSON.stringify(current()) === JSON.stringify(sent)) return;
    waiting = true;
    link.change(changes).catch((error) => {
      sent = {};
      report(error);
    });
  };
}
