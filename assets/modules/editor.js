// Line numbers beside the model's text, and a mark on the line at fault.

let faulty = null;
let shownAlready = true;

export function markLine(line) {
  if (line !== faulty) shownAlready = !line;
  faulty = line;
}

function showFault(text, line, top) {
  const offset = top + (faulty - 1) * line;
  text.style.setProperty("--fault", faulty ? `${offset}px` : `${-line}px`);
  // The view never jumps away from someone who is typing.
  if (!shownAlready && document.activeElement !== text) {
    text.scrollTop = offset - text.clientHeight / 2;
  }
  shownAlready = true;
}

function goToFault({ target }) {
  if (!faulty || !target.closest(".source .message") || !getSelection().isCollapsed) return;
  const text = target.closest(".source").querySelector("textarea");
  const start = text.value.split("\n", faulty - 1).reduce((sum, row) => sum + row.length + 1, 0);
  shownAlready = false;
  numberLines();
  text.setSelectionRange(start, start);
  text.focus();
}

export function numberLines() {
  const text = document.querySelector(".source textarea");
  if (!text) return;
  const style = getComputedStyle(text);
  const line = Number.parseFloat(style.lineHeight);
  const top = Number.parseFloat(style.paddingTop);
  showFault(text, line, top);
  const first = Math.floor(text.scrollTop / line);
  const remaining = text.value.split("\n").length - first;
  const count = Math.min(remaining, Math.ceil(text.clientHeight / line) + 1);
  const frame = text.closest(".source");
  frame.dataset.lines = Array.from({ length: count }, (_, k) => first + k + 1).join("\n");
  frame.style.setProperty("--scrolled", `${top - (text.scrollTop % line)}px`);
}

export function watchEditor() {
  document.addEventListener("scroll", numberLines, true);
  document.addEventListener("input", numberLines);
  document.addEventListener("click", goToFault);
}
