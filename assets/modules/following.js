// Under `saddlepath open`, brings each save of the file on disk onto the page.
import { forgetChanges } from "./changes.js";
import * as hand from "./hand.js";
import { element, notify, settings, shell } from "./page.js";
import { upload } from "./state.js";

const EVERY = 400; // ms
const SEEN = "followed"; // the digest of the last version, which outlasts a reload of this tab

let problem = "";

function show(words) {
  if (words || element("notice").textContent === problem) notify(words);
  problem = words;
}

async function look() {
  const after = sessionStorage.getItem(SEEN) ?? "";
  const reply = await fetch(`${settings.endpoints.follow}?after=${after}`);
  const latest = await reply.json();
  show(latest.problem ?? "");
  // The view that is on its way settles which sliders there are to keep.
  if (!latest.upload || shell.dataset.busy === "true") return;
  sessionStorage.setItem(SEEN, latest.digest);
  forgetChanges();
  hand.forgetEdits();
  upload({ ...latest.upload, follows: after });
}

export async function followTheFile() {
  if (!settings.endpoints.follow) return;
  await look().catch(() => {}); // the page says so itself when the server is gone
  setTimeout(followTheFile, EVERY);
}
