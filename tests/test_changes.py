from datetime import timedelta
from fractions import Fraction

from cpsched.model.changes import changes
from cpsched.model.plan import Activity, Plan, ProductPlan
from tests.small_plants import START


def plan(*jobs, start=START):
    activities = tuple(
        Activity(
            line=line, kind="order", order=order, quantity=Fraction(b - a), setup_start=a, start=a, end=b
        )
        for order, line, a, b in jobs
    )
    figures = dict.fromkeys(
        ["objective", "total_completion", "total_setup", "setup_weight", "total_tardiness"], 0
    )
    part = ProductPlan(product="", status="feasible", bound=None, lines=(), activities=activities, **figures)
    return Plan(products=(part,), start=start)


def kinds(before, after):
    return {change.order: (change.kind, change.delay) for change in changes(before, after)}


def test_each_kind_of_change():
    before = plan(
        ("a", "L1", 0, 10), ("b", "L1", 10, 20), ("c", "L1", 20, 30), ("d", "L2", 0, 9), ("e", "L3", 0, 5)
    )
    after = plan(
        ("b", "L1", 0, 10), ("c", "L1", 25, 35), ("a", "L2", 0, 10), ("f", "L2", 10, 15), ("e", "L3", 0, 7)
    )
    assert kinds(before, after) == {
        "a": ("line", 0),
        "b": ("earlier", -10),
        "c": ("later", 5),
        "d": ("dropped", 0),
        "e": ("resized", 2),
        "f": ("added", 0),
    }


def test_only_the_job_that_jumps_the_queue_is_resequenced():
    before = plan(("a", "L1", 0, 10), ("b", "L1", 10, 20), ("c", "L1", 20, 30))
    after = plan(("c", "L1", 0, 10), ("a", "L1", 10, 20), ("b", "L1", 20, 30))
    assert kinds(before, after) == {"c": ("resequenced", -20), "a": ("later", 10), "b": ("later", 10)}
    assert str(changes(before, after)[0]) == "c: changes place on L1, ends 20 min earlier"


def test_a_later_start_moves_nothing_and_drops_nothing_that_was_made():
    before = plan(("a", "L1", 0, 60), ("a", "L1", 60, 120), ("b", "L1", 120, 150))
    after = plan(("a", "L1", 0, 60), ("b", "L1", 60, 90), start=START + timedelta(hours=1))
    assert changes(before, after) == ()


def test_parts_of_an_order_are_matched_by_likeness():
    before = plan(("a", "L1", 0, 10), ("a", "L2", 5, 15))
    after = plan(("a", "L2", 5, 15), ("a", "L3", 20, 30))
    assert list(map(str, changes(before, after))) == ["a: moves from L1 to L3, ends 20 min later"]
