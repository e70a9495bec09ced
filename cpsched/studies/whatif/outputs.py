"""A what-if study as files: the table, the page, and each scenario's plan beside them."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import altair as alt

from cpsched.files.atomic import Location, require_writable, write_files
from cpsched.files.plans.writer import PLAN_FILES, plan_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.deadlines import overruns
from cpsched.model.plan import Plan
from cpsched.model.wording import listing, span, when, yes_or_no
from cpsched.report.gantt import gantt
from cpsched.report.page import Block, Link, ReportTable, folded, heading, note_list, render_page
from cpsched.studies.whatif.results import ScenarioResult, WhatIf
from cpsched.studies.whatif.scenario import folder_names
from cpsched.studies.whatif.table import COLUMNS, notices, row, summary

_TABLE, _PAGE = "whatif.csv", "whatif.html"


def require_room(folder: Location, names: Sequence[str], protect: Collection[Location]) -> None:
    plans = [f"{place}/{file}" for place in folder_names(names) for file in PLAN_FILES]
    require_writable(folder, [_TABLE, _PAGE, *plans], protect)


def write_whatif(study: WhatIf, folder: Location, protect: Collection[Location]) -> None:
    names = [result.name for result in study.with_base]
    places = dict(zip(names, folder_names(names), strict=True))
    rows = [[*row(result).values(), result.plan and places[result.name]] for result in study.scenarios]
    table = csv_bytes([*COLUMNS, "folder"], [[_cell(value) for value in cells] for cells in rows])
    files: dict[str, bytes | None] = {_TABLE: table}
    for result in study.with_base:
        if result.plan is None:  # An earlier study's plan must not pass for this one's.
            files |= dict.fromkeys(f"{places[result.name]}/{name}" for name in PLAN_FILES)
        else:
            files |= plan_files(result.case, result.plan, places[result.name])
    title = f"What if: {study.base.case.name}" if study.base.case.name else "What if"
    files[_PAGE] = render_page(title, _blocks(study, places))
    write_files(folder, files, protect)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return yes_or_no(value)
    return ", ".join(value) if isinstance(value, tuple) else value


def _blocks(study: WhatIf, places: dict[str, str]) -> Iterator[Block]:
    results = study.with_base
    header, rows = summary(results)
    links = [result.plan and Link("open", f"{places[result.name]}/report.html") for result in results]
    alerts = [number for number, result in enumerate(results) if not result.plan or result.plan.late_orders]
    linked = [[*cells, link] for cells, link in zip(rows, links, strict=True)]
    yield ReportTable([*header, "plan"], linked, alerts)
    yield (
        "Optimal is proved for the scenario's lines and any colour map; feasible is the best found. "
        "An objective is set against the base's only where both have the same lines, setup weights and "
        "plant clock: end times count only the minutes in which the plant is open."
    )
    if study.breaking_point or study.notices:
        yield heading("Breaking point")
        yield from map(str, filter(None, [study.breaking_point, *study.notices]))
    planned = [(result, result.plan) for result in results if result.plan]
    if len(planned) > 1:
        yield heading("Side by side")
        yield _bars([result for result, _ in planned])
    for result, plan in planned:
        yield heading(result.name)
        yield from _details(result, plan, study.base)


def _bars(results: Sequence[ScenarioResult]) -> alt.VConcatChart:
    """The objective is left out: bars would invite a comparison that may not hold."""
    measures = {"lines": "Lines in use", "total_tardiness": "Tardiness (min)", "total_setup": "Setups (min)"}
    values: list[dict[str, Any]] = [
        {key: row(result)[key] for key in ("scenario", *measures)} for result in results
    ]
    charts = []
    for key, title in measures.items():
        most = 1.15 * max(1, *(value[key] for value in values))
        base = alt.Chart(alt.InlineData(values=values), title=title, width=480).encode(
            x=alt.X(f"{key}:Q", axis=None).scale(domain=[0, most]),
            y=alt.Y("scenario:N", sort=None, title=None).axis(labelLimit=300),
        )
        charts.append(
            base.mark_bar() + base.mark_text(align="left", dx=4).encode(alt.Text(f"{key}:Q", format=","))
        )
    return alt.vconcat(*charts)


def _details(result: ScenarioResult, plan: Plan, base: ScenarioResult) -> Iterator[Block]:
    case = result.case
    yield f"Lines: {listing(plan.lines) or 'none'}."
    late = [f"{order} is {span(over)} late" for order, over in overruns(case, plan).items() if over > 0]
    yield note_list([*late, *notices(result, base)])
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
    yield folded("Gantt chart", gantt(case, plan))
