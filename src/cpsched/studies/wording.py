"""Times and lists, as a planner would say them."""

from collections.abc import Sequence

from cpsched.case import MINUTES_PER_DAY, Case


def when(case: Case, minute: int) -> str:
    return case.clock(minute).isoformat(" ", "minutes")


def span(minutes: int) -> str:
    """Such as "762 min (12 h 42 min)"."""
    days, rest = divmod(minutes, MINUTES_PER_DAY)
    parts = [
        f"{amount} {unit}" for amount, unit in ((days, "d"), (rest // 60, "h"), (rest % 60, "min")) if amount
    ]
    return f"{minutes:,} min" + (f" ({' '.join(parts)})" if minutes >= 60 else "")


def listing(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def lines_in_use(names: Sequence[str]) -> str:
    return listing(names) if 0 < len(names) <= 8 else f"the {len(names)} lines in use"


def certainty(proved: bool) -> str:
    return "proved" if proved else "best found, not proved"
