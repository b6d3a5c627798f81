// Changes that one click makes to the model, and the way back from each.

import { element, notify, settings } from "./page.js";
import { rewrite, state } from "./state.js";

const made = []; // each with its words, the view before it, and the texts that it led to

function offerUndo() {
  const last = made.at(-1);
  element("undo").hidden = !last;
  notify(last ? `Done: ${last.words}.` : "");
}

export function change(button) {
  const { words, settings: values, rewrite: edit } = JSON.parse(button.dataset.change);
  made.push({ words, query: state.query, own: state.own, edited: Boolean(edit), after: null });
  rewrite({ ...state.query, ...values }, edit || null);
  offerUndo();
}

export function undo() {
  const { query, own, edited } = made.pop();
  const wasOwn = query[settings.keys.model] === settings.own;
  rewrite(query, edited && wasOwn ? { restore: own } : null);
  if (made.length) made.at(-1).after = null;
  offerUndo();
}

export function forgetChanges() {
  made.length = 0;
  offerUndo();
}

// Undoing must never cost what was typed since, or touch another model.
export function checkChanges(response) {
  const last = made.at(-1);
  if (!last) return;
  const now = `${state.query[settings.keys.model]} ${state.own}`;
  last.after ??= now;
  if (response.dropped?.length) {
    made.length = 0;
    element("undo").hidden = true;
  } else if (last.after !== now) forgetChanges();
}
