// Line numbers beside the model's text.
(function () {
  const LINE = 19; // px, as in the style sheet

  function number() {
    const text = document.getElementById("text-source");
    if (!text) return;
    const first = Math.floor(text.scrollTop / LINE);
    const count = Math.min(text.value.split("\n").length - first, Math.ceil(text.clientHeight / LINE) + 1);
    const frame = text.closest(".source");
    frame.dataset.lines = Array.from({ length: count }, (_, k) => first + k + 1).join("\n");
    frame.style.setProperty("--scrolled", `${5 - (text.scrollTop % LINE)}px`);
  }

  document.addEventListener("scroll", number, true);
  document.addEventListener("input", number);
  window.saddlepath.numberLines = number;
})();
