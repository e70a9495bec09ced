"""Columns that hold the unit of another column, row by row."""

import re
from collections.abc import Collection, Sequence

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables import units
from cpsched.files.tables.field import Field
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import key, keys, shown, unaccented

_UNIT_WORDS = (
    "unit, units, uom, um, u/m, unit of measure, unidad, unidades, unidad de medida, einheit, me, "
    "mengeneinheit, unité, unità, unità di misura, udm, unidade, unidade de medida, unid, einh"
)
_UNIT_HEADINGS = keys(_UNIT_WORDS) | {
    whose + word
    for word in keys(_UNIT_WORDS)
    for whose in keys("qty, quantity, order, sales, base, time, rate, zeit, basis, verkaufs")
}
_WEIGHT = re.compile("weight|gewicht|peso|poids")
_PRICE = re.compile("price|preis|precio|prix|prezzo|preco")
_ANY_UNIT = keys("unit, units, unidad, unidades, einheit, einh, unité, unità, unidade, unid")
_ALSO_A_LABEL = re.compile(r".|days|dias|tage|jours|giorni|hourly|horaire|h?orari[ao]")


def unit_columns(
    field: Field, place: int, headings: Sequence[str], columns: Sequence[list[Cell]], spare: Collection[int]
) -> list[int]:
    """Which spare columns give the units of the one at `place`: its neighbour, or else those so headed."""
    kind, found, after_price = field.column.kind, [], []
    for other in spare if kind.has_units or kind is Kind.VALUE else ():
        heading = headings[other]
        if key(heading) not in _UNIT_HEADINGS and other != place + 1:
            continue
        texts = _texts(columns[other])
        follows = unaccented(headings[other - 1]) if other - 1 not in (-1, place) else ""
        if not _holds_units(texts, field, heading) or (
            _WEIGHT.search(follows) and any(map(units.is_mass, texts))
        ):
            continue
        if not _PRICE.search(follows):
            found.append(other)
        # After a price, 'Unit' is the price's. 'UoM' is the row's, unless the unit is stated elsewhere.
        elif key(heading) not in _ANY_UNIT and not field.unit and all(field.factor(text) for text in texts):
            after_price.append(other)
    return [place + 1] if place + 1 in found else found or after_price


def _holds_units(texts: set[str], field: Field, heading: str) -> bool:
    kind = field.column.kind
    known = [field.is_measure(text) and not text.isdecimal() for text in texts]
    if key(heading) in _UNIT_HEADINGS:
        return any(known) or kind is Kind.VALUE
    if (
        not texts
        or not all(known)
        or _WEIGHT.search(unaccented(heading))
        or _PRICE.search(unaccented(heading))
    ):
        return False
    if heading:
        return any(_is_unmistakable(text, field) for text in texts)
    return not (kind is Kind.QUANTITY and all(len(text) == 1 for text in texts))  # Those are sizes.


def _is_unmistakable(text: str, field: Field) -> bool:
    """Under a heading of its own, 'Box' may be the packaging, 'H' a grade and 'Day' a shift."""
    is_unit = bool(field.factor(text) or units.factor(text, field.column.kind)) or units.is_mass(
        text.partition("/")[0]
    )
    return is_unit and not units.is_mere_word(text) and not _ALSO_A_LABEL.fullmatch(unaccented(text))


def mass_unit(place: int, headings: Sequence[str], columns: Sequence[list[Cell]], formats: list[str]) -> str:
    """The kilograms or the like that a column of weights is said to be in, or ""."""
    near = [at for at, text in enumerate(headings) if at == place + 1 or _WEIGHT.search(unaccented(text))]
    stated = set(formats).union(*(_texts(columns[at]) for at in near))
    return min((text for text in stated if len(text) > 1 and units.is_mass(text)), default="")


def _texts(cells: list[Cell]) -> set[str]:
    return set(map(shown, set(cells))) - {""}
