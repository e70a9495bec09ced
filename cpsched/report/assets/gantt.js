// The controls above a Gantt chart. `charts` holds each one that is drawn, with its records.
const charts = [];
const chosen = { naming: "label", orders: null };
const MOST_LISTED = 6;

const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

function showChosen({ view, datasets }) {
  const isFound = (record) => (record.orders ?? [record.order]).some((order) => chosen.orders.has(order));
  const found = chosen.orders && [...datasets.jobs, ...datasets.dues].filter(isFound).map(({ order }) => order);
  view.signal("naming", chosen.naming).signal("found", found).runAsync();
}

// For those with no wheel. The buttons send the chart the events that a mouse would.
function zoomButtons(holder) {
  const send = (Kind, type, detail) => {
    const drawing = holder.querySelector("svg");
    const box = drawing.getBoundingClientRect();
    const place = { clientX: box.left + box.width / 2, clientY: box.top + 60, bubbles: true, cancelable: true };
    drawing.querySelector(".root .background").dispatchEvent(new Kind(type, { ...place, ...detail }));
  };
  const actions = {
    "Zoom in": () => send(WheelEvent, "wheel", { deltaY: -500, ctrlKey: true }),
    "Zoom out": () => send(WheelEvent, "wheel", { deltaY: 500, ctrlKey: true }),
    "Show all": () => send(MouseEvent, "dblclick", {}),
  };
  const buttons = Object.entries(actions).map(([text, onclick]) => element("button", { onclick }, text));
  return element("span", {}, ...buttons);
}

function labelChoice(jobs) {
  const names = { label: "order", reference: "reference", mould: "mould" };
  const offered = Object.keys(names).filter((value) => jobs.some((job) => job[value]));
  const onchange = ({ target }) => {
    chosen.naming = target.value;
    charts.forEach(showChosen);
  };
  const options = offered.map((value) => element("option", { value }, names[value]));
  return element("label", {}, "Label by ", element("select", { onchange }, ...options));
}

// A whole name wins over the names that contain it.
function matching(jobs, text) {
  const names = (job) => [job.label, job.reference, job.mould].map((name) => (name ?? "").toLowerCase());
  const exact = jobs.filter((job) => names(job).includes(text));
  return exact.length ? exact : jobs.filter((job) => names(job).some((name) => name.includes(text)));
}

function listed(holder, jobs) {
  const items = jobs.slice(0, MOST_LISTED).map(({ line, late, tip }) => {
    const onclick = () =>
      [...holder.querySelectorAll(".role-axis-label text")]
        .find((label) => label.textContent === line)
        ?.scrollIntoView({ block: "center" });
    const due = tip.Due ? `; due ${tip.Due}${late ? ", LATE" : ""}` : "";
    const place = element("button", { onclick, title: "Go to this line" }, `${tip.title} on ${tip.Line}`);
    return element("li", { className: late ? "alert" : "" }, place, ` ${tip.From} to ${tip.To}${due}`);
  });
  if (jobs.length > MOST_LISTED) items.push(element("li", {}, `and ${jobs.length - MOST_LISTED} more`));
  return jobs.length ? items : [element("li", {}, "No job has such an order, reference or mould.")];
}

function searchBox(holder, jobs, results) {
  const oninput = ({ target }) => {
    const text = target.value.trim().toLowerCase();
    const found = text ? matching(jobs, text) : [];
    chosen.orders = found.length ? new Set(found.map((job) => job.order)) : null;
    results.replaceChildren(...(text ? listed(holder, found) : []));
    charts.forEach(showChosen);
  };
  const hint = "Find an order or reference";
  return element("input", { type: "search", placeholder: hint, ariaLabel: hint, oninput });
}

// The chart by line gets the search and the choice of labels, which then hold for every chart.
function addControls(holder, spec) {
  const has = (name) => spec.params?.some((parameter) => parameter.name === name);
  if (has("found")) {
    charts.push({ view: holder.view, datasets: spec.datasets });
    if (chosen.orders || chosen.naming !== "label") showChosen(charts.at(-1));
  }
  if (!has("zoom")) return;
  const bar = element("p", { className: "controls" }, zoomButtons(holder));
  const results = element("ul", { className: "found", ariaLive: "polite" });
  const jobs = spec.datasets?.jobs ?? [];
  if (holder.matches(".screen") && jobs.some((job) => !job.orders)) {
    bar.prepend(searchBox(holder, jobs, results), labelChoice(jobs));
  }
  const hint = "Ctrl + wheel zooms, dragging pans. Point at a bar or a due mark for its details.";
  bar.append(element("span", { className: "hint" }, hint));
  holder.prepend(bar, results);
}
