// Files in and out: uploads, downloads and saved views.
import { forgetChanges } from "./changes.js";
import * as hand from "./hand.js";
import { controlOf, downloadText, make, notify, settings } from "./page.js";
import { openLecture, SEQUENCE_FORMAT } from "./sequences.js";
import { go, open, state, upload } from "./state.js";

const VIEW_FORMAT = { format: "saddlepath-view", version: 1 };
const VIEW_ENDING = settings.savedEnding;
const MEGABYTE = 1e6;

export function saveView(name, { path, query, own }) {
  downloadText(name + VIEW_ENDING, JSON.stringify({ ...VIEW_FORMAT, path, query, own }, null, 1));
}

async function openView(file) {
  const parsed = file.text().then(JSON.parse);
  const saved = await parsed.catch(() => null);
  const isA = ({ format, version }) => saved?.format === format && saved.version === version;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  if (isA(SEQUENCE_FORMAT) && openLecture(saved)) return;
  if (!isA(VIEW_FORMAT)) {
    notify(`${file.name} is not a view or a lecture that Saddlepath saved.`);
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
