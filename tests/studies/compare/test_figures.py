import pytest

from cpsched.model.progress import Progress
from cpsched.studies.benchmark.results import Benchmark
from cpsched.studies.compare.arms import Arm, crossed
from cpsched.studies.compare.audit import contradictions
from cpsched.studies.compare.curves import curve, proof_profile, quality_profile
from cpsched.studies.compare.results import Claim, Comparison, Trial
from cpsched.studies.compare.summary import summary_tables

CPSAT, MILP, MAPPED, HELPED = Arm(), Arm(backend="milp"), Arm(method="two-phase"), Arm(search=True)


def trial(arm, objective, case="c", lateness=0, bound=None, lateness_bound=0, **more):
    fields = {"case": case, "arm": arm, "seed": 0, "seconds": 1.0, "time_limit": 1, "workers": 1}
    if objective is None:
        return Trial(**fields, status="no_plan")
    fields |= {"objective": objective, "lateness": lateness, "tardiness": lateness, "bound": bound}
    fields |= {"claims": (Claim("A", lateness, objective, lateness_bound, bound),), "status": "feasible"}
    return Trial(**fields | more)


@pytest.mark.parametrize(
    ("claimant", "rival", "disproved"),
    [
        (trial(CPSAT, 100, bound=90), trial(MILP, 89), True),
        (trial(CPSAT, 100, bound=90), trial(MILP, 90), False),
        (trial(CPSAT, 100, bound=90), trial(MILP, 89, lateness=1), False),
        (trial(CPSAT, 100, bound=90, lateness=5), trial(MILP, 89), True),
        (trial(CPSAT, 100, lateness=5, lateness_bound=5), trial(MILP, 500, lateness=4), True),
        (trial(CPSAT, 100, bound=90), trial(MILP, 89, case="another"), False),
        (trial(CPSAT, 100, bound=90), trial(MAPPED, 89), True),
        (trial(MAPPED, 100, bound=90), trial(CPSAT, 89), False),
        (trial(CPSAT, 100, bound=90), trial(MILP, 89, claims=(Claim("A", 0, 89, 0, None, 30),)), False),
        (trial(CPSAT, 100, bound=90), trial(MILP, 89, claims=(Claim("A", 0, 89, 0, None, 0, "cut"),)), False),
        (trial(CPSAT, 100, bound=101), trial(MILP, None), True),
    ],
)
def test_a_bound_is_held_against_the_plans_that_it_covers(claimant, rival, disproved):
    assert bool(list(contradictions(claimant, [claimant, rival]))) == disproved


def test_a_curve_begins_when_every_product_has_a_plan():
    def event(product, seconds, **figures):
        return Progress(product=product, stage="", seconds=seconds, seconds_left=0, **figures)

    events = [
        event("A", 1, lateness=0, objective=100, bound=80),
        event("B", 2),
        event("B", 3, lateness=7, objective=50),
        event("B", 4, lateness=7, objective=50),
        event("B", 5, lateness=0, objective=60, bound=40),
    ]
    assert curve(events, ["A", "B"]) == [(3, 7, 150, None), (5, 0, 160, 120)]


def test_profiles_count_failures_and_later_plans_against_an_arm():
    trials = [
        *(trial(CPSAT, 100, "a", status="optimal"), trial(MILP, 100, "a", status="optimal", seconds=8.0)),
        *(trial(CPSAT, 150, "b"), trial(MILP, 100, "b")),
        *(trial(CPSAT, 900, "c"), trial(MILP, 100, "c", lateness=1)),
        *(trial(CPSAT, None, "d"), trial(MILP, None, "d")),
    ]
    assert quality_profile(trials) == {"cpsat": [(1, 0.5), (1.5, 0.75)], "milp-scip": [(1, 0.5)]}
    assert proof_profile(trials) == {"cpsat": [(1, 0.25)], "milp-scip": [(1, 0), (8, 0.25)]}


def test_solvers_alone_are_reported_apart():
    trials = (trial(CPSAT, 100), trial(CPSAT, 200, seed=1), trial(CPSAT, None), trial(HELPED, 90))
    alone, helped = summary_tables(Comparison(trials=trials))
    assert [row[:4] for row in alone.rows] == [["c", "cpsat", "2 feasible, 1 no plan", "150"]]
    assert [row[:4] for row in helped.rows] == [["c", "cpsat+search", "feasible", "90"]]


def test_solvers_multiply_only_the_milp():
    arms = crossed(["cpsat", "milp"], ["scip", "highs"], ["integrated"], with_search=False)
    assert [arm.name for arm in arms] == ["cpsat", "milp-scip", "milp-highs"]


def test_a_late_or_missing_plan_is_never_at_the_reference():
    trials = (
        trial(CPSAT, 100, "a"),
        trial(CPSAT, 330, "b"),
        trial(CPSAT, 1, "c", 9),
        trial(CPSAT, None, "d"),
    )
    result = Benchmark(Comparison(trials=trials), {"a": 100, "b": 300, "c": 50, "d": 50}, "objective")
    standing = result.standing(CPSAT)
    assert (standing.runs, standing.counted, standing.at_reference) == (4, 2, 1)
    assert (standing.distance, standing.worst) == pytest.approx((0.075, 0.1))


def test_references_may_be_tardiness():
    trials = (trial(CPSAT, 5000, "a", lateness=0), trial(CPSAT, 5000, "b", lateness=210))
    standing = Benchmark(Comparison(trials=trials), {"a": 0, "b": 200}, "total_tardiness").standing(CPSAT)
    assert (standing.at_reference, standing.distance) == (1, pytest.approx(0.05))
