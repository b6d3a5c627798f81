// One line of help for whatever is hovered, focused or touched.
(function (app) {
  let timer;
  let described = null;

  function hide() {
    clearTimeout(timer);
    described?.removeAttribute("aria-describedby");
    described = null;
    if (app.element("tip")) app.element("tip").hidden = true;
  }

  function show(source, control, lifetime) {
    hide();
    if (!source?.isConnected) return;
    const tip = Object.assign(app.element("tip"), { textContent: source.dataset.help, hidden: false });
    const box = (source.closest("[data-key]:not(.area)") || source).getBoundingClientRect();
    const above = box.top - tip.offsetHeight - 6;
    tip.style.left = `${Math.max(6, Math.min(box.left, innerWidth - tip.offsetWidth - 6))}px`;
    tip.style.top = `${above > 4 ? above : box.bottom + 6}px`;
    described = control;
    control.setAttribute("aria-describedby", "tip");
    if (lifetime) timer = setTimeout(hide, lifetime);
  }

  document.addEventListener("pointerover", ({ target, pointerType, buttons }) => {
    if (pointerType === "touch") return;
    const source = target.closest("[data-help]");
    hide();
    if (source && !buttons) timer = setTimeout(show, 350, source, source);
  });
  document.addEventListener("pointerup", ({ target, pointerType }) => {
    const source = target.closest("[data-help]");
    if (pointerType === "touch") setTimeout(show, 50, source, source, source?.tagName === "BUTTON" ? 2500 : 6000);
  });
  let byKeyboard = false;
  document.addEventListener("focusin", ({ target }) => {
    if (byKeyboard) show(target.closest("[data-help]") || target.closest("[data-key]")?.querySelector("[data-help]"), target);
  });
  document.addEventListener("keydown", ({ key }) => {
    byKeyboard = key === "Tab";
    hide();
    if (key === "Escape") for (const menu of document.querySelectorAll(".menu[open]")) menu.open = false;
  });
  document.addEventListener("pointerdown", ({ target }) => {
    byKeyboard = false;
    hide();
    for (const menu of document.querySelectorAll(".menu[open]")) if (!menu.contains(target)) menu.open = false;
  });
  document.addEventListener("wheel", hide, { passive: true });
})(window.saddlepath);
