// Carries a job, by pointer or by keyboard, and shows what the server says of each place.
import { boxOf, chart, jobAt, laneOf, mark, pointed, reveal, rowOf } from "./chart.js";
import { $, counted, fill, reasons, sentence, tag } from "./parts.js";
import { post } from "./server.js";

const DRAG_PIXELS = 5;
const EDGE_PIXELS = 45;
const REST_MILLISECONDS = 60;
const MOST_NAMED = 3;
let board, carry, asking;

// The job's own two edges are one place: where it is now.
const placesOn = (row, job) =>
  row.places
    .filter((place) => row.line !== job.line || place.at !== job.end)
    .map((place) => ({ ...place, line: row.line, isHome: row.line === job.line && place.before === job.minute }))
    .map((place) => (place.isHome ? { ...place, until: row.places.find(({ at }) => at === job.end)?.until } : place));

const placeAt = (row, job, time) => placesOn(row, job).find(({ until }) => !until || time < until);

const request = ({ job, place, revision }) => ({
  revision,
  job: [job.line, job.minute],
  line: place.line,
  before: place.before,
});

function lift(job) {
  carry = { job, revision: board.revision(), time: job.start };
  document.body.classList.add("carrying");
}

export function putBack() {
  carry = null;
  document.body.classList.remove("carrying");
  $("preview").hidden = true;
  fill($("carried"));
}

// The place stays marked until the answer is there.
async function drop() {
  const dropped = carry;
  carry = null;
  if (dropped.place && !dropped.place.isHome) await board.move(request(dropped));
  if (!carry) putBack();
}

function aim(place) {
  if (place?.line !== carry.place?.line || place?.before !== carry.place?.before) {
    Object.assign(carry, { place, verdict: null });
    setTimeout(ask, REST_MILLISECONDS, place);
  }
  show();
}

// One question at a time, and only about a place at which the job has come to rest.
async function ask(place) {
  await asking;
  if (!place || place.isHome || carry?.place !== place) return;
  asking = post("preview", request(carry)).catch(({ messages }) => ({ errors: messages }));
  const verdict = await asking;
  if (carry?.place !== place) return;
  carry.verdict = verdict;
  show();
}

function effects({ figures, affected, notes }) {
  const named = (mark) => affected.orders.filter((row) => row.mark === mark).map(({ order }) => order);
  const some = (names) => names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? " and more" : "");
  const turned = (title, names, look) => names.length && tag("p", look, `${title}: ${some(names)}`);
  return [
    ...figures.map(({ label, change, worse }) =>
      tag("p", "", `${label} `, tag("strong", worse ? "worse" : "better", change)),
    ),
    turned("Becomes late", named("now late"), "worse"),
    turned("No longer late", named("now on time"), "better"),
    tag("p", "soft", `${counted(affected.count, "order")} affected`),
    ...notes.map(sentence),
  ];
}

export function show() {
  if (!carry) return;
  const { job, place, verdict, pointer } = carry;
  const spot = place && mark(verdict?.errors ? "place refused" : "place", boxOf({ line: place.line, start: place.at }));
  const ghost = pointer && mark("ghost", { left: pointer.left, top: pointer.top }, job.label);
  fill($("carried"), place && mark("lane", laneOf(place.line)), mark("lifted", boxOf(job)), spot, ghost);
  const box = $("preview");
  box.hidden = !place;
  if (!place) return;
  const said = verdict && (verdict.errors ? reasons(verdict.errors) : effects(verdict));
  box.className = verdict?.errors ? "refused" : "";
  fill(box, tag("strong", "", place.isHome ? "Where it is now" : place.text), said);
  const { left, top, bottom } = spot.getBoundingClientRect();
  box.style.left = `${Math.max(8, Math.min(left + 12, innerWidth - box.offsetWidth - 8))}px`;
  box.style.top = `${bottom + box.offsetHeight + 16 < innerHeight ? bottom + 8 : top - box.offsetHeight - 24}px`;
}

