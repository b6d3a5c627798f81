// Where a field on an even lattice passes a level, by marching squares. The field fills a box of
// the canvas, with its first row at the bottom.

const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

// The part of a cell that is above the level, as corners and crossings in turn.
function partAbove(heights, column, row) {
  const points = [];
  CORNERS.forEach(([across, up], k) => {
    const next = (k + 1) % CORNERS.length;
    const [here, there] = [heights[k], heights[next]];
    if (here > 0) points.push({ x: column + across, y: row + up });
    if (here > 0 === there > 0) return;
    const share = here / (here - there);
    const x = column + across + share * (CORNERS[next][0] - across);
    points.push({ x, y: row + up + share * (CORNERS[next][1] - up), leaves: here > 0 });
  });
  return points;
}

// Calls `visit` with the pieces of the region in each row: runs of whole cells, and parts of cells.
function march(z, level, box, visit) {
  const { columns } = z;
  const rows = z.length / columns;
  const placed = ({ x, y, leaves }) => ({
    x: box.left + (x * box.width) / (columns - 1),
    y: box.top + box.height * (1 - y / (rows - 1)),
    leaves,
  });
  for (let row = 0; row < rows - 1; row++) {
    let start = 0;
    for (let column = 0; column < columns; column++) {
      const at = row * columns + column;
      const values = [z[at], z[at + 1], z[at + columns + 1], z[at + columns]];
      const inside = column < columns - 1;
      const above = values.filter((value) => value > level).length;
      if (inside && above === CORNERS.length) continue;
      const run = CORNERS.map(([across, up]) => ({ x: across ? column : start, y: row + up }));
      if (start < column) visit(run.map(placed));
      start = column + 1;
      if (!inside || !above || values.some(Number.isNaN)) continue;
      const heights = values.map((value) => value - level);
      visit(partAbove(heights, column, row).map(placed));
    }
  }
}

export function traceRegion(pen, z, level, box) {
  march(z, level, box, (points) => {
    pen.moveTo(points[0].x, points[0].y);
    for (const { x, y } of points.slice(1)) pen.lineTo(x, y);
  });
}

// The pieces are joined, or dashes would start anew in every cell.
export function traceOutline(pen, z, level, box) {
  const name = ({ x, y }) => `${x.toFixed(2)} ${y.toFixed(2)}`;
  const pieces = new Map();
  march(z, level, box, (points) => {
    points.forEach((from, k) => {
      const to = points[(k + 1) % points.length];
      if (from.leaves && name(from) !== name(to)) pieces.set(name(from), [from, to]);
    });
  });
  const ends = new Set([...pieces.values()].map(([, to]) => name(to)));
  const starts = [...pieces.keys()].sort((one, other) => ends.has(one) - ends.has(other));
  for (let key of starts) {
    if (pieces.has(key)) pen.moveTo(pieces.get(key)[0].x, pieces.get(key)[0].y);
    while (pieces.has(key)) {
      const [, to] = pieces.get(key);
      pieces.delete(key);
      pen.lineTo(to.x, to.y);
      key = name(to);
    }
  }
}
