from dataclasses import replace

import pytest

from cpsched.engines.cpsat import CpSat
from cpsched.engines.resources import Crews
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.timing import timed
from tests.engines.test_shops import annealed
from tests.oracle import brute_force_with_crews, crew_allows, make_problem, random_crew_problem, setup_between

TWO_SETUPS = make_problem([[10, 0], [0, 10]], family_setup=[[0, 20, 30], [0, 0, 0], [0, 0, 0]])


def assert_crews_allow(problem, solution):
    booked = []
    for head, nodes in zip(problem.heads, solution.sequences, strict=True):
        state = head.state
        for node in nodes:
            begins, minutes = (
                solution.setup_start[node],
                setup_between(problem, state, problem.node_state[node]),
            )
            assert not minutes or crew_allows(problem.crews, booked, begins, minutes)
            booked.append(range(begins, begins + minutes))
            state = problem.node_state[node]
    assert problem.fits_resources(solution)


@pytest.mark.parametrize(
    ("crews", "ends"),
    [
        (Crews(copies=2), 30 + 40),
        (Crews(copies=1), 30 + 60),  # The short setup first.
        (Crews(copies=1, busy_until=(5,)), 35 + 65),
        (Crews(shifts=((0, 25), (100, 200))), 30 + 140),  # Only the short one fits the first shift.
        (Crews(minutes_per_day=30, midnight=-1340), 30 + 130),  # Ten minutes are left before minute 100.
    ],
)
def test_on_paper(crews, ends):
    problem = replace(TWO_SETUPS, resources=(crews,))
    outcome = CpSat().sequence(problem, Run(Budget(120)))
    assert outcome.optimal
    assert outcome.solution.objective == annealed(problem).objective == ends
    assert problem.fits_resources(timed(problem, [[0], [1]])) == (ends == 70)


def test_a_setup_that_fits_no_shift_is_proved_impossible():
    outcome = Sequencer(CpSat()).sequence(
        replace(TWO_SETUPS, resources=(Crews(shifts=((0, 25),)),)), Run(Budget(120))
    )
    assert outcome.infeasible
    assert outcome.solution is None


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed):
    problem = random_crew_problem(seed)
    optimum = brute_force_with_crews(problem)
    outcome, searched = (
        Sequencer(CpSat(), search=seed % 2).sequence(problem, Run(Budget(120))),
        annealed(problem),
    )
    if optimum is None:
        assert outcome.infeasible
        assert searched is None
        return
    assert outcome.optimal
    assert outcome.solution.cost == optimum <= searched.cost
    assert_crews_allow(problem, outcome.solution)
    assert_crews_allow(problem, searched)
