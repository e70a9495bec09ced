"""Judges a plan against a case. It shares nothing with the engines but the plant's arithmetic."""

from cpsched.check.judge import check
from cpsched.check.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check"]
