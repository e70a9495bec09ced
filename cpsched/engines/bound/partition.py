"""Picks one sequence per line so that every job is done once: a set partition, for CP-SAT."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ortools.sat.python import cp_model

from cpsched.engines.bound.layout import Goal
from cpsched.engines.cpsat.solver import FOUND, proved_bound, solve_model
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Budget, Run
from cpsched.engines.timing import Column, timed


def distinct(columns: Iterable[Column]) -> list[Column]:
    """The best sequence of each set of jobs on each line."""
    best: dict[tuple[int, frozenset[int]], Column] = {}
    for column in sorted(columns, key=lambda column: (column.lateness, column.objective, column)):
        best.setdefault((column.line, frozenset(column.nodes)), column)
    return list(best.values())


def partition(goal: Goal, columns: Sequence[Column], at_most: int, run: Run) -> tuple[Solution | None, int]:
    """The least that the goal can be, up to `at_most`; and a bound on it.

    The bound holds for these columns, and is at most `at_most` + 1. No line waits for a mould.
    """
    problem = goal.problem
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in columns]
    covers: list[list[cp_model.IntVar]] = [[] for _ in range(problem.num_jobs + problem.num_lines)]
    for column, literal in zip(columns, chosen, strict=True):
        covers[problem.num_jobs + column.line].append(literal)
        for node in column.nodes:
            if node < problem.num_jobs:
                covers[node].append(literal)
    for literals in covers:
        model.add_exactly_one(literals)
    late = cp_model.LinearExpr.weighted_sum(chosen, [column.lateness for column in columns])
    value = cp_model.LinearExpr.weighted_sum(chosen, list(map(goal.cost, columns))) + goal.fixed
    model.add(late <= goal.allowed_lateness)
    model.add(value <= at_most)
    model.minimize(value)
    if problem.moulds:
        _share_moulds(model, problem, columns, chosen, run.budget)

    solver = cp_model.CpSolver()
    # Only the linear relaxation says much here, and probing thousands of columns takes longer than solving.
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.add_lp_constraints_lazily = False
    status, solver = solve_model(model, replace(run, workers=1), solver=solver)
    if status not in FOUND:
        return None, at_most + 1 if status == cp_model.INFEASIBLE else 0
    picked = sorted(
        column for column, literal in zip(columns, chosen, strict=True) if solver.boolean_value(literal)
    )
    return timed(problem, [column.nodes for column in picked]), proved_bound(solver)


def _share_moulds(
    model: cp_model.CpModel,
    problem: Problem,
    columns: Sequence[Column],
    chosen: Sequence[cp_model.IntVar],
    budget: Budget,
) -> None:
    """Left unfinished once the budget is over, when no model is solved."""
    moulds, holds = problem.moulds, defaultdict(list)
    assert moulds is not None
    for start, end, mould in moulds.fixed_holds(problem):
        holds[mould].append(model.new_fixed_size_interval_var(start, end - start, ""))
    for column, literal in zip(columns, chosen, strict=True):
        if budget.over():
            return
        alone = timed(problem, [*[()] * column.line, column.nodes])
        assert alone is not None
        for start, end, mould in moulds.holds(problem, alone, column.line):
            holds[mould].append(model.new_optional_fixed_size_interval_var(start, end - start, literal, ""))
    for mould, intervals in holds.items():
        model.add_cumulative(intervals, [1] * len(intervals), moulds.copies[mould])
