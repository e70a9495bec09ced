"""What `check` finds."""

from dataclasses import dataclass

from cpsched.model.plan import Plan


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. `rule` is a short fixed name, such as "overlap"; docs/check.md lists them."""

    rule: str
    message: str
    line: str | None = None
    order: str | None = None

    def __str__(self) -> str:
        place = (("line", self.line), ("order", self.order))
        where = ", ".join(f"{label} {name}" for label, name in place if name is not None)
        return ": ".join(filter(None, (self.rule, where, self.message)))


@dataclass(frozen=True)
class Verdict:
    """`plan` is the plan that was checked, with every figure worked out afresh."""

    violations: tuple[Violation, ...]
    plan: Plan

    @property
    def valid(self) -> bool:
        """Whether no rule is broken. A valid plan may have late jobs."""
        return not self.violations
