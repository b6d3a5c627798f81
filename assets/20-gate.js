// One request in flight at a time. Dash alone would send every frame of a drag and paint none.
(function (app) {
  const SIDES_EVERY = 350; // ms between refreshes of the small figures during a drag
  let flight = null;
  let answered = { version: -1, draft: false, carry: "" };
  let sequence = 0;
  let failures = 0;
  let sidesAt = 0;
  app.dragging = false;
  app.have = {};

  function busy(state) {
    app.element("app").dataset.busy = state;
  }

  app.send = function () {
    if (flight) return;
    const moved = answered.version !== app.version;
    const draft = app.dragging;
    const refine = !moved && !draft && !answered.draft && answered.carry;
    if (!moved && !refine && (draft || !answered.draft)) return busy(draft);
    busy(true);
    const sides = !refine && (!draft || performance.now() - sidesAt > SIDES_EVERY);
    const { shared, ...state } = app.state;
    const request = { ...state, seq: ++sequence, draft, sides, have: app.have, carry: refine || "" };
    request.shared = state.opening ? shared : "";
    const ownWork = state.query.model === "own" || state.own || state.upload || state.opening;
    const patience = (ownWork ? 20000 : 3000) * 2 ** Math.min(failures, 3);
    flight = { ...request, version: app.version, abort: new AbortController() };
    flight.timer = setTimeout(flight.abort.abort.bind(flight.abort), patience);
    dash_clientside.set_props("request", { data: request });
  };

  function say(words) {
    app.element("offline").textContent = words;
  }

  // The first retry is silent and quick, since a lone lost request is no news.
  function lost(request, status) {
    if (flight !== request) return;
    clearTimeout(request.timer);
    if (status === 413) return receive({ seq: request.seq, refused: "That is too large to send." });
    if (++failures > 1) say("The server is not answering. Your settings are safe, and the page will catch up when it is back.");
    setTimeout(
      () => {
        flight = null;
        answered.version = -1;
        app.send();
      },
      failures > 1 ? 1000 : 50,
    );
  }

  // Dash tells no one when a callback's request fails, so watch its fetch.
  const plainFetch = window.fetch;
  window.fetch = async function (address, options) {
    const ours = String(address).includes("_dash-update-component");
    const request = ours && String(options.body).startsWith('{"output":"response.data"') && flight;
    if (!ours) return plainFetch(address, options);
    let status = 0;
    try {
      const reply = await plainFetch(address, { ...options, signal: request?.abort?.signal });
      if (reply.ok) return new Response(await reply.text(), reply);
      status = reply.status;
    } catch {
      // Handled below, like a bad status.
    }
    if (request) lost(request, status);
    else app.notify("The export did not reach the server. Try again.");
    return new Response(null, { status: 204 });
  };

  function receive(response) {
    if (!response) return start();
    if (response.seq !== flight?.seq) return;
    const sent = flight;
    clearTimeout(sent.timer);
    flight = null;
    failures = 0;
    say("");
    answered = { version: sent.version, draft: sent.draft, carry: response.carry || "" };
    if (sent.sides) sidesAt = performance.now();
    if (response.refused && !Object.keys(app.have).length && Object.keys(sent.query).length) {
      app.notify(`This link could not be opened. ${response.refused}`);
      return app.go({ path: "/", query: {}, shared: "" });
    }
    if (response.refused) app.state.upload = null;
    else app.adopt(response, sent);
    app.paint(response, sent, sent.version === app.version);
    app.send();
  }

  // An idle page should also notice when the server goes, and when it is back.
  async function heartbeat() {
    if (flight || document.hidden) return;
    const alive = await plainFetch(app.prefix() + "healthz", { signal: AbortSignal.timeout(8000) }).then(
      (reply) => reply.ok,
      () => false,
    );
    if (alive || flight) return;
    answered.version = -1;
    app.send();
  }

  function start() {
    if (!app.element("app")) return void setTimeout(start, 10);
    app.watchPage();
    app.openAddress();
    setInterval(heartbeat, 5000);
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.saddlepath = { receive: (data) => void receive(data), exported: (data) => void app.exported(data) };
})(window.saddlepath);
