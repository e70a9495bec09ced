"""A better solution made of the search's own lines, where there is no time for column generation."""

from collections.abc import Iterable, Sequence

import numpy as np

from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.master import Master
from cpsched.engines.bound.partition import distinct, partition
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Budget, Run
from cpsched.engines.timing import Column, columns_of

_ADDED_EACH_TIME = 300


def recombined(
    problem: Problem, best: Solution, columns: Iterable[Column], count: int, run: Run
) -> Solution | None:
    """From the `count` most promising of the columns. None if they hold nothing better."""
    goal, own = Goal(problem, best, of_lateness=False), list(columns_of(problem, best))
    usable = distinct(column for column in {*columns, *own} if column.lateness <= goal.allowed_lateness)
    if len(usable) > count:
        usable = _ranked(goal, own, usable, run.budget.share(0.5))[:count]
    found = partition(goal, distinct([*own, *usable]), best.objective - 1, run)[0]
    return found if found and problem.fits_resources(found) else None


def _ranked(goal: Goal, own: Sequence[Column], columns: Sequence[Column], budget: Budget) -> list[Column]:
    """By reduced cost in the linear programme over them all, which takes them in a few at a time."""
    jobs = goal.problem.num_jobs
    master = Master(goal, np.ones(jobs), np.ones(jobs, bool))
    visits = np.zeros((len(own) + len(columns), jobs), np.float32)
    for number, column in enumerate([*own, *columns]):
        visits[number, [node for node in column.nodes if node < jobs]] = 1
    lines, costs = np.array([(column.line, column.objective) for column in [*own, *columns]]).T
    order = np.arange(len(visits))
    offered = order[: len(own)]
    while not budget.over():
        added = sum(
            [master.offer(lines[k], float(costs[k]), visits[k].astype(float)) for k in offered.tolist()]
        )
        if not added or not master.solve(budget) or master.duals is None:
            break
        order = np.argsort(
            costs - visits @ master.duals.astype(np.float32) - master.line_duals[lines], kind="stable"
        )
        offered = order[:_ADDED_EACH_TIME]
        budget.spend(0.05)
    return [columns[k - len(own)] for k in order.tolist() if k >= len(own)]
