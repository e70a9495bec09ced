"""A bound on the makespan: if all jobs were due at some time and must be late, the last ends after it."""

from dataclasses import replace

import numpy as np

from cpsched.engines.bound.lateness import LatenessBound
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Floats, Problem
from cpsched.engines.run import Budget, Run
from cpsched.engines.timing import timed

_SHARE_PER_TRIAL = 0.3


def raise_makespan_bound(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    """Tries times between the bound and the best. Resources and the true due dates are ignored."""
    prices: Floats = np.zeros(problem.num_jobs)
    not_refuted = None
    while (best := incumbent.outcome.solution) is not None and not budget.over():
        low, high = incumbent.bound_on(lateness=False), min(best.makespan, not_refuted or best.makespan)
        if low >= high:
            return
        due = (low + high - 1) // 2
        trial = replace(
            problem,
            weight=np.ones_like(problem.weight),
            due=np.full_like(problem.due, due),
            objective_is_makespan=False,
        )
        run = Run(
            budget.share(_SHARE_PER_TRIAL), lateness_only=True, enough=trial.fixed_lateness, yes_or_no=True
        )
        late, start = Incumbent(run), timed(trial, best.sequences)
        assert start is not None
        late.offer(start)
        priced = LatenessBound(trial, late, start, prices)
        priced.raise_within(run.budget)
        if late.outcome.lateness_bound > trial.fixed_lateness:
            prices = priced.prices
            incumbent.bound(due + 1, of_lateness=False, by="shortest paths")
        else:
            not_refuted = due
