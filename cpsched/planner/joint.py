"""Plans products together where they share crews or moulds, from the plans that each made by itself."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Solution
from cpsched.engines.run import Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.resources import shared_by_products
from cpsched.formulation.sequencing import Formulation, formulate_together
from cpsched.formulation.solutions import Attempt, carried_over, product_plan, start_solution
from cpsched.model.case import Case
from cpsched.model.deadlines import lateness
from cpsched.model.errors import NoPlanError
from cpsched.model.plan import ProductPlan
from cpsched.model.wording import listing
from cpsched.planner.line_choice import Lines, LineSets, choose_lines
from cpsched.planner.product import ProductPlanner


class JointPlanner:
    """What was proved apart still holds, as long as a product keeps its lines and is no later.

    Together they have one makespan, so a product that ends early may end later for a lower objective.
    """

    def __init__(
        self, case: Case, planners: Sequence[ProductPlanner], sequencer: Sequencer, may_choose: bool
    ) -> None:
        self._case, self._planners, self._sequencer = case, planners, sequencer
        first = [line for planner in planners for line in planner.first_lines]
        self._sets, self._may_choose = LineSets(case, case.product_names, first), may_choose
        self._lateness_apart = sum(planner.best.lateness for planner in planners if planner.best)
        self._lines_proved: bool | None = None
        self._shared = listing(shared_by_products(case))
        self.notices: list[str] = []

    def plan(self, apart: Sequence[ProductPlan], run: Run) -> list[ProductPlan]:
        attempts = [planner.best for planner in self._planners if planner.best]
        formulation = self._formulate()
        start = carried_over(formulation, attempts)
        if start is None or formulation.problem.fits_resources(start):
            end_together = len({plan.makespan for plan in apart if plan.makespan}) <= 1
            if run.lateness_only or (end_together and all(plan.status == "optimal" for plan in apart)):
                return list(apart)
        elif self._sets and self._may_choose:
            attempts = self._on_better_lines(
                formulation, attempts, replace(run.share(0.6), lateness_only=True)
            )
            formulation = self._formulate()
        joint = self._attempt(formulation, run, attempts).without_waits()
        if joint.outcome.solution is None:
            raise NoPlanError(
                f"no plan was found in which the products share the {self._shared}; "
                f"allow more time or more {self._shared}"
            )
        if self._sequencer.by_makespan and not run.lateness_only:
            self.notices.append(
                f"the products share {self._shared}, so the makespan that is minimised and bounded "
                "is the latest of theirs"
            )
        if joint.outcome.optimal:
            self.notices.append(
                f"the products share {self._shared}, so it is their sum that is optimal, not each by itself"
            )
        if self._lines_proved is None:
            is_unharmed = joint.lateness <= self._lateness_apart and all(own.lines_proved for own in apart)
            self._lines_proved = is_unharmed or not self._sets
        return [self._part(joint, *pair) for pair in zip(self._planners, apart, strict=True)]

    def _on_better_lines(self, formulation: Formulation, apart: Sequence[Attempt], run: Run) -> list[Attempt]:
        """Chooses the lines again, for all products at once, if waiting for each other makes orders later."""
        present = self._attempt(formulation, run.share(0.25), apart)
        if present.lateness <= max(run.enough, self._lateness_apart):
            return [present]

        def probe(lines: Lines, run: Run, start: Attempt) -> Attempt:
            return self._attempt(self._formulate(lines), run, [start] if start.outcome.solution else apart)

        is_first = self._sets.first == set(present.formulation.lines)
        base = present if is_first else probe(self._sets.first, run.share(0.2), present)
        is_mapped = any(planner.colour_map is not None for planner in self._planners)
        choice = choose_lines(base, self._sets, probe, run, at_least=0.1, like_base=not is_mapped)
        if choice.attempt.lateness > present.lateness or choice.attempt.outcome.solution is None:
            return [present] if present.outcome.solution else list(apart)
        is_exact = all(planner.is_exact for planner in self._planners)
        self._lines_proved, self.notices = (
            choice.proved and is_exact,
            list(choice.notices(self._case, is_exact)),
        )
        for planner in self._planners:
            planner.line_notices = []
            planner.take(choice, widened=choice.attempt is not present)
        return [choice.attempt]

    def _formulate(self, chosen: Collection[str] | None = None) -> Formulation:
        """On the products' own lines and maps, or on these lines with their widest maps."""
        lines = {
            each.product: each.lines if chosen is None else each.among(chosen) for each in self._planners
        }
        maps = {
            each.product: each.colour_map if chosen is None else each.widest_map(lines[each.product])
            for each in self._planners
        }
        return formulate_together(self._case, lines, maps)

    def _attempt(self, formulation: Formulation, run: Run, earlier: Iterable[Attempt]) -> Attempt:
        start = carried_over(formulation, earlier)
        outcome = self._sequencer.sequence(formulation.problem, run, start)
        # Unlike the plans apart, the earlier plan may fit the resources.
        given = start_solution(formulation, self._planners[0].hint)
        if given is None or not formulation.problem.fits_resources(given):
            return Attempt(formulation, outcome)
        if self._sequencer.by_makespan and not run.lateness_only:
            return Attempt(formulation, _the_shorter(given, outcome))
        return Attempt(formulation, Outcome(given).merged(outcome))

    def _part(self, joint: Attempt, planner: ProductPlanner, own: ProductPlan) -> ProductPlan:
        plan = product_plan(self._case, own.product, joint)
        as_late = lateness(self._case, plan.activities, aim=True) <= lateness(
            self._case, own.activities, aim=True
        )
        same = (plan.lines, planner.colour_map or ()) == (own.lines, own.colour_map)
        holds = same and as_late and (plan.makespan or 0) <= (own.makespan or 0)
        return replace(
            _with_makespan_bound(plan, joint, own if same else None),
            bound=plan.objective if joint.outcome.optimal else own.bound if holds else None,
            lateness_bound=own.lateness_bound if same else 0,
            bound_by=plan.bound_by if joint.outcome.optimal else own.bound_by,
            lateness_bound_by=own.lateness_bound_by,
            colour_map=planner.colour_map or (),
            opened_lines=tuple(line for line in plan.lines if line not in planner.first_lines),
            lines_proved=bool(self._lines_proved),
        )


def _with_makespan_bound(plan: ProductPlan, joint: Attempt, own: ProductPlan | None) -> ProductPlan:
    """The joint bound goes to whichever ends last. One proved apart holds while nothing is late."""
    if joint.outcome.solution and plan.makespan != joint.outcome.solution.makespan:
        plan = replace(plan, makespan_bound=None)
    if own is None or joint.lateness > joint.formulation.problem.fixed_lateness:
        return plan
    is_higher = own.makespan_bound is not None and (
        plan.makespan_bound is None or own.makespan_bound > plan.makespan_bound
    )
    if is_higher and (own.makespan_bound == plan.makespan or not joint.outcome.optimal):
        return replace(plan, makespan_bound=own.makespan_bound, makespan_bound_by=own.makespan_bound_by)
    return plan


def _the_shorter(given: Solution, outcome: Outcome) -> Outcome:
    """`Outcome.merged`, where the makespan counts. In a tie, the given one stays."""
    found = outcome.solution
    if found is None:
        return replace(outcome, solution=given, bound=None)
    if (found.lateness, found.makespan, found.objective) < (given.lateness, given.makespan, given.objective):
        return outcome
    return replace(outcome, solution=given, bound=outcome.bound if given.makespan <= found.makespan else None)
