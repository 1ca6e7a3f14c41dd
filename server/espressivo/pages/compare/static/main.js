// Wires the page together: which takes are wanted of the open song, and what shows them.

import { askJson, download } from "./api.js";
import { Choices, filtered } from "./choices.js";
import { byId, setText } from "./dom.js";
import { Kept } from "./kept.js";
import { listenToKeys } from "./keys.js";
import { Panel } from "./panel.js";
import { Queries } from "./queries.js";
import { Session } from "./session.js";
import { announce, attempt, report, startStatus } from "./status.js";
import { Takes } from "./takes.js";
import { Tracks } from "./tracks.js";
import { Transport } from "./transport.js";
import { Versions } from "./versions.js";

startStatus();
const setup = await new Promise((resolve) => attempt(async () => resolve(await askJson("setup")), "Starting…"));
const choices = new Choices((names) => {
  announce("");
  versions.follow(names.flatMap((name) => panel.affects(name)));
  refresh();
});
const panel = new Panel(setup, choices, { onSliders: refresh });
const queries = new Queries(choices, panel);
const versions = new Versions(setup.page.version ?? setup.version, () => refresh({ picked: true }));
const transport = new Transport(setup.sound, {
  onPlay: retry,
  onChange: () => queries.song && session.remember(),
  isBusy: () => takes.areChanging,
});
const tracks = new Tracks(choices, panel, { onMix: refresh, onPoint: (place) => transport.point(place) });
const kept = new Kept({ onRecall: recall, onEdit: (id, take) => attempt(() => session.editTake(id, take)) });
const takes = new Takes({ onTake: present, onError: fail, mustWait: () => transport.awaitsSound });
const session = new Session(setup, { choices, kept, panel, queries, takes, tracks, transport, versions, refresh });
let onRefresh = () => {};

/** `picked` says that the user has asked for a version, if only for the same one again. */
function refresh({ picked = false } = {}) {
  panel.show();
  versions.flat = queries.isFlat;
  onRefresh({ picked });
  if (!queries.song) return;
  const [first, ...others] = versions.byUrgency.map((version) => [version, queries.take(version)]);
  attempt(() => takes.want([first, ["sheet", queries.sheet()], ...others]), "Performing…");
  present();
  session.remember();
}

function present() {
  const [sheet, take, express] = ["sheet", versions.chosen, "express"].map((name) => takes.get(name));
  const seen = versions.blind ? undefined : take;
  const silent = tracks.silent;
  const all = takes.all().map((each) => each.without(silent));
  transport.present({ sheet, heard: take?.without(silent), seen, written: takes.get("original"), all, silent });
  tracks.show(sheet.tracks);
  panel.showSheet(sheet);
  panel.showTake({ summary: express?.summary, idle: idleIn(express) });
  kept.show(keptNow());
  setText(byId("about"), sheet.about);
  byId("undo").disabled = !choices.canUndo;
  byId("redo").disabled = !choices.canRedo;
  byId("keep").disabled = !seen || Boolean(keptNow());
  byId("save-mid").disabled = !seen;
  byId("save-wav").disabled = !seen || !setup.sound;
}

/** What is idle in Express may still move Humanize. */
function idleIn(express) {
  const humanizing = versions.chosen === "humanize" && !versions.blind;
  return filtered(express?.idle ?? {}, (name) => !(humanizing && panel.affects(name).includes("humanize")));
}

const keptNow = () => kept.find(versions.blind ? null : versions.chosen, choices.values);

/** Play is also the way to ask again for a take that failed. */
function retry() {
  if (takes.get(versions.chosen)) return;
  announce("");
  refresh();
}

function fail(error, version) {
  if (version === versions.chosen) transport.pause();
  report(error, refresh);
  session.catchUp(); // a file may have gone
}

function recall({ version, settings }) {
  choices.replace(panel.usable(settings));
  panel.sayIfModelIsGone(settings);
  if (versions.blind) refresh();
  else versions.choose(version);
}

function save(suffix) {
  const [query, name] = [queries.file(versions.chosen), queries.fileName(versions.chosen, suffix, keptNow()?.name)];
  attempt(() => download(`take.${suffix}`, query, name), "Saving…");
}

function toggleBlind() {
  announce(versions.blind ? versions.answer : "");
  versions.toggleBlind();
  byId("blind").setAttribute("aria-pressed", versions.blind);
  setText(byId("blind"), versions.blind ? "Reveal" : "Blind");
}

const CLICKS = {
  blind: toggleBlind,
  undo: () => choices.undo(),
  redo: () => choices.redo(),
  keep: () => kept.onEdit(null, { version: versions.chosen, settings: choices.values }),
  "save-mid": () => save("mid"),
  "save-wav": () => save("wav"),
  "show-keys": () => byId("keys").showModal(),
  "show-forget": () => byId("forget").showModal(),
};
for (const [id, action] of Object.entries(CLICKS)) byId(id).addEventListener("click", action);
byId("no-sound").hidden = Boolean(setup.sound);
setText(byId("no-sound"), setup.no_sound);
setText(byId("kept-where"), setup.kept_where);

choices.values = setup.page.settings ? panel.usable(setup.page.settings) : panel.overlaid({}, setup);
panel.sayIfModelIsGone(setup.page.settings);
transport.metronome = Boolean(setup.page.metronome);
if (setup.extension) {
  const { extend } = await import(setup.extension);
  onRefresh = await extend({ setup, choices, panel, versions, transport, session, refresh });
}
panel.show();

const click = (id) => () => byId(id).click();

await session.start(setup.page.song);
listenToKeys([
  ["Play or pause", { " ": click("play") }],
  ["Original, Humanize, Express", { 1: () => versions.pick(0), 2: () => versions.pick(1), 3: () => versions.pick(2) }],
  ["Switch to the next version", { S: () => versions.next() }],
  ["Blind test, and reveal", { B: toggleBlind }],
  ["New take", { N: click("new-take") }],
  ["Keep this take", { T: click("keep") }],
  ["The kept take before, or the next", { ",": () => kept.step(-1), ".": () => kept.step(1) }],
  ["Undo, redo", { Undo: click("undo"), Redo: click("redo") }],
  ["Back or on one bar", { ArrowLeft: () => transport.skip(-1), ArrowRight: () => transport.skip(1) }],
  ["Back to the start", { Home: () => transport.rewind() }],
  ["Metronome on or off", { K: click("metronome") }],
  ["Loop on or off", { L: click("loop") }],
  ["Loop from this bar, or to this bar", { "[": () => transport.loopFromHere(), "]": () => transport.loopToHere() }],
  ["Clear the loop and any message", { Escape: () => (transport.clearLoop(), announce("")) }],
  ["Zoom in, zoom out", { "+": click("zoom-in"), "-": click("zoom-out") }],
  ["Show the whole song", { 0: click("zoom-fit") }],
  ["Open files", { O: click("open") }],
  ["Save as MIDI, or as WAV", { M: click("save-mid"), W: click("save-wav") }],
  ["These keys", { "?": click("show-keys") }],
]);
