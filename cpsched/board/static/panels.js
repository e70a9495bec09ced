// The figures above the chart, and the panels beside it.
import { $, button, counted, fill, folded, list, sentence, tag } from "./parts.js";

const OPEN_ROWS = 12;
const MOST_ROWS = 200;

export function showFigures({ figures }) {
  const figure = ({ label, value, change, worse, alert }) =>
    tag(
      "div",
      "",
      tag("dt", "", label),
      tag("dd", alert ? "alert" : "", value, tag("small", worse ? "worse" : "better", change)),
    );
  fill($("figures"), figures.map(figure));
}

// `board` has the page's actions.
export function showJob(job, board) {
  if (!job) return fill($("job"), tag("p", "soft", "Choose a job to see it, move it or pin it."));
  const { title, ...facts } = job.tip;
  const isPinned = board.isPinned(job);
  const hadFocus = $("job").contains(document.activeElement);
  fill(
    $("job"),
    tag(
      "h2",
      "",
      title,
      " ",
      job.late && tag("span", "tag worse", "late"),
      " ",
      isPinned && tag("span", "tag", "pinned"),
    ),
    tag("dl", "fields", ...Object.entries(facts).flatMap(([name, fact]) => [tag("dt", "", name), tag("dd", "", fact)])),
    tag(
      "p",
      "actions",
      !job.fixed && !isPinned && button("Move", () => board.lift(job)),
      !job.fixed && button(isPinned ? "Unpin" : "Pin", () => board.togglePin(job)),
      !job.fixed && !isPinned && button("Pin up to here", () => board.pinUpTo(job)),
      job.late && button("Why is it late?", () => board.explain(job.order)),
    ),
    isPinned && tag("p", "soft", "It keeps this line and this start, whatever you move or solve."),
  );
  if (hadFocus) $("chart").focus();
}

function rows(items, total = items.length) {
  const shown = items.slice(0, MOST_ROWS);
  const rest = [...shown.slice(OPEN_ROWS), ...(total > shown.length ? [`and ${total - shown.length} more`] : [])];
  return [list(shown.slice(0, OPEN_ROWS), "plain"), folded(`${total - OPEN_ROWS} more`, list(rest, "plain"))];
}

export function showPanels({ last, late, unplanned, notes, pins, promised, quality }, board) {
  const link = (order) => button(order, () => board.find(order), "link");
  const flag = (mark) => mark && tag("span", `tag ${mark === "now on time" ? "better" : "worse"}`, mark);
  const { count, orders } = last.affected ?? {};
  fill(
    $("last"),
    tag("h2", "", last.title),
    tag("p", "soft", `Every rule is kept. ${quality}`),
    last.notes.map(sentence),
    count && tag("p", "", tag("strong", "", `${counted(count, "order")} affected`)),
    count &&
      rows(
        orders.map(({ order, text, mark }) => [link(order), ` ${text} `, flag(mark)]),
        count,
      ),
  );
  const why = (order) =>
    Object.assign(
      button("why?", () => board.explain(order), "link"),
      { ariaLabel: `Why is ${order} late?` },
    );
  fill(
    $("lists"),
    unplanned.length && [tag("h2", "alert", `Not planned: ${counted(unplanned.length, "order")}`), ...rows(unplanned)],
    late.length && [
      tag("h2", "alert", "Late orders"),
      ...rows(late.map(({ order, text }) => [link(order), ` ${text} · `, why(order)])),
    ],
    pins.length &&
      tag("p", "", `${counted(pins.length, "pinned job")} · `, button("unpin all", board.unpinAll, "link")),
    promised.length &&
      sentence(
        `Promised here, and not in your workbook: ${promised.join(", ")}. Add them to it, or download case.xlsx.`,
      ),
    folded(counted(notes.length, "note"), list(notes)),
  );
}
