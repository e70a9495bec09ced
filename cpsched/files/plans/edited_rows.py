"""The rows of the sheet that planners edit, as activities."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from math import isclose
from typing import Any, get_args

from cpsched.files.plans.edit import TIMES, Row
from cpsched.files.plans.json_format import LONGEST
from cpsched.files.plans.record import COLUMNS, NOTE_COLUMN, Record
from cpsched.files.plans.row_checksums import nearest_minute
from cpsched.files.sheets.sheet import Broken, Cell, Sheet
from cpsched.files.typed_values import parse_moment, parse_number
from cpsched.model.arithmetic import duration
from cpsched.model.calendars import has_crew_rules, open_time, shift_spans
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin, unknown
from cpsched.model.open_time import NEVER, within
from cpsched.model.plan import Activity, Kind
from cpsched.model.setups import STOPPED, Setups, running_state
from cpsched.model.wording import stamp
from cpsched.report.entry import state_of

_HEADER_ROWS = 20
_PLAUSIBLE = timedelta(days=20 * 365)
"""A date further back than this is a small number that the spreadsheet shows as a date."""


def find_header(rows: Sequence[Sequence[Cell]]) -> int | None:
    return next(
        (at for at, row in enumerate(rows[:_HEADER_ROWS]) if set(COLUMNS) <= set(map(_key, row))), None
    )


class EditedRows:
    """Reads the whole sheet at once, gathering `faults` and `notices` as it goes.

    Unless it is `timed`, no time is needed or worked out, and one that cannot be read counts as blank.
    """

    def __init__(
        self, sheet: Sheet, record: Record, products: Mapping[str, str], case: Case | None, timed: bool
    ) -> None:
        self._timed = timed
        self.faults: list[Fault] = []
        self.notices: list[str] = []
        grid = sheet.load()
        self._epoch, self._start = grid.epoch, record.start
        self._ratios = record.ratios
        self._lines = {line.casefold(): line for line in products} | {line: line for line in products}
        self._case = case and case.anchored(record.start)
        self.rows = list(self._rows(grid.rows, sheet.origin))
        self.activities = list(self._completed(self.rows))

    def _rows(self, rows: Sequence[Sequence[Cell]], origin: Origin) -> Iterator[Row]:
        top = find_header(rows) or 0
        header = [_key(cell) for cell in (rows[top] if rows else ())]
        for name in COLUMNS:
            if header.count(name) != 1:
                problem = "is there twice" if name in header else "is missing"
                self.faults.append(Fault(f"the column '{name}' {problem}", replace(origin, row=top + 1)))
        if self.faults:
            return
        self.notices += [
            f"the column '{name}' is not read" for name in header if name not in ("", NOTE_COLUMN, *COLUMNS)
        ]
        places = {name: header.index(name) for name in COLUMNS}
        for index, row in enumerate(rows):
            cells = {name: _tidy(row[at]) if at < len(row) else "" for name, at in places.items()}
            filled = sum(cell != "" for cell in cells.values())
            # A sort can carry rows above the header; only a title there is no activity.
            if (
                index != top
                and filled > (index < top)
                and (read := self._row(cells, replace(origin, row=index + 1)))
            ):
                yield read

    def _row(self, cells: Mapping[str, Cell], origin: Origin) -> Row | None:
        readers: dict[str, Callable[[Cell], Any]] = {
            "line": self._line,
            "kind": _kind,
            "order": _text,
            "quantity": self._quantity,
        }
        values: dict[str, Any] = {"kind": "order"} if cells["order"] != "" else {}
        faults = {}
        for name, cell in cells.items():
            try:
                if isinstance(cell, Broken):
                    raise InputError(cell.reason)
                if cell != "":
                    values[name] = readers.get(name, self._minute)(cell)
            except InputError as error:
                if self._timed or name not in TIMES:
                    faults[name] = str(error)
        needed = ["line", "kind", *(() if not self._timed else ("start",) if self._case else TIMES)]
        needed += ["order", "quantity"] if values.get("kind") == "order" else []
        faults |= {name: "a value is needed" for name in needed if name not in values and name not in faults}
        if values.get("kind") == "maintenance":
            faults |= {
                name: f"a maintenance stop has no {name}" for name in ("order", "quantity") if name in values
            }
        self.faults += [Fault(message, origin, name) for name, message in faults.items()]
        if faults:
            return None
        blank = tuple(name for name in TIMES if name not in values)
        return Row(Activity(**values, **dict.fromkeys(blank, values.get("start", 0))), blank, origin)

    def _line(self, cell: Cell) -> str:
        name = _text(cell)
        return self._lines.get(name) or self._lines.get(name.casefold(), name)

    def _quantity(self, cell: Cell) -> Fraction:
        if not isinstance(cell, str | float):
            raise InputError(f"'{cell}' is not a quantity")
        if isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            raise InputError(
                f"the text '{cell}' could be {cell.replace('.', '')} or {cell}; make it a number"
            )
        number = parse_number(cell) if isinstance(cell, str) else Fraction(f"{cell:.15g}")
        if number <= 0:
            raise InputError("a quantity must be above 0")
        return next((ratio for ratio in self._ratios if isclose(ratio, number, rel_tol=1e-13)), number)

    def _minute(self, cell: Cell) -> int:
        moment: object = parse_moment(cell) if isinstance(cell, str) else cell
        if isinstance(moment, float) and 0 < moment < 2_900_000:  # A date that lost its format.
            moment = self._epoch + timedelta(days=moment)
        if isinstance(moment, date):
            since = nearest_minute(moment) - self._start
            if -_PLAUSIBLE < since < timedelta(minutes=LONGEST):
                return since // timedelta(minutes=1)
        raise InputError(f"'{cell}' is not a date and time in this plan, such as {stamp(self._start)}")

    def _completed(self, rows: Sequence[Row]) -> Iterator[Activity]:
        """Work out the times left empty: each job's own length, and its setup directly before it."""
        case = self._case
        if case is None or not self._timed:
            yield from (row.activity for row in rows)
            return
        setups = Setups(case)
        states = {line.line: running_state(case, line) for line in case.lines}
        free: dict[str, int] = {}
        for row in sorted(rows, key=lambda row: row.activity.start):
            activity = row.activity
            state = state_of(case, activity)
            line = case.line_named.get(activity.line)
            if line and activity.kind == "running" and activity.order not in (None, line.running_order):
                message = f"'{activity.order}' is not what {line.line} is running; a job has the kind 'order'"
                self.faults.append(Fault(message, row.origin, "order"))
            if "setup_start" in row.blank and activity.kind != "running" and activity.start >= 0:
                minutes = setups.minutes(activity.line, states.get(activity.line, STOPPED), state) or 0
                begins = _setup_start(case, activity, minutes, free.get(activity.line, 0))
                activity = replace(activity, setup_start=begins)
            if "end" in row.blank:
                try:
                    activity = replace(activity, end=_end(case, activity, state.reference))
                except InputError as error:
                    self.faults.append(Fault(f"cannot be worked out: {error}", row.origin, "end"))
            states[activity.line], free[activity.line] = state, activity.end
            yield activity


