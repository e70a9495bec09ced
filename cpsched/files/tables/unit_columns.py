"""Columns that hold the unit of another column, row by row."""

import re
from collections.abc import Collection, Sequence

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables import units
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import key, keys, shown, unaccented

_UNIT_WORDS = (
    "unit, units, uom, um, u/m, unit of measure, unidad, unidades, unidad de medida, einheit, me, "
    "mengeneinheit, unité, unità, unità di misura, udm, unidade, unidade de medida"
)
_UNIT_HEADINGS = keys(_UNIT_WORDS) | {
    whose + word
    for word in keys(_UNIT_WORDS)
    for whose in keys("qty, quantity, order, sales, base, time, rate, zeit, basis, verkaufs")
}
_WEIGHT = re.compile("weight|gewicht|peso|poids")
_PRICE = re.compile("price|preis|precio|prix|prezzo|preco")


def unit_columns(
    kind: Kind, place: int, headings: Sequence[str], columns: Sequence[list[Cell]], spare: Collection[int]
) -> list[int]:
    """Which spare columns give the units of the one at `place`: its neighbour, or else those so headed."""
    found = []
    for other in spare if kind.unit or kind is Kind.VALUE else ():
        is_headed = key(headings[other]) in _UNIT_HEADINGS
        follows = unaccented(headings[other - 1]) if other - 1 not in (-1, place) else ""
        about = follows + unaccented(headings[other])
        if (is_headed or other == place + 1) and not (_WEIGHT.search(about) or _PRICE.search(about)):
            found += [other] if _holds_units(_texts(columns[other]), kind, is_headed) else []
    return [place + 1] if place + 1 in found else found


def _holds_units(texts: set[str], kind: Kind, is_headed: bool) -> bool:
    known = [units.is_measure(text, kind) and not text.isdecimal() for text in texts]
    if is_headed:
        return any(known) or kind is Kind.VALUE
    are_sizes = kind is Kind.QUANTITY and all(len(text) == 1 for text in texts)
    return any(known) and all(known) and not are_sizes


def mass_unit(place: int, headings: Sequence[str], columns: Sequence[list[Cell]], formats: list[str]) -> str:
    """The kilograms or the like that a column of weights is said to be in, or ""."""
    near = [at for at, text in enumerate(headings) if at == place + 1 or _WEIGHT.search(unaccented(text))]
    stated = set(formats).union(*(_texts(columns[at]) for at in near))
    return min((text for text in stated if len(text) > 1 and units.is_mass(text)), default="")


def _texts(cells: list[Cell]) -> set[str]:
    return set(map(shown, set(cells))) - {""}
