// Dragging a slider, by hand or by Play.
import { send } from "./gate.js";
import * as hand from "./hand.js";
import { controlOf, element, notify, setProps } from "./page.js";
import { forgetValue } from "./paint.js";
import { endGesture, set } from "./state.js";

const KEYS_AT_REST = 200; // ms
const PLAY_LASTS = 6000; // ms
const PLAY_STEP = 50; // ms
const DIGITS = 10;

let pointerDown = false;
let restTimer;
let player = null;
let lastSlider = null;

function release() {
  if (!hand.held || player) return;
  for (const input of hand.held.closest(".slider").querySelectorAll("input")) {
    if (input.isConnected) setProps(input.id, { value: input.value });
  }
  hand.hold(null);
  endGesture();
  send();
}

// Dash hears of the value on release: telling it at every step would halve the frame rate.
function slide(range, value) {
  const box = range.closest(".slider").querySelector("input[type=text]");
  hand.forgetEdit(box.id);
  for (const input of [range, box]) {
    forgetValue(input.id);
    input.value = value;
  }
  hand.hold(range);
  lastSlider = range.id;
  set({ [controlOf(range).key]: value }, range.id);
}

export function moved(range) {
  stopPlaying();
  slide(range, Number(range.value));
  // Arrow keys have no release, so a pause stands for one.
  clearTimeout(restTimer);
  if (!pointerDown) restTimer = setTimeout(release, KEYS_AT_REST);
}

export function stopPlaying() {
  if (!player) return;
  clearInterval(player);
  player = null;
  element("play")?.setAttribute("aria-pressed", false);
  release();
}

function sliderToPlay(avoid) {
  const sliders = [...document.querySelectorAll("main input[type=range]")];
  const inView = sliders.filter((range) => range.offsetParent);
  const preferred = inView.find((range) => !avoid.includes(controlOf(range).key));
  return element(lastSlider) || preferred || inView[0];
}

function sweep(range) {
  const [low, high, step] = [range.min, range.max, range.step].map(Number);
  const started = performance.now();
  return setInterval(() => {
    const share = Math.min((performance.now() - started) / PLAY_LASTS, 1);
    const value = low + Math.round((share * (high - low)) / step) * step;
    if (range.isConnected) slide(range, Number(value.toPrecision(DIGITS)));
    if (share === 1 || !range.isConnected) stopPlaying();
  }, PLAY_STEP);
}

export function play(button) {
  const range = sliderToPlay(JSON.parse(button.dataset.avoid));
  if (player) {
    stopPlaying();
  } else if (range) {
    button.setAttribute("aria-pressed", true);
    player = sweep(range);
  } else {
    notify("There is no slider here to play.");
  }
}

export function watchPointer() {
  const press = () => {
    pointerDown = true;
  };
  document.addEventListener("pointerdown", press, true);
  for (const name of ["pointerup", "pointercancel", "touchend", "blur"]) {
    addEventListener(name, () => {
      pointerDown = false;
      release();
    });
  }
}
