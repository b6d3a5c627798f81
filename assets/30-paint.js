// Put an answer on the page: panels, the values of controls, messages and figures.
(function (app) {
  const openFolds = new Map();
  let values = {};
  let errors = {};
  let focused = null;
  let paintedView = "";
  let announceTimer;

  app.typing = null; // the id of the box
  app.edited = new Set();

  const idOf = (kind, key) => `${kind}-${key.replaceAll(".", "-")}`;

  app.notify = function (words) {
    app.element("notice").textContent = words;
  };

  app.typed = (element) => delete values[element.id];

  // What is being typed, or was typed and refused, is the visitor's and is never overwritten.
  function isTheirs(id) {
    const refused = Object.keys(errors).some((key) => [idOf("box", key), idOf("text", key)].includes(id));
    return app.element(id) && (app.typing === id || (refused && app.edited.has(id)));
  }

  function keepTyping(children) {
    for (const { props } of [children].flat().filter((child) => child?.props)) {
      if ("value" in props && props.id && isTheirs(props.id)) props.value = app.element(props.id).value;
      keepTyping(props.children);
    }
    return children;
  }

  function showValues() {
    for (const [id, value] of Object.entries(values)) {
      const element = app.element(id);
      if (!element) continue;
      delete values[id];
      if (element.tagName === "SELECT") element.value = value;
      else if (!isTheirs(id) && element.value !== String(value)) dash_clientside.set_props(id, { value });
    }
  }

  function showErrors() {
    for (const control of document.querySelectorAll("[data-key]")) {
      const message = control.querySelector(".message");
      const words = errors[control.dataset.key] || "";
      if (message.textContent === words) continue;
      message.textContent = words;
      for (const input of control.querySelectorAll("input, textarea")) {
        input.setAttribute("aria-invalid", Boolean(words));
        input.setAttribute("aria-errormessage", message.id);
      }
      if (words) control.closest("details")?.setAttribute("open", "");
    }
  }

  const shownHeadline = () => document.querySelector("[data-announce]")?.dataset.announce || "";

  function announce() {
    const headline = shownHeadline();
    const announcer = app.element("announcer");
    clearTimeout(announceTimer);
    if (announcer.textContent !== headline) announceTimer = setTimeout(() => (announcer.textContent = headline), 300);
  }

  // Dash renders a panel some time after it is given one, and may rebuild its elements.
  function afterRender() {
    for (const select of document.querySelectorAll("select[data-value]")) {
      if (select.dataset.shown !== select.dataset.value + select.length) {
        select.dataset.shown = select.dataset.value + select.length;
        select.value = select.dataset.value;
      }
    }
    for (const [id, open] of openFolds) if (app.element(id) && app.element(id).open !== open) app.element(id).open = open;
    if (focused && document.activeElement === document.body) app.element(focused)?.focus({ preventScroll: true });
    showValues();
    showErrors();
    announce();
    requestAnimationFrame(app.numberLines);
  }

  app.watchPage = function () {
    const observer = new MutationObserver(afterRender);
    for (const slot of document.querySelectorAll("[data-slot]")) observer.observe(slot, { childList: true, subtree: true, attributeFilter: ["data-announce", "data-value"] });
    document.addEventListener("toggle", ({ target }) => target.id && openFolds.set(target.id, target.open), true);
    document.addEventListener("focusin", ({ target }) => (focused = target.id));
    document.addEventListener("pointerdown", () => (focused = null), true);
  };

  function showFrame(response) {
    const shell = app.element("app");
    Object.assign(shell.dataset, { page: response.path, present: response.query.present || "off" });
    document.title = response.title;
    app.element("question").textContent = response.question;
    app.element("present").setAttribute("aria-pressed", response.query.present === "on");
    for (const link of document.querySelectorAll("nav a")) link.setAttribute("aria-current", link.dataset.page === response.path ? "page" : "false");
  }

  // In a `hurried` frame of a drag, only a change of verdict is worth rebuilding a panel for.
  function fillSlots(response, stale, hurried) {
    const have = { ...app.have, ...response.have };
    for (const [name, children] of Object.entries(response.panels)) {
      const inUse = app.dragging && app.element(name)?.contains(app.held);
      const headline = children[0]?.props?.["data-announce"];
      const canWait = hurried && !(headline && headline !== shownHeadline());
      const isControl = ["sidebar", "editor", "strip", "chain"].includes(name);
      if (inUse || canWait || (stale && !isControl)) have[name] = app.have[name] || "";
      else dash_clientside.set_props(name, { children: keepTyping(children) });
    }
    app.have = have;
  }

  app.showPanels = function (response, sent, current) {
    const shell = app.element("app");
    app.element("problem").textContent = response.refused || response.problem;
    if (response.refused) return void (shell.dataset.stale = "old");
    errors = response.errors;
    const stale = Boolean(Object.keys(errors).length || response.problem);
    const { model, input, system } = response.query;
    const view = [response.path, response.path === "/model" ? input : model, system].join();
    // The last good picture stays, unless it belongs to another page or model.
    shell.dataset.stale = !stale ? "no" : view === paintedView ? "old" : "none";
    if (!stale) paintedView = view;
    if (response.dropped.length) app.notify(`Left out: ${response.dropped.join("; ")}.`);
    showFrame(response);
    fillSlots(response, stale, !sent.sides && sent.draft);
    if (current && !sent.draft) values = { ...response.values };
    const progress = document.querySelector("#card-main progress");
    Object.assign(progress, { hidden: response.progress >= 1 || stale, value: response.progress });
    afterRender();
  };
})(window.saddlepath);
