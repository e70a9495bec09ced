"""Quantities as a file gives them back."""

from fractions import Fraction

PIECE = Fraction(1, 1000)


def size(quantity: Fraction | int | None) -> int:
    """A key that is equal for quantities which differ only by a trip through floating point."""
    numerator, denominator = (quantity or 0).as_integer_ratio()
    whole, rest = divmod(numerator * 10**6, denominator)
    return round(Fraction(numerator * 10**6, denominator)) if rest else whole


def spell(quantity: Fraction | None) -> str:
    whole, part = divmod(abs(size(quantity)), 10**6)
    return f"{'-' if size(quantity) < 0 else ''}{whole}.{part:06}".rstrip("0").rstrip(".")
