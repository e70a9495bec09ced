"""One product's two steps: which lines, which map, and then the sequence."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.engines.bound.floor import lateness_floor
from cpsched.engines.resources import Crews, LastDays, Moulds
from cpsched.engines.run import Run, SizesOnly
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.requested_lines import tied_line
from cpsched.formulation.sequencing import formulate
from cpsched.formulation.solutions import Attempt, carried_over, product_plan, start_solution
from cpsched.model import arithmetic
from cpsched.model.case import Case
from cpsched.model.errors import NoPlanError
from cpsched.model.line_start import lines_for
from cpsched.model.options import Options
from cpsched.model.plan import Activity, ColourMap, ProductPlan
from cpsched.model.wording import listing
from cpsched.planner.balancing import balance_product, lines_in_use
from cpsched.planner.line_choice import Choice, Lines, LineSets, choose_lines
from cpsched.planner.watch import Reporter

_OBSTACLES = {
    Crews: (
        "the crew rules",
        "some setup fits no shift, or cannot be done before its stop",
        "more crews or longer shifts",
    ),
    Moulds: (
        "the moulds' copies",
        "some mould is needed on more lines than it has copies, or is carried on into its repair "
        "(a stop, or on an idle line a running_mould of none, takes it off)",
        "more copies or fewer frozen jobs",
    ),
    LastDays: ("the calendar", "its dates end before the work does", "more days in the calendar"),
}
"""For each resource: what a plan must keep to, why none can, and what would help."""


@dataclass
class ProductPlanner:
    """`given` lines are final; `preferred` ones stand in for step 1's. `hint` is an earlier plan.

    Choosing lines may run past a short budget by about `grace` seconds.
    Without `has_final_jobs`, orders may yet be cut otherwise, so nothing is proved of the lines.
    """

    case: Case
    product: str
    options: Options
    sequencer: Sequencer
    reporter: Reporter
    given: tuple[str, ...] | None = None
    preferred: Collection[str] | None = None
    hint: Sequence[Activity] = ()
    grace: float = 1
    has_final_jobs: bool = True

    def __post_init__(self) -> None:
        self.lines: tuple[str, ...] = ()
        self.colour_map: ColourMap | None = None
        self.notices: list[str] = []
        self.best: Attempt | None = None
        self.first_lines: tuple[str, ...] = ()
        self.line_notices: list[str] = []
        self._lines_proved = False
        self._label = f"product {self.product}: " if self.product else ""

    def plan(self, run: Run) -> ProductPlan:
        self.reporter.begin(self.product, "choosing lines")
        # Nothing later makes up for the wrong lines, so step 1 gets its time even from a short limit.
        # A study's probe on given lines has no step 1, and a repeatable one would lose all its time to it.
        seconds = min(2, max(0.5 * self.grace, 0.7 * run.budget.left()))
        is_given = self.given is not None and (self.options.colour_map or self.options.method != "two-phase")
        self._step_1(run.share(0) if is_given and run.lateness_only else run.share(0.2, at_least=seconds))
        self.reporter.begin(self.product, "sequencing")
        self.first_lines = self.lines
        sets = LineSets(self.case, [self.product], self.lines)
        choices = sets if sets and self.given is None else None
        if choices or self._may_widen():
            trials = replace(run, watcher=SizesOnly(run.watcher), lateness_only=True)
            self._remove_lateness(
                choices, trials.share(0.8 if run.lateness_only else 0.6, at_least=0.3 * self.grace)
            )
            if self.best is None and sets.costly and choices:  # Any plan at all is worth more time.
                self._remove_lateness(choices, trials.share(0.9, at_least=2 * self.grace))
        # Loading the libraries can use up a short limit, and a moment's search gives most of what there is.
        moment = 0.3 * self.grace if self.sequencer.search and not run.lateness_only else 0
        attempt = self._attempt(self.lines, self.colour_map, run.share(at_least=moment), self.best)
        if attempt.outcome.solution is None:
            is_stopped = run.budget.clock.stop.is_set() and not attempt.outcome.infeasible
            why = "stopped before any plan was found" if is_stopped else self._why_no_plan(attempt)
            raise NoPlanError(self._label + why)
        attempt = attempt.without_waits()
        assert attempt.outcome.solution is not None
        if (soonest := attempt.outcome.makespan_bound) is not None:
            run.watcher.shortened(
                attempt.outcome.solution.lateness, attempt.outcome.solution.makespan, soonest
            )
        run.watcher.found(*attempt.outcome.solution.cost)
        if attempt.outcome.bound is not None:
            run.watcher.bounded(attempt.outcome.bound)
        self.best = attempt
        plan = product_plan(self.case, self.product, attempt)
        opened = tuple(line for line in self.lines if line not in self.first_lines)
        is_plain = not sets or not (opened or self._is_late(attempt, enough=0))
        return replace(
            plan,
            colour_map=self.colour_map or (),
            opened_lines=opened,
            lines_proved=self._lines_proved or is_plain,
        )

    def _step_1(self, run: Run) -> None:
        case, product, backend = self.case, self.product, self.sequencer.backend
        lines = (
            self.given
            if self.given is not None or self.preferred is None
            else self._needed_with(self.preferred)
        )
        if self.options.colour_map is not None and lines is not None:
            self.lines = lines
            self.colour_map = tuple(pair for pair in self.options.colour_map if pair[1] in lines)
        elif self.options.method == "two-phase":
            balance = balance_product(case, product, backend, run, lines)
            self.lines, self.colour_map, self.notices = balance.lines, balance.colour_map, [*balance.notices]
        elif lines is not None:
            self.lines = lines
        else:
            self.lines, notices = lines_in_use(case, product, backend, run)
            self.notices = [*notices]

    def _needed_with(self, preferred: Collection[str]) -> tuple[str, ...]:
        case, jobs = self.case, arithmetic.jobs(self.case, self.product)
        lines = [line for line in case.lines_of(self.product) if line.in_service]
        names = {*preferred, *map(tied_line, jobs), *(line.line for line in lines if line.running)}
        sizes: dict[str, Fraction] = defaultdict(Fraction)
        for job in jobs:
            sizes[job.order.reference] += job.quantity
        for reference, size in sizes.items():
            has_one = any(
                lines_for(case, [line], reference, size).get(line.line)
                for line in lines
                if line.line in names
            )
            if not has_one:
                names.add(next(iter(lines_for(case, lines, reference, size))))
        return tuple(line.line for line in lines if line.line in names)

    def _may_widen(self) -> bool:
        return self.colour_map is not None and self.options.colour_map is None and len(self.lines) > 1

    def _remove_lateness(self, sets: LineSets | None, run: Run) -> None:
        ask = replace(run.share(0.25, at_least=0.2 * self.grace), yes_or_no=not self._may_widen())
        attempt = self._attempt(self.lines, self.colour_map, ask, self.best)
        if self._is_late(attempt, run.enough):
            if self._may_widen():
                self.reporter.begin(self.product, "widening the colour map")
                attempt = self._widen(attempt, run.share(0.5 if sets else 1))
            if sets and self._is_late(attempt, run.enough) and self._must_be_late(attempt, run):
                attempt = self._choose(sets, attempt, run)
            self.reporter.begin(self.product, "sequencing")
        self.best = attempt if attempt.outcome.solution else self.best

    def _must_be_late(self, attempt: Attempt, run: Run) -> bool:
        """The search's failure is good evidence. That of a solver alone, or of a run cut short, is not."""
        if self.sequencer.search and not run.budget.cancelled:
            return True
        problem = attempt.formulation.problem
        bound = max(attempt.outcome.lateness_bound, lateness_floor(problem))
        return attempt.outcome.infeasible or bound > max(run.enough, problem.fixed_lateness)

    def _is_late(self, attempt: Attempt, enough: int) -> bool:
        return attempt.lateness > max(enough, attempt.formulation.problem.fixed_lateness)

    def _widen(self, narrow: Attempt, run: Run) -> Attempt:
        """Raise `lines_per_colour` until a plan is on time, or until it limits nothing."""
        settings, first = self.case.settings, self.case.settings.lines_per_colour
        widest_map = self.widest_map(self.lines)
        attempt = self._attempt(self.lines, widest_map, run.share(0.3), narrow)
        if attempt.lateness >= narrow.lateness:
            return narrow
        colour_map, raised = widest_map, len(self.lines)
        for limit in range(first + 1, len(self.lines)):
            if run.budget.over():
                break
            case = replace(self.case, settings=replace(settings, lines_per_colour=limit))
            balance = balance_product(
                case, self.product, self.sequencer.backend, run.share(0.2), self.lines, widen=True
            )
            ask = replace(run.share(0.3), enough=int(attempt.lateness), yes_or_no=True)
            trial = self._attempt(self.lines, balance.colour_map, ask, attempt)
            if trial.lateness <= attempt.lateness:
                attempt, colour_map, raised = trial, balance.colour_map, limit
                break
        self.colour_map = colour_map
        what = (
            f"lines_per_colour is raised from {first} to {raised}"
            if raised > first and not self.case.moulds  # With moulds, step 1 scales that limit by itself.
            else "colours get further lines"
        )
        self.notices.append(f"{self._label}no on-time plan was found under step 1's colour map, so {what}")
        return attempt

    def widest_map(self, lines: Sequence[str]) -> ColourMap | None:
        """Every colour on every line, but a colour with `max_lines` on no more than that."""
        if self.colour_map is None:
            return None
        limits = {row.colour: row.max_lines for row in self.case.colours}
        pairs = []
        for colour in dict.fromkeys(colour for colour, _ in self.colour_map):
            own = [line for line in lines if (colour, line) in self.colour_map]
            others = sorted(set(lines) - set(own), key=lambda line: (line in self.lines, lines.index(line)))
            limit = max(len(own), limits.get(colour) or len(lines))
            pairs += [(colour, line) for line in [*own, *others][:limit]]
        return tuple(pairs)

    def _choose(self, sets: LineSets, base: Attempt, run: Run) -> Attempt:
        self.reporter.begin(self.product, "opening lines")

        def probe(chosen: Lines, run: Run, start: Attempt) -> Attempt:
            lines = self.among(chosen)
            return self._attempt(lines, self.widest_map(lines), run, start)

        choice = choose_lines(base, sets, probe, run, 0.2 * self.grace, like_base=self.colour_map is None)
        self._lines_proved = choice.proved and self.is_exact
        self.line_notices = [self._label + notice for notice in choice.notices(self.case, self.is_exact)]
        self.take(choice, widened=choice.attempt is not base)
        return choice.attempt

    @property
    def is_exact(self) -> bool:
        """Whether a trial of some lines leaves jobs all the freedom that a plan on them would."""
        is_limited = self.colour_map is not None and any(row.max_lines for row in self.case.colours)
        return self.has_final_jobs and not is_limited

    def among(self, names: Collection[str]) -> tuple[str, ...]:
        return tuple(line.line for line in self.case.lines_of(self.product) if line.line in names)

    def take(self, choice: Choice, widened: bool) -> None:
        lines = self.among(choice.lines)
        if self.colour_map is not None and widened:
            self.line_notices.append(
                f"{self._label}with further lines, lines_per_colour is raised to {len(lines)}"
            )
            self.colour_map = self.widest_map(lines)
        self.lines = lines

    def _attempt(
        self, lines: Sequence[str], colour_map: ColourMap | None, run: Run, earlier: Attempt | None
    ) -> Attempt:
        formulation = formulate(self.case, self.product, lines, colour_map)
        start = (earlier and carried_over(formulation, [earlier])) or start_solution(formulation, self.hint)
        return Attempt(formulation, self.sequencer.sequence(formulation.problem, run, start))

    def _why_no_plan(self, attempt: Attempt) -> str:
        problem = attempt.formulation.problem
        obstacles = [_OBSTACLES[type(resource)] for resource in problem.resources]
        if not obstacles:
            return "the solver alone found no plan; allow more time, or leave out --no-search"
        rules, causes, remedies = zip(*obstacles, strict=True)
        if attempt.outcome.infeasible:
            return f"no plan on {listing(self.lines)} can keep to {listing(rules)}: {'; or '.join(causes)}"
        return f"no plan that keeps to {listing(rules)} was found; allow more time, {', or '.join(remedies)}"
