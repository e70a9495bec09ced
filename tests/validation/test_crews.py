"""Crew rules that leave no plan are named, and no case that has a plan is refused."""

import random
from datetime import time

import pytest

from cpsched import (
    InputError,
    NoPlanError,
    Options,
    PlannedJob,
    Setup,
    Shift,
    Stop,
    solve,
    validate,
    validation,
)
from cpsched.model.case import DEFAULT_SETUPS
from cpsched.validation.crews import crew_faults
from tests.mixed_plants import any_plant
from tests.plant import line, order, plant

SHORT_SHIFT = [Shift(time(6), time(9))]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (plant([order("W1", 9)], [line("L1", "B")], shifts=SHORT_SHIFT), "240-minute change.*180 minutes"),
        (
            plant([order("W1", 9)], [line("L1", "B")], crew_minutes_per_day=119),
            "240-minute change.*119 minutes a day",
        ),
        (
            plant([], [line("L1", "B", 50)], maintenance=[Stop("L1", 400, 460)], crew_minutes_per_day=200),
            "line 'L1' needs the 240-minute change from 'B' to 'clean' for its stop",
        ),
        (
            plant(
                [],
                [line(n, "B", 50) for n in "XY"],
                maintenance=[Stop(n, 99, 200) for n in "XY"],
                setup_crews=1,
            ),
            "'X' .*240 minutes.* and 'Y' .*cannot all be done",
        ),
    ],
)
def test_the_cause_is_named(case, words):
    with pytest.raises(InputError, match=words):
        validate(case)


@pytest.mark.parametrize(
    "case",
    [
        plant([order("W1", 9)], [line("L1", "B")], crew_minutes_per_day=120),  # Across midnight.
        plant([order("W1", 9)], [line("L1", "B"), line("L2", "Y")], shifts=SHORT_SHIFT),
        plant(
            [order("W1", 9), order("Y1", 9)],
            [line("L1", "B")],
            shifts=SHORT_SHIFT,
            setups=[*DEFAULT_SETUPS, Setup("B", "Y", 30)],
        ),
    ],
)
def test_a_way_round_is_found(case):
    assert solve(case, Options(time_limit=60, workers=1)).activities[-1].order == "W1"


@pytest.mark.parametrize("seed", range(12))
def test_what_is_refused_has_no_plan(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(validation, "crew_faults", lambda case: ())
    while not list(crew_faults(case := any_plant(rng))):
        continue
    with pytest.raises(NoPlanError):
        solve(case, Options(time_limit=60, workers=1))


def test_a_frozen_job_that_no_crew_can_serve_is_a_warning_that_stops_solve():
    frozen = [PlannedJob("B1", 9, "L1", 100, frozen=True)]
    case = plant([order("B1", 9)], [line("L1", "W")], jobs=frozen, shifts=[Shift(time(14), time(22))])
    assert "60-minute change from 'W' to 'B' for a frozen job" in validate(case)[0].message
    with pytest.raises(NoPlanError, match="for a frozen job"):
        solve(case)
