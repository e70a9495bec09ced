"""Cases at the edges of what the engines expect."""

import random
from dataclasses import replace
from datetime import date, time
from itertools import permutations, product

import pytest

from cpsched import Options, Setup, Shift, Stop, solve
from cpsched.engines.cpsat.model import SequenceModel
from cpsched.engines.cpsat.solver import FOUND, solve_model
from cpsched.engines.run import Budget, Run
from cpsched.engines.scope import Scope
from cpsched.engines.subsets import solve_by_subsets
from cpsched.engines.timing import timed
from cpsched.formulation.sequencing import formulate
from cpsched.model.setups import Setups, State
from tests.plant import line, order, plant

PATIENT = Options(time_limit=120, workers=1, lines="all")


def with_stops_that_may_swap(seed, jobs):
    dice = random.Random(seed)
    orders = [
        order(
            f"{dice.choice('WYBR')}{number}",
            dice.randint(20, 300),
            due=dice.choice([None, dice.randint(200, 1200)]),
            release=dice.choice([0, dice.randint(0, 400)]),
            weight=dice.randint(0, 3),
        )
        for number in range(jobs)
    ]
    lines = [line("L1", "B", 40), line("L2", rate=800, available_from=dice.randint(0, 300))]
    return plant(orders, lines, maintenance=[Stop("L1", 400, 600, 300), Stop("L1", 620, 650, 300)])


def brute_force(problem):
    for lines in product(range(2), repeat=problem.num_jobs):
        own = [[job for job, at in enumerate(lines) if at == number] for number in range(2)]
        for sequences in product(permutations([*own[0], *problem.line_fixtures[0]]), permutations(own[1])):
            if solution := timed(problem, sequences):
                yield solution.cost


@pytest.mark.parametrize("seed", range(8))
def test_subsets_give_the_optimum(seed):
    problem = formulate(with_stops_that_may_swap(seed, jobs=4), "", ["L1", "L2"]).problem
    outcome = solve_by_subsets(problem, Budget(120))
    assert outcome.optimal
    assert outcome.solution.cost == min(brute_force(problem))


def test_subsets_claim_nothing_without_time():
    problem = formulate(with_stops_that_may_swap(0, jobs=4), "", ["L1", "L2"]).problem
    outcome = solve_by_subsets(problem, Budget(0))
    assert (outcome.solution, outcome.bound) == (None, None)


def test_nine_jobs_are_proved_although_stops_may_swap():
    assert solve(with_stops_that_may_swap(1, jobs=9), PATIENT).status == "optimal"


@pytest.mark.parametrize("search", [True, False])
def test_a_setup_waits_for_a_shift_that_is_months_away(search):
    case = plant([order("B1", 5)], [line("L1")], shifts=[Shift(time(6), time(14), date(2024, 4, 10))])
    plan = solve(case, replace(PATIENT, search=search))
    assert plan.activities[0].end == 100 * 1440 + 60 + 5


def test_a_model_whose_terms_could_overflow_is_left_unsolved():
    orders = [order(f"{'WB'[number % 2]}{number}", 5) for number in range(12)]
    case = plant(orders, [line("L1")], setups=[Setup("*", "*", 100_000)], setup_weight=10**12)
    built = SequenceModel(Scope(formulate(case, "", ["L1"]).problem))
    built.model.minimize(built.objective)
    status, _ = solve_model(built.model, Run(Budget(120)))
    assert status not in FOUND


@pytest.mark.parametrize("seed", range(20))
def test_the_table_of_setups_agrees_with_the_rule_pair_by_pair(seed):
    dice = random.Random(seed)
    names = ["W", "B", "R", "White", "Yellow", "Black", "light", "dark", "clean", "*"]
    pairs = dict.fromkeys([("*", "*"), *dice.sample(list(product(names, repeat=2)), 30)])
    setups = [Setup(source, target, dice.randint(0, 300)) for source, target in pairs]
    case = plant([order(name, 5) for name in "WYBR"], [line("L1")], setups=setups)
    problem, rule = formulate(case, "", ["L1"]).problem, Setups(case)
    for (a, source), (b, target) in product(enumerate([None, *"WYBR"]), repeat=2):
        assert problem.setup(0, a, b) == rule.minutes("L1", State(source), State(target))
