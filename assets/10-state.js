// The view lives here and in the address bar. The server checks it and sends it back tidied.
window.saddlepath = {};
(function (app) {
  const STORAGE = "saddlepath.own.1";
  app.state = { path: "/", query: {}, own: "", shared: "", edits: {}, upload: null, opening: true };
  app.version = 0;
  let entryOpen = false; // the history entry that a drag or a run of typing keeps rewriting
  let lastWrite = 0;
  let writeTimer;

  app.element = (id) => document.getElementById(id);
  app.prefix = () => app.element("app").dataset.prefix;

  // Storage can be full or switched off; the page then works until it is closed.
  app.remembered = function (key, value) {
    try {
      return value === undefined ? localStorage.getItem(key) || "" : localStorage.setItem(key, value);
    } catch {
      return "";
    }
  };

  app.address = function () {
    const { path, query, shared } = app.state;
    const settings = new URLSearchParams(query).toString().replace(/%2C/g, ",");
    return app.prefix() + path.slice(1) + (settings && "?" + settings) + (shared && "#own=" + shared);
  };

  function write(push) {
    clearTimeout(writeTimer);
    lastWrite = performance.now();
    writeTimer = undefined;
    history[push ? "pushState" : "replaceState"]({ ...app.state, upload: null }, "", app.address());
  }

  function record(push) {
    clearTimeout(writeTimer);
    // Writes are slow, and Safari refuses more than 100 in ten seconds.
    if (!push && (app.dragging || performance.now() - lastWrite < 150)) {
      writeTimer = setTimeout(record, 150);
      return;
    }
    write(push);
  }

  // Every change goes through here. Changes with the same `gesture` share one history entry.
  function commit(change, gesture) {
    const push = !gesture || entryOpen !== gesture;
    if (push && writeTimer) {
      write(false);
    }
    change(app.state);
    entryOpen = gesture;
    app.version++;
    record(push);
    app.send();
  }

  app.endGesture = () => (entryOpen = false);

  // Null removes a setting. Long texts go to `edits`, which the server packs.
  app.set = function (changes, gesture) {
    const texts = JSON.parse(app.element("app").dataset.texts);
    commit((state) => {
      for (const [key, value] of Object.entries(changes)) {
        if (texts.includes(key)) state.edits = { ...state.edits, [key]: value };
        else if (value === null) delete state.query[key];
        else state.query[key] = String(value);
      }
    }, gesture);
  };

  app.go = function ({ path, query, ...more }) {
    commit((state) => {
      const { present } = state.query;
      state.path = path || state.path;
      if (query) state.query = present ? { present, ...query } : { ...query };
      else delete state.query.zoom;
      Object.assign(state, more);
    });
  };

  app.upload = (upload) => commit((state) => (state.upload = upload));

  // Take the server's tidy copy, unless the visitor has moved on since.
  app.adopt = function (response, sent) {
    const state = app.state;
    if (response.own !== null && sent.own === state.own) {
      state.own = response.own;
      app.remembered(STORAGE, state.own);
    }
    if (sent.version !== app.version) {
      if (sent.opening && !state.query.model) state.query = { ...response.query, ...state.query };
      return;
    }
    const { path, query, shared } = response;
    Object.assign(state, { path, query, shared, edits: {}, upload: null, opening: false });
    app.fits = response.fits;
    record(false);
  };

  app.openAddress = function () {
    const path = "/" + location.pathname.slice(app.prefix().length).replace(/\/$/, "");
    const query = Object.fromEntries(new URLSearchParams(location.search));
    const shared = location.hash.startsWith("#own=") ? location.hash.slice(5) : "";
    const own = app.remembered(STORAGE);
    app.state = history.state?.query
      ? { ...history.state, own: history.state.own || own, opening: true }
      : { path, query, own, shared, edits: {}, upload: null, opening: true };
    clearTimeout(writeTimer);
    writeTimer = undefined;
    entryOpen = app.typing = false;
    app.version++;
    app.send();
  };
  addEventListener("popstate", app.openAddress);
})(window.saddlepath);
