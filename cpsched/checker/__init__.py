"""Judges a plan against a case.

It works out windows, calendars and figures by itself, so that a fault elsewhere cannot hide here too.
"""

from cpsched.checker.judge import check
from cpsched.checker.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check"]
