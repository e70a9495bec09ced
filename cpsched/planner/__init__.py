"""From a case to a checked plan."""

from collections.abc import Callable, Collection
from dataclasses import replace
from threading import Event

from cpsched.engines.backend import Backend, backend_for
from cpsched.engines.cores import all_cores, at_present_pace
from cpsched.engines.parameters import check_solver_options
from cpsched.engines.run import Budget, Clock, Run, SolverLog
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.formulation.requested_lines import respelled
from cpsched.model.case import UNUSED_PROGRESS, Case
from cpsched.model.case_checksums import case_checksums
from cpsched.model.errors import NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, as_given
from cpsched.model.progress import Progress
from cpsched.model.settings import by_makespan
from cpsched.planner.plant import PlantPlanner, checked
from cpsched.planner.refining import refined
from cpsched.planner.rest import split_if_asked, suggesting_the_rest
from cpsched.planner.watch import Reporter
from cpsched.validation import require_plannable


def solve(
    case: Case,
    options: Options | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    start_from: Plan | None = None,
) -> Plan:
    """Make a checked plan: the best found within the time limit, or sooner once it is proved optimal.

    Args:
        case: The plant and its orders.
        options: How to solve, and for how many seconds. With `plan_the_rest`, orders that cannot be made
            are no error: the plan lists them in `unplanned_orders`.
        progress: Hears of each improvement, on any thread.
        stop: Setting it ends the run with the best plan so far.
        start_from: An earlier plan, followed as far as it fits.

    Raises:
        InputError: If the case or the options are at fault, or the backend cannot honour a rule.
        NoPlanError: If no plan is found that fits the crews, moulds and calendar, or none by a solver alone.
    """
    options = options or Options()
    with suggesting_the_rest(case, options):
        given = start_from and as_given(start_from)
        return make_plan(case, options, progress=progress, stop=stop, start_from=given)


def least_lateness(
    case: Case,
    options: Options,
    *,
    enough: int = 0,
    yes_or_no: bool = False,
    stop: Event | None = None,
    start_from: Plan | None = None,
) -> Plan:
    """Minimises lateness alone, down to `enough`. With `yes_or_no`, also stops at a proof that it cannot."""
    options = replace(options, plan_the_rest=False)  # An order that is left out must not pass for on time.
    return make_plan(case, options, stop=stop, start_from=start_from, enough=enough, yes_or_no=yes_or_no)


def make_plan(
    case: Case,
    options: Options,
    *,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    start_from: Plan | None = None,
    backend: Backend | None = None,
    base_lines: Collection[str] | None = None,
    enough: int | None = None,
    yes_or_no: bool = False,
    solver_log: SolverLog | None = None,
) -> Plan:
    """`solve`, with what studies need: their own backend, or lines in place of step 1's.

    A study that gives a `backend` checks the solver options itself, against all its solvers.
    What it keeps of `start_from` stays credited to the finders of that.
    """
    budget = Budget(options.time_limit, Clock(stop), options.repeatable)
    parts = split_if_asked(case.anchored(), options)
    case = parts.rest
    require_plannable(case)
    options = respelled(case, parts.options)
    checksums = case_checksums(parts.whole)  # Now, so that it is within the time limit.
    reporter = Reporter(budget, progress)
    if backend is None:
        backend = backend_for(options)
        check_solver_options(options.solver_options, [options.solver_in_use])
    sequencer = Sequencer(backend, options.search, options.one_call, by_makespan(case.settings))
    planner = PlantPlanner(options, sequencer, reporter, base_lines)
    workers = options.workers or all_cores()
    run = Run(budget, options.seed, workers, reporter, enough is not None, enough or 0, yes_or_no)
    notices: list[str] = []
    run = replace(run, solver_options=options.solver_options, solver_log=solver_log, notify=notices.append)
    try:
        plan = refined(planner, case, run.share(1, budget.left() - _seconds_to_check(case)), start_from)
    except BaseException as error:
        budget.cancel()  # Such as KeyboardInterrupt: no thread is left at work.
        if notices and type(error) is NoPlanError:
            raise NoPlanError("\n".join([*dict.fromkeys(notices), str(error)])) from error
        raise
    if options.plan_the_rest:
        plan = checked(parts.whole, parts.listed_in(plan))
    if case.progress:
        notices.append(UNUSED_PROGRESS)
    plan = replace(plan, notices=(*plan.notices, *dict.fromkeys(notices)))
    return replace(plan, statistics=reporter.close(), case_checksums=checksums)


def _seconds_to_check(case: Case) -> float:
    return at_present_pace((2e-4 if case.moulds or case.calendar else 1e-4) * len(case.orders))
