from dataclasses import replace
from xml.etree import ElementTree

import pytest

from cpsched.model.errors import InputError
from cpsched.model.progress import Progress
from cpsched.report.text_tables import TextTable
from cpsched.studies.benchmark.results import Benchmark
from cpsched.studies.compare.arms import Arm, crossed, named_arm
from cpsched.studies.compare.audit import contradictions
from cpsched.studies.compare.charts import plots
from cpsched.studies.compare.curves import curve, proof_profile, quality_profile
from cpsched.studies.compare.logs import merged
from cpsched.studies.compare.results import Claim, Comparison, Point, Trial
from cpsched.studies.compare.summary import details, overview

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


def test_profiles_count_failures_and_late_plans_against_an_arm():
    trials = [
        *(trial(CPSAT, 100, "a", status="optimal"), trial(MILP, 100, "a", status="optimal", seconds=8.0)),
        *(trial(CPSAT, 150, "b"), trial(MILP, 100, "b")),
        *(trial(CPSAT, 900, "c"), trial(MILP, 100, "c", lateness=1)),
        *(trial(CPSAT, 50, "d", lateness=1), trial(MILP, None, "d")),
    ]
    assert quality_profile(trials) == {"cpsat": [(1, 0.5), (1.5, 0.75)], "milp-scip": [(1, 0.5)]}
    assert proof_profile(trials) == {"cpsat": [(1, 0.25)], "milp-scip": [(1, 0), (8, 0.25)]}


MIXED = Comparison(
    trials=(
        *(trial(CPSAT, 100, "a", bound=100, status="optimal"), trial(CPSAT, 120, "a", seed=1, bound=60)),
        *(trial(MILP, 110, "a"), trial(MILP, 150, "a", seed=1, bound=75)),
        *(trial(CPSAT, 200, "b", bound=180), trial(CPSAT, 200, "b", seed=1, bound=160)),
        *(trial(MILP, 300, "b", bound=150), trial(MILP, 7, "b", 40, seed=1, bound=7)),
        *(trial(CPSAT, 500, "c", 10), trial(CPSAT, 400, "c", 30, seed=1)),
        *(trial(MILP, None, "c"), trial(MILP, None, "c")),
    )
)


def tables(sections):
    return [[" | ".join(row) for row in part.rows] for part in sections if isinstance(part, TextTable)]


def test_the_summary_counts_late_runs_and_says_which_cases_its_means_are_over():
    """Only a is common. On it the MILP is 10% and 50% above 100, with gaps of 100% and 50%."""
    over_cases, distances, gaps = tables(overview(MIXED))
    assert over_cases == [
        "cpsat | 4 | 2 | 0 | 1 | 10.00% | 25.00% | 5.00% | 20.00% | c",
        "milp-scip | 3 | 1 | 2 | 0 | 30.00% | 75.00% | 30.00% | 75.00% | b, c",
    ]
    assert distances == [
        "best objective | 100 | 200 | -",
        "cpsat | 10.00% (0.00-20.00) | 0.00% | late",
        "milp-scip | 30.00% (10.00-50.00) | 50.00%; 1 late | no plan",
    ]
    assert gaps[1] == "milp-scip | 75.00% (50.00-100.00) | 50.00%; 1 late | no plan"


def test_a_better_reference_is_the_best_plan_known():
    assert tables(overview(MIXED, {"a": 80, "b": 999}))[1][0] == "best objective | 80 | 200 | -"


def test_late_runs_have_a_table_of_their_own():
    plans, bounds, lateness = tables(details(MIXED))
    assert plans[3].startswith("b | milp-scip | 1 on time, 1 late | - | 300 | 300 | 300 |")
    assert bounds[3].startswith("b | milp-scip | - | 0 of 1 | 150 | 150 | 150 |") and len(bounds) == 4
    assert lateness == ["b | milp-scip | 1 | 0 | 40 | 40 | 40 | 7", "c | cpsat | 2 | 0 | 10 | 20 | 30 | 500"]
    assert "300 (gap 50.00%); 1 late; lateness 40 min" in Benchmark(MIXED, {}, "objective").markdown()


def test_the_reason_for_a_missing_plan_stands_above_the_tables():
    unlicensed = replace(trial(Arm(backend="cpoptimizer"), None), message="the licence is too small")
    text = Benchmark(Comparison(trials=(trial(CPSAT, 100), unlicensed)), {}, "objective").markdown()
    assert text.startswith("**cpoptimizer on c: the licence is too small.**")


def test_a_parameter_that_only_some_calls_set_is_not_given_as_the_arms():
    run = merged([{"seed": 0, "time": 1, "presolve": False}, {"seed": 0, "time": 2}])
    assert dict(run) == {"seed": "0", "time": "varies", "presolve": "False in some calls"}
    assert dict(merged([dict(run), {"seed": 1, "presolve": False}])) == dict(run) | {"seed": "varies"}


def test_a_tiny_gap_does_not_pass_for_a_proof():
    nearly = Comparison(trials=(trial(CPSAT, 1_000_000, bound=999_999),))
    assert tables(overview(nearly))[2] == ["cpsat | <0.01%"]


def test_the_figures_are_svg_and_draw_no_late_objective():
    name = 'a "<b>" & c'
    steps = (Point(0.1, 5, 1, None), Point(0.5, 0, 150, 50), Point(1, 0, 100, 80))
    trials = (trial(CPSAT, 100, name, curve=steps), trial(MILP, 1, name, 5, curve=steps[:1]))
    found = {plot.file: plot for plot in plots(Comparison(trials=trials))}
    assert list(found) == ["distance.svg", "profile.svg", "convergence.svg", "lateness.svg"]
    drawn = found["convergence.svg"].chart.data["values"]
    assert [(value["arm"], value["percent"]) for value in drawn] == [("cpsat", y) for y in (50, -50, 0, -20)]
    assert {name, "1 late"} <= set(ElementTree.fromstring(found["distance.svg"].svg()).itertext())


def test_every_arm_is_found_by_its_name():
    every = crossed(
        ["cpsat", "milp", "pyjobshop"], ["scip"], ["integrated", "two-phase"], True, ["strong", "basic"], True
    )
    assert len(every) == 2 * (2 * 2 * 3 + 1)
    assert tuple(named_arm(arm.name) for arm in every) == every
    assert named_arm("default") == HELPED
    assert named_arm("milp-highs+one-call+basic").name == "milp-highs basic one-call"


@pytest.mark.parametrize(
    "name", ["cpsta", "cpsat+", "cpsat+basic+strong", "default+one-call", "pyjobshop+basic"]
)
def test_an_arm_that_cannot_be_is_refused(name):
    with pytest.raises(InputError):
        named_arm(name)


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
