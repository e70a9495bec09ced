"""Whole columns as values. Each distinct cell is read once, which keeps long tables quick."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction
from typing import Any, Final

from cpsched.files.tables.conventions import BareTimes, Choices, Conventions
from cpsched.files.tables.date_codes import with_plain_dates
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log, UnreadableError
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.serials import Serials
from cpsched.files.tables.values import CellReader
from cpsched.files.tables.words import shown
from cpsched.model.wording import ungrouped

BAD: Final = object()
"""In place of a value whose fault has been logged."""


@dataclass(frozen=True)
class ColumnReader:
    conventions: Conventions
    log: Log

    @classmethod
    def without_evidence(cls) -> "ColumnReader":
        log = Log()
        return cls(Conventions(Choices(), log), log)

    def values(self, field: Field) -> list[Any]:
        if field.column.kind is Kind.MINUTES:
            self._tell_of_hours(field)
        if field.units is None:
            return self._each(field, field.cells, CellReader(field, self.conventions).value)
        readers = {
            unit: CellReader(replace(field, unit=unit or field.unit), self.conventions)
            for unit in set(field.units)
        }
        pairs = list(zip(field.units, field.cells, strict=True))
        return self._each(field, pairs, lambda pair: readers[pair[0]].value(pair[1]))

    def _tell_of_hours(self, field: Field) -> None:
        doubtful = filter(CellReader(field, self.conventions).may_be_minutes, dict.fromkeys(field.cells))
        if cell := next(doubtful, None):
            message = f"times such as '{shown(cell)}' are read as hours:minutes, not as minutes:seconds"
            self.log.notice(message, field.source.origin, field.heading)

    def moments(self, fields: Sequence[Field], start: datetime) -> list[list[Any]]:
        """One column of moments, or the starts and the ends of the stops."""
        fields = with_plain_dates(fields, start, self.conventions.choices, self.log)
        columns = zip(fields, self.plain_moments(fields, start), strict=True)
        return [self._with_times(days, field.clock) if field.clock else days for field, days in columns]

    def _with_times(self, days: list[Any], clock: Field) -> list[Any]:
        join = CellReader(clock, self.conventions).on_day
        pairs = list(zip(days, clock.cells, strict=True))
        return self._each(clock, pairs, lambda pair: BAD if pair[0] is BAD else join(*pair))

    def plain_moments(
        self, fields: Sequence[Field], start: datetime, known: BareTimes | None = None
    ) -> list[list[Any]]:
        """Of cells that are each a date or a number."""
        columns = [self.values(field) for field in fields]
        numbers = {value for column in columns for value in column if isinstance(value, Fraction)}
        if not numbers:
            return columns
        serials = Serials(fields[0].source.epoch, start)
        has_dates = any(isinstance(value, date) for column in columns for value in column)
        pairs = zip(*columns, strict=True) if len(columns) == 2 else ()
        lengths = [end - first for first, end in pairs if {first, end} <= numbers and serials.possible(first)]
        meaning = known or self.conventions.choices.times or serials.meaning(numbers, has_dates, lengths)
        dated = has_dates or (meaning == "serials" and any(map(serials.possible, numbers)))
        is_due = fields[0].column.name.endswith("due")
        # Among due dates, or under "(week)", a small number is likelier a week, or 0 for "none".
        dates_only = is_due and (dated or bool(fields[0].unit))
        if is_due and not dates_only:
            self.log.notice(
                "its numbers are read as minutes from the start", fields[0].source.origin, fields[0].heading
            )

        def settled(value: Any) -> Any:
            if not isinstance(value, Fraction):
                return value
            if dates_only and not serials.possible(value):
                number = ungrouped(value)
                raise UnreadableError(
                    f"{number} is not a date; for minutes from the start, write '{number} min'"
                )
            return serials.moment(value, meaning)

        # 120 and Fraction(120) are equal, and must not share an answer: hence the type in the key.
        return [
            self._each(field, [(type(value), value) for value in column], lambda pair: settled(pair[1]))
            for field, column in zip(fields, columns, strict=True)
        ]

    def _each(self, field: Field, cells: Sequence[Any], read: Callable[[Any], Any]) -> list[Any]:
        values, problems = {}, {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = read(cell)
            except UnreadableError as error:
                values[cell], problems[cell] = BAD, str(error)
        if problems:
            self.log.faults += [
                field.fault(index, problems[cell]) for index, cell in enumerate(cells) if cell in problems
            ]
        return [values[cell] for cell in cells]
