// Asks for views, one at a time. Dash alone would send every step of a drag and paint none.
import { followWithAdvice } from "./advice.js";
import { checkChanges } from "./changes.js";
import { showCards } from "./figures.js";
import * as hand from "./hand.js";
import { element, notify, sayBusy, shell } from "./page.js";
import { fingerprints, showPanels } from "./paint.js";
import { endPreview, isPreviewing, restage } from "./preview.js";
import { Busy, call, isUp, SLOW } from "./server.js";
import * as shelf from "./shelf.js";
import { adopt, dropWhatWasRefused, go, state, version } from "./state.js";

const SIDES_EVERY = 600; // ms between refreshes of the small figures during a drag
const FIRST_RETRY = 50; // ms
const LATER_RETRIES = 1000; // ms
const HEARTBEAT = 5000; // ms
const OFFLINE =
  "The server is not answering. Your settings are safe, and the page will catch up when it is back.";
const WORKING = "Still working on this view…";

let flight = null; // the request under way: how to call it off, and whether it is slow
let retrying = false;
let answered = { version: -1, draft: false, carry: "" };
let failures = 0;
let sidesAt = 0;

function nextRequest() {
  const moved = answered.version !== version;
  const draft = Boolean(hand.held);
  const released = answered.draft && !draft;
  const carry = moved || draft || answered.draft ? "" : answered.carry;
  if (!moved && !released && !carry) return null;
  if (draft && isPreviewing() && !hand.isResting) return null;
  const sides = !carry && (!draft || hand.isResting || performance.now() - sidesAt > SIDES_EVERY);
  const shared = state.opening ? state.shared : "";
  return { ...state, ...shelf.forRequest(), shared, draft, sides, carry, have: fingerprints };
}

// The first retry is silent and quick, since a lone lost request is no news.
function lost(error) {
  retrying = true;
  if (error instanceof Busy) {
    sayBusy();
    setTimeout(askAgain, error.wait);
    return;
  }
  const repeated = ++failures > 1;
  if (repeated) element("offline").textContent = OFFLINE;
  setTimeout(askAgain, repeated ? LATER_RETRIES : FIRST_RETRY);
}

export function askAgain() {
  retrying = false;
  answered.version = -1;
  send();
}

function isABadLink(response, sent) {
  const nothingShown = !Object.keys(fingerprints).length;
  return response.refused && !response.late && nothingShown && Object.keys(sent.query).length;
}

function receive(response, sent) {
  failures = 0;
  element("offline").textContent = "";
  element("working").textContent = "";
  element("again").hidden = !response.late;
  answered = { version: sent.version, draft: sent.draft, carry: response.carry || "" };
  if (sent.sides) sidesAt = performance.now();
  if (isABadLink(response, sent)) {
    notify(`This link could not be opened. ${response.refused}`);
    go({ path: "/", query: {}, shared: "" });
    return;
  }
  const isCurrent = sent.version === version;
  showPanels(response, sent, isCurrent);
  if (response.refused) dropWhatWasRefused();
  else adopt(response, sent);
  const settled = sent.version === version && !sent.draft && !response.refused;
  if (settled) checkChanges(response);
  if (!response.refused) followWithAdvice(response, settled && !response.carry, state);
  send(); // first, so that the server works while we draw
  showCards(response, sent);
  if (isCurrent) endPreview();
  else restage();
}

function land() {
  clearTimeout(flight.timer);
  flight = null;
  if (element("working").textContent === WORKING) element("working").textContent = "";
}

function fly(request) {
  const sent = { ...request, version };
  const own = { control: new AbortController(), slow: false, version };
  own.timer = setTimeout(() => {
    own.slow = true;
    // The progress bar speaks for a map that is being refined.
    if (!request.carry) element("working").textContent = WORKING;
    send();
  }, SLOW);
  const unlessCalledOff = (then) => (response) => {
    if (flight !== own) return;
    land();
    then(response, sent);
  };
  flight = own;
  call("view", request, own.control).then(unlessCalledOff(receive), unlessCalledOff(lost));
}

// A request that is merely slow is never repeated: that would only double the server's work.
export function send() {
  if (flight?.slow && flight.version !== version && !hand.held) {
    flight.control.abort();
    land();
  }
  if (flight || retrying) return;
  const request = nextRequest();
  shell.dataset.busy = Boolean(request || hand.held);
  if (request) fly(request);
}

// An idle page should also notice when the server goes.
export function watchServer() {
  const idle = () => !flight && !retrying;
  setInterval(async () => {
    if (idle() && !document.hidden && !(await isUp()) && idle()) askAgain();
  }, HEARTBEAT);
}
