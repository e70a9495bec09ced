"""The strong formulation: each part on paper, and all of it against brute force."""

import os
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from cpsched import Recipe, generate
from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.milp import Milp
from cpsched.engines.milp.model import SequenceMilp, unsupported_rules
from cpsched.engines.milp.time_bounds import time_bounds
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.run import Budget, Run
from cpsched.engines.scope import Scope
from cpsched.engines.strong import outline
from cpsched.engines.strong.dominance import goes_first
from cpsched.engines.strong.relaxed import outline_alone
from cpsched.engines.strong.strength import BASIC, STRONG
from cpsched.engines.strong.tolls import tolls_of
from cpsched.engines.strong.windows import narrowed
from cpsched.engines.subsets import solve_by_subsets
from cpsched.engines.timing import timed
from cpsched.formulation.sequencing import formulate
from tests.oracle import make_problem, random_problem
from tests.shop_oracle import brute_force, random_shop, true_cost

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", "24")))
TONES = {"state": [1, 2, 3], "family": [0, 0, 1, 1], "family_setup": [[10, 60], [240, 10]]}


def like_jobs(seed):
    """Few states, weights and dates, so that many jobs dominate others or tie with them."""
    problem, rng = random_shop(seed), random.Random(seed)
    jobs = range(problem.num_jobs)
    return replace(
        problem,
        state=np.array([rng.choice(problem.state[:2]) for _ in jobs]),
        due=np.array([rng.choice(problem.due[:2]) for _ in jobs]),
        release=problem.release * (seed % 2),
    )


def keeps_every_row(linear, values):
    rows, columns, coefficients = linear.matrix()
    sums = np.bincount(rows, coefficients * values[columns], linear.num_rows)
    in_rows = (linear.row_lower <= sums + 1e-6) & (sums - 1e-6 <= linear.row_upper)
    return in_rows.all() and (linear.lower <= values).all() and (values <= linear.upper).all()


def test_tolls_are_ten_a_reference_and_the_rest_a_tone():
    tolls = tolls_of(make_problem([[5]] * 3, **TONES), 0, np.arange(4))
    groups = [tuple(np.flatnonzero(members)) for members in tolls.members]
    expected = {(0,): 10, (1,): 10, (2,): 10, (3,): 10, (0, 1): 230, (2, 3): 50}
    assert dict(zip(groups, tolls.minutes, strict=True)) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_no_setup_is_shorter_than_its_tolls(seed):
    problem = random_shop(seed, jobs=12)
    states = np.unique([*problem.node_state, *problem.head_state])
    members, minutes = tolls_of(problem, 0, states)
    for one, other in permutations(states, 2):
        assert minutes @ (members[:, other] & ~members[:, one]) <= problem.setup(0, one, other)


def test_only_a_job_that_is_better_in_every_way_goes_first():
    # Job 1 is longer than job 0, job 2 is heavier too, job 3 is due sooner too, and job 4 is job 0's twin.
    problem = make_problem(
        [[5], [6], [6], [6], [5], [9]],
        state=[1, 1, 1, 1, 1, 2],
        weight=[1, 1, 2, 1, 1, 1],
        due=[50, 50, 50, 9, 50, 50],
    )
    assert np.argwhere(goes_first(problem, 0, np.arange(6))).tolist() == [
        [0, 1],
        [0, 4],
        [2, 1],
        [3, 1],
        [4, 1],
    ]


def test_windows_begin_after_the_least_setup_and_leave_out_slow_lines():
    heads = Head(free_at=100), Head()
    problem = make_problem([[20, 200]], family_setup=[[0, 30], [0, 0]], heads=heads, due=[160])
    on_time, any_time = narrowed(problem, 0), narrowed(problem, 70)
    assert (on_time.duration.tolist(), on_time.release.tolist()) == ([[20, 0]], [130])
    assert (any_time.duration.tolist(), any_time.release.tolist()) == ([[20, 200]], [30])


@pytest.mark.parametrize("backend", [CpSat(), Milp()], ids=lambda backend: backend.name)
def test_the_outline_counts_waits_and_the_purge_before_a_stop(backend):
    # Both jobs are dark and due before the stop: 60 + 10 + 240 minutes of setup, at a price of 100.
    problem = make_problem(
        [[1000], [2000]],
        **{**TONES, "state": [2, 3]},
        due=[4000, 4000],
        fixtures=(Fixture(0, 5000, 5000, 100),),
        setup_weight=100,
    )
    best = timed(problem, [[0, 1, 2]])
    assert best.objective == 31_000 + 1060 + 3070 + 5100
    assert best.objective - 60 <= backend.bound_in_outline(problem, Run(Budget(60)), best) <= best.objective


def test_the_basic_formulation_has_no_outline():
    problem = make_problem([[5], [6]])
    assert CpSat(BASIC).bound_in_outline(problem, Run(Budget(60)), construct(problem)) is None


@pytest.mark.parametrize("detail", outline._DETAILS.values())
@pytest.mark.parametrize("seed", SEEDS)
def test_every_solution_has_an_outline_that_costs_no_more(seed, detail, monkeypatch):
    monkeypatch.setattr(outline, "_DETAILS", {10_000: detail})
    problem = replace(random_shop(seed, jobs=14), resources=()) if seed % 2 else random_problem(seed, jobs=14)
    solution = construct(problem)
    linear, values = outline_alone(narrowed(problem, solution.lateness), solution, is_whole=seed % 4 < 2)
    assert keeps_every_row(linear, values)
    assert linear.cost @ values + linear.offset <= solution.objective
    if not unsupported_rules(problem):
        scope = Scope(problem, solution.lateness, solution, STRONG)
        model = SequenceMilp(scope, time_bounds(scope.problem, solution.lateness))
        model.minimise_objective(solution.lateness)
        assert keeps_every_row(model.linear, model.hint(solution))


@pytest.mark.parametrize("seed", SEEDS)
def test_both_formulations_of_both_backends_agree_with_brute_force(seed):
    problem = like_jobs(seed)
    optimum, backends = brute_force(problem), [CpSat(), CpSat(BASIC)]
    if not unsupported_rules(problem):
        backends += [Milp("highs" if seed % 2 else "scip", strength) for strength in (STRONG, BASIC)]
    for backend in backends:
        outcome = backend.sequence(problem, Run(Budget(120)))
        assert outcome.infeasible == (optimum is None)
        if optimum is not None:
            assert outcome.optimal
            assert outcome.solution.cost == true_cost(problem, outcome.solution) == optimum
            assert (backend.bound_in_outline(problem, Run(Budget(120)), outcome.solution) or 0) <= optimum[1]


@pytest.mark.parametrize("seed", range(3))
def test_scip_proves_no_false_optimum_at_a_real_plants_sizes(seed):
    case = generate(Recipe(orders=6, lines=2), seed=seed)
    problem = formulate(case, "A", [line.line for line in case.lines]).problem
    problem = replace(problem, weight=np.random.default_rng(seed).integers(1, 1000, 6))
    outcome = Milp().sequence(problem, Run(Budget(120)))
    assert (outcome.lateness_bound, outcome.bound) == solve_by_subsets(problem, Budget(120)).solution.cost
