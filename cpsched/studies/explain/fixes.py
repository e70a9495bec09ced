"""Changes that each leave no order late. One is offered only with a checked plan to show for it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from cpsched.engines.run import Budget
from cpsched.formulation.requested_lines import costly_lines
from cpsched.model.case import Case
from cpsched.model.cuts import may_be_recut
from cpsched.model.deadlines import overruns
from cpsched.model.errors import NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import listing, span, when
from cpsched.planner import make_plan
from cpsched.planner.line_choice import LineSets
from cpsched.studies.edits import shift_due
from cpsched.studies.explain.conflicts import Conflict
from cpsched.studies.explain.easing import easing_of
from cpsched.studies.explain.requirements import Requirement
from cpsched.studies.probing import (
    Answer,
    Least,
    dates_to_meet,
    held_to,
    is_least_late,
    least_late,
    narrowed,
    on_time,
    repriced,
    strict,
    tightest,
    within,
)

_MOST_SINGLE_DATES = 3


@dataclass(frozen=True, kw_only=True)
class Fix:
    """`case` has the change made, and `plan` is on time in it. `proved` says that less would not do.

    `kind` is that of the requirement that gives way, or "plan" if none has to.
    """

    kind: str
    text: str
    case: Case
    plan: Plan
    proved: bool


class Fixer:
    """`late` is the least late plan known, counting orders of weight 0 too."""

    def __init__(self, case: Case, options: Options, late: Plan) -> None:
        self._real, self._case, self._options, self._late = case, strict(case), options, late
        self._has_final_jobs = not may_be_recut(case)  # Else a conflict does not prove that it must be late.

    def fixes(self, conflicts: Sequence[Conflict], budget: Budget) -> tuple[Fix, ...]:
        """Later dates are listed first but sought last, since the late plan gives them in no time."""
        others = list(self._single_changes(conflicts, budget.share(0.7)))
        return tuple(filter(None, [self._dates(self._late, self._options, budget), *others]))

    def _single_changes(self, conflicts: Sequence[Conflict], budget: Budget) -> Iterator[Fix]:
        """A single change can be a fix only if it touches every conflict."""
        first = conflicts[0].requirements if conflicts else ()
        shared = [r for r in first if all(r in conflict.requirements for conflict in conflicts)]
        attempts: list[Callable[[Budget], Fix | None]] = []
        if LineSets(self._case, self._case.product_names, self._late.lines):
            attempts.append(partial(self._other_lines, bool(conflicts) and self._has_final_jobs))
        attempts += [partial(self._eased, r) for r in shared if r.kind not in ("due", "lines")]
        orders = [r.subject for r in shared if r.kind == "due" and (r.subject,) != self._late.late_orders]
        orders.sort(key=lambda order: -self._case.order_named[order].quantity)
        attempts += [partial(self._one_date, order) for order in orders[:_MOST_SINGLE_DATES]]
        for number, attempt in enumerate(attempts):
            share = budget.share(min(1, 2 / (len(attempts) - number + 1)))
            if not share.over() and (fix := attempt(share)):
                yield fix

    def _fix(self, kind: str, text: str, edited: Case, plan: Plan, proved: bool) -> Fix:
        """`edited` is strict; the fix gets back the real weights, and the dates of running orders."""
        orders = tuple(replace(o, weight=self._real.order_named[o.order].weight) for o in edited.orders)
        lines = (
            replace(row, running_due=self._real.line_named[row.line].running_due) for row in edited.lines
        )
        case = replace(edited, orders=orders, lines=tuple(lines))
        return Fix(kind=kind, text=text, case=case, plan=repriced(case, plan), proved=proved)

    def _dates(self, plan: Plan, options: Options, budget: Budget, opening: str = "") -> Fix | None:
        # The least lateness is summed over jobs, so it settles the dates only of orders with one job.
        parts = Counter(job.order for job in plan.activities if job.kind == "order")
        settled = is_least_late(plan) and all(parts[order] == 1 for order in plan.late_orders)
        pressed = () if settled else plan.late_orders
        case, plan, proved = dates_to_meet(self._case, options, plan, pressed, budget.share(0.8))
        verified = least_late(case, options, plan, budget.share())
        before = overruns(self._case, plan)
        delays = {order: before[order] - over for order, over in overruns(case, plan).items()}
        moves = [self._new_date(order, minutes) for order, minutes in delays.items() if minutes]
        if verified is None or verified.late_orders or not moves:
            return None
        what = f"the due date of {moves[0]}" if len(moves) == 1 else "\n".join(["these due dates", *moves])
        return self._fix(
            "lines" if opening else "due", f"{opening}move {what}", case, verified, proved and not opening
        )

    def _new_date(self, order: str, minutes: int) -> str:
        due = self._case.due_minute(self._case.order_named[order]) or 0
        return f"{order} by {span(minutes)} to {when(self._case, due + minutes)}"

    def _one_date(self, order: str, budget: Budget) -> Fix | None:
        undated = tuple(replace(row, due=None) if row.order == order else row for row in self._case.orders)
        plan = on_time(replace(self._case, orders=undated), self._options, self._late, budget.share(0.4)).plan
        if plan is None:
            return None
        least = tightest(self._case, self._options, [order], plan, budget, floor=1)
        text = f"move the due date of {self._new_date(order, least.shift)}"
        return self._fix(
            "due",
            text,
            shift_due(self._case, least.shift, [order]),
            least.plan,
            least.proved and self._has_final_jobs,
        )

    def _eased(self, requirement: Requirement, budget: Budget) -> Fix | None:
        easing = easing_of(requirement, self._case, self._options, self._late)

        def probe(amount: int, hint: Plan, time: Budget) -> Answer:
            return on_time(easing.case(amount), easing.options, hint, time)

        plan = probe(easing.most, self._late, budget.share(0.4)).plan
        if plan is None:
            return None
        least = narrowed(Least(easing.most, 1, plan), probe, budget)
        text = easing.text(least.shift, least.plan)
        return self._fix(
            requirement.kind,
            text,
            easing.case(least.shift),
            least.plan,
            least.proved and self._has_final_jobs,
        )

    def _other_lines(self, surely_late: bool, budget: Budget) -> Fix | None:
        """The planner opens the fewest lines that cut the lateness. Dates give way to any that is left."""
        free = replace(self._options, lines=None, method="integrated", colour_map=None)
        try:
            plan = make_plan(
                self._case,
                within(free, budget.share(0.9)),
                stop=budget.clock.stop,
                start_from=self._late,
                base_lines=self._late.lines,
                enough=0,
            )
        except NoPlanError:
            return None
        opened = [line for line in plan.lines if line not in self._late.lines]
        left_out = [line for line in self._late.lines if line not in plan.lines]
        steps = [
            f"{verb} {listing(lines)}" for verb, lines in (("open", opened), ("leave out", left_out)) if lines
        ]
        if not steps:
            return None
        text = " and ".join([*steps, *(["drop the colour map"] if self._options.colour_map else [])])
        if plan.late_orders:
            return self._dates(plan, held_to(free, plan), budget, f"{text}, and ")
        is_plain = not self._options.colour_map and not costly_lines(self._case)
        proved = all(part.lines_proved for part in plan.products) or (
            surely_late and len(opened) == 1 and is_plain
        )
        return self._fix("lines", text, self._case, plan, proved)
