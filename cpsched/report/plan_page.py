"""report.html."""

from collections.abc import Iterator

import altair as alt
from altair.utils.schemapi import debug_mode

from cpsched.model.wording import counted
from cpsched.report import floor_tables, summary, tables
from cpsched.report.gantt import gantt_block
from cpsched.report.gantt_lines import ByLine
from cpsched.report.gantt_moulds import ByMould
from cpsched.report.page import Block, Html, folded, heading, headline, note_list, printable, render_page
from cpsched.report.palette import INK, SETUP
from cpsched.report.timetable import Timetable

_LOAD_PAINTS = {"Production": "#8fb8de", "Setup": SETUP, "Maintenance": "#7b838f", "Waiting": "#ffffff"}
_LOAD_LINES = 40
"""Bars to a chart, so that each chart fits a page."""
_OPEN_ROWS = 60
_OPEN_UNPLANNED = 8
_OPEN_MOULDS = 24
"""Longer tables, and taller charts by mould, are folded away."""


def plan_page(timetable: Timetable) -> bytes:
    with debug_mode(False):
        return render_page(summary.title(timetable), _blocks(timetable))


def _blocks(timetable: Timetable) -> Iterator[Block]:
    yield headline(summary.figures(timetable))
    if timetable.unplanned:
        yield heading("Not planned")
        yield summary.UNPLANNED_EXPLAINED
        left_out = summary.unplanned(timetable)
        yield note_list(left_out[:_OPEN_UNPLANNED])
        if others := left_out[_OPEN_UNPLANNED:]:
            yield folded(f"Show the other {len(others):,}", note_list(others))
    if timetable.lines:
        yield gantt_block(ByLine(timetable))
    routine = summary.reading_notes(timetable)
    yield note_list([note for note in summary.notices(timetable) if note not in routine])
    if routine:
        yield folded(f"{counted(len(routine), 'note')} on how the case was read", note_list(routine))
    if (late := tables.orders(timetable, late_only=True)).rows:
        yield heading("Late orders")
        yield late
    if copies := len(timetable.mould_runs.copies):
        yield heading("Moulds")
        if timetable.mould_runs.can_be_charted:
            chart = gantt_block(ByMould(timetable))
            yield chart if copies <= _OPEN_MOULDS else folded(f"Show all {copies:,}", chart)
        else:
            yield f"{copies:,} are too many for a chart. The sheet 'Moulds' of plan.xlsx lists their runs."
    if timetable.in_use:
        yield heading("Load per line")
        yield from _load_charts(timetable)
        yield folded("The figures per line", tables.loads(timetable))
    yield heading("How good the plan is")
    yield summary.quality(timetable)
    yield summary.QUALITY_EXPLAINED
    yield from summary.rules(timetable)
    if timetable.plan.costs:
        yield heading("Costs")
        yield summary.costs(timetable)
    lists = {"Orders, tightest first": tables.orders, "Setups and stops": floor_tables.setups_and_stops}
    for title, build in lists.items():
        if (table := build(timetable)).rows:
            yield heading(title)
            yield table if len(table.rows) <= _OPEN_ROWS else folded(f"Show all {len(table.rows):,}", table)


def _load_charts(timetable: Timetable) -> Iterator[Html]:
    loads = [
        (line, tables.line_load(rows)) for line, rows in timetable.lines.items() if line in timetable.in_use
    ]
    hours = alt.Scale(domain=[0, max(60, *(sum(load.values()) for _, load in loads)) / 60])
    title = f"{'Open hours' if timetable.has_calendar else 'Hours'} until the line's last job ends"
    paints = alt.Scale(domain=list(_LOAD_PAINTS), range=list(_LOAD_PAINTS.values()))
    legend = alt.Legend(orient="top", columns=alt.ExprRef("width < 340 ? 2 : 4"))
    for first in range(0, len(loads), _LOAD_LINES):
        own = loads[first : first + _LOAD_LINES]
        chart = alt.Chart(
            alt.NamedData("loads"), width=800, height=(22 if len(loads) <= 20 else 14) * len(own)
        )
        chart = chart.mark_bar(stroke=INK, strokeWidth=0.5).encode(
            x=alt.X("Hours:Q", scale=hours, title=title),
            y=alt.Y("Line:N", sort=None, title=None),
            fill=alt.Fill("Use:N", scale=paints, title=None, legend=legend),
            order=alt.Order("rank:Q"),
            tooltip=[alt.Tooltip("Line:N"), alt.Tooltip("Use:N"), alt.Tooltip("Hours:Q", format=",.1f")],
        )
        records = [
            {"Line": line, "Use": use, "rank": rank, "Hours": minutes / 60}
            for line, load in own
            for rank, (use, minutes) in enumerate(load.items())
        ]
        chart.datasets = {"loads": records}
        spec = chart.to_dict(validate=False)
        yield printable(spec | {"width": "container"}, [spec])