function drag(down, job) {
  const over = new AbortController();
  let last = down;
  const follow = () => {
    carry.pointer = pointed(last);
    aim(carry.pointer.row && placeAt(carry.pointer.row, job, carry.pointer.time));
  };
  const scroll = () => {
    if (over.signal.aborted || !carry) return;
    const { top, bottom } = $("chart").getBoundingClientRect();
    const past = Math.max(0, last.clientY - bottom + EDGE_PIXELS) + Math.min(0, last.clientY - top - EDGE_PIXELS);
    const before = $("chart").scrollTop;
    $("chart").scrollTop += Math.max(-20, Math.min(past / 3, 20));
    if ($("chart").scrollTop !== before) follow();
    requestAnimationFrame(scroll);
  };
  let isLifted = false;
  const listen = (type, listener) => addEventListener(type, listener, { signal: over.signal });
  listen("pointermove", (event) => {
    last = event;
    if (!isLifted && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS) {
      if (!chart.jobs.includes(job) || !board.mayMove(job)) return over.abort();
      isLifted = true;
      lift(job);
      scroll();
    }
    if (carry) follow();
  });
  listen("pointerup", () => (over.abort(), carry && drop()));
  listen("pointercancel", () => (over.abort(), putBack()));
}

const STEPS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  Home: [-Infinity, 0],
  End: [Infinity, 0],
};
const stepped = (items, index, step) => items[Math.max(0, Math.min(index + step, items.length - 1))];

function stepPlace([across, down]) {
  const { job, place } = carry;
  const row = stepped(chart.rows, rowOf(place.line), down);
  const places = placesOn(row, job);
  const next = down
    ? placeAt(row, job, carry.time)
    : stepped(
        places,
        places.findIndex(({ before }) => before === place.before),
        across,
      );
  if (across) carry.time = next.at;
  reveal({ line: next.line, start: next.at });
  aim(next);
}

function stepJob(job, [across, down]) {
  const on = (line) => chart.jobs.filter((other) => other.line === line);
  if (!job) return chart.jobs.find(({ fixed }) => !fixed) ?? chart.jobs[0];
  if (across) return stepped(on(job.line), on(job.line).indexOf(job), across);
  const lines = [...new Set(chart.jobs.map(({ line }) => line))];
  const jobs = on(stepped(lines, lines.indexOf(job.line), down));
  return jobs.find(({ end }) => end > (job.start + job.end) / 2) ?? jobs.at(-1);
}

export function liftByKeyboard(job) {
  if (!job || !board.mayMove(job)) return;
  $("chart").focus();
  lift(job);
  reveal(job);
  aim(placesOn(chart.rows[rowOf(job.line)], job).find(({ isHome }) => isHome));
}

function onKey(event) {
  const [job, step] = [chart.selected, STEPS[event.key]];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") carry ? putBack() : board.select(null);
  else if (carry?.pointer) return;
  else if (step) carry ? stepPlace(step) : board.select(stepJob(job, step), true);
  else if (event.key === "Enter" || event.key === " ") event.repeat || (carry ? drop() : liftByKeyboard(job));
  else if (event.key.toLowerCase() === "p" && job && !carry) event.repeat || board.togglePin(job);
  else return;
  event.preventDefault();
}

// `actions` are the page's: revision, select, mayMove, move and togglePin.
export function enableMoving(actions) {
  board = actions;
  const onDown = (event) => {
    if (event.button !== 0) return;
    putBack();
    const job = jobAt(event);
    if (!job) return;
    event.stopPropagation(); // Elsewhere, dragging pans the chart.
    board.select(job);
    drag(event, job);
  };
  $("canvas").addEventListener("pointerdown", onDown, { capture: true });
  $("chart").addEventListener("keydown", onKey);
  $("chart").addEventListener("blur", putBack);
}
