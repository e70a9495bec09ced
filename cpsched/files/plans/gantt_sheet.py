"""The Gantt sheet of plan.xlsx, drawn in cells so that every spreadsheet program shows and prints it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from xlsxwriter.format import Format

from cpsched.files.plans.book import HEADER, TITLE, Book, Sheet, Style
from cpsched.model.calendars import open_time
from cpsched.model.case import MINUTES_PER_DAY
from cpsched.model.open_time import OpenTime, Span
from cpsched.report.entry import Entry
from cpsched.report.gantt_data import horizon
from cpsched.report.mould_runs import MouldRun
from cpsched.report.palette import ALERT, CLOSED, INK, MOUNTED, SETUP
from cpsched.report.phrases import order_lists, task_name
from cpsched.report.timetable import Timetable

_MOST_CELLS = 170
_STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720, MINUTES_PER_DAY)
_CELL_PIXELS = 8
_LEAST_CELLS = 120
"""Room for the key above the chart."""
_TOP = 5
_LINES_PER_PAGE = 13
_SETUP: Style = {"bg_color": SETUP}
_STOP: Style = {"bg_color": "#e4e7ec", "font_color": INK}
_CLOSED: Style = {"bg_color": CLOSED}


@dataclass(frozen=True)
class _Bar:
    """Two rows of cells, each with the first of its texts that fits."""

    span: Span
    fill: Style
    upper: Sequence[str] = ()
    lower: Sequence[str] = ()
    late: bool = False
    set_up: bool = False
    pauses: bool = True


@dataclass(frozen=True)
class _Row:
    time: OpenTime
    bars: Sequence[_Bar]
    remark: str = ""


def gantt_sheet(book: Book, timetable: Timetable) -> Sheet:
    key = "Purple: setup. M: maintenance. Red frame: late."
    key += " Grey band: closed; a line across it: work pauses." * timetable.has_calendar
    codes = ", ".join(f"{swatch.code} {name}" for name, swatch in timetable.swatches.items() if name)
    rows = {
        line: _Row(
            open_time(timetable.case, line),
            [bar for entry in entries for bar in _bars(timetable, entry)],
            "" if line in timetable.in_use else "not in use",
        )
        for line, entries in timetable.lines.items()
    }
    return _chart(book.sheet("Gantt"), timetable, ("Gantt chart", key, codes), rows)


def mould_sheet(book: Book, timetable: Timetable) -> Sheet:
    key = "A bar is the line that holds the mould, over its orders. Red frame: late."
    key += " Grey band: all lines are closed." * timetable.has_calendar
    repairs, rows = timetable.mould_runs.repairs, {}
    key += " R: away for repair." * any(repairs.values())
    for copy, runs in timetable.mould_runs.copies.items():
        away = (_Bar(span, _STOP, ("Repair", "R"), pauses=False) for span in repairs[copy])
        rows[copy] = _Row(
            timetable.plant_time, sorted([*map(_run_bar, runs), *away], key=lambda bar: bar.span)
        )
    return _chart(book.sheet("Gantt by mould"), timetable, ("Gantt chart by mould", key, ""), rows)


def _bars(timetable: Timetable, entry: Entry) -> Iterator[_Bar]:
    """A job has its colour over its order."""
    if set_up := entry.setup > 0:
        yield _Bar(entry.setup_span, _SETUP, set_up=True)
    if entry.is_stop:
        yield _Bar(entry.span, _STOP, ("M",), set_up=set_up, pauses=False)
        return
    swatch, name = timetable.swatches[entry.colour], entry.colour or entry.reference or ""
    upper = (f"LATE {name}", f"! {swatch.code}", "!") if entry.late else (name, swatch.code)
    fill = {"bg_color": swatch.paint, "font_color": swatch.ink}
    yield _Bar(entry.span, fill, upper, (task_name(entry),), entry.late, set_up)


def _run_bar(run: MouldRun) -> _Bar:
    lower = order_lists(run.entries)
    late = any(entry.late for entry in run.entries)
    return _Bar((run.start, run.end), {"bg_color": MOUNTED}, (run.line,), lower, late, pauses=False)


def _chart(
    sheet: Sheet, timetable: Timetable, texts: tuple[str, str, str], rows: Mapping[str, _Row]
) -> Sheet:
    minutes, (title, key, codes) = _cell_starts(timetable), texts
    length = f"{minutes.step // 60} h" if minutes.step >= 60 else f"{minutes.step} min"
    sheet.put(0, 0, title, TITLE)
    sheet.put(1, 0, f"One cell is {length}. {key}", {"font_size": 9})
    sheet.put(2, 0, codes, {"font_size": 9})
    _time_axis(sheet, timetable, minutes)
    painter = _Painter(sheet)
    middles = {time: _open_middles(time, minutes) for time in {own.time for own in rows.values()}}
    for index, (name, own) in enumerate(rows.items()):
        row = _TOP + 3 * index + 1
        sheet.page.set_row(row - 1, 5)
        sheet.put(row, 0, name, {"bold": True})
        if own.remark:
            sheet.put(row + 1, 0, own.remark, {"font_size": 8})
        sheet.fill(
            row - 1, [at + 1 for at, middle in enumerate(middles[own.time]) if middle is None], _CLOSED
        )
        drawn = None
        for bar, closed, columns in _stretches(own.bars, minutes, middles[own.time]):
            if closed:
                sheet.fill(row, columns, {**_CLOSED, **(_edge("bottom", 2, INK) if bar else {})})
                sheet.fill(row + 1, columns, _CLOSED)
            elif bar:
                painter.draw(row, columns, bar, bar.set_up and bar is not drawn)
                drawn = bar
    bottom = _TOP + 3 * len(rows)
    width = max(len(minutes), _LEAST_CELLS)
    sheet.page.set_column(0, 0, min(max([9, *(len(name) + 2 for name in rows)]), 30))
    sheet.page.set_column_pixels(1, width, _CELL_PIXELS)
    sheet.page.set_h_pagebreaks(list(range(_TOP + 3 * _LINES_PER_PAGE, bottom, 3 * _LINES_PER_PAGE)))
    sheet.page.freeze_panes(_TOP, 1)
    sheet.page.repeat_rows(0, _TOP - 1)
    sheet.page.print_area(0, 0, bottom - 1, width)
    return sheet


def _cell_starts(timetable: Timetable) -> range:
    """The minute at which each column begins. Columns never straddle midnight."""
    until = horizon(timetable)
    days = -(-until // (_MOST_CELLS * MINUTES_PER_DAY))
    step = next((step for step in _STEPS if until <= step * _MOST_CELLS), days * MINUTES_PER_DAY)
    start = timetable.clock(0)
    return range(-((start.hour * 60 + start.minute) % step), until, step)


def _time_axis(sheet: Sheet, timetable: Timetable, minutes: range) -> None:
    style = {**HEADER, "text_wrap": False, "bottom": 0, "font_size": 8, "align": "left"}
    by_day = minutes.step <= 240
    moments = [timetable.clock(minute) for minute in minutes]
    periods = [moment.date() if by_day else moment.replace(day=1).date() for moment in moments]
    for _, group in groupby(range(len(minutes)), key=periods.__getitem__):
        first, *rest = group
        label = f"{moments[first]:%a %d %b}" if len(rest) >= 7 else f"{moments[first]:%d}"
        sheet.put(_TOP - 2, first + 1, label if by_day else f"{moments[first]:%b %Y}", {**style, "left": 1})
        sheet.fill(_TOP - 2, [index + 1 for index in rest], style)
    style |= {"bold": False, "bottom": 1}
    every = next(cells for cells in (6, 4) if not by_day or MINUTES_PER_DAY % (cells * minutes.step) == 0)
    for index, moment in enumerate(moments):
        position = (moment.hour * 60 + moment.minute) // minutes.step if by_day else index
        label = f"{moment:%H:%M}" if by_day else f"{moment:%d}"
        tick = position % every == 0
        sheet.put(_TOP - 1, index + 1, label if tick else None, {**style, "left": int(tick)})


def _open_middles(time: OpenTime, minutes: range) -> list[int | None]:
    """The middle of each cell's open minutes. A cell is closed only if it has none, so that long cells
    still show the work of short days.
    """
    worked = ((time.worked_by(minute), time.worked_by(minute + minutes.step)) for minute in minutes)
    return [time.start_of((first + last) // 2) if first < last else None for first, last in worked]


def _stretches(
    bars: Sequence[_Bar], minutes: range, middles: Sequence[int | None]
) -> Iterator[tuple[_Bar | None, bool, list[int]]]:
    """Runs of columns that are alike: the bar in the middle of their cells, and whether they look closed."""
    starts = [bar.span[0] for bar in bars]

    def look(column: int) -> tuple[_Bar | None, bool]:
        middle = middles[column - 1]
        minute = minutes[column - 1] + minutes.step // 2 if middle is None else middle
        index = bisect_right(starts, minute) - 1
        bar = bars[index] if index >= 0 and minute < bars[index].span[1] else None
        return bar, middle is None and (bar is None or bar.pauses)

    for (bar, closed), columns in groupby(range(1, len(minutes) + 1), key=look):
        yield bar, closed, list(columns)


class _Painter:
    """Keeps the formats of each look, of which thousands of bars have a few dozen."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._formats: dict[tuple[object, ...], list[list[Format]]] = {}

    def draw(self, row: int, columns: list[int], bar: _Bar, set_up: bool) -> None:
        look = bar.late, set_up, len(columns) == 1
        if (key := (*bar.fill.items(), *look)) not in self._formats:
            self._formats[key] = [list(map(self._sheet.book.format, row)) for row in _styles(bar.fill, *look)]
        room = len(columns) * _CELL_PIXELS // 6
        for offset, texts in enumerate((bar.upper, bar.lower)):
            text = next((text for text in texts if len(text) <= room), None)
            self._sheet.band(row + offset, columns, text, self._formats[key][offset])


def _styles(fill: Style, late: bool, set_up: bool, is_one_cell: bool) -> Iterator[list[Style]]:
    """For each of a bar's two rows: of the first cell, and of any middle and last ones."""
    frame = (5, ALERT) if late else (1, INK)
    # A setup too short for a cell of its own still shows, as a thick edge.
    left, right = _edge("left", *((5, SETUP) if set_up else frame)), _edge("right", *frame)
    for edge in ("top", "bottom"):
        style = {**fill, "font_size": 8, "bold": edge == "top", **_edge(edge, *frame)}
        first = {"align": "left", **style, **left}
        yield [{**first, **right}] if is_one_cell else [first, style, {**style, **right}]


def _edge(side: str, weight: int, colour: str) -> Style:
    return {side: weight, f"{side}_color": colour}
