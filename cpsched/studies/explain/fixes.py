"""Changes that each leave no order late. One is offered only with a checked plan to show for it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from cpsched.engines.run import Budget
from cpsched.formulation.requested_lines import costly_lines
from cpsched.model import arithmetic
from cpsched.model.calendars import has_calendar
from cpsched.model.case import Case, mould_for
from cpsched.model.cuts import may_be_recut
from cpsched.model.deadlines import deadline
from cpsched.model.errors import NoPlanError
from cpsched.model.line_start import line_start
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.setups import Setups
from cpsched.model.wording import listing
from cpsched.planner import make_plan
from cpsched.planner.line_choice import LineSets
from cpsched.studies.explain.conflicts import Conflict
from cpsched.studies.explain.dates import later_date, later_dates
from cpsched.studies.explain.easing import Change, eased_on_time, easing_of
from cpsched.studies.explain.moulds import more_copies, more_lines
from cpsched.studies.explain.overtime import Overtime
from cpsched.studies.explain.repairs import eased_repair
from cpsched.studies.explain.requirements import Requirement
from cpsched.studies.probing import (
    Answer,
    Least,
    held_to,
    is_least_late,
    least_late,
    narrowed,
    repriced,
    strict,
    within,
)

_MOST_SINGLE_DATES = 3


@dataclass(frozen=True, kw_only=True)
class Fix:
    """`case` has the change made, and `plan` is on time in it. `proved` says that less would not do.

    `kind` is that of the requirement that gives way, "overtime" for closed time, or "plan" if none has to.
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
        attempts: list[Callable[[Budget], Iterable[Fix]]] = []
        if LineSets(self._case, self._case.product_names, self._late.lines):
            attempts.append(partial(self._other_lines, bool(conflicts) and self._has_final_jobs))
        attempts += [
            partial(self._eased, r)
            for r in shared
            if r.kind not in ("due", "lines", "mould_lines", "repair") and not r.closure
        ]
        attempts += self._of_moulds_and_hours(conflicts, shared)
        orders = [r.subject for r in shared if r.kind == "due" and (r.subject,) != self._late.late_orders]
        orders.sort(key=lambda order: -self._case.order_named[order].quantity)
        attempts += [partial(self._one_date, order) for order in orders[:_MOST_SINGLE_DATES]]
        for number, attempt in enumerate(attempts):
            share = budget.share(min(1, 2 / (len(attempts) - number + 1)))
            yield from () if share.over() else attempt(share)

    def _of_moulds_and_hours(
        self, conflicts: Sequence[Conflict], shared: Sequence[Requirement]
    ) -> Iterator[Callable[[Budget], Iterable[Fix]]]:
        """These may touch each conflict in another requirement. With none proved, the late orders lead."""
        case, options, late = self._case, self._options, self._late
        groups = [each.orders for each in conflicts] or [(order,) for order in late.late_orders]
        orders = [case.order_named[name] for group in groups for name in group]

        def attempt(
            kind: str, changes: Callable[[Budget], Iterable[Change]]
        ) -> Callable[[Budget], Iterable[Fix]]:
            return lambda budget: (self._of(kind, each, bool(conflicts)) for each in changes(budget))

        scarce = [[r.subject for r in each.requirements if r.kind == "mould"] for each in conflicts]
        scarce = scarce or [[mould.mould for order in orders if (mould := mould_for(case, order.reference))]]
        if all(scarce) and not any(r.kind == "mould" for r in shared):
            names = list(dict.fromkeys(chain.from_iterable(scarce)))
            yield attempt("mould", partial(more_copies, case, options, late, names))
        if has_calendar(case) and all(any(r.closure for r in each.requirements) for each in conflicts):
            dates = [max(deadline(case, case.order_named[name]) or 0 for name in group) for group in groups]
            yield attempt("overtime", Overtime(case, options, late, {o.order for o in orders}, dates).changes)
        for name in (r.subject for r in shared if r.kind == "mould_lines"):
            yield attempt("mould_lines", partial(more_lines, case, options, late, name))
        suspects = [row for row in case.repairs if not conflicts and row.mould in scarce[0]]
        for row in dict.fromkeys([*(r.repair for r in shared if r.repair), *suspects]):
            yield attempt("repair", partial(eased_repair, case, options, late, row))

    def _of(self, kind: str, change: Change, surely_late: bool) -> Fix:
        """That one change fails shows that a smaller one does only while the jobs and the stops stay put."""
        before, after = (
            [job.quantity for product in case.product_names for job in arithmetic.jobs(case, product)]
            for case in (self._case, change.case)
        )
        starts = (
            line_start(self._case, self._case.line_named[n], Setups(self._case)) for n in self._late.lines
        )
        moves_stops = kind == "overtime" and any(stop.pushed for start in starts for stop in start.stops)
        proved = (
            change.proved and surely_late and self._has_final_jobs and before == after and not moves_stops
        )
        return self._fix(kind, change.text, change.case, change.plan, proved)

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
        change = later_dates(self._case, options, plan, pressed, budget.share(0.8))
        verified = least_late(change.case, options, change.plan, budget.share())
        if verified is None or verified.late_orders or change.case == self._case:
            return None
        kind, proved = "lines" if opening else "due", change.proved and not opening
        return self._fix(kind, opening + change.text, change.case, verified, proved)

    def _one_date(self, order: str, budget: Budget) -> Iterator[Fix]:
        if change := later_date(self._case, self._options, self._late, order, budget):
            yield self._of("due", change, surely_late=True)

    def _eased(self, requirement: Requirement, budget: Budget) -> Iterator[Fix]:
        easing = easing_of(requirement, self._case, self._options, self._late)

        def probe(amount: int, hint: Plan, time: Budget) -> Answer:
            return eased_on_time(easing.case(amount), easing.options, hint, time)

        if plan := probe(easing.most, self._late, budget.share(0.4)).plan:
            least = narrowed(Least(easing.most, 1, plan), probe, budget)
            change = Change(
                easing.text(least.shift, least.plan), easing.case(least.shift), least.plan, least.proved
            )
            yield self._of(requirement.kind, change, surely_late=True)

    def _other_lines(self, surely_late: bool, budget: Budget) -> Iterator[Fix]:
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
            return
        opened = [line for line in plan.lines if line not in self._late.lines]
        left_out = [line for line in self._late.lines if line not in plan.lines]
        steps = [
            f"{verb} {listing(lines)}" for verb, lines in (("open", opened), ("leave out", left_out)) if lines
        ]
        if not steps:
            return
        text = " and ".join([*steps, *(["drop the colour map"] if self._options.colour_map else [])])
        if plan.late_orders:
            yield from filter(None, [self._dates(plan, held_to(free, plan), budget, f"{text}, and ")])
            return
        is_plain = not self._options.colour_map and not costly_lines(self._case)
        proved = all(part.lines_proved for part in plan.products) or (
            surely_late and len(opened) == 1 and is_plain
        )
        yield self._fix("lines", text, self._case, plan, proved)
