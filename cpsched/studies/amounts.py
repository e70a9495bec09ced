"""Quantities as the studies' sentences give them."""

from fractions import Fraction

from cpsched.model.case import Case


def in_unit(case: Case, quantity: Fraction | int) -> str:
    """Such as "1,200,000 pieces". Only a case with a `unit` names it."""
    number = f"{float(quantity):,.3f}".rstrip("0").rstrip(".")
    return f"{number} {case.settings.unit}" if case.settings.unit else number
