// The report's Gantt chart, kept up to date record by record, and where things are on it.
import { $, fill } from "./parts.js";
import { get } from "./server.js";

const BAR = 25;
let view, frame, drawn, library;
let onMoved = () => {};

export const chart = { rows: [], jobs: [], selected: null };

export const whenMoved = (listener) => (onMoved = listener);

export function loadLibrary() {
  const script = (onload, onerror) =>
    document.head.append(element("script", { type: "module", src: "static/vega.js", onload, onerror }));
  return (library ??= new Promise(script));
}

// With the rows stated, a change of records leaves the scale alone, and with it all other marks.
// The key goes below, to leave the screen to the plan.
function forTheBoard(spec) {
  spec.scales.find(({ name }) => name === "y").domain = chart.rows.map(({ line }) => line);
  const isEmpty = ({ fill }) => spec.scales.find(({ name }) => name === fill).domain.length === 0;
  spec.legends = spec.legends.filter((legend) => !isEmpty(legend)); // Vega cannot lay out an empty one.
  for (const legend of spec.legends) Object.assign(legend, { orient: "bottom", offset: 8 });
  spec.legends.find(({ shape }) => shape).columns = { signal: "max(1, floor(width / 120))" };
  spec.config = { ...spec.config, legend: { layout: { bottom: { direction: "vertical" } } } };
  return spec;
}

async function embed(revision) {
  const [spec] = await Promise.all([get("drawing", { revision }), loadLibrary()]);
  view?.finalize();
  ({ view } = await vegaEmbed($("drawing"), spec, { renderer: "svg", actions: false, patch: forTheBoard }));
  view.addSignalListener("zoom", () => view.runAfter(settle));
  charts.splice(0, 1, { view, datasets: {} });
  drawn = new Map();
}

// Swaps the records of one part of the chart, if their text is new. Vega knows a record by its identity.
function renew(part, text, changes) {
  const old = drawn.get(part);
  if (old?.text === text) return;
  const datasets = JSON.parse(text);
  for (const [name, records] of Object.entries(datasets)) {
    if (records.length || old?.datasets[name].length) {
      (changes[name] ??= view.changeset()).remove(old?.datasets[name] ?? []).insert(records);
    }
  }
  drawn.set(part, { text, datasets, jobs: datasets.jobs?.map((job) => ({ ...job })) });
}

export async function draw(data, revision) {
  chart.rows = data.rows;
  const isNew = data.frame !== frame;
  if (isNew) await embed(revision);
  frame = data.frame;
  const changes = {};
  renew(null, data.background, changes);
  for (const { line, records } of data.rows) renew(line, records, changes);
  for (const [name, change] of Object.entries(changes)) view.change(name, change);
  chart.jobs = data.rows.flatMap(({ line }) => drawn.get(line).jobs);
  if (String(view.signal("span")) !== String(data.span)) view.signal("span", data.span);
  await view.runAsync();
  if (isNew) await fit().then(addControls);
  settle();
}

async function fit() {
  const width = $("drawing").clientWidth;
  if (!view || !width) return;
  await view.width(width).resize().runAsync();
  await view.resize().runAsync(); // Legends wrap once the width is known, and then need more height.
  settle();
}

let width;
new ResizeObserver(([{ contentRect }]) => {
  if (contentRect.width && width && contentRect.width !== width) fit();
  width = contentRect.width || width;
}).observe($("drawing"));

// Lays the overlays on the plot, and copies the dates for when they have scrolled away.
function settle() {
  const { e: left, f: top } = $("drawing").querySelector("svg > g").transform.baseVal.consolidate().matrix;
  const plot = { left: `${left}px`, top: `${top}px`, width: `${view.width()}px`, height: `${view.height()}px` };
  for (const id of ["marks", "carried"]) Object.assign($(id).style, plot);
  const labels = [...$("drawing").querySelectorAll(".role-axis-label")][0].cloneNode(true);
  labels.setAttribute("transform", `translate(${left}, 38)`);
  fill($("ruler"), labels);
  onMoved();
}

$("chart").addEventListener("scroll", () => {
  $("ruler").style.visibility = $("chart").scrollTop > $("marks").offsetTop - 34 ? "visible" : "hidden";
});

export const rowOf = (line) => chart.rows.findIndex((row) => row.line === line);

const rowHeight = () => view.height() / chart.rows.length;

// In pixels from the plot's corner: the bar that a span of time on a line has, or its whole lane.
export function boxOf({ line, start, end = start }) {
  const x = view.scale("x");
  return { left: x(start), width: x(end) - x(start), top: (rowOf(line) + 1) * rowHeight() - BAR - 5.5, height: BAR };
}

export const laneOf = (line) => ({ left: 0, width: view.width(), top: rowOf(line) * rowHeight(), height: rowHeight() });

export function mark(className, box, ...children) {
  const made = element("div", { className }, ...children);
  for (const [side, pixels] of Object.entries(box)) made.style[side] = `${pixels}px`;
  return made;
}

export function pointed({ clientX, clientY }) {
  const plot = $("marks").getBoundingClientRect();
  const [left, top] = [clientX - plot.left, clientY - plot.top];
  const pane = $("chart").getBoundingClientRect();
  const isInside = clientX >= pane.left && left <= plot.width + 20 && clientY >= pane.top && clientY <= pane.bottom;
  const row = isInside ? chart.rows[Math.floor(top / rowHeight())] : undefined;
  return { left, top, row, time: +view.scale("x").invert(left) };
}

export function jobAt(event) {
  if (!view) return undefined;
  const { left, top, row } = pointed(event);
  const gap = (job) => {
    const box = boxOf(job);
    return top < box.top - 2 || left < 0 ? Infinity : Math.max(box.left - left, left - box.left - box.width);
  };
  // A short job may be thinner than a pointer is steady.
  return chart.jobs.filter((job) => job.line === row?.line && gap(job) < 3).sort((a, b) => gap(a) - gap(b))[0];
}

// Scrolls to it, and pans if the zoom has it off the side.
export function reveal(span) {
  const { left, width, top } = boxOf(span);
  const [pane, y] = [$("chart"), top + $("marks").offsetTop];
  pane.scrollTop = Math.min(Math.max(pane.scrollTop, y + 90 - pane.clientHeight), y - 100);
  if (left + width >= 0 && left <= view.width()) return;
  const [from, to] = view.scale("x").domain().map(Number);
  const start = Math.max(view.signal("span")[0], span.start - (to - from) / 3);
  view.signal("zoom_start", [start, start + to - from]).runAsync();
}

// The report's own. A zoom keeps the selected job in sight.
function addControls() {
  const zoom = zoomButtons($("drawing"));
  zoom.onclick = () => void view.runAsync().then(() => chart.selected && reveal(chart.selected));
  fill($("controls"), labelChoice(chart.jobs), zoom);
}
