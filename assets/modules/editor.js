// Line numbers beside the model's text.

export function numberLines() {
  const text = document.querySelector(".source textarea");
  if (!text) return;
  const style = getComputedStyle(text);
  const line = Number.parseFloat(style.lineHeight);
  const top = Number.parseFloat(style.paddingTop);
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
}
