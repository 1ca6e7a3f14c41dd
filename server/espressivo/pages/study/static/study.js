// The listener's way through the study: welcome, one trial at a time, thanks.

import { Player } from "./player.js";
import { getAudio, getStudy, getTrials, saveAnswer } from "./server.js";

const TYPING_PAUSE_MS = 400;

const $ = (id) => document.getElementById(id);
const player = new Player($("play"), $("position"), $("clock"), {
  onSound() {
    $("unheard").textContent = "";
    allowRating(true);
  },
  onError: (error) => ($("unheard").textContent = `Cannot play: ${error.message}.`),
});

let study, listener, trials;
let index = 0; // trials.length, once the last is done
let trial = null; // the one on screen
let countedUntil, typingTimer;
let unsaved = 0; // changes that the server has yet to confirm
let moving = false;

const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const isComplete = ({ ratings }) => Object.keys(study.scales).every((scale) => scale in ratings);

/** Run `action`, and say on the page why it failed. Returns whether it worked. */
async function attempt(what, action) {
  try {
    await action();
    $("problem").textContent = "";
    return true;
  } catch (error) {
    $("problem").textContent = `${what}: ${error.message}.`;
    return false;
  }
}

function showScreen(name) {
  for (const screen of ["welcome", "trial", "thanks"]) $(screen).hidden = screen !== name;
  $("identity").hidden = name === "welcome";
  $(name).querySelector("#name, h1[tabindex]").focus();
}

function showWelcome() {
  sessionStorage.removeItem("listener");
  trial = null;
  player.stop();
  $("name").value = "";
  showScreen("welcome");
}

/** Start, or resume at the first trial that lacks a rating. */
const begin = (name) =>
  attempt("Cannot start", async () => {
    trials = await getTrials(name);
    listener = $("listener").textContent = name;
    sessionStorage.setItem("listener", name);
    const open = trials.findIndex((one) => !isComplete(one));
    showTrial(open < 0 ? trials.length : open);
    if (open > 0) $("saved").textContent = "Welcome back. Your earlier answers are saved.";
  });

function showTrial(newIndex) {
  index = newIndex;
  trial = trials[index] ?? null;
  if (!trial) {
    player.stop();
    showScreen("thanks");
    return;
  }
  const takes = study.trials / study.excerpts;
  $("place").textContent =
    `Excerpt ${Math.floor(index / takes) + 1}, performance ${(index % takes) + 1}`;
  $("count").textContent = `${index + 1} of ${trials.length}`;
  $("progress").value = index / trials.length;
  for (const radio of $("scales").querySelectorAll("input")) {
    radio.checked = trial.ratings[radio.name] === Number(radio.value);
  }
  $("comment").value = trial.comment ?? "";
  $("saved").textContent = "";
  $("back").disabled = index === 0;
  $("next").disabled = !isComplete(trial);
  $("next").textContent = index === trials.length - 1 ? "Finish" : "Next";
  showScreen("trial");
  countedUntil = performance.now();
  $("unheard").textContent = "";
  allowRating(Object.keys(trial.ratings).length > 0);
  const { id } = trial;
  player.load(() => getAudio(listener, id));
}

/** A take can be rated only once it has sounded. */
function allowRating(allowed) {
  for (const scale of $("scales").children) scale.disabled = !allowed;
}

/**
 * Send the time spent on this trial, and its answer if that has changed: a forgotten tab must not
 * undo what was said in another. Returns whether all is saved.
 */
async function save() {
  clearTimeout(typingTimer);
  if (!trial) return true;
  const now = performance.now();
  trial.seconds += (now - countedUntil) / 1000;
  countedUntil = now;
  const changes = unsaved;
  const seconds = Math.ceil(trial.seconds);
  const answer = { ...(changes ? trial : { id: trial.id }), listener, seconds };
  const saved = await attempt("Not saved", () => saveAnswer(answer));
  if (saved && unsaved === changes) unsaved = 0;
  $("saved").textContent = unsaved ? "" : "Saved";
  return saved;
}

function noteChange() {
  unsaved += 1;
  $("saved").textContent = "";
}

/** A trial is left only once its answer is safe. */
async function leaveTrial(goOn) {
  if (moving) return;
  moving = $("trial").inert = true;
  const saved = await save();
  moving = $("trial").inert = false;
  if (saved) goOn();
}

function buildScales() {
  for (const [name, question] of Object.entries(study.scales)) {
    const scale = $("scale").content.cloneNode(true);
    scale.querySelector("legend").textContent = question;
    for (const value of study.points) {
      const label = document.createElement("label");
      const radio = Object.assign(document.createElement("input"), { type: "radio", name, value });
      label.append(radio, value);
      scale.querySelector(".segments").append(label);
    }
    $("scales").append(scale);
  }
}

/** Rate the scale that has the focus, or else the first without a rating, and move down. */
function rateByKey(key) {
  const scale =
    document.activeElement.closest("fieldset") ??
    $("scales").querySelector("fieldset:not(:has(:checked))");
  const radio = scale?.querySelector(`[value="${key}"]`);
  if (!radio || scale.disabled) return;
  radio.click();
  const below = scale.nextElementSibling;
  (below ? (below.querySelector(":checked") ?? below.querySelector("input")) : $("place")).focus();
}

function onKey(event) {
  const { key, target } = event;
  if (!trial || moving || target.matches("textarea")) return;
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (/^\d$/.test(key)) rateByKey(key);
  else if (target.matches("button")) return; // Space and Enter press it
  else if (key === " ") player.toggle();
  else if (key === "Enter") $("next").click();
  else return;
  event.preventDefault();
}

$("welcome").addEventListener("submit", (event) => {
  event.preventDefault();
  begin($("name").value.trim());
});
$("scales").addEventListener("change", ({ target }) => {
  trial.ratings[target.name] = Number(target.value);
  $("next").disabled = !isComplete(trial);
  noteChange();
  save();
});
$("comment").addEventListener("input", ({ target }) => {
  trial.comment = target.value;
  noteChange();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(save, TYPING_PAUSE_MS);
});
$("trial").addEventListener("submit", (event) => {
  event.preventDefault();
  leaveTrial(() => showTrial(index + 1));
});
for (const id of ["back", "review"]) {
  $(id).addEventListener("click", () => leaveTrial(() => showTrial(index - 1)));
}
for (const id of ["leave", "finish"]) $(id).addEventListener("click", () => leaveTrial(showWelcome));
addEventListener("keydown", onKey);
addEventListener("pagehide", save); // keeps the time spent listening since the last click
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

if (await attempt("Cannot start", async () => (study = await getStudy()))) {
  $("extent").textContent =
    `You will hear ${plural(study.excerpts, "excerpt")} of piano music, in ` +
    `${study.trials / study.excerpts} performances each, and rate every performance. ` +
    `That is about ${plural(study.minutes, "minute")} of music.`;
  $("name").maxLength = study.longestName;
  $("comment").maxLength = study.longestComment;
  buildScales();
  const returning = sessionStorage.getItem("listener");
  if (!returning || !(await begin(returning))) showWelcome();
}
