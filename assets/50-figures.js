// Figures take their colours from the theme, and clicks and zooms from the visitor.
(function (app) {
  const THEME = "saddlepath.theme";
  const root = document.documentElement;
  const figures = {};
  const colours = new Map();
  const system = matchMedia("(prefers-color-scheme: dark)");

  const theme = () => root.dataset.theme || (system.matches ? "dark" : "light");

  function colour(name, scheme) {
    if (!colours.has(name + scheme)) {
      const probe = document.body.appendChild(document.createElement("span"));
      probe.dataset.theme = scheme;
      probe.style.color = `var(--${name})`;
      colours.set(name + scheme, getComputedStyle(probe).color);
      probe.remove();
    }
    return colours.get(name + scheme);
  }

  app.dressed = function (name, scheme, size) {
    const figure = JSON.parse(figures[name].replace(/"@([a-z0-9-]+)"/g, (_, token) => `"${colour(token, scheme)}"`));
    const layout = figure.layout;
    Object.assign(layout.font, { family: getComputedStyle(document.body).fontFamily, size });
    for (const [key, axis] of Object.entries(layout)) if (/^[xy]axis/.test(key) && axis.title) axis.title.font = { size: 1.08 * size };
    for (const note of layout.annotations || []) if (note.name === "region") note.font.size = 1.25 * size;
    // A finger on a figure should scroll the page.
    if (!layout.scene && (!layout.meta?.zoom || matchMedia("(pointer: coarse)").matches)) layout.dragmode = false;
    return figure;
  };

  function draw(name, draft) {
    const size = parseFloat(getComputedStyle(app.element(`card-${name}`).querySelector(".plot")).fontSize);
    const figure = app.dressed(name, theme(), size);
    const plot = document.querySelector(`#graph-${name} .js-plotly-plot`);
    // Dash makes the plot; after that Plotly alone is quicker. A drag needs no layer for hovering.
    const data = figure.data.filter((trace) => !draft || trace.opacity !== 0);
    if (plot?.layout) Plotly.react(plot, data, { ...figure.layout, autosize: true });
    else dash_clientside.set_props(`graph-${name}`, { figure });
  }

  app.showCards = function (response, sent) {
    for (const [name, card] of Object.entries(response.cards || {})) {
      const element = app.element(`card-${name}`);
      const state = !card ? "absent" : card.figure ? "figure" : "words";
      if (element.dataset.state !== state) element.dataset.state = state;
      if (!card?.figure) continue;
      element.querySelector(".plot").setAttribute("aria-label", `Figure: ${card.title}`);
      const text = JSON.stringify(card.figure);
      if (sent.draft && text === figures[name]) continue;
      figures[name] = text;
      draw(name, sent.draft);
    }
  };

  const redraw = () => Object.keys(figures).forEach((name) => draw(name));
  system.addEventListener("change", redraw);
  if (app.remembered(THEME)) root.dataset.theme = app.remembered(THEME);
  app.actions.theme = function () {
    const next = theme() === "dark" ? "light" : "dark";
    // Switching back to the system's theme follows the system again.
    const chosen = (next === "dark") === system.matches ? "" : next;
    root.dataset.theme = chosen;
    app.remembered(THEME, chosen);
    redraw();
  };

  function rounded(value, [low, high], digits = 2.5) {
    return Number(value.toFixed(Math.min(20, Math.max(0, Math.ceil(digits - Math.log10(Math.abs(high - low)))))));
  }

  function zoomed(plot, change) {
    if (!plot.layout.meta?.zoom || !Object.keys(change).some((key) => key.includes("range["))) return;
    const ranges = [plot.layout.xaxis.range, plot.layout.yaxis.range];
    app.set({ zoom: ranges.flatMap((range) => range.map((end) => rounded(end, range, 3))).join() });
  }

  function clicked(plot, box, { clientX, clientY }) {
    const { meta, xaxis, yaxis } = plot.layout;
    const along = (axis, share) => rounded(axis.range[0] + share * (axis.range[1] - axis.range[0]), axis.range);
    const point = [along(xaxis, (clientX - box.left) / box.width), along(yaxis, (box.bottom - clientY) / box.height)];
    if (meta.append) return app.set({ [meta.append]: [app.state.query[meta.append], ...point].filter((part) => part !== undefined).join() });
    const moves = meta.click.map((key, k) => [key, point[k]]).filter(([key]) => key);
    document.activeElement.blur();
    app.set({ ...meta.with, ...Object.fromEntries(moves) });
  }

  // Plotly reports clicks only near data, and any place in these figures is a setting.
  let press = null;
  document.addEventListener(
    "pointerdown",
    (event) => {
      const plot = event.target.closest(".js-plotly-plot");
      const area = plot?.querySelector(".nsewdrag");
      press = null;
      if (!plot?.layout?.meta || !area || event.button) return;
      if (!plot.watched) {
        plot.watched = true;
        plot.on("plotly_relayout", (change) => zoomed(plot, change));
      }
      const box = area.getBoundingClientRect();
      const inside = event.clientX >= box.left && event.clientX <= box.right && event.clientY >= box.top && event.clientY <= box.bottom;
      if (inside) press = { plot, box, event };
    },
    true,
  );
  document.addEventListener(
    "pointerup",
    (event) => {
      if (press && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY) < 6) clicked(press.plot, press.box, event);
      press = null;
    },
    true,
  );
})(window.saddlepath);
