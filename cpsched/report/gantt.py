"""The Gantt chart, by line or by mould."""

from math import ceil
from typing import Literal

import altair as alt
from altair.utils.schemapi import debug_mode

from cpsched.model.case import Case
from cpsched.model.errors import InputError, unknown
from cpsched.model.plan import Plan
from cpsched.report.gantt_data import GanttData
from cpsched.report.gantt_drawing import PAPER_WIDTH, Drawing, spec_of
from cpsched.report.gantt_lines import ByLine
from cpsched.report.gantt_moulds import ByMould
from cpsched.report.page import Html, printable
from cpsched.report.timetable import Timetable

_ROWS_PER_SHEET = 12
_VIEWS = {"line": ByLine, "mould": ByMould}


def gantt(
    case: Case, plan: Plan, *, width: int = PAPER_WIDTH, by: Literal["line", "mould"] = "line"
) -> alt.LayerChart:
    """Draw a plan as an Altair chart, in the plant's time. Ctrl and the mouse wheel zoom; dragging pans.

    Args:
        case: The case that the plan was made for.
        plan: The plan.
        width: Of the time axis, in pixels.
        by: What a row is: a line, or a copy of a mould with the lines that hold it.

    Raises:
        InputError: If the plan has a line that the case lacks, or the case no moulds to draw by.
    """
    if by not in _VIEWS:
        raise InputError(unknown("view", by, _VIEWS))
    if by == "mould" and not case.moulds:
        raise InputError("a chart by mould needs a case with a moulds table")
    data = _VIEWS[by](Timetable(case, plan))
    with debug_mode(False):
        chart = Drawing(data).interactive(width)
        chart.datasets = data.datasets(list(data.rows), tips=True)
    return chart


def gantt_block(data: GanttData) -> Html:
    """The chart for the screen, and for paper in sheets that share one time scale.

    Altair sees no data and checks nothing here: that would take longer than all other writing.
    """
    with debug_mode(False):
        drawing = Drawing(data)
        screen, paper = spec_of(drawing.interactive("container")), spec_of(drawing.still())
    rows = list(data.rows)
    size = ceil(len(rows) / ceil(len(rows) / _ROWS_PER_SHEET))
    sheets = [rows[first : first + size] for first in range(0, len(rows), size)]
    return printable(
        screen | {"datasets": data.datasets(rows, tips=True)},
        [
            paper | {"datasets": data.datasets(own, tips=False), "height": drawing.row * len(own)}
            for own in sheets
        ],
    )
