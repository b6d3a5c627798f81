// Going from model to model, and the dialog that lists the visitor's own.
import { saveView } from "./files.js";
import { askAgain } from "./gate.js";
import * as hand from "./hand.js";
import { download, downloadText, element, make, settings } from "./page.js";
import { exported } from "./share.js";
import * as shelf from "./shelf.js";
import { go, open, state } from "./state.js";
import { retryUnsaved } from "./storage.js";

let deleted = [];

function status(words) {
  element("shelf-status").textContent = words;
  element("shelf-undo").hidden = !deleted.length;
}

function openOwn({ id, path, texts }) {
  hand.forgetEdits();
  open({ path, query: shelf.settingsOf(id) ?? {}, shared: texts });
}

// `name` is a gallery model's, a stored model's id, or stands for the model being worked on.
export function chooseModel(name) {
  const inHand = shelf.inHand().find((model) => !model.path);
  const model = name === settings.own ? inHand : shelf.find(name);
  hand.forgetEdits();
  if (model) openOwn(model);
  else open({ query: { ...shelf.settingsOf(name), [settings.keys.model]: name } });
}

function rename(id, box) {
  const model = shelf.find(id);
  const name = box.value.trim();
  if (!model) return list();
  const taken = shelf.models().some((other) => other.id !== id && other.name === name);
  box.value = name && !taken ? name : model.name;
  if (!name) return status(`A model needs a name, so this one is still “${model.name}”.`);
  if (taken) return status(`Another model has that name, so this one is still “${model.name}”.`);
  status(shelf.put({ ...model, name }) ? `Renamed to “${name}”.` : shelf.FULL);
  askAgain();
}

// Matrices have no file of their own, so they are saved as a view of their page.
async function save({ name, path, settings: query, texts }) {
  if (path) return saveView(name, { path, query, own: texts });
  const reply = await exported({ export: "mod", own: texts });
  if (reply.refused) status(reply.refused);
  else if (reply.base64) download(`${name}.zip`, `data:application/zip;base64,${reply.base64}`);
  else downloadText(`${name}.mod`, reply.text);
}

function isOnScreen({ id, path }) {
  const inHand = shelf.inHand().some((model) => model.id === id);
  return inHand && !path && state.query[settings.keys.model] === settings.own;
}

function leave(onScreen) {
  const own = shelf.inHand()[0]?.texts ?? "";
  shelf.keepWorking(own);
  hand.forgetEdits();
  go({ query: onScreen ? {} : state.query, own, shared: "", edits: {} });
}

function remove(model) {
  const wasInHand = shelf.inHand().some(({ id }) => id === model.id);
  const onScreen = isOnScreen(model);
  shelf.remove(model.id);
  deleted.push({ model, onScreen });
  if (wasInHand) leave(onScreen);
  else askAgain();
  const stored = retryUnsaved();
  if (stored && element("notice").textContent === shelf.FULL) element("notice").textContent = "";
  list();
  status(`Deleted “${model.name}”.`);
  element("shelf-undo").querySelector("button").focus();
}

export function restore() {
  const { model, onScreen } = deleted.pop();
  status(shelf.put(model) ? `“${model.name}” is back.` : shelf.FULL);
  list();
  if (onScreen) openOwn(model);
  else askAgain();
}

function show(model) {
  element("shelf").close();
  openOwn(model);
}

function row({ id, name, path }) {
  const box = make("input", { type: "text", value: name, maxLength: settings.shelf.longestName });
  box.setAttribute("aria-label", `Name of ${name}`);
  box.addEventListener("change", () => rename(id, box));
  const buttons = Object.entries({ Open: show, Download: save, Delete: remove }).map(
    ([textContent, act]) => {
      const button = make("button", { type: "button", textContent });
      // Another tab may have changed or deleted the model since the list was made.
      button.addEventListener("click", () => (shelf.find(id) ? act(shelf.find(id)) : list()));
      return button;
    },
  );
  const item = make("li");
  item.setAttribute("aria-current", isOnScreen({ id, path }));
  item.append(box, ...buttons);
  return item;
}

function list() {
  const rows = shelf.models().map(row);
  const none = make("li", { textContent: "You have none yet. Start one on the Model page." });
  element("shelf-list").replaceChildren(...(rows.length ? rows : [none]));
}

export function showShelf() {
  deleted = [];
  status("");
  list();
  element("shelf").showModal();
}
