// While a slider moves, its film is shown in place of the figures and the verdict.
import { blend } from "./blend.js";
import { cardNames, pointOf } from "./figures.js";
import { filmOf } from "./film.js";
import { controlOf, element, sayBusy, shell } from "./page.js";
import { axisOf, canStage, Stage } from "./stage.js";
import { state } from "./state.js";

const FOLLOWS_IN = 35; // ms; the picture glides to each of the slider's steps
const ARRIVED = 0.02; // of a step
const FEWEST_STEPS = 32; // a slider with fewer counts periods, and nothing lies between them
const NO_WORDS = { near: ["Near a threshold", "plain"], waiting: ["…", "plain"] };

let showing = null; // the slider, its film, and the value that is on the canvases
let frameRequest = 0;
const stages = new Map();

function isInSight(card) {
  const { top, bottom, width } = element(`graph-${card}`).getBoundingClientRect();
  return width > 0 && bottom > 0 && top < innerHeight;
}

function drawSoon() {
  frameRequest ||= requestAnimationFrame(draw);
}

// Null if the slider's pictures have to come from the server one by one.
export function prepare(range) {
  const { key } = controlOf(range);
  const [low, high, step, value] = [range.min, range.max, range.step, range.value].map(Number);
  const staged = cardNames().filter((card) => isInSight(card) && canStage(card));
  const mainIsLeftOut = element("card-main").dataset.state !== "absent" && !staged.includes("main");
  const isUnsettled =
    shell.dataset.stale !== "no" || state.opening || Object.keys(state.edits).length;
  if (!staged.length || mainIsLeftOut || isUnsettled || high - low < FEWEST_STEPS * step)
    return null;
  const cards = staged.filter((card) => axisOf(card, key) < 0);
  const film = filmOf(state, { key, low, high, step, value, cards }, drawSoon);
  return { range, key, step, staged, film, value, time: performance.now() };
}

function write(part, words) {
  if (part.textContent !== words) part.textContent = words;
}

function showVerdict({ film, range }) {
  const otherwise = film.cuts ? NO_WORDS.near : NO_WORDS.waiting;
  const [headline, tone] = film.verdictAt(Number(range.value)) ?? otherwise;
  // Even "near a threshold" would give a lesson's answer away.
  const isWithheld = document.querySelector("#verdict .withheld");
  write(element("preview").querySelector("h2"), isWithheld?.dataset.announce ?? headline);
  element("preview").className = `verdict ${isWithheld ? "plain" : tone}`;
}

function stageOf(card) {
  if (!stages.has(card)) stages.set(card, new Stage(card));
  return stages.get(card);
}

function drawCard(card, { key, film, value }) {
  const [axis, around] = [axisOf(card, key), film.around(value)];
  if (axis >= 0) {
    stageOf(card).movePoint(pointOf(card), axis, value);
  } else if (around) {
    const [near, far] = [around.near.cards[card], around.far.cards[card]];
    stageOf(card).show(near && blend(near, far, around.share, stageOf(card).spansOf));
  }
}

function draw() {
  frameRequest = 0;
  if (!isPreviewing()) return;
  const now = performance.now();
  const goal = Number(showing.range.value);
  const left = (showing.value - goal) * Math.exp((showing.time - now) / FOLLOWS_IN);
  const hasArrived = Math.abs(left) < ARRIVED * showing.step;
  Object.assign(showing, { value: hasArrived ? goal : goal + left, time: now });
  for (const card of showing.staged.filter(canStage)) drawCard(card, showing);
  showVerdict(showing);
  if (showing.film.state === "busy" && !showing.toldBusy) sayBusy();
  showing.toldBusy = showing.film.state === "busy";
  if (!hasArrived) drawSoon();
}

// Whether the film makes it needless to ask the server for this step of a drag.
export const isPreviewing = () => Boolean(showing) && showing.film.state !== "broken";

export function preview(range) {
  if (showing?.range !== range || showing.isOver) {
    const next = prepare(range);
    if (!next) return endPreview();
    showing = next;
  }
  if (showing.film.state === "broken") return clearStages();
  if (!frameRequest) showing.time = Math.max(showing.time, performance.now() - FOLLOWS_IN / 2);
  if (!shell.dataset.preview) shell.dataset.preview = "on";
  drawSoon();
}

// The last picture stays until the exact one is there, but another drag starts afresh.
export function letGo() {
  if (showing) showing.isOver = true;
}

function clearStages() {
  for (const stage of stages.values()) stage.remove();
  stages.clear();
  delete shell.dataset.preview;
}

export function endPreview() {
  showing = null;
  clearStages();
}

// After Plotly has drawn for an earlier value, its axes may have moved under the canvases.
export function restage() {
  if (!isPreviewing()) return clearStages();
  clearStages();
  shell.dataset.preview = "on";
  cancelAnimationFrame(frameRequest);
  draw();
}
