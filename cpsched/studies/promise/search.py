"""From some plan with the new order in it, to the date that is promised and the plan that keeps it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from cpsched.engines.run import Budget
from cpsched.model.case import Case, Order, mould_for
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan
from cpsched.studies import edits
from cpsched.studies.early_limit import earliest_date, first_start, last_job
from cpsched.studies.probing import Least, without_unplanned
from cpsched.studies.promise.fitting import fitted_in
from cpsched.studies.promise.moves import displaced, least_disturbing, moves, moving_little

MOST_DISPLACED = 10


@dataclass(frozen=True)
class Found:
    """It is proved that the order cannot end before `bound`. It can by `sooner`, with too many moves."""

    plan: Plan
    bound: int
    sooner: int | None = None


@dataclass(frozen=True)
class Search:
    """In `case` the `base` is on time, and the `new` order has no date yet.

    All of that order must be made in the `window` minutes before its end.
    """

    case: Case
    new: Order
    options: Options
    base: Plan
    window: int | None

    def from_fresh(self, first: Plan, budget: Budget) -> Found | None:
        if (least := self._earliest(first, budget.share(0.7))) is None:
            return None
        case = self._due_by(least.shift)
        return Found(moving_little(case, self.options, self.base, least.plan, budget), least.bound)

    def from_issued(self, plans: Sequence[Plan], budget: Budget) -> Found | None:
        """A date that takes a new plan for the whole floor is named, but a later one is promised."""
        if (found := self._calm(plans, budget.share(0.65))) is None:
            return None
        if displaced(self.base, found.plan) <= MOST_DISPLACED:
            return found
        calm = [plan for plan in plans if self._holds(plan) and displaced(self.base, plan) <= MOST_DISPLACED]
        if not calm:
            return found
        best = min(calm, key=lambda plan: (self._end(plan), len(moves(self.base, plan))))
        with suppress(InputError):  # So many frozen jobs may leave no room by the rules for them.
            near = self._near(best, found.plan)._calm([best], budget)
            if near and displaced(self.base, near.plan) <= MOST_DISPLACED:
                best = min(best, near.plan, key=self._end)
        sooner = self._end(found.plan)
        return Found(best, found.bound, sooner if sooner < self._end(best) else None)

    def without_moves(self, plans: Sequence[Plan]) -> Activity | None:
        """The order's last job in the best of those that move nothing."""
        still = (plan for plan in sorted(plans, key=self._end) if not moves(self.base, plan))
        return next((last_job(plan, self.new.order) for plan in still if self._holds(plan)), None)

    def _calm(self, plans: Sequence[Plan], budget: Budget) -> Found | None:
        if (least := self._earliest(min(plans, key=self._end), budget.share(0.7))) is None:
            return None
        case, start = self._due_by(least.shift), without_unplanned(self.base)
        if self.window is not None:
            plans = [*plans, *fitted_in(case, self.new, self.options, start, budget.share(0.3))]
        fitted = (plan for plan in plans if self._end(plan) <= least.shift and self._holds(plan, least.shift))
        return Found(least_disturbing(case, self.options, self.base, least.plan, fitted, budget), least.bound)

    def _near(self, start: Plan, earliest: Plan) -> "Search":
        """Every line is frozen but those that the order or its mould may need, or that `start` changes."""
        mould = mould_for(self.case, self.new.reference)
        lines = {job.line for job in (*start.activities, *earliest.activities) if job.order == self.new.order}
        lines |= {a.line for a in start.activities if mould and mould_for(self.case, a.reference) == mould}
        lines |= {job.line for move in moves(self.base, start) for job in (move.before, move.after) if job}
        jobs = tuple(row if row.line in lines else replace(row, frozen=True) for row in self.case.jobs)
        return replace(self, case=replace(self.case, jobs=jobs))

    def _earliest(self, first: Plan, budget: Budget) -> Least | None:
        """With its deadline at minute 0, the shift that the new order needs is its end."""
        return earliest_date(self._dated(0), self.options, self.new.order, self.window, first, budget)

    def _dated(self, deadline: int) -> Case:
        due = self.case.clock(deadline - self.case.settings.max_tardiness)
        return edits.change_order(self.case, self.new.order, due=due)

    def _due_by(self, end: int) -> Case:
        release = None if self.window is None else self.case.clock(max(0, end - self.window))
        return edits.change_order(self._dated(end), self.new.order, release=release)

    def _end(self, plan: Plan) -> int:
        return last_job(plan, self.new.order).end

    def _holds(self, plan: Plan, date: int | None = None) -> bool:
        """Whether the order starts late enough for that date; by default, for its end."""
        return (
            self.window is None
            or first_start(plan, self.new.order) >= (date or self._end(plan)) - self.window
        )
