// One request in flight at a time. Dash alone would send every frame of a drag and paint none.
(function (app) {
  const SIDES_EVERY = 600; // ms between refreshes of the small figures during a drag
  const OFFLINE = "The server is not answering. Your settings are safe, and the page will catch up when it is back.";
  const WORKING = "Still working on this view…";
  const GAVE_UP = "This view is taking too long, so it is not asked for again. Change a setting, or try again.";
  const SLOW = 3000; // ms; from then on the page says so, and a newer view need not wait
  const PATIENCE = 120000; // ms; far beyond the work that the server allows one request
  let flying = false;
  let flight = null; // the request under way: how to call it off, and whether it is slow
  let answered = { version: -1, draft: false, carry: "" };
  let failures = 0;
  let sidesAt = 0;
  app.dragging = false;
  app.have = {};

  // Calls a Dash callback. Dash's own scheduler can neither abort a request nor say that one was lost.
  app.call = async function (source, output, data, control = new AbortController()) {
    const started = performance.now();
    const timer = setTimeout(() => control.abort(), PATIENCE);
    const envelope = {
      output: `${output}.data`,
      outputs: { id: output, property: "data" },
      inputs: [{ id: source, property: "data", value: data }],
      changedPropIds: [`${source}.data`],
    };
    try {
      const reply = await fetch(app.prefix() + "_dash-update-component", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(envelope),
        signal: control.signal,
      });
      if (reply.status === 413) return { refused: "That is too large to send." };
      // A proxy that gives up at once could not reach a server; one that waited had found one.
      if (reply.status === 504 && performance.now() - started > SLOW) return { refused: GAVE_UP, late: true };
      return (await reply.json()).response[output].data;
    } catch (error) {
      if (control.signal.aborted) return { refused: GAVE_UP, late: true };
      throw error;
    } finally {
      clearTimeout(timer);
    }
  };

  function nextRequest() {
    const moved = answered.version !== app.version;
    const draft = app.dragging;
    const carry = !moved && !draft && !answered.draft ? answered.carry : "";
    if (!moved && !carry && (draft || !answered.draft)) return null;
    const sides = !carry && (!draft || performance.now() - sidesAt > SIDES_EVERY);
    const shared = app.state.opening ? app.state.shared : "";
    return { ...app.state, shared, draft, sides, carry, have: app.have };
  }

  // The first retry is silent and quick, since a lone lost request is no news.
  function lost() {
    if (++failures > 1) app.element("offline").textContent = OFFLINE;
    setTimeout(retry, failures > 1 ? 1000 : 50);
  }

  function retry() {
    flying = false;
    answered.version = -1;
    app.send();
  }

  function receive(response, sent) {
    flying = false;
    failures = 0;
    app.element("offline").textContent = "";
    answered = { version: sent.version, draft: sent.draft, carry: response.carry || "" };
    if (sent.sides) sidesAt = performance.now();
    app.element("again").hidden = !response.late;
    if (response.refused && !response.late && !Object.keys(app.have).length && Object.keys(sent.query).length) {
      app.notify(`This link could not be opened. ${response.refused}`);
      return app.go({ path: "/", query: {}, shared: "" });
    }
    if (response.refused) app.state.upload = null;
    else app.adopt(response, sent);
    app.showPanels(response, sent, sent.version === app.version);
    app.send(); // first, so that the server works while we draw
    app.showCards(response, sent);
  }

  function fly(request) {
    const sent = { ...request, version: app.version };
    const own = { control: new AbortController(), slow: false, version: app.version };
    const timer = setTimeout(() => {
      own.slow = true;
      app.element("working").textContent = WORKING;
      app.send();
    }, SLOW);
    const land = (then) => (response) => {
      clearTimeout(timer);
      if (flight !== own) return;
      flight = null;
      app.element("working").textContent = "";
      then(response, sent);
    };
    flying = true;
    flight = own;
    app.call("request", "response", request, own.control).then(land(receive), land(lost));
  }

  function callOff() {
    flight.control.abort();
    app.element("working").textContent = "";
    flight = null;
    flying = false;
  }

  // A request that is merely slow is never repeated: that would only double the server's work.
  app.send = function () {
    if (flight?.slow && flight.version !== app.version && !app.dragging) callOff();
    if (flying) return;
    const request = nextRequest();
    app.element("app").dataset.busy = Boolean(request) || app.dragging;
    if (request) fly(request);
  };
  app.retry = retry;

  // An idle page should also notice when the server goes.
  async function heartbeat() {
    if (flying || document.hidden) return;
    const reply = await fetch(app.prefix() + "healthz").catch(() => null);
    if (!reply?.ok && !flying) retry();
  }

  // Dash calls this once the shell is on the page.
  function start() {
    if (!app.element("app")) return void setTimeout(start, 10);
    app.watchPage();
    app.openAddress();
    setInterval(heartbeat, 5000);
  }
  window.dash_clientside = { ...window.dash_clientside, saddlepath: { start } };
})(window.saddlepath);
