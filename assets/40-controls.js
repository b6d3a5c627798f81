// Controls report to the state through listeners on the document, so panels can come and go.
(function (app) {
  const MOST_FILE = 8e6;
  let typingTimer;
  let pending = null;
  let restTimer;
  let player = null;
  let lastSlider = null;

  const settingOf = (element) => element.closest("[data-key]")?.dataset;

  function release() {
    if (!app.dragging || player) return;
    app.dragging = false;
    for (const input of app.held.closest(".slider").querySelectorAll("input")) {
      if (input.isConnected) dash_clientside.set_props(input.id, { value: input.value });
    }
    app.endGesture();
    app.send();
  }

  // Dash hears of the value on release: telling it at every step would halve the frame rate.
  function slide(range, value) {
    const box = range.closest(".slider").querySelector("input[type=text]");
    app.edited.delete(box.id);
    for (const input of [range, box]) {
      app.typed(input);
      input.value = value;
    }
    Object.assign(app, { dragging: true, held: range });
    lastSlider = range.id;
    app.set({ [settingOf(range).key]: value }, range.id);
  }

  function flushTyping() {
    clearTimeout(typingTimer);
    const apply = pending;
    pending = null;
    apply?.();
  }

  function type(element) {
    const { key } = settingOf(element);
    const changes = { [key]: element.value, ...(key.endsWith("range") && { zoom: null }) };
    app.typing = element.id;
    app.edited.add(element.id);
    app.typed(element);
    app.version++; // an answer on its way is older than this text
    clearTimeout(typingTimer);
    pending = () => app.set(changes, element.id);
    typingTimer = setTimeout(flushTyping, element.tagName === "TEXTAREA" ? 600 : 400);
  }

  function choose(select) {
    const { key, go, swap, clears } = settingOf(select);
    if (go) return app.go({ query: { [go]: select.value } });
    const changes = Object.fromEntries(JSON.parse(clears || "[]").map((name) => [name, null]));
    const query = app.state.query;
    if (swap && query[swap] === select.value) {
      changes[swap] = query[key];
      changes[swap + "range"] = query[key + "range"] ?? null;
      changes[key + "range"] = query[swap + "range"] ?? null;
    }
    app.set({ ...changes, [key]: select.value });
  }

  function search(words) {
    const list = app.element("search").closest(".group");
    for (const slider of list.querySelectorAll(".slider")) slider.hidden = !slider.dataset.search.includes(words.trim().toLowerCase());
  }

  let pointerDown = false;
  function changed(event) {
    const { target } = event;
    if (target.type === "range") event.stopPropagation();
    if (event.type === "change") return;
    if (target.id === "search") return search(target.value);
    if (!settingOf(target)) return;
    if (target.tagName === "SELECT") return choose(target);
    if (target.type !== "range") return type(target);
    stopPlaying();
    slide(target, Number(target.value));
    // Arrow keys have no release, so a pause stands for one.
    clearTimeout(restTimer);
    if (!pointerDown) restTimer = setTimeout(release, 200);
  }
  for (const name of ["input", "change"]) document.addEventListener(name, changed, true);
  document.addEventListener("pointerdown", () => (pointerDown = true), true);
  for (const name of ["pointerup", "pointercancel", "touchend", "blur"]) {
    addEventListener(name, () => {
      pointerDown = false;
      release();
    });
  }
  document.addEventListener("focusout", () => {
    app.typing = null;
    flushTyping();
  });
  document.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.tagName === "INPUT" && flushTyping());
  addEventListener("pagehide", flushTyping);

  function stopPlaying() {
    if (!player) return;
    clearInterval(player);
    player = null;
    app.element("play")?.setAttribute("aria-pressed", false);
    release();
  }

  function play() {
    if (player) return stopPlaying();
    const inView = [...document.querySelectorAll("main input[type=range]")].filter((range) => range.offsetParent);
    const offAxis = inView.find((range) => ![app.state.query.x, app.state.query.y].includes(settingOf(range).key.slice(2)));
    const range = app.element(lastSlider) || offAxis || inView[0];
    if (!range) return app.notify("There is no slider here to play.");
    const [low, high, step] = [range.min, range.max, range.step].map(Number);
    const started = performance.now();
    app.element("play").setAttribute("aria-pressed", true);
    player = setInterval(() => {
      const share = Math.min((performance.now() - started) / 6000, 1);
      const value = Number((low + Math.round((share * (high - low)) / step) * step).toPrecision(10));
      if (!range.isConnected) return stopPlaying();
      slide(range, value);
      if (share === 1) stopPlaying();
    }, 50);
  }

  function pin() {
    const query = app.state.query;
    const pinned = Object.keys(query).filter((key) => key.startsWith("pin."));
    const kept = Object.keys(query).filter((key) => /^(p\..*|regimes?|pattern|criterion|q)$/.test(key));
    app.set(Object.fromEntries(pinned.length ? pinned.map((key) => [key, null]) : kept.map((key) => ["pin." + key, query[key]])));
  }

  app.pickFile = function (use) {
    const picker = Object.assign(document.createElement("input"), { type: "file" });
    picker.addEventListener("change", () => use(picker.files[0]));
    picker.click();
  };

  function sendFile(file, key) {
    if (file.name.endsWith(".saddlepath")) return app.openSaved(file);
    if (file.size > MOST_FILE) return app.notify(`${file.name} is over ${MOST_FILE / 1e6} MB, which is the limit.`);
    app.edited.clear();
    const reader = new FileReader();
    reader.onload = () => app.upload({ key, name: file.name, data: reader.result.split(",")[1] || "" });
    reader.onerror = () => app.notify(`${file.name} could not be read.`);
    reader.readAsDataURL(file);
  }

  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const file = event.dataTransfer.files[0];
    if (!file) return;
    event.preventDefault();
    document.activeElement.blur();
    const key = event.target.closest(".area")?.dataset.key;
    if (!key && !file.name.endsWith(".saddlepath")) app.go({ path: "/model", query: { ...app.state.query, input: "equations" } });
    sendFile(file, key || "source");
  });

  app.actions = {
    play,
    pin,
    upload: (button) => app.pickFile((file) => sendFile(file, settingOf(button).key)),
    present: () => app.set({ present: app.state.query.present === "on" ? null : "on" }),
    again: () => app.retry(),
    dismiss: () => app.notify(""),
  };

  document.addEventListener("click", (event) => {
    const target = event.target.closest("a[data-page], button");
    if (!target || event.ctrlKey || event.metaKey) return;
    const { page, set, go, do: action } = target.dataset;
    if (action !== "play") stopPlaying();
    flushTyping();
    // What a button sets replaces what was typed, even a bad entry.
    if (set || go) app.edited.clear();
    if (page) {
      event.preventDefault();
      app.go({ path: page });
    } else if (set) app.set(JSON.parse(set));
    else if (go) app.go(JSON.parse(go));
    else app.actions[action]?.(target);
  });
})(window.saddlepath);
