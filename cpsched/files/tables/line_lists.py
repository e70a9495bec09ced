"""Several lines in one cell: 'P1 P2', 'Press 1, Press 2' or 'P1-P4'."""

import re
from collections.abc import Callable, Collection

from cpsched.files.tables.words import unaccented

_WORD = re.compile(r"[^\s,;/|+&]+")
_RANGE = re.compile(r"(.*?)(\d{1,4}) ?(?:-|\u2013|\.\.|to|bis) ?(?:\1)?(\d{1,4})", re.IGNORECASE)
_EVERY = ("all", "any", "*", "todas", "todos", "alle", "toutes", "tutte")
_AND = ("and", "or", "y", "o", "und", "oder", "et", "ou", "e")


def is_every_line(text: str, find: Callable[[str], str | None]) -> bool:
    return unaccented(text) in _EVERY and not find(text)


def line_list(text: str, lines: Collection[str], find: Callable[[str], str | None]) -> tuple[str, ...]:
    """A name may hold spaces or commas itself, so the longest wins. No name at all is every line.

    A word that names no line stays, for its fault to be told.
    """
    if is_every_line(text, find):
        return ()
    listed = [find(name) for name in text.split(", ")]
    if all(listed):
        return tuple(filter(None, listed))
    words, names, first = list(_WORD.finditer(text)), list[str](), 0
    most = 2 * max((len(_WORD.findall(line)) for line in lines), default=1) + 1
    while first < len(words):
        for last in reversed(range(first, min(first + most, len(words)))):
            phrase = text[words[first].start() : words[last].end()]
            if found := [line] if (line := find(phrase)) else _in_range(phrase, lines):
                break
        names += found or ([] if unaccented(phrase) in _AND else [phrase])
        first = last + 1
    return tuple(dict.fromkeys(names)) or (text,)


def _in_range(text: str, lines: Collection[str]) -> list[str]:
    """The lines numbered from the first to the last, if both are there."""
    found = _RANGE.fullmatch(text[:100])
    if found is None:
        return []
    numbered = re.compile(re.escape(found[1]) + r"(\d{1,4})", re.IGNORECASE)
    numbers = {line: int(own[1]) for line in lines if (own := numbered.fullmatch(line))}
    first, last = int(found[2]), int(found[3])
    if not {first, last} <= set(numbers.values()):
        return []
    return [line for line, number in numbers.items() if first <= number <= last]
