"""What is particular to the MILP. `test_backends` holds it to brute force beside CP-SAT."""

from dataclasses import replace

import numpy as np
import pytest

from cpsched.engines.construct import construct
from cpsched.engines.milp import Milp, solver
from cpsched.engines.milp.model import SequenceMilp
from cpsched.engines.milp.time_bounds import time_bounds
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.process.child import Failure
from cpsched.engines.resources import Crews
from cpsched.engines.run import Budget, Run, Watcher
from cpsched.engines.scope import Scope
from cpsched.engines.strong.strength import BASIC
from cpsched.engines.timing import timed
from cpsched.files.colour_map import read_colour_map
from cpsched.formulation.sequencing import formulate
from cpsched.model.errors import InputError
from tests.oracle import brute_force, make_problem, random_problem, true_cost

SOLVERS = ["scip", "highs"]


class Diary(Watcher):
    def __init__(self):
        self.costs, self.bounds, self.sizes = [], [], []

    def found(self, lateness, objective):
        self.costs.append((lateness, objective))

    def bounded(self, bound):
        self.bounds.append(bound)

    def built(self, variables, constraints):
        self.sizes.append((variables, constraints))


def any_solution(problem, rng):
    """Jobs at random places, behind the fixtures if they push one out of its window."""
    for before_fixtures in (True, False):
        sequences = [list(nodes) for nodes in problem.line_fixtures]
        for job in rng.permutation(problem.num_jobs):
            sequence = sequences[rng.choice(np.flatnonzero(problem.duration[job]))]
            sequence.insert(rng.integers(len(sequence) + 1) if before_fixtures else len(sequence), job)
        if solution := timed(problem, sequences):
            break
    return solution


@pytest.mark.parametrize("seed", range(60))
def test_no_window_or_big_m_cuts_off_a_solution(seed):
    problem, rng = random_problem(seed, jobs=2 + seed % 9, moves=True), np.random.default_rng(seed)
    for _ in range(4):
        assert_is_a_point(problem, any_solution(problem, rng))


def assert_is_a_point(problem, solution):
    model = SequenceMilp(Scope(problem), time_bounds(problem, solution.lateness))
    model.minimise_objective(solution.lateness)
    linear, point = model.linear, model.hint(solution)
    rows, columns, values = linear.matrix()
    sums = np.bincount(rows, values * point[columns], linear.num_rows)
    assert (linear.lower <= point).all() and (point <= linear.upper).all()
    assert (linear.row_lower <= sums).all() and (sums <= linear.row_upper).all()
    assert linear.cost @ point + linear.offset == solution.objective
    assert model.solution(point) == solution


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("seed", range(8))
def test_each_solver_agrees_with_brute_force(name, seed):
    """On seed 2, HiGHS without presolve proves a lateness of 158, where 149 can be had."""
    problem = random_problem(seed, moves=True)
    outcome = Milp(name).sequence(problem, Run(Budget(60)), construct(problem) if seed % 2 else None)
    assert outcome.optimal
    assert (
        true_cost(problem, outcome.solution)
        == (outcome.lateness_bound, outcome.bound)
        == brute_force(problem)
    )


@pytest.mark.parametrize("name", SOLVERS)
def test_one_minute_in_a_billion_is_not_lost_in_a_gap(name):
    problem = make_problem([[9004], [9003], [9002], [9001]], heads=(Head(objective=10**9),))
    outcome = Milp(name).sequence(problem, Run(Budget(60)), timed(problem, [[2, 3, 1, 0]]))
    assert outcome.solution.sequences == ((3, 2, 1, 0),)
    assert outcome.bound == 10**9 + 4 * 9001 + 3 * 9002 + 2 * 9003 + 9004


def test_a_job_after_a_stop_waits_for_its_line_to_open():
    problem = make_problem(
        [[10]], heads=(Head(opens=100),), fixtures=(Fixture(0, 20, 20, 5),), family_setup=[[0, 7], [7, 0]]
    )
    assert Milp().sequence(problem, Run(Budget(60))).bound == 25 + 117


def test_proves_the_published_plan(caps, instances):
    case = replace(caps, settings=replace(caps.settings, maintenance_tolerance=120))
    colour_map = read_colour_map(instances / "caps-2020-published-colour-map.csv")
    problem = formulate(case, "A", sorted({line for _, line in colour_map}), colour_map).problem
    diary = Diary()
    outcome = Milp().sequence(problem, Run(Budget(600), watcher=diary))
    assert (outcome.solution.cost, outcome.bound) == ((0, 342_621), 342_621)
    assert diary.costs == sorted(set(diary.costs), reverse=True)
    assert diary.costs[-1] == (0, 342_621)
    assert diary.bounds[0] < max(diary.bounds) == 342_621
    assert diary.sizes


@pytest.mark.parametrize("name", SOLVERS)
def test_cancelling_keeps_the_best_so_far(name, monkeypatch):
    """Too hard to prove, so the cancellation has to end it."""
    monkeypatch.setattr(solver, "_INTERRUPT_SECONDS", 60)
    problem = make_problem([[job + 7, 2 * job + 3] for job in range(25)])
    start = timed(problem, [range(24, -1, -1), []])
    budget = Budget(120)

    class Canceller(Watcher):
        def found(self, lateness, objective):
            budget.cancel()

    outcome = Milp(name, BASIC).sequence(problem, Run(budget, watcher=Canceller()), start)
    assert true_cost(problem, outcome.solution) == outcome.solution.cost < start.cost
    assert budget.cancelled and not outcome.optimal


def test_a_repeatable_run_gives_the_same_plan():
    problem = random_problem(3, jobs=12, lines=2)
    first, second = (Milp().sequence(problem, Run(Budget(0.1, repeatable=True))) for _ in range(2))
    assert first == second


def test_a_large_plant_is_given_up_before_anything_is_built():
    problem, diary = make_problem(np.ones((1000, 50))), Diary()
    start = timed(problem, np.arange(1000).reshape(50, 20))
    outcome = Milp().sequence(problem, Run(Budget(3600), watcher=diary), start)
    assert (outcome.solution, outcome.bound, diary.sizes) == (start, None, [])


def test_a_solver_that_fails_leaves_the_start_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(solver, "_news", lambda *_: (news for news in [Failure("out of memory")]))
    problem = make_problem([[2], [1]])
    start = timed(problem, [[0, 1]])
    outcome = Milp().sequence(problem, Run(Budget(60)), start)
    assert (outcome.solution, outcome.optimal) == (start, False)
    assert "scip failed: out of memory" in caplog.text


def test_refuses_each_crew_rule_by_name():
    problem = make_problem([[1]], resources=(Crews(copies=1, minutes_per_day=60, shifts=((0, 480),)),))
    with pytest.raises(InputError, match=r"(?s)setup_crews.*crew_minutes_per_day.*shifts"):
        Milp().refuse_unsupported(problem)
