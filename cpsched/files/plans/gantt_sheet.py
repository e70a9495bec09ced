"""The Gantt sheet of plan.xlsx, drawn in cells so that every spreadsheet program shows and prints it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from cpsched.files.plans.book import HEADER, TITLE, Book, Sheet, Style
from cpsched.model.case import MINUTES_PER_DAY
from cpsched.report.gantt_data import horizon
from cpsched.report.palette import ALERT, INK, SETUP, Swatch, swatches
from cpsched.report.tables import task_name
from cpsched.report.timetable import Entry, Timetable

_MOST_CELLS = 170
_STEPS = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720, MINUTES_PER_DAY)
_CELL_PIXELS = 8
_LEAST_CELLS = 120
"""Room for the key above the chart."""
_TOP = 5
_LINES_PER_PAGE = 13
_SETUP: Style = {"bg_color": SETUP}
_STOP: Style = {"bg_color": "#e4e7ec", "font_color": INK}


def gantt_sheet(book: Book, timetable: Timetable) -> Sheet:
    sheet = book.sheet("Gantt")
    minutes = _cell_starts(timetable)
    paints = swatches(entry.colour for entry in timetable.entries)
    length = f"{minutes.step // 60} h" if minutes.step >= 60 else f"{minutes.step} min"
    key = f"One cell is {length}. Purple: setup. M: maintenance. Red frame: late."
    codes = ", ".join(f"{swatch.code} {name}" for name, swatch in paints.items() if name)
    sheet.put(0, 0, "Gantt chart", TITLE)
    sheet.put(1, 0, key, {"font_size": 9})
    sheet.put(2, 0, codes, {"font_size": 9})
    _time_axis(sheet, timetable, minutes)
    for index, (line, entries) in enumerate(timetable.lines.items()):
        row = _TOP + 3 * index + 1
        sheet.page.set_row(row - 1, 5)
        sheet.put(row, 0, line, {"bold": True})
        if line not in timetable.in_use:
            sheet.put(row + 1, 0, "not in use", {"font_size": 8})
        for held, columns in _stretches(entries, minutes):
            _bar(sheet, row, columns, held, paints)
    bottom = _TOP + 3 * len(timetable.lines)
    width = max(len(minutes), _LEAST_CELLS)
    sheet.page.set_column(0, 0, min(max([9, *(len(line) + 2 for line in timetable.lines)]), 30))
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


def _stretches(entries: Sequence[Entry], minutes: range) -> Iterator[tuple[tuple[Entry, bool], list[int]]]:
    """The columns of each entry, and of each setup: whatever holds the line in the middle of a cell."""
    spans = []
    for entry in entries:
        activity = entry.activity
        if entry.setup:
            spans.append((activity.setup_start, activity.setup_start + entry.setup, (entry, True)))
        spans.append((activity.start, activity.end, (entry, False)))
    starts = [start for start, _, _ in spans]

    def holder(column: int) -> int | None:
        middle = minutes[column - 1] + minutes.step // 2
        index = bisect_right(starts, middle) - 1
        return index if index >= 0 and middle < spans[index][1] else None

    for index, columns in groupby(range(1, len(minutes) + 1), key=holder):
        if index is not None:
            yield spans[index][2], list(columns)


def _bar(
    sheet: Sheet, row: int, columns: list[int], held: tuple[Entry, bool], paints: Mapping[str | None, Swatch]
) -> None:
    """Two rows of cells: the colour over the order."""
    entry, is_setup = held
    swatch = paints[entry.colour]
    name = entry.colour or entry.reference or ""
    upper: Sequence[str] = (f"LATE {name}", f"! {swatch.code}", "!") if entry.late else (name, swatch.code)
    lower: Sequence[str] = (task_name(entry),)
    fill: Style = {"bg_color": swatch.paint, "font_color": swatch.ink}
    if is_setup or entry.is_stop:
        fill, upper, lower = (_SETUP, (), ()) if is_setup else (_STOP, ("M",), ())
    late = entry.late and not is_setup
    frame = (5, ALERT) if late else (1, INK)
    # A setup too short for a cell of its own still shows, as a thick edge.
    left, right = _edge("left", *((5, SETUP) if entry.setup else frame)), _edge("right", *frame)
    for offset, edge, texts in ((0, "top", upper), (1, "bottom", lower)):
        text = next((text for text in texts if len(text) * 6 <= len(columns) * _CELL_PIXELS), None)
        style = {**fill, "font_size": 8, "bold": not offset, **_edge(edge, *frame)}
        first, *rest = columns
        sheet.put(row + offset, first, text, {**style, **left, **({} if rest else right)})
        sheet.fill(row + offset, rest[:-1], style)
        sheet.fill(row + offset, rest[-1:], {**style, **right})


def _edge(side: str, weight: int, colour: str) -> Style:
    return {side: weight, f"{side}_color": colour}
