// Links, QR codes, saved views and exports. Files are made in the browser and go nowhere else.
(function (app) {
  const FORMAT = { format: "saddlepath-view", version: 1 };

  function download(name, address) {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  function downloadText(name, text) {
    const address = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
    download(name, address);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  const status = (words) => (app.element("share-status").textContent = words);

  async function ask(what) {
    const { path, query, own, edits } = app.state;
    const unreachable = { refused: "The server did not answer. Try again." };
    const reply = await app.call("export-request", "export-response", { path, query, own, edits, ...what }).catch(() => unreachable);
    if (reply.refused) (app.element("share").open ? status : app.notify)(reply.refused);
    else if (reply.code) Object.assign(app.element("share-code"), { src: reply.code, hidden: false });
    else downloadText(reply.name, reply.text);
  }

  app.openSaved = async function (file) {
    let saved;
    try {
      saved = JSON.parse(await file.text());
    } catch {
      // Reported below.
    }
    app.element("share").close();
    if (saved?.format !== FORMAT.format || saved.version !== FORMAT.version) return app.notify(`${file.name} is not a view that Saddlepath saved.`);
    app.go({ path: String(saved.path), query: Object(saved.query), shared: String(saved.own || ""), edits: {}, opening: true });
  };

  Object.assign(app.actions, {
    async export(button) {
      const { card } = button.closest("[data-card]").dataset;
      const { format } = button.dataset;
      button.closest("details").open = false;
      if (format === "csv" || format === "py") return ask({ export: format, card });
      const figure = app.dressed(card, "light", 14);
      const camera = document.querySelector(`#graph-${card} .js-plotly-plot`).layout.scene?.camera;
      if (camera) figure.layout.scene.camera = camera;
      const size = { width: 720, height: card === "main" ? 540 : 400, scale: format === "png" ? 300 / 96 : 1 };
      download(`saddlepath.${format}`, await Plotly.toImage(figure, { format, ...size }));
    },
    share() {
      const link = location.origin + app.address();
      const local = /^(localhost|127\.|\[::1)/.test(location.hostname);
      app.element("share-link").textContent = link;
      app.element("share-code").hidden = true;
      app.element("share-copy").hidden = !app.fits;
      if (app.fits) ask({ export: "qr", link, own: "", edits: {} });
      if (!app.fits) status("Your model is too large for a link. Save it as a file, and send that.");
      else status(local ? "This address works on this computer only. For a class, run “saddlepath serve --host 0.0.0.0” and open the page by the computer's network name." : "");
      app.element("share").showModal();
    },
    async copy() {
      const link = app.element("share-link");
      getSelection().selectAllChildren(link);
      // The clipboard's own interface exists only on https and on this computer.
      const copied = await (navigator.clipboard?.writeText(link.textContent) ?? Promise.reject()).then(
        () => true,
        () => document.execCommand("copy"),
      );
      status(copied ? "Copied." : "The link is selected; copy it from here.");
    },
    save() {
      const { path, query, own, shared } = app.state;
      downloadText("view.saddlepath", JSON.stringify({ ...FORMAT, path, query, own: app.fits ? shared : own }, null, 1));
    },
    open: () => app.pickFile(app.openSaved),
    close: () => app.element("share").close(),
  });
})(window.saddlepath);
