// Shows the server's view of the board, and sends it what the planner does.
import { boxOf, chart, draw, laneOf, loadLibrary, mark, reveal, whenMoved } from "./chart.js";
import { askForOrder, chooseLines, chosenLines, offerDownloads, showAnswer } from "./dialogs.js";
import { enableOpening, showEarlier, showFile } from "./file.js";
import { enableMoving, liftByKeyboard, putBack, show as showCarried } from "./moving.js";
import { showFigures, showJob, showPanels } from "./panels.js";
import { $, counted, fill, once, tell } from "./parts.js";
import { Refusal, get, post, saved, upload } from "./server.js";

const POLL_MILLISECONDS = 400;
let state = {};
let pins, isBusy, isWatching, wantsFile;

// One request at a time, until its answer is drawn: a command is always about the plan that is on the screen.
async function run(request) {
  if (isBusy) return;
  document.body.ariaBusy = isBusy = true;
  try {
    const answer = await request();
    tell(answer.said ?? []);
    await show(answer);
  } catch (error) {
    if (error.isStale)
      await get("state")
        .then(show)
        .catch(() => {});
    if (!state.revision) showFrame();
    tell(error.messages ?? [`The page met a fault: ${error.message}`], true);
    if (!(error instanceof Refusal)) throw error;
  } finally {
    document.body.ariaBusy = isBusy = false;
  }
}

const send = (command, body) => run(() => post(command, { revision: state.revision, ...body }));
const ask = (command, body) => send(command, { seconds: $("seconds").value, ...body });
const refresh = () => run(() => get("state"));
const placeOf = ({ line, minute }) => [line, minute];
const isPinned = (job) => pins.has(String(placeOf(job)));

const painted = () =>
  new Promise((resume) => (document.hidden ? resume() : requestAnimationFrame(() => setTimeout(resume))));

async function show(next) {
  const old = state;
  state = next;
  if (state.revision !== old.revision) wantsFile = false;
  if (String(state.case?.lines) !== String(old.case?.lines) && $("lines").value === "chosen")
    $("lines").value = "needed";
  showFrame();
  if (state.plan && !$("board").hidden) await showPlan(state.plan, next.select);
  putBack();
  showAnswer(state.answer, send);
  if (state.task && !isWatching) watch();
  if (old.task && !state.task && !state.answer) $("chart").focus({ preventScroll: true });
}

function showFrame() {
  const { plan, task, file, note } = state;
  const isRefused = Boolean(file?.faults.length);
  const isWorkable = state.case && !isRefused;
  $("name").textContent = (isRefused ? file.label : state.name) || "Planning board";
  document.title = [state.name, "Planning board"].filter(Boolean).join(" · ");
  for (const part of document.querySelectorAll("[data-needs]")) part.hidden = !isWorkable || !state[part.dataset.needs];
  for (const [id, word, keys] of [
    ["undo", "Undo", "Ctrl+Z"],
    ["redo", "Redo", "Ctrl+Y"],
  ]) {
    Object.assign($(id), { disabled: !state[id] || task, title: state[id] ? `${word}: ${state[id]} (${keys})` : "" });
  }
  $("solve").disabled = $("show-promise").disabled = Boolean(task);
  $("solve").textContent = plan?.pins.length ? "Solve the rest" : "Solve";
  $("note").hidden = !note;
  $("note").firstChild.textContent = note;
  $("board").hidden = !plan || isRefused || Boolean(wantsFile);
  $("file").hidden = !$("board").hidden;
  $("show-file").hidden = $("board").hidden;
  if (!$("file").hidden) (showFile(state), lookAtFiles());
  showTask(task);
}

async function showPlan(plan, place) {
  const was = chart.selected;
  pins = new Set(plan.pins.map(String));
  chart.selected = null;
  showFigures(plan);
  showPanels(plan, board);
  const { revision } = state;
  state.revision = "unseen"; // If the drawing fails, no command may count on this plan.
  await painted(); // The figures need not wait for the chart.
  await draw(plan.chart, revision);
  state.revision = revision;
  const at = (wanted) => chart.jobs.find((job) => String(placeOf(job)) === String(wanted));
  const same = chart.jobs.filter((job) => job.order === was?.order);
  board.select(at(place) ?? same.find((job) => job === at(placeOf(was))) ?? same[0], Boolean(place));
}

function showTask(task) {
  const bar = $("task");
  const isNew = bar.hidden;
  bar.hidden = !task;
  if (!task) return;
  if (isNew) $("stop").focus();
  bar.querySelector("strong").textContent = task.title;
  if ($("task-text").textContent !== task.text) $("task-text").textContent = task.text;
  $("task-left").textContent = task.left;
  const progress = bar.querySelector("progress");
  task.share === null ? progress.removeAttribute("value") : (progress.value = task.share);
}

