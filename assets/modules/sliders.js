// Dragging a slider, by hand or by Play.
import { noteDrag } from "./advice.js";
import { send } from "./gate.js";
import * as hand from "./hand.js";
import { controlOf, setProps, shell } from "./page.js";
import { forgetValue } from "./paint.js";
import { letGo, prepare, preview } from "./preview.js";
import { endGesture, set } from "./state.js";

const KEYS_AT_REST = 200; // ms
const HAND_AT_REST = 400; // ms; the exact picture is then fetched without waiting for the release
const DWELL = 120; // ms on a slider, after which its film is fetched
const SIDEWAYS = 8; // px that a finger must go along a slider before it counts as a drag

export let lastSlider = null; // its id
let isByHand = false; // or else by Play, which a click elsewhere does not release
let pointerDown = false;
let finger = null; // a touch on a slider that may still turn out to be a scroll
let restTimer;
let dwellTimer;

export function release() {
  const range = hand.held;
  if (!range) return;
  clearTimeout(restTimer);
  for (const input of range.closest(".slider").querySelectorAll("input")) {
    if (input.isConnected) setProps(input.id, { value: input.value });
  }
  hand.hold(null);
  letGo();
  endGesture();
  send();
}

// Dash hears of the value on release: telling it at every step would halve the frame rate.
export function slide(range, value, byHand = false) {
  isByHand = byHand;
  const box = range.closest(".slider").querySelector("input[type=text]");
  hand.forgetEdit(box.id);
  for (const input of [range, box]) {
    forgetValue(input.id);
    input.value = value;
  }
  if (!hand.held) noteDrag();
  hand.hold(range);
  lastSlider = range.id;
  preview(range);
  set({ [controlOf(range).key]: value }, range.id);
}

function rest() {
  hand.rest();
  send();
}

export function moved(range) {
  if (finger?.range === range) {
    finger.wanted = range.value;
    range.value = finger.value;
    return;
  }
  slide(range, Number(range.value), true);
  // Arrow keys have no release, so a pause stands for one.
  clearTimeout(restTimer);
  restTimer = pointerDown ? setTimeout(rest, HAND_AT_REST) : setTimeout(release, KEYS_AT_REST);
}

function believeFinger() {
  const { range, wanted } = finger ?? {};
  finger = null;
  if (wanted === undefined) return;
  range.value = wanted;
  moved(range);
}

function pressed({ target, pointerType, clientX, clientY }) {
  pointerDown = true;
  if (target.type !== "range") return;
  if (pointerType === "touch") finger = { range: target, value: target.value, clientX, clientY };
  else prepare(target);
}

function travelled({ clientX, clientY }) {
  if (!finger) return;
  const [along, across] = [clientX - finger.clientX, clientY - finger.clientY].map(Math.abs);
  if (along > Math.max(SIDEWAYS, across)) believeFinger();
}

function lifted({ type }) {
  // A scroll cancels the pointer at once, but the slider hears of the touch until that ends.
  if (type === "pointercancel" && finger) {
    finger.scrolls = true;
    return;
  }
  if (finger?.scrolls) finger = null;
  const wasDown = pointerDown;
  believeFinger();
  pointerDown = false;
  if (wasDown && isByHand) release();
}

function approached({ target, pointerType }) {
  clearTimeout(dwellTimer);
  if (target.type !== "range" || pointerType === "touch" || hand.held) return;
  dwellTimer = setTimeout(() => {
    if (target.isConnected && shell.dataset.busy === "false") prepare(target);
  }, DWELL);
}

export function watchPointer() {
  document.addEventListener("pointerdown", pressed, true);
  document.addEventListener("pointermove", travelled, true);
  for (const name of ["pointerover", "focusin"]) document.addEventListener(name, approached);
  for (const name of ["pointerup", "pointercancel", "touchend", "touchcancel", "blur"]) {
    addEventListener(name, lifted);
  }
}
