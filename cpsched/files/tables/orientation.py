"""Which way round a matrix of setups is. Unless it says otherwise, `from` runs down the side."""

import re
from collections.abc import Iterator

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.catalogue import ORDERS, SETUPS
from cpsched.files.tables.field import Source
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import key, keys, shown

_BEFORE = keys(
    "previous, prev, before, current, old, last, outgoing, anterior, actual, vorher, vorgänger, précédent, "
    "précédente, avant, antes, prima"
)
_AFTER = keys(
    "next, after, following, new, incoming, siguiente, nuevo, nachher, nachfolger, suivant, suivante, après, "
    "después, depois, seguinte, dopo, successivo"
)
_WAYS = {
    word: name
    for name, more in (("from", _BEFORE), ("to", _AFTER))
    for word in SETUPS[name].keys | SETUPS[name].foreign_keys | more
}
_THINGS = {
    *keys("tone, tono, job, item, part, product, material, mould, mold"),
    *(word for name in ("reference", "colour") for word in ORDERS[name].keys | ORDERS[name].foreign_keys),
}
_FRAIL = ("a", "de", "da")
_SIDE, _TOP = "down the side", "along the top"
_AXES = {
    **dict.fromkeys([*keys("row, rows, down, side, filas, zeilen, lignes, righe"), *"↓▼⇩"], _SIDE),
    **dict.fromkeys(
        [*keys("column, columns, across, top, columnas, spalten, colonnes, colonne"), *"→►▶⇨"], _TOP
    ),
}


def direction(text: str) -> str | None:
    """`from` or `to`, for a label such as 'From', 'To colour' or 'Next reference'."""
    first, *rest = _words(text) or [""]
    return _WAYS.get(first) if all(word in _THINGS or word in _AXES for word in rest) else None


def other_words(text: str) -> list[str]:
    """Those that name no direction, no axis and nothing that is changed."""
    known = _WAYS.keys() | _AXES.keys() | _THINGS
    return [word for word in _words(text) if word not in known and word.removesuffix("s") not in known]


def is_transposed(rows: list[list[Cell]], top: int, left: int, source: Source, log: Log) -> bool:
    """Whether `from` runs along the top."""
    said = {
        (way == "from") == (axis == _TOP): (text, index) for way, axis, text, index in _signs(rows, top, left)
    }
    if len(said) > 1:
        (one, index), (other, _) = said.values()
        log.fault(f"'{one}' and '{other}' disagree on which way the matrix is read", source.at(index + 1))
    elif True in said:
        log.notice(f"from is read {_TOP} and to {_SIDE}, going by '{said[True][0]}'", source.origin)
    elif not said and direction(corner := shown(rows[top][left])) == "to":
        cure = "if it is the other way round, write 'to \\ from' there"
        log.notice(f"from is read {_SIDE}, though the corner says '{corner}'; {cure}", source.origin)
    return True in said


def _signs(rows: list[list[Cell]], top: int, left: int) -> Iterator[tuple[str, str, str, int]]:
    """Each word for a direction with the axis that it labels, its text and its row."""
    for index, row in enumerate(rows):
        for place, text in enumerate(map(shown, row if index < top else row[: left + 1])):
            is_label = index > top and place == left and any(map(shown, row[left + 1 :]))
            if not text or is_label:
                continue
            words = _words(text)
            axes = [_AXES[word] for word in words if word in _AXES]
            # After the first word, "a" and "de" count only for want of a plainer one.
            plain = [word for word in words if word in _WAYS and (word not in _FRAIL or word == words[0])]
            named = plain if len(plain) > 1 or not plain else [word for word in words if word in _WAYS]
            ways = list(dict.fromkeys(_WAYS[word] for word in named[::-1]))[::-1]
            if len(ways) == 2 and (index, place) == (top, left) and len(axes) != 2:
                axes = [_SIDE, _TOP]  # The corner names the rows first, as in 'from / to'.
            elif len(ways) != len(axes) and (way := direction(text)):
                ways, axes = (
                    [way],
                    [_TOP] * (index < top and place > left) + [_SIDE] * (index > top and place < left),
                )
            if len(ways) == len(axes) and (len(ways) == 2 or len(words) <= 3):
                yield from ((way, axis, text, index) for way, axis in zip(ways, axes, strict=True))


def _words(text: str) -> list[str]:
    return [key(word) or word for word in re.findall(r"[^\W_]+|[↓▼⇩→►▶⇨]", text[:200])]
