// Files in and out: uploads, downloads and saved views.
import { forgetChanges } from "./changes.js";
import * as hand from "./hand.js";
import { controlOf, element, make, notify, settings } from "./page.js";
import { go, open, state, upload } from "./state.js";

const VIEW_FORMAT = { format: "saddlepath-view", version: 1 };
const VIEW_ENDING = ".saddlepath";
const MEGABYTE = 1e6;
const DOWNLOAD_LASTS = 60000; // ms

export const download = (name, href) => make("a", { href, download: name }).click();

export function downloadText(name, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  download(name, address);
  setTimeout(() => URL.revokeObjectURL(address), DOWNLOAD_LASTS);
}

export function saveView(name, { path, query, own }) {
  downloadText(name + VIEW_ENDING, JSON.stringify({ ...VIEW_FORMAT, path, query, own }, null, 1));
}

async function openView(file) {
  const parsed = file.text().then(JSON.parse);
  const saved = await parsed.catch(() => null);
  element("share").close();
  if (saved?.format !== VIEW_FORMAT.format || saved.version !== VIEW_FORMAT.version) {
    notify(`${file.name} is not a view that Saddlepath saved.`);
    return;
  }
  open({ path: String(saved.path), query: Object(saved.query), shared: String(saved.own || "") });
}

function sendFile(file, key) {
  forgetChanges(); // and any notice about the last file
  if (file.name.endsWith(VIEW_ENDING)) {
    openView(file);
  } else if (file.size > settings.mostFile) {
    notify(`${file.name} is over ${settings.mostFile / MEGABYTE} MB, which is the limit.`);
  } else {
    hand.forgetEdits();
    const reader = new FileReader();
    reader.onload = () => upload({ key, name: file.name, data: reader.result.split(",")[1] || "" });
    reader.onerror = () => notify(`${file.name} could not be read.`);
    reader.readAsDataURL(file);
  }
}

function pickFile(use) {
  const picker = make("input", { type: "file" });
  picker.addEventListener("change", () => use(picker.files[0]));
  picker.click();
}

export const pickText = (button) => pickFile((file) => sendFile(file, controlOf(button).key));
export const pickView = () => pickFile(openView);

function dropped(event) {
  const file = event.dataTransfer.files[0];
  if (!file) return;
  event.preventDefault();
  document.activeElement.blur();
  const { editor } = settings;
  const key = event.target.closest(".area")?.dataset.key;
  if (!key && !file.name.endsWith(VIEW_ENDING)) {
    go({ path: editor.path, query: { ...state.query, ...editor.query } });
  }
  sendFile(file, key || editor.key);
}

export function watchDrops() {
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", dropped);
}
