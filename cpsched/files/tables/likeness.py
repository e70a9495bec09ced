"""Whether a row looks like a table's data, by the shape of each cell: a number, a moment, a code or words."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.catalogue import PRODUCT_SETTINGS, SETTING_ROWS, SETTINGS
from cpsched.files.tables.headings import bare_key
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.words import shown

_SHAPES = {
    "number": re.compile(r"[+-]?(\d+|\d{1,3}([.,' ]\d{3})+)([.,]\d+)?( ?[^\W\d]{1,9}\.?)?"),
    "moment": re.compile(r"\d+\W+\w+\W+\d+.*|\d+:\d\d.*|\d{4}-?W\d.*"),
    "code": re.compile(r".*\d.*", re.DOTALL),
    "words": re.compile(r".+", re.DOTALL),
}
_SETTING_KEYS = {name for setting in (*SETTING_ROWS, *PRODUCT_SETTINGS) for name in setting.keys}


class Likeness:
    def __init__(self, schema: Schema, places: Mapping[Column, int], sample: Sequence[list[Cell]]) -> None:
        self._schema, self._places = schema, places
        rows = [list(map(_shape, row)) for row in sample]
        self._seen = {
            column: {row[place] for row in rows if place < len(row)} - {""}
            for column, place in places.items()
        }
        self._values = {(place, shown(cell)) for row in sample for place, cell in enumerate(row)}
        self._patterns = {tuple(filter(None, row)) for row in rows}

    def is_data(self, row: list[Cell]) -> bool:
        shapes = {place: shape for place, cell in enumerate(row) if (shape := _shape(cell))}
        texts = [shown(row[place]) for place in shapes]
        if len(texts) < 2:  # A whole row may have been typed into one cell.
            words = "".join(texts).split()
            return len(words) > 2 and tuple(map(_shape, words)) in self._patterns
        if self._schema is SETTINGS:
            return bare_key(texts[0]) in _SETTING_KEYS
        if set(shapes.values()) == {"words"} and self._values.isdisjoint(zip(shapes, texts, strict=True)):
            return False
        is_shifted = (
            len(shapes) > 2 and tuple(shapes.values()) in self._patterns and "number" in shapes.values()
        )
        return not texts[0].endswith(":") and (is_shifted or self._fits(shapes))

    def _fits(self, shapes: dict[int, str]) -> bool:
        places, required = self._places, self._schema.required
        alike = [column for column, place in places.items() if self._suits(column, shapes.get(place, ""))]
        has_values = all(column in alike for column in required if not column.kind.is_text)
        codes = [column for column in required if column in alike and shapes[places[column]] != "words"]
        if not has_values and len(codes) < 2 and not any(column.kind is Kind.MOMENT for column in alike):
            return False
        complete = all(places.get(column) in shapes for column in required)
        if has_values and complete and len(required) > 2 and len(shapes) in map(len, self._patterns):
            return True
        return len(alike) > max(1, len(shapes.keys() & set(places.values())) / 2)

    def _suits(self, column: Column, shape: str) -> bool:
        seen = self._seen[column]
        if column.kind.is_text:
            return shape in seen or bool(shape and not seen)
        return shape in seen or shape == ("number" if column.kind.numeric else "moment")


def _shape(cell: Cell) -> str:
    if isinstance(cell, date | time | timedelta):
        return "moment"
    text = shown(cell)[:80]
    return next((shape for shape, pattern in _SHAPES.items() if pattern.fullmatch(text)), "")
