// Once a view has settled, asks what would change its verdict, and colours the sliders' tracks.

import { markBlamed } from "./editor.js";
import { element, make, setProps, settings, shell } from "./page.js";
import { Busy, call } from "./server.js";

const sheet = document.head.appendChild(make("style"));

let subject = ""; // of the advice that is on screen or on its way
let place = ""; // the page and the model
let control = null;
let tracks = {};

// Determinate values are thick, so that colour is not the only cue.
function rule(id, stretches) {
  const range = element(id);
  if (!range) return "";
  const [low, high] = [range.min, range.max].map(Number);
  const ends = stretches.map(([end]) => (100 * (end - low)) / (high - low));
  ends[ends.length - 1] = 100;
  const gradient = (colourOf) => {
    const stops = stretches.map(([, verdict], k) => `${colourOf(verdict)} 0 ${ends[k]}%`);
    return `linear-gradient(to right, ${stops.join()})`;
  };
  const thin = gradient((verdict) => `var(--track-${verdict})`);
  const thick = gradient((verdict) => `var(--thick-${verdict}, transparent)`);
  return `#${CSS.escape(id)} { --thin: ${thin}; --thick: ${thick}; }`;
}

export function paintTracks() {
  const rules = Object.entries(tracks).map(([id, stretches]) => rule(id, stretches));
  if (sheet.textContent !== rules.join("")) sheet.textContent = rules.join("");
}

function show(answer) {
  for (const name of settings.advice) setProps(name, { children: answer.panels?.[name] ?? [] });
  tracks = answer.tracks || {};
  paintTracks();
  markBlamed(answer.lines || []);
  shell.dataset.advice = "ready";
}

// What is on screen is dimmed until its successor comes, unless that is about something else.
export function outdateAdvice(keep = true) {
  control?.abort();
  control = null;
  subject = "";
  if (!keep) show({});
  shell.dataset.advice = "old";
}

function askForAdvice(wanted, { path, query, own }) {
  if (wanted === subject && wanted) return;
  outdateAdvice(Boolean(wanted));
  subject = wanted;
  if (!wanted) return;
  const mine = new AbortController();
  control = mine;
  const unlessCalledOff = (answer) => control === mine && show(answer);
  call("advice", { path, query, own }, mine).then(unlessCalledOff, (error) => {
    if (control !== mine) return;
    if (!(error instanceof Busy)) return outdateAdvice(false);
    setTimeout(() => {
      if (control !== mine) return;
      subject = "";
      askForAdvice(wanted, { path, query, own });
    }, error.wait);
  });
}

export function followWithAdvice(response, settled, view) {
  if (place !== response.subject.join()) outdateAdvice(false);
  place = response.subject.join();
  if (settled) askForAdvice(response.advice, view);
  else outdateAdvice();
}
