"""whatif.html."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.model.plan import Plan, falls_short
from cpsched.model.wording import listing, span, when
from cpsched.report.gantt import gantt_block
from cpsched.report.gantt_lines import ByLine
from cpsched.report.page import (
    Block,
    Figure,
    Link,
    ReportTable,
    folded,
    heading,
    headline,
    note_list,
    render_page,
)
from cpsched.report.timetable import Timetable
from cpsched.studies.whatif.charts import slack_chart, totals_chart
from cpsched.studies.whatif.ends import OrderEnd
from cpsched.studies.whatif.results import ScenarioResult, WhatIf
from cpsched.studies.whatif.table import end_summary, notices, row, summary

_FIGURES = {
    "last_end": "Last end",
    "least_slack": "Least slack (min)",
    "later_orders": "Orders that end later",
    "earlier_orders": "Earlier",
}
_HOW_TO_READ = (
    "Slack is the time from an order's end to its due date plus max_tardiness. Ends and slack are on the "
    "wall clock, and can always be compared. An objective is set against the base's only where both have the "
    "same lines, setup weights, plant clock and unplanned orders. Optimal is proved for the scenario's lines "
    "and any colour map; feasible is the best found."
)


def whatif_page(study: WhatIf, places: Mapping[str, str]) -> bytes:
    name = study.base.case.name
    return render_page(f"What if: {name}" if name else "What if", _blocks(study, places))


def _blocks(study: WhatIf, places: Mapping[str, str]) -> Iterator[Block]:
    results = study.with_base
    planned = [result for result in results if result.plan]
    alerts = [number for number, each in enumerate(results) if not each.plan or falls_short(each.plan)]
    yield slack_chart(planned)
    yield heading("Ends and slack")
    yield ReportTable(*end_summary(results), alerts)
    yield note_list(study.notices)
    if study.breaking_point:
        yield heading("Breaking point")
        yield str(study.breaking_point)
    yield heading("Side by side")
    header, rows = summary(results)
    links = [result.plan and Link("open", f"{places[result.name]}/report.html") for result in results]
    linked = [[*cells, link] for cells, link in zip(rows, links, strict=True)]
    yield ReportTable([*header, "plan"], linked, alerts)
    if len(planned) > 1:
        yield folded("Lines, tardiness and setups as bars", totals_chart(planned))
    yield folded("How to read this", _HOW_TO_READ)
    for result in results:
        if result.plan:
            yield heading(result.name)
            yield from _details(result, result.plan, study.base)


def _details(result: ScenarioResult, plan: Plan, base: ScenarioResult) -> Iterator[Block]:
    case = result.case
    cells = row(result)
    yield headline(Figure(label, cells[key]) for key, label in _FIGURES.items() if cells[key] is not None)
    yield f"Lines: {listing(plan.lines) or 'none'}."
    unplanned = [
        ": ".join(filter(None, [f"{order} is not planned", plan.unplanned_reasons.get(order)]))
        for order in plan.unplanned_orders
    ]
    late = [f"{row.order} is {span(-row.slack)} late" for row in result.ends if row.slack and row.slack < 0]
    yield note_list([*unplanned, *late])
    if said := notices(result, base):
        yield folded(f"Notes: {len(said)}", note_list(said))
    differing = [row for row in result.ends if (row.end, row.slack) != (row.base_end, row.base_slack)]
    if differing and base.plan:
        yield folded(f"Orders whose end or slack differs: {len(differing)}", _orders(differing))
    if result.changes:
        rows = [
            [change.order, change.description]
            + [f"{job.line}, {when(case, job.end)}" if job else "" for job in (change.before, change.after)]
            for change in result.changes
        ]
        table = ReportTable(["order", "change", "line and end in the base", "line and end here"], rows)
        yield folded(f"Jobs that moved against the base: {len(rows)}", table)
    elif result is not base and base.plan:
        yield "No job moved against the base."
    yield folded("Gantt chart", gantt_block(ByLine(Timetable(case, plan))))


def _orders(ends: Sequence[OrderEnd]) -> ReportTable:
    """Those that only one plan makes come first, and then the most delayed."""
    ends = sorted(ends, key=lambda row: (row.delay is not None, -(row.delay or 0)))
    header = ["order", "min later", "end", "end in the base", "slack min", "slack in the base"]
    rows = [[row.order, row.delay, row.end, row.base_end, row.slack, row.base_slack] for row in ends]
    return ReportTable(header, rows, {number for number, row in enumerate(ends) if (row.slack or 0) < 0})
