// One request in flight at a time. Dash alone would send every frame of a drag and paint none.
(function (app) {
  const SIDES_EVERY = 600; // ms between refreshes of the small figures during a drag
  const OFFLINE = "The server is not answering. Your settings are safe, and the page will catch up when it is back.";
  let flying = false;
  let answered = { version: -1, draft: false, carry: "" };
  let failures = 0;
  let sidesAt = 0;
  app.dragging = false;
  app.have = {};

  // Calls a Dash callback. Dash's own scheduler can neither abort a request nor say that one was lost.
  app.call = async function (source, output, data, patience) {
    const envelope = {
      output: `${output}.data`,
      outputs: { id: output, property: "data" },
      inputs: [{ id: source, property: "data", value: data }],
      changedPropIds: [`${source}.data`],
    };
    const reply = await fetch(app.prefix() + "_dash-update-component", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(envelope),
      signal: AbortSignal.timeout(patience),
    });
    if (reply.status === 413) return { refused: "That is too large to send." };
    return (await reply.json()).response[output].data;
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
    if (response.refused && !Object.keys(app.have).length && Object.keys(sent.query).length) {
      app.notify(`This link could not be opened. ${response.refused}`);
      return app.go({ path: "/", query: {}, shared: "" });
    }
    if (response.refused) app.state.upload = null;
    else app.adopt(response, sent);
    app.showPanels(response, sent, sent.version === app.version);
    app.send(); // first, so that the server works while we draw
    app.showCards(response, sent);
  }

  app.send = function () {
    if (flying) return;
    const request = nextRequest();
    app.element("app").dataset.busy = Boolean(request) || app.dragging;
    if (!request) return;
    const sent = { ...request, version: app.version };
    const mayBeSlow = request.query.model === "own" || request.query.input === "matrices" || request.upload || request.opening || request.edits.source;
    flying = true;
    app.call("request", "response", request, (mayBeSlow ? 30000 : 3000) * 2 ** Math.min(failures, 2)).then((response) => receive(response, sent), lost);
  };

  // An idle page should also notice when the server goes.
  async function heartbeat() {
    if (flying || document.hidden) return;
    const reply = await fetch(app.prefix() + "healthz", { signal: AbortSignal.timeout(8000) }).catch(() => null);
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