def _setup_start(case: Case, activity: Activity, minutes: int, free: int) -> int:
    """As late as the line's open time allows. Where no start will do, `check` says why."""
    time = open_time(case, activity.line)
    if minutes and not time.is_always and has_crew_rules(case):
        spans = time.open_spans(free, activity.start)
        spans = within(spans, shift_spans(case, activity.start)) if case.shifts else spans
        if unbroken := [closes - minutes for opens, closes in spans if closes - opens >= minutes]:
            return unbroken[-1]
    return time.latest_start(activity.start, minutes)


def _end(case: Case, activity: Activity, reference: str | None) -> int:
    line = case.line_named.get(activity.line)
    if line is None:
        raise InputError(unknown("line", activity.line, case.line_named))
    if activity.kind == "maintenance":
        stops = [
            (case.minute(stop.start), case.minute(stop.end))
            for stop in case.maintenance
            if stop.line == line.line
        ]
        if not stops:
            raise InputError(f"{line.line} has no maintenance stop")
        start, end = min(stops, key=lambda stop: abs(stop[0] - activity.start))
        return activity.start + end - start
    if reference is None:
        order = activity.order or ""
        raise InputError(
            unknown("order", order, case.order_named) if order else f"{line.line} is not running"
        )
    if not (rate := case.rate(line, reference)):
        raise InputError(f"{line.line} cannot make {reference}")
    minutes = min(duration(case, activity.quantity or line.running_quantity, rate), LONGEST)
    if (end := open_time(case, line.line).finish(activity.start, minutes)) == NEVER:
        raise InputError(f"the calendar of {line.line} ends before the job does")
    return min(end, activity.start + LONGEST)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, int) and not isinstance(cell, bool):
        return float(cell)
    return cell.strip() if isinstance(cell, str) else cell


def _key(cell: Cell) -> str:
    return "_".join(str(cell).casefold().split())


def _text(cell: Cell) -> str:
    if not isinstance(cell, str | float):
        raise InputError(f"the spreadsheet took this name for {cell}; type it with an apostrophe in front")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _kind(cell: Cell) -> str:
    if _key(cell) not in get_args(Kind):
        raise InputError(unknown("kind", str(cell), get_args(Kind)))
    return _key(cell)
