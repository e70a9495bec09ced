"""Times, numbers, lists and columns, as every message and text table spells them."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from cpsched.model.case import MINUTES_PER_DAY, Case


def stamp(moment: datetime) -> str:
    """Such as "2020-11-20 21:15"."""
    return moment.isoformat(" ", "minutes")


def when(case: Case, minute: int) -> str:
    """On the plant's clock. A bad plan may hold a time that no date reaches."""
    try:
        return stamp(case.clock(minute))
    except OverflowError:
        return f"{abs(minute) // MINUTES_PER_DAY:,} days {'before' if minute < 0 else 'after'} the start"


def span(minutes: int) -> str:
    """Such as "762 min (12 h 42 min)"."""
    days, rest = divmod(minutes, MINUTES_PER_DAY)
    parts = [
        f"{amount} {unit}" for amount, unit in ((days, "d"), (rest // 60, "h"), (rest % 60, "min")) if amount
    ]
    return f"{minutes:,} min" + (f" ({' '.join(parts)})" if minutes >= 60 else "")


def ungrouped(number: Fraction | int) -> str:
    """Without digit grouping, which half of the readers would take for a decimal comma."""
    return f"{Decimal(number.numerator) / number.denominator:.15g}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def yes_or_no(value: object) -> str:
    return "yes" if value else "no"


def listing(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def lines_in_use(names: Sequence[str], mapped: bool = False) -> str:
    """What a proof covers."""
    lines = listing(names) if 0 < len(names) <= 8 else f"the {len(names)} lines in use"
    return lines + (" under the colour map" if mapped else "")


def tardiness(total: int, lateness: int, verdict: str, unit: str = "") -> str:
    """The `verdict` is on the lateness, which leaves out what `max_tardiness` forgives."""
    part = "" if total == lateness else f", of which {lateness:,} count as late"
    return f"{total:,}{unit}{part} ({verdict})"


def certainty(proved: bool) -> str:
    return "proved" if proved else "best found, not proved"


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    """Rows as lines of text. `sides` has "<" or ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (map("{:{}{}}".format, row, sides, widths) for row in rows)
    return ["  ".join(cells).rstrip() for cells in padded]
