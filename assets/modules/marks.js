// Draws traces, shapes and labels on a canvas, much as Plotly does.
//
// A `panel` has a `box` on the canvas, and functions `x` and `y` from the data to it.
import { traceOutline, traceRegion } from "./levels.js";
import { make } from "./page.js";
import { colour, theme } from "./theme.js";

const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1] };
const SHORTEST_DASH = 3; // px
const FAR_OFF = 1e4; // px; browsers are slow to draw lines that run much further
const SHADES = 256;
const CHANNELS = 4;
const PLACES = { left: "left", right: "right", top: "top", bottom: "bottom" };
// The number of corners, the angle of the first in turns, and its distance in radii.
const POLYGONS = {
  diamond: [4, 0, 1.3],
  square: [4, 1 / 8, 1.41],
  "triangle-up": [3, -1 / 4, 1.2],
  "triangle-right": [3, 0, 1.2],
};
const TURN = 2 * Math.PI;
const DEGREES = 360;

const scratch = make("canvas");
const palettes = new Map();

export const inked = (token) => colour(token.slice(1), theme());
const bounded = (place) => Math.min(Math.max(place, -FAR_OFF), FAR_OFF);

function stroke(pen, { color, width, dash }) {
  if (!width) return;
  pen.setLineDash((DASHES[dash] ?? []).map((part) => part * Math.max(width, SHORTEST_DASH)));
  Object.assign(pen, { strokeStyle: inked(color), lineWidth: width, lineJoin: "round" });
  pen.stroke();
}

function fill(pen, token) {
  pen.fillStyle = inked(token);
  pen.fill();
}

function traceLine(pen, { x, y }, panel) {
  let joined = false;
  for (let k = 0; k < x.length; k++) {
    const [across, up] = [panel.x(x[k]), panel.y(y[k])];
    const isAPoint = !Number.isNaN(across + up);
    // A line that leaves by far keeps its slope only if both coordinates shrink alike.
    const shrink = Math.min(1, FAR_OFF / Math.max(Math.abs(across), Math.abs(up)));
    if (isAPoint) pen[joined ? "lineTo" : "moveTo"](shrink * across, shrink * up);
    joined = isAPoint;
  }
}

function traceMarker(pen, across, up, radius, shape, angle) {
  if (!POLYGONS[shape]) {
    pen.moveTo(across + radius, up);
    pen.arc(across, up, radius, 0, TURN);
    return;
  }
  const [corners, first, reach] = POLYGONS[shape];
  for (let k = 0; k <= corners; k++) {
    const turned = TURN * (first + angle / DEGREES + k / corners);
    const corner = [
      across + reach * radius * Math.cos(turned),
      up + reach * radius * Math.sin(turned),
    ];
    pen[k ? "lineTo" : "moveTo"](...corner);
  }
}

export function drawMarkers(pen, { x, y, marker }, panel) {
  const { symbol = "circle", size, color, line, angle } = marker;
  const shape = symbol.replace("-open", "");
  pen.beginPath();
  for (let k = 0; k < x.length; k++) {
    const [across, up] = [panel.x(x[k]), panel.y(y[k])];
    if (panel.holds(across, up)) traceMarker(pen, across, up, size / 2, shape, angle?.[k] ?? 0);
  }
  if (shape === symbol) fill(pen, color);
  if (line) stroke(pen, line);
}

function paletteOf(scale) {
  const name = JSON.stringify(scale);
  if (!palettes.has(name)) {
    const pen = Object.assign(scratch, { width: SHADES, height: 1 }).getContext("2d");
    pen.fillStyle = pen.createLinearGradient(0, 0, SHADES, 0);
    for (const [place, shade] of scale) pen.fillStyle.addColorStop(place, shade);
    pen.fillRect(0, 0, SHADES, 1);
    palettes.set(name, new Uint32Array(pen.getImageData(0, 0, SHADES, 1).data.buffer));
  }
  return palettes.get(name);
}

// In the colours of the heatmap that Plotly `drew`, since its colour bar stays on screen.
function drawHeat(pen, z, { box }, drew) {
  const { zmin, zmax, colorscale, opacity } = drew;
  const palette = paletteOf(colorscale);
  const [width, height] = [z.columns, z.length / z.columns];
  const pixels = new Uint8ClampedArray(CHANNELS * z.length);
  const shades = new Uint32Array(pixels.buffer);
  z.forEach((value, k) => {
    const share = Math.min(Math.max((value - zmin) / (zmax - zmin), 0), 1);
    const row = height - 1 - Math.floor(k / width);
    shades[row * width + (k % width)] = palette[Math.round(share * (SHADES - 1))] ?? 0;
  });
  Object.assign(scratch, { width, height });
  scratch.getContext("2d").putImageData(new ImageData(pixels, width), 0, 0);
  pen.globalAlpha = opacity;
  // The first and last values lie on the frame, so half a pixel is cut from each side.
  const source = [1 / 2, 1 / 2, width - 1, height - 1];
  pen.drawImage(scratch, ...source, box.left, box.top, box.width, box.height);
  pen.globalAlpha = 1;
}

export function drawTrace(pen, trace, panel, heatmap) {
  const { type, z, level, fillcolor, line, mode } = trace;
  pen.beginPath();
  if (type === "heatmap") return heatmap && drawHeat(pen, z, panel, heatmap);
  if (z) (fillcolor ? traceRegion : traceOutline)(pen, z, level, panel.box);
  else if (mode !== "markers") traceLine(pen, trace, panel);
  if (fillcolor) fill(pen, fillcolor);
  stroke(pen, line);
  if (trace.marker && trace.cliponaxis !== false) drawMarkers(pen, trace, panel);
}

// Every shape is a band or a line from the panel's top to its bottom.
export function drawShape(pen, { x0, x1, fillcolor, opacity = 1, line }, panel) {
  const [from, to] = [x0, x1].map((end) => bounded(panel.x(end)));
  pen.beginPath();
  pen.rect(from, panel.box.top, to - from, panel.box.height);
  pen.globalAlpha = opacity;
  if (fillcolor) fill(pen, fillcolor);
  stroke(pen, line);
  pen.globalAlpha = 1;
}

export function drawRule(pen, from, to, token) {
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  stroke(pen, { color: token, width: 1 });
}

// The server has escaped the text for Plotly.
const ENTITIES = { amp: "&", lt: "<", gt: ">" };
const unescaped = (text) =>
  text.replace(/&#?(\w+);/g, (_, name) => ENTITIES[name] ?? String.fromCharCode(name));

export function drawWords(pen, label, across, up, font) {
  const { text, xanchor, yanchor, xshift = 0, yshift = 0 } = label;
  pen.font = font;
  pen.fillStyle = inked(label.font.color);
  pen.textAlign = PLACES[xanchor] ?? "center";
  pen.textBaseline = PLACES[yanchor] ?? "middle";
  pen.fillText(unescaped(text), across + xshift, up - yshift);
}
