"""Names compared as people read them: without letter case, accents, punctuation or stray spaces."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.model.wording import stamp

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_FILLERS = {"de", "del", "la", "el", "en", "of", "the"}


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def unaccented(text: str) -> str:
    """In lower case, too."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Equal for 'Fecha de Entrega', 'fecha_entrega' and 'FechaEntrega'."""
    words = re.findall(r"[^\W_]+", unaccented(text))
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)


def keys(names: str) -> frozenset[str]:
    """The keys of a list of names with commas between them."""
    return frozenset(filter(None, map(key, names.split(","))))


def shown(cell: Cell) -> str:
    """A cell as text, much as a spreadsheet shows it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | int):
        return format(Decimal(f"{cell:.15g}"), "f")  # A spreadsheet keeps 15 digits; the rest is noise.
    if isinstance(cell, datetime):
        return stamp(cell).removesuffix(" 00:00")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        return cell.isoformat("minutes")
    return "#ERROR" if isinstance(cell, Broken) else str(cell)


def without_flags(cells: Iterable[Cell]) -> list[Cell]:
    """As text, TRUE cannot be mistaken for the number 1, which Python holds equal to it."""
    return [shown(cell) if type(cell) is bool else cell for cell in cells]


def is_misspelling(typed: str, known: Iterable[str]) -> bool:
    """Whether a key is one slip of the finger away from a known one, or two from a long one."""
    return any(len(name) > 2 and _within(typed, name, 1 if len(name) < 9 else 2) for name in known)


def _within(one: str, other: str, slips: int) -> bool:
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if not one or not other or not slips or abs(len(one) - len(other)) > slips:
        return max(len(one), len(other)) <= slips
    swapped = one[1:2] + one[0] + one[2:]
    repairs = ((one[1:], other), (one, other[1:]), (one[1:], other[1:]), (swapped, other))
    return any(_within(*repair, slips - 1) for repair in repairs)