async function watch() {
  isWatching = true;
  for (let task = state.task; task || isBusy; task = await get("progress").catch(() => null)) {
    if (task) showTask(task);
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
  }
  isWatching = false;
  await refresh();
}

async function lookAtFiles() {
  const { earlier = [], changed = false } = await get("files").catch(() => ({}));
  $("changed").hidden = !changed;
  showEarlier(earlier, (key) => send("earlier", { key }));
}

function found() {
  const text = $("search").value.trim().toLowerCase();
  return text ? matching(chart.jobs, text) : [];
}

function showMarks() {
  const marked = (className, jobs) => jobs.map((job) => mark(className, boxOf(job)));
  const unused = chart.rows.filter(({ used }) => !used).map(({ line }) => mark("unused", laneOf(line), "not in use"));
  const chosenJobs = chart.jobs.filter((job) => job === chart.selected);
  fill(
    $("marks"),
    unused,
    marked("match", found()),
    marked("selected", chosenJobs),
    marked("pinned", chart.jobs.filter(isPinned)),
  );
  showCarried();
}

function search(step) {
  const jobs = found();
  const place = step ? (jobs.indexOf(chart.selected) + 1) % jobs.length : 0;
  const said = jobs.length > 1 ? `${place + 1} of ${counted(jobs.length, "job")}; Enter goes to the next` : "";
  $("found").textContent =
    jobs.length || !$("search").value.trim() ? said : "No job has such an order, reference or mould.";
  board.select(jobs[place] ?? chart.selected, jobs.length > 0);
  if (step && jobs.length === 1) $("chart").focus({ preventScroll: true });
}

const board = {
  isPinned,
  revision: () => state.revision,
  select(job, isSought) {
    chart.selected = job;
    showJob(job, board);
    showMarks();
    if (job && isSought) reveal(job);
  },
  find(order) {
    board.select(
      chart.jobs.findLast((job) => job.order === order && job.late) ?? chart.jobs.find((job) => job.order === order),
      true,
    );
    $("chart").focus({ preventScroll: true });
    $("job").scrollIntoView();
  },
  mayMove(job) {
    const held = job.fixed || (isPinned(job) && "pinned; unpin it first");
    const why = state.task
      ? "The board is at work; wait for it, or press Stop."
      : held && `${job.tip.title} cannot move: it is ${held}.`;
    tell(why ? [why] : [], true);
    return !why && !isBusy;
  },
  lift: liftByKeyboard,
  move: (request) => send("move", request),
  togglePin: (job) => job.fixed || send("pin", { jobs: [placeOf(job)], hold: !isPinned(job) }),
  pinUpTo({ line, minute }) {
    const jobs = chart.jobs.filter((job) => job.line === line && job.minute <= minute && !job.fixed);
    send("pin", { jobs: jobs.map(placeOf), hold: true });
  },
  unpinAll: () => send("pin", { jobs: state.plan.pins, hold: false }),
  explain: (order) => ask("explain", { order }),
};

function save(event) {
  event.preventDefault();
  const { href, download } = event.currentTarget;
  saved(href, download).catch((error) => ($("downloads").close(), run(() => Promise.reject(error))));
}

const submitted = (id, act) => $(id).addEventListener("submit", (event) => (event.preventDefault(), act()));

enableMoving(board);
enableOpening((role, files) => {
  if (files.length > 1)
    return tell(["Drop one workbook. For a folder of CSV files, start with: cpsched board FOLDER"], true);
  return run(() => upload(role, files[0]));
});
whenMoved(showMarks);
submitted("solving", () => ask("solve", { lines: chosenLines() }));
submitted("rereading", () => send("reread", { options: $("options").value }));
submitted(
  "new-order",
  () => ($("promising").close(), ask("promise", Object.fromEntries(new FormData($("new-order"))))),
);
$("lines").onchange = () => $("lines").value === "chosen" && chooseLines(state);
$("undo").onclick = () => send("undo");
$("redo").onclick = () => send("redo");
$("stop").onclick = () => post("stop", {}).catch(refresh);
$("reopen").onclick = once(() => send("reopen").then(lookAtFiles));
$("show-file").onclick = () => ((wantsFile = true), showFrame(), $("back").focus());
$("back").onclick = () => ((wantsFile = false), send("dismiss"));
$("note").lastElementChild.onclick = () => send("dismiss");
$("show-promise").onclick = () => askForOrder(state);
$("show-downloads").onclick = () => offerDownloads(state, save);
$("search").oninput = () => search(false);
$("search").addEventListener("keydown", ({ key }) => key === "Enter" && search(true));
addEventListener("keydown", (event) => {
  const command = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  if (!command || !(event.ctrlKey || event.metaKey) || event.target.closest("input, dialog")) return;
  event.preventDefault();
  if (!$(command).closest("[hidden]")) $(command).click();
});
addEventListener("focus", lookAtFiles);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
refresh().then(lookAtFiles).then(loadLibrary);
