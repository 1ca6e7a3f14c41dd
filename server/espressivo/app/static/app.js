// Makes the compare page the app's home: its controls play the MIDI port, and it gets a set-up view.

import { askJson } from "./api.js";
import { changed, differing, filtered } from "./choices.js";
import { byId, element } from "./dom.js";
import { HeardView } from "./heard.js";
import { Link } from "./link.js";
import { SetupView } from "./setup.js";
import { report } from "./status.js";

/** The compare page calls this with its own parts, and calls what it returns after every change. */
export async function extend(page) {
  await addMarkup();
  let mirror = null;
  const link = new Link((status) => {
    view.show(status);
    page.transport.fetchesAhead = !status?.port.running; // its work could hold up the port's notes
    if (status) mirror?.receive(status);
  });
  const view = new SetupView(link);
  new HeardView(link, (song) => page.session.openAdded(song), () => view.close());

  const status = await link.watch();
  mirror = new Mirror(link, page, status);
  await view.start(status);
  return (how) => mirror.send(how);
}

async function addMarkup() {
  const sheet = element("link", { rel: "stylesheet", href: "setup.css" });
  const styled = new Promise((resolve) => (sheet.onload = sheet.onerror = resolve));
  document.head.append(sheet);
  const [response] = await Promise.all([fetch("setup.html"), styled]);
  document.body.insertAdjacentHTML("beforeend", await response.text());
  document.querySelector("header").append(byId("app-header").content);
}

const playing = (status) => JSON.stringify([status?.preferences.settings, status?.as_written]);

/** Keeps the app's settings and this tab's controls alike, whichever of them changes. What belongs to a song is left out. */
class Mirror {
  #link;
  #page;
  #version; // the app's: a blind test must not leave the port on a secret
  #sent; // what the app has, as far as this tab knows
  #seen; // what the app was playing when this tab last followed it
  #queued = false;
  #unanswered = 0;
  #sends = 0;
  #following = false;

  constructor(link, page, status) {
    [this.#link, this.#page] = [link, page];
    this.#follow(page.setup, status);
  }

  /** Only what has changed is sent, so that two tabs do not undo each other. */
  send({ picked }) {
    if (this.#following) return;
    if (picked && !this.#page.versions.blind) delete this.#sent.mode; // another tab may have changed it
    if (this.#queued || !differing(this.#current(), this.#sent).length) return;
    [this.#queued, this.#sends] = [true, this.#sends + 1];
    this.#unanswered += 1;
    this.#link
      .change(() => this.#changes())
      .catch((error) => {
        this.#sent = {};
        report(error, () => this.send({ picked }));
      })
      .finally(() => (this.#unanswered -= 1));
  }

  /** The set-up gives each value as its control takes it, which the status does not. */
  async receive(status) {
    if (this.#unanswered || playing(status) === this.#seen) return;
    const sends = this.#sends;
    const setup = await askJson("setup").catch(() => null);
    if (setup && sends === this.#sends && !this.#page.panel.awaitsSliders) this.#follow(setup, status);
  }

  #follow(setup, status) {
    const { choices, panel, versions, refresh } = this.#page;
    const given = panel.overlaid(choices.values, setup);
    this.#version = status?.as_written ? "original" : setup.version;
    // Whether Original is flat is the app's business only while Original plays.
    const mode = this.#version !== "original" ? choices.values.mode : status?.as_written ? undefined : "flat";
    choices.values = changed(given, { mode });
    panel.learnSliders(setup);
    this.#following = true;
    if (versions.blind) refresh();
    else versions.choose(this.#version);
    this.#following = false;
    [this.#sent, this.#seen] = [this.#current(), playing(status)];
  }

  #current() {
    const { panel, versions } = this.#page;
    if (!versions.blind) this.#version = versions.chosen;
    const { mode, ...settings } = panel.settings();
    const asWritten = this.#version === "original" && mode === "written";
    const played = this.#version === "original" ? "flat" : this.#version;
    return { ...settings, mode: asWritten ? "express" : played, as_written: asWritten };
  }

  #changes() {
    const [before, now] = [this.#sent, this.#current()];
    const { as_written, ...settings } = filtered(now, (name, value) => value !== before[name]);
    [this.#sent, this.#queued] = [now, false];
    // A weight belongs to its model, and Original is a mode, so each pair travels together.
    if ("model" in settings || "weight" in settings) Object.assign(settings, { model: now.model, weight: now.weight });
    if (as_written === undefined && !("mode" in settings)) return { settings };
    return { as_written: now.as_written, settings: { ...settings, mode: now.mode } };
  }
}
