// A chart with two axes, as the server describes it. The arrow keys go from point to point.

import { el, note, svg } from "../dom.js";

const [WIDTH, HEIGHT, TOP, RIGHT, BOTTOM] = [380, 236, 10, 12, 42];
const LETTER = 6.2; // the width of one, near enough
const LANE = 9; // under the lowest tick, for a series' points that have no value
const MANY = 80; // points, beyond which their dots are small

const cut = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

const scale = ([low, high], from, to) => (value) => from + ((to - from) * (value - low)) / (high - low);

function frameFor({ x, y, series }) {
  const left = 26 + LETTER * Math.max(...y.ticks.map(([, text]) => cut(text, 18).length));
  const gapped = series.filter(({ points }) => points.some((point) => point.y === null));
  const hasGaps = gapped.length > 0;
  const floor = HEIGHT - BOTTOM;
  const up = scale(y.ends, floor - (hasGaps ? LANE * (gapped.length + 1) : 0), TOP);
  return {
    left, floor, hasGaps,
    x: scale(x.ends, left + 8, WIDTH - RIGHT - 8),
    y: up,
    heightOf: (point) => (point.y === null ? floor + 2 - LANE * (1 + gapped.findIndex(({ points }) => points.includes(point))) : up(point.y)),
  };
}

// A label that might cross the right edge ends there, however wide its letters prove to be.
const within = (x, words) => (x + 0.6 * LETTER * words.length > WIDTH ? { x: WIDTH - 1, "text-anchor": "end" } : { x });

function axes(chart, { left, floor, x, y }) {
  const text = (words, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, words);
  const ticks = chart.x.ticks.map(([value, words]) => [value, cut(words, 14)]);
  const widest = LETTER * Math.max(1, ...ticks.map(([, words]) => words.length)) + 8;
  const every = ticks.length > 1 ? Math.ceil(widest / (x(ticks[1][0]) - x(ticks[0][0]))) : 1;
  return svg("g", { class: "axes", "aria-hidden": "true" },
    chart.y.ticks.map(([value, words]) => [
      svg("line", { class: "level", x1: left, x2: WIDTH - RIGHT, y1: y(value), y2: y(value) }),
      text(cut(words, 18), { class: "tick-y", x: left - 6, y: y(value) + 4, "text-anchor": "end" }),
    ]),
    svg("line", { x1: left, x2: WIDTH - RIGHT, y1: floor, y2: floor }),
    ticks.filter((_, at) => at % every === 0).map(([value, words]) => [
      svg("line", { x1: x(value), x2: x(value), y1: floor, y2: floor + 4 }),
      text(words, { class: "tick-x", y: floor + 17, ...within(x(value), words) }),
    ]),
    text(cut(chart.x.title, 48), { class: "title", x: (left + WIDTH - RIGHT) / 2, y: HEIGHT - 6 }),
    text(cut(chart.y.title, 32), { class: "title", transform: `translate(11 ${(TOP + floor) / 2}) rotate(-90)` }));
}

// A point with no value breaks the line.
function line(points, isStepped, { x, y }) {
  const moves = points.map((point, at) => point.y === null ? ""
    : !at || points[at - 1].y === null ? `M${x(point.x)} ${y(point.y)}`
    : isStepped ? `H${x(point.x)}V${y(point.y)}` : `L${x(point.x)} ${y(point.y)}`);
  return svg("path", { class: "line", d: moves.join("") });
}

function mark(point, { look, points }, { x, y, heightOf }) {
  const [cx, cy] = [x(point.x), heightOf(point)];
  if (point.y === null) return svg("path", { class: "none", d: `M${cx - 3} ${cy - 3}l6 6m0 -6l-6 6` });
  if (look.includes("bars")) {
    const width = Math.min(0.7 * (x(2) - x(1)), 40);
    return svg("rect", { class: "dot", x: cx - width / 2, width, y: Math.min(cy, y(0)), height: Math.abs(cy - y(0)) || 1 });
  }
  const isShown = look.includes("dots") || (look.includes("steps") && point === points.at(-1));
  return isShown && svg("circle", { class: "dot", cx, cy, r: points.length > MANY ? 1.5 : 3.2 });
}

