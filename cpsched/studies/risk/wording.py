"""How the text and the page of a risk study spell its figures."""

from datetime import datetime
from math import ceil, floor

from cpsched.model.case import Case
from cpsched.studies.risk.study import Chance, Risk

_FAR = 5_000_000  # About ten years: a setup for which no shift is left waits for ever.


def assumptions(result: Risk) -> str:
    variation = result.variation
    breakdowns = (
        f"a breakdown of {variation.repair_minutes:g} min every {variation.mtbf_hours:g} running hours"
    )
    breakdowns = breakdowns if variation.mtbf_hours else "no breakdowns"
    return (
        f"{result.runs} runs: rates vary by {variation.rate_spread * 100:g}%, "
        f"setups by {variation.setup_spread * 100:g}%, {breakdowns}."
    )


def clock_or_never(case: Case, minute: int | None) -> datetime | None:
    return None if minute is None or minute > _FAR else case.clock(minute)


def percent(share: float) -> float:
    """Rounded so that nothing looks surer than it is."""
    return floor(round(share * 1000, 6)) / 10


def interval(chance: Chance) -> str:
    return f"{percent(chance.low):.1f} to {ceil(chance.high * 1000) / 10:.1f}"


def with_interval(chance: Chance) -> str:
    return f"{percent(chance.value):5.1f}% ({interval(chance)})"
