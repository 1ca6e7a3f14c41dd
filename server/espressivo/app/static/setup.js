// The set-up view, and the lights in the header that lead to it.

import { askJson } from "./api.js";
import { byId, sentence, setText } from "./dom.js";

const BUSY_SECONDS = 2;
const SIDES = ["input", "output"];
const DEVICE = {
  absent: ["Install the device", (folder) => (folder ? "" : "Live's User Library was not found.")],
  outdated: ["Update the device", () => "The installed device belongs to another copy of Espressivo."],
  installed: ["Install again", (folder) => `✓ Installed in ${folder}`],
};
const SERVER = {
  app: (port) => `Ready for the device, on port ${port}.`,
  other: (port) => `A server was running already on port ${port}, and the device uses that one.`,
  stranger: (port) => `Another program has port ${port}. Espressivo will use it once it is free.`,
};

export class SetupView {
  #link;
  #status;
  #computer;
  #options = [...document.querySelectorAll("[data-option]")];

  constructor(link) {
    this.#link = link;
    const on = (node, type, errorId, task) =>
      node.addEventListener(type, (event) => {
        if (type === "submit") event.preventDefault();
        this.#try(errorId, () => task(event.target));
      });
    const actAndShow = async (...action) => this.#showComputer(await link.act(...action));
    on(byId("show-setup"), "click", "app-error", () => this.#open());
    on(byId("close-setup"), "click", "app-error", () => this.close());
    on(byId("setup"), "close", "app-error", () => this.#status && link.change({ welcomed: true }));
    on(window, "focus", "app-error", () => byId("setup").open && this.#lookUp());
    on(byId("other-library"), "click", "install-error", () => (this.#askForLibrary(true), byId("library").focus()));
    on(byId("install-form"), "submit", "install-error", () => this.#install(actAndShow));
    on(byId("port-on"), "change", "option-error", (box) => link.change({ port_on: box.checked }));
    on(byId("login"), "change", "app-error", (box) => actAndShow("login", { on: box.checked }));
    on(byId("dismiss-app-notice"), "click", "app-error", async () => this.show(await link.act("dismiss")));
    on(byId("port-options"), "toggle", "app-error", () => this.#lookUp());
    on(byId("port-part"), "change", "option-error", (menu) => link.change({ settings: { part: menu.value } }));
    on(byId("quit"), "click", "app-error", () => this.#quit());
    for (const side of SIDES) on(byId(side), "change", "option-error", (menu) => link.change({ [side]: menu.value }));
    for (const field of this.#options) {
      on(field, "change", "option-error", () => link.change({ options: { [field.dataset.option]: field.value } }));
    }
  }

  /** It opens by itself at the first launch, and when something needs the user. */
  async start(status) {
    await this.#lookUp();
    const { device, must_move } = this.#computer;
    const wanted = !status?.preferences.welcomed || status.notice || device.state === "outdated" || must_move || this.#isOnAnotherPort();
    if (status && wanted) byId("setup").showModal();
  }

  close() {
    byId("setup").close();
  }

  show(status) {
    const before = this.#status;
    this.#status = status;
    if (!status) {
      this.close();
      if (!byId("gone").open) byId("gone").showModal();
      return;
    }
    byId("gone").close();
    byId("app-notice").hidden = !status.notice;
    setText(byId("app-notice-text"), status.notice);
    this.#showServer(status.server);
    this.#showPort(status);
    // Only on a change, so that a poll never takes back what the user is just entering.
    const shown = (each) => JSON.stringify({ ...each?.preferences, settings: each?.preferences.settings.part });
    if (shown(status) !== shown(before)) this.#showPreferences();
  }

  async #open() {
    byId("setup").showModal();
    await this.#lookUp();
  }

  /** The MIDI system is left alone until its ports are on show. */
  async #lookUp() {
    this.#showComputer(await (byId("port-options").open ? this.#link.act("ports") : askJson("app/computer")));
  }

  async #install(actAndShow) {
    const library = byId("library-row").hidden ? "" : byId("library").value;
    await actAndShow("install", { library });
    this.#askForLibrary(false);
  }

  async #quit() {
    await this.#link.change({ welcomed: true });
    await this.#link.act("quit").catch(() => {}); // it may be gone before it can answer
    this.show(null);
  }

  async #try(errorId, task) {
    try {
      await task();
      if (errorId !== "app-error") setText(byId(errorId), "");
    } catch (error) {
      setText(byId(errorId), sentence(error.message));
      if (errorId === "app-error") byId("login").checked = this.#computer.login;
    }
  }

  #askForLibrary(asking) {
    byId("library-row").hidden = !asking;
    byId("other-library").hidden = asking;
  }

  #showComputer(computer) {
    this.#computer = computer;
    const { device, midi, options } = computer;
    const [label, describe] = DEVICE[device.state];
    setText(byId("install"), label);
    setText(byId("device-state"), device.warning && device.state === "installed" ? "" : describe(device.folder));
    setText(byId("device-warning"), device.state === "absent" ? "" : device.warning);
    setText(byId("version"), computer.version);
    byId("install").classList.toggle("primary", device.state !== "installed");
    if (!device.folder) this.#askForLibrary(true);
    byId("login").checked = computer.login;
    byId("login-items").hidden = !(computer.login && computer.system === "darwin");
    byId("install").disabled = computer.must_move;
    byId("login").disabled = computer.must_move && !computer.login;
    byId("port-part").replaceChildren(...computer.parts.map((part) => new Option(part)));
    byId("must-move").hidden = !computer.must_move;
    byId("needs-loopback").hidden = Boolean(midi.virtual);
    for (const field of this.#options) {
      const { help, range } = options[field.dataset.option];
      field.parentElement.title = help;
      if (range) [field.min, field.max] = range;
    }
    if (!this.#status) return;
    this.#showPreferences();
    this.#showServer(this.#status.server);
  }

  #showPreferences() {
    const { preferences } = this.#status;
    byId("port-on").checked = preferences.port_on;
    for (const field of this.#options) {
      if (field !== document.activeElement) field.value = preferences.options[field.dataset.option];
    }
    setText(byId("lateness"), describeLateness(preferences.options));
    if (!this.#computer) return;
    byId("port-part").value = preferences.settings.part ?? "auto";
    const { midi } = this.#computer;
    for (const side of SIDES) {
      const [chosen, virtual] = [preferences[side], midi.virtual?.[side]];
      const names = new Set([...midi[side], chosen].filter(Boolean));
      const others = [...names].map((name) => new Option(midi[side].includes(name) || !midi.listed ? name : `${name} (absent)`, name));
      byId(side).replaceChildren(new Option(virtual ?? "Choose a port…", ""), ...others);
      byId(side).value = chosen;
      setText(byId(`${side}-name`), chosen || virtual || (side === "input" ? "the first port" : "the second port"));
      if (!chosen && !virtual && preferences.port_on) byId("port-options").open = true;
    }
  }

  #isOnAnotherPort() {
    const server = this.#status?.server;
    return Boolean(server) && server.port !== server.device_port && (this.#computer?.device.state ?? "absent") !== "absent";
  }

  #showServer({ owner, port, device_port, default_port, last, seconds_ago }) {
    const apart = this.#isOnAnotherPort();
    const state = owner === "stranger" || apart ? "fault" : last && seconds_ago < BUSY_SECONDS ? "busy" : "on";
    for (const id of ["server-light", "server-state"]) byId(id).dataset.state = state;
    const said = apart ? `The server is on port ${port}, but the device was installed for ${device_port}. Install it again.` : SERVER[owner](port);
    setText(byId("server-state"), port === default_port ? said : `${said} Set the device's Port to ${port}.`);
    setText(byId("server-last"), last ? `${sentence(ago(seconds_ago))}: ${last}` : "No clip has come yet.");
  }

  #showPort({ port, as_written, preferences }) {
    const playing = port.notes && port.seconds_ago < BUSY_SECONDS ? "busy" : "on";
    for (const id of ["port-light", "port-state"]) byId(id).dataset.state = port.problem ? "fault" : port.running ? playing : "off";
    const version = port.running && (as_written ? "Original" : sentence(preferences.settings.mode ?? ""));
    const manner = version ? ` It plays ${version}, as the player does. Choose Express there for the model.` : "";
    setText(byId("port-light"), version ? `MIDI port: ${version}` : "MIDI port");
    setText(byId("port-error"), sentence(port.problem));
    setText(byId("port-state"), port.running ? `The port is on.${manner}` : preferences.port_on ? "The port is not working." : "The port is off.");
    const last = `${sentence(ago(port.seconds_ago))}: ${port.activity}${port.summary && ` Played as ${port.summary}.`}`;
    setText(byId("port-last"), port.notes ? last : "No notes have come yet.");
    byId("open-heard").hidden = byId("setup-heard").disabled = !port.notes;
  }
}

function describeLateness({ delay, track_delay }) {
  const late = Math.round(delay + track_delay);
  if (!late) return delay ? `Give the sending track a delay of ${track_delay} ms in your DAW, and the recording is in time.` : "";
  return `It comes ${Math.abs(late)} ms ${late > 0 ? "late" : "early"}, as the port looks ahead. Move the recording, ` +
    `or set a track delay of ${-delay} ms both in your DAW and below.`;
}

function ago(seconds) {
  const [unit, size] = [["day", 86400], ["hour", 3600], ["minute", 60]].find(([, each]) => seconds >= each) ?? [];
  return unit ? new Intl.RelativeTimeFormat("en").format(-Math.floor(seconds / size), unit) : "just now";
}
