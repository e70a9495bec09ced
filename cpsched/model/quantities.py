"""The unit of quantities, and quantities as a file gives them back."""

import re
from fractions import Fraction

from cpsched.model.case import Case

_MEASURE = re.compile(
    r"mg|g|kg|t|lb|oz|ml|cl|l|hl|gal|mm|cm|m|km|ft|m2|m3|m²|m³|lbs|kgs|"
    r"((kilo)?gram(me|o)?|kilo|ton|tonne|tonelada|pound|lit(re|er|ro)|gallon|met(re|er|ro))s?"
)


def unit_name(case: Case) -> str:
    return case.settings.unit or "thousand pieces"


def is_measured(case: Case) -> bool:
    """Whether the unit is a weight, a volume or a length, and so no count of pieces."""
    return bool(_MEASURE.fullmatch((case.settings.unit or "").casefold().rstrip(".")))


def rate_units(case: Case) -> int:
    """How many of what a rate counts are in a quantity of 1: without a `unit`, a thousand pieces."""
    return 1 if case.settings.unit else 1000


def piece(case: Case) -> Fraction:
    """The least by which a quantity is cut: one piece, or a thousandth of a measure."""
    return Fraction(1, 1000 if is_measured(case) else rate_units(case))


def size(quantity: Fraction | int | None) -> int:
    """A key that is equal for quantities which differ only by a trip through floating point."""
    numerator, denominator = (quantity or 0).as_integer_ratio()
    whole, rest = divmod(numerator * 10**6, denominator)
    return round(Fraction(numerator * 10**6, denominator)) if rest else whole


def spell(quantity: Fraction | None) -> str:
    whole, part = divmod(abs(size(quantity)), 10**6)
    return f"{'-' if size(quantity) < 0 else ''}{whole}.{part:06}".rstrip("0").rstrip(".")
