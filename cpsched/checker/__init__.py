"""Judges a plan against a case. It shares nothing with the engines but the plant's arithmetic."""

from cpsched.checker.judge import check
from cpsched.checker.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check"]
