"""Given sequences, timed by the rules. White takes 10 minutes from a clean line, and its mould 20 more."""

from dataclasses import replace
from datetime import date, time

from cpsched.model.case import Mould, Repair, Setup, Shift, Stop, WorkingHours
from cpsched.model.plan import by_line
from cpsched.planner.retiming import Retimer
from tests.plant import checked, job, line, order, plant

MORNINGS = [WorkingHours(time(6), time(14))]
MOULD = [Mould("M", change_minutes=20)]
WHITE = [order(f"W{n}", 100, mould="M") for n in (1, 2, 3)]


def retimed(case, *jobs, frozen=()):
    lines = Retimer(case, []).retime_together(by_line(jobs), frozen=frozen)
    activities = [activity for timed in lines.values() for activity in timed.values()]
    checked(case, *activities)
    return {a.order: (a.setup_start, a.start, a.end) for a in activities if a.kind == "order"}


def at(line, name, start):
    return job(line, name, start, start, start + 100)


def test_a_setup_pauses_unless_it_has_a_crew():
    for crews, times in ((None, (450, 1470, 1570)), (1, (1440, 1500, 1600))):
        case = plant([order("B1", 100)], [line("L1", "W", 450)], calendar=MORNINGS, setup_crews=crews)
        assert retimed(case, at("L1", "B1", 0)) == {"B1": times}


def test_a_line_has_its_own_setups_and_a_job_is_not_too_early():
    setups = [Setup("*", "*", 10), Setup("*", "*", 45, "L1")]
    case = plant([order("B1", 100, due=1500)], [line("L1", "W")], setups=setups, max_days_early=1)
    assert retimed(case, at("L1", "B1", 0)) == {"B1": (0, 60, 160)}


def test_nothing_is_timed_past_the_end_of_the_calendar():
    hours = [WorkingHours(time(6), time(7), date(2024, 1, 1))]
    assert (
        Retimer(plant(WHITE, [line("L1", "W")], calendar=hours), []).retime("L1", [at("L1", "W1", 0)]) is None
    )


def test_runs_take_the_mould_in_their_order_and_keep_it_to_their_end():
    case = plant(WHITE, [line("L1"), line("L2")], moulds=MOULD)
    found = retimed(case, at("L2", "W1", 0), at("L1", "W2", 1), at("L2", "W3", 2))
    assert found == {"W1": (0, 30, 130), "W3": (130, 130, 230), "W2": (230, 260, 360)}


def test_a_mounted_mould_is_served_first():
    case = plant(WHITE[:2], [line("L1"), line("L2", "W")], moulds=MOULD)
    assert retimed(case, at("L1", "W1", 0), at("L2", "W2", 500)) == {"W2": (0, 0, 100), "W1": (100, 130, 230)}


def test_a_stop_frees_the_mould():
    case = plant(WHITE, [line("L1"), line("L2")], moulds=MOULD, maintenance=[Stop("L1", 200, 400, 0)])
    found = retimed(case, at("L1", "W1", 0), at("L2", "W2", 100), at("L1", "W3", 200))
    assert found == {"W1": (0, 30, 130), "W2": (130, 160, 260), "W3": (400, 430, 530)}


def test_a_whole_run_gives_way_to_a_frozen_job_on_another_line():
    case, frozen = plant(WHITE, [line("L1"), line("L2")], moulds=MOULD), at("L2", "W3", 200)
    found = retimed(case, at("L1", "W1", 0), at("L1", "W2", 100), frozen, frozen=[frozen])
    assert found == {"W3": (0, 200, 300), "W1": (300, 330, 430), "W2": (430, 430, 530)}


def test_a_run_that_would_meet_a_repair_waits_for_its_end():
    case = replace(plant(WHITE[:2], [line("L1")], moulds=MOULD), repairs=[Repair("M", 200, 500)])
    assert retimed(case, at("L1", "W1", 0), at("L1", "W2", 1)) == {
        "W1": (500, 530, 630),
        "W2": (630, 630, 730),
    }


def test_a_repair_of_one_copy_leaves_the_other():
    case = plant(WHITE[:2], [line("L1"), line("L2")], moulds=[Mould("M", 2, change_minutes=20)])
    case = replace(case, repairs=[Repair("M", 0, 500, 1)])
    assert retimed(case, at("L1", "W1", 0), at("L2", "W2", 1)) == {"W1": (0, 30, 130), "W2": (130, 160, 260)}


def test_the_shifts_reach_past_a_long_repair():
    case = plant(WHITE[:1], [line("L1")], moulds=MOULD, shifts=[Shift(time(6), time(14))])
    end = 200 * 1440
    case = replace(case, repairs=[Repair("M", 0, end)])
    assert retimed(case, at("L1", "W1", 0)) == {"W1": (end, end + 30, end + 130)}