const kindOf = ({ look }, at) => `series tone-${at} ${look.split(" ").map((word) => `as-${word}`).join(" ")}`;

function key({ series, by }, { hasGaps }) {
  const items = series.length > 1 ? series.map((each, at) => el("li", { class: kindOf(each, at) }, el("i"), each.name)) : [];
  if (hasGaps) items.push(el("li", {}, el("b", { "aria-hidden": "true" }, "×"), "No answer"));
  return items.length > 0 && el("ul", { class: "key", "aria-label": "Key" }, by && el("li", {}, `${by}:`), items);
}

// The point that is pointed at, or reached with the keys, is ringed and read out under the chart.
function explorer(chart, frame, { id, hint, onPick }) {
  const rows = chart.series.map(({ points }) => points.filter(({ text }) => text)).filter((row) => row.length);
  const ring = svg("circle", { class: "ring", r: 7, visibility: "hidden" });
  const reading = el("p", { class: "note reading", "aria-live": "polite" }, hint);
  let [row, at] = [0, chart.start ?? 0];
  function show(toRow, to) {
    row = (toRow + rows.length) % rows.length;
    at = Math.min(Math.max(to, 0), rows[row].length - 1);
    const { x, text } = rows[row][at];
    for (const [name, value] of Object.entries({ cx: frame.x(x), cy: frame.heightOf(rows[row][at]), visibility: "visible" })) ring.setAttribute(name, value);
    if (reading.textContent !== text) reading.textContent = text;
  }
  function showNearest({ clientX, clientY, currentTarget }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(currentTarget.getScreenCTM().inverse());
    const all = rows.flatMap((points, n) => points.map((point, m) => [Math.hypot(frame.x(point.x) - x, (frame.heightOf(point) - y) / 2), n, m]));
    const [distance, ...place] = all.reduce((one, other) => (other[0] < one[0] ? other : one));
    show(...place);
    return distance;
  }
  function onkeydown(event) {
    const to = { ArrowLeft: [row, at - 1], ArrowRight: [row, at + 1], ArrowUp: [row + 1, at], ArrowDown: [row - 1, at], Home: [row, 0], End: [row, Infinity] }[event.key];
    const picks = onPick && ["Enter", " "].includes(event.key) && !event.ctrlKey && !event.metaKey;
    if (to || picks) event.preventDefault();
    if (to) show(...to);
    if (picks) onPick(rows[row][at]);
  }
  const controls = {
    id, tabindex: 0, role: "application", "aria-roledescription": "chart", onkeydown,
    onpointermove: showNearest,
    onclick: (event) => showNearest(event) < (chart.series[0].look === "bars" ? Infinity : 24) && onPick?.(rows[row][at]),
  };
  const watchFocus = (picture) => picture.addEventListener("focus", () => show(row, at));
  return { ring, reading, controls, watchFocus };
}

// Without `use`, which is { id, hint, onPick }, it is only a picture.
export function plot(chart, use) {
  const frame = frameFor(chart);
  const { ring, reading, controls, watchFocus } = use ? explorer(chart, frame, use) : {};
  const label = `${chart.title}: ${chart.y.title} against ${chart.x.title}`;
  const picture = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label, ...controls },
    axes(chart, frame),
    chart.series.map((each, at) => svg("g", { class: kindOf(each, at) },
      /line|steps/.test(each.look) && line(each.points, each.look.includes("steps"), frame),
      each.points.map((point) => mark(point, each, frame)))),
    ring);
  watchFocus?.(picture);
  return el("figure", { class: `plot${use?.onPick ? " picks" : ""}` }, picture, key(chart, frame), reading, chart.note && note(chart.note));
}
