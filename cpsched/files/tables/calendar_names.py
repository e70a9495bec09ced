"""The names of months and weekdays, from the Unicode CLDR by way of Babel."""

import calendar
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from cpsched.files.tables.words import unaccented

_LOCALES = ("en", "es", "de", "de_AT", "fr", "it", "pt")
_SHORTEST = 3


def month_named(word: str) -> int | None:
    """January is 1. `word` is in lower case, without accents."""
    return _ENGLISH_MONTHS.get(word) or _months().get(word)


def weekday_named(word: str) -> int | None:
    """Monday is 0."""
    return _ENGLISH_DAYS[word] if word in _ENGLISH_DAYS else _weekdays().get(word)


def _by_beginning(names: Iterable[tuple[int, str]]) -> dict[str, int]:
    """Every name, and every beginning of one that can mean nothing else."""
    meanings = defaultdict(set)
    for number, name in names:
        word = unaccented(name).rstrip(".").removesuffix("-feira")
        for length in range(min(_SHORTEST, len(word)), len(word) + 1):
            meanings[word[:length]].add(number)
    return {word: numbers.pop() for word, numbers in meanings.items() if len(numbers) == 1}


# Most files need no more than these, and are spared the time that Babel takes to load.
_ENGLISH_MONTHS = _by_beginning(list(enumerate(calendar.month_name))[1:])
_ENGLISH_DAYS = _by_beginning(enumerate(calendar.day_name))


@cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names

    names = [pair for locale in _LOCALES for pair in get_month_names(locale=locale).items()]
    return _by_beginning([*names, (3, "Mrz"), (3, "Maerz"), (1, "Jaenner")])  # As Excel and typists do.


@cache
def _weekdays() -> dict[str, int]:
    from babel.dates import get_day_names

    lists = [get_day_names(width, locale=locale) for locale in _LOCALES for width in ("wide", "abbreviated")]
    return _by_beginning(pair for names in lists for pair in names.items())
