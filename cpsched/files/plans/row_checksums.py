"""Checksums of a sheet's rows, by which `check` notices an edit where it does not read."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache

_WIDTH = 8
# Spreadsheet programs rewrite spaces and control characters when they save.
_UNSTABLE = re.compile(r"_x[0-9A-Fa-f]{4}_|[\s\x00-\x1f\x7f-\x9f\ufffd-\uffff]")


def checksums_of(rows: Iterable[Sequence[object]]) -> str:
    return "".join(map(_checksum, rows))


def changed_rows(rows: Iterable[Sequence[object]], checksums: str) -> list[int] | None:
    """None if the rows match, in any order. Otherwise the new or altered ones, from 1."""
    left = Counter(checksums[at : at + _WIDTH] for at in range(0, len(checksums), _WIDTH))
    changed = []
    for number, checksum in enumerate(map(_checksum, rows), start=1):
        if left[checksum]:
            left[checksum] -= 1
        elif checksum:
            changed.append(number)
    return changed if changed or left.total() else None


def nearest_minute(moment: date) -> datetime:
    """Spreadsheets keep times as fractions of a day, so 08:00 may come back as 07:59:59.999."""
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time())
    if not moment.second and not moment.microsecond:
        return moment
    whole = moment.replace(second=0, microsecond=0)
    return whole + timedelta(minutes=1) if moment.second >= 30 and whole.year < 9999 else whole


def _checksum(row: Sequence[object]) -> str:
    cells = [
        f"{column}:{text}"
        for column, value in enumerate(row)
        # A fraction is slow to look up.
        if value is not None and (text := _steady(float(value) if type(value) is Fraction else value))
    ]
    return f"{zlib.crc32('|'.join(cells).encode('utf-8', 'replace')):0{_WIDTH}x}" if cells else ""


@lru_cache(maxsize=1 << 18, typed=True)  # Names and times recur from row to row.
def _steady(value: object) -> str:
    """The value in a form that saving the workbook again does not alter."""
    if isinstance(value, str):
        if len(value) <= 1000 and value.isascii() and value.isprintable() and "_x" not in value:
            return value.replace(" ", "")  # The same, only sooner.
        return _UNSTABLE.sub("", value[:10_000])[:1000]
    if isinstance(value, date):
        return nearest_minute(value).isoformat()
    if isinstance(value, (float, int)):
        return f"{float(value) + 0.0:.9g}"
    return str(value)
