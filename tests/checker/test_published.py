"""The thesis's plan, as published and spoilt in each way."""

import json
import random
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.files.plans.json_format import plan_from_json
from tests.plant import with_settings

ORDER = "0128704065/20"  # The third job on L01: a setup from 2624, then 2634 to 4095.


@pytest.fixture
def data(instances):
    return json.loads((instances / "caps-2020-published-plan.json").read_text(encoding="utf-8"))


@pytest.fixture
def wide(caps):
    return with_settings(caps, maintenance_tolerance=120)


@pytest.fixture
def run(cli, instances, tmp_path):
    def run(data, *options):
        (tmp_path / "plan.json").write_text(json.dumps(data), encoding="utf-8")
        return cli("check", instances / "caps-2020", tmp_path / "plan.json", *options)

    return run


def test_is_valid_at_tolerance_120(run, data):
    result = run(data, "--set", "maintenance_tolerance=120")
    assert result.exit_code == 0
    assert "342621" in result.stdout


def test_has_the_published_figures(wide, data):
    (product,) = check(wide, replace(plan_from_json(data), states_figures=False)).plan.products
    figures = product.objective, product.total_completion, product.total_setup, product.setup_weight
    assert figures == (342_621, 154_461, 640, 294)


def test_starts_every_stop_too_early_at_tolerance_60(run, data):
    result = run(data, "--json")
    assert result.exit_code == 1
    found = [(violation["rule"], violation["line"]) for violation in json.loads(result.stdout)["violations"]]
    assert found == [("stop-window", line) for line in ("L01", "L04", "L08", "L12")]


@pytest.mark.parametrize(
    ("rule", "spoil"),
    [
        ("missing", lambda jobs: jobs.pop(3)),
        (
            "duplicate",
            lambda jobs: jobs.append({**jobs[3], "setup_start": 8740, "start": 8800, "end": 10261}),
        ),
        ("duration", lambda jobs: jobs[3].update(end=4094)),
        ("quantity", lambda jobs: jobs[3].update(quantity=945, end=3949)),
        ("overlap", lambda jobs: jobs[3].update(setup_start=2600, start=2610, end=4071)),
        ("setup", lambda jobs: jobs[3].update(start=2633, end=4094)),
        ("setup", lambda jobs: jobs[3].update(setup_start=2625)),
        ("setup", lambda jobs: jobs[3].update(setup_start=2623)),
    ],
)
def test_a_spoilt_job_is_named(run, data, rule, spoil):
    spoil(data["products"][0]["activities"])
    result = run(data, "--set", "maintenance_tolerance=120")
    assert result.exit_code == 1
    place = f"order {ORDER}" if rule == "missing" else f"line L01, order {ORDER}"
    assert f"{rule}: {place}: " in result.stdout


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        (["figure"], {"objective": 342_620}),
        (["figure"], {"total_completion": 1}),
        (["figure"], {"total_setup": 1}),
        (["figure"], {"setup_weight": 1}),
        (["figure"], {"total_tardiness": 1}),
        (["bound"], {"bound": 342_622}),
        (["bound"], {"bound": 342_620, "status": "optimal"}),
        ([], {"bound": 342_621, "status": "optimal"}),
        ([], {"bound": 342_620}),
    ],
)
def test_stated_figures_are_compared(wide, data, rules, change):
    data["products"][0].update(change)
    assert [violation.rule for violation in check(wide, plan_from_json(data)).violations] == rules


def test_a_valid_late_plan_exits_with_3(cli, data, instances, tmp_path):
    """Due a day earlier, 0128704050/10 has 165 minutes, and it ends at 1044."""
    orders = shutil.copytree(instances / "caps-2020", tmp_path / "case") / "orders.csv"
    orders.write_bytes(orders.read_bytes().replace(b"525,2020-11-20", b"525,2020-11-19"))
    data["products"][0]["total_tardiness"] = 879
    (tmp_path / "plan.json").write_text(json.dumps(data), encoding="utf-8")
    result = cli("check", tmp_path / "case", tmp_path / "plan.json", "--set", "maintenance_tolerance=120")
    assert result.exit_code == 3
    assert "Late orders: 0128704050/10" in result.stdout


def test_the_starts_must_agree(wide, data):
    plan = replace(plan_from_json(data), start=datetime(2020, 11, 19))
    assert [violation.rule for violation in check(wide, plan).violations] == ["start"]


def test_a_case_without_a_start_takes_the_plans(wide, data):
    plan = replace(plan_from_json(data), start=wide.start)
    assert check(with_settings(wide, start=None), plan).valid


def test_no_strange_plan_passes_or_crashes(wide, data):
    case = with_settings(wide, setup_crews=6, crew_minutes_per_day=900, split_at_stops=True, split_parts=3)
    plan, rng = plan_from_json(data), random.Random(1)
    (product,) = plan.products
    strange = {
        "line": ["L05", "L99", ""],
        "kind": ["running", "order", "maintenance"],
        "start": [-(10**9), -1, 10**9],
        "end": [-(10**9), -1, 10**9],
        "order": [None, "", "nobody"],
        "quantity": [None, Fraction(0), Fraction(-5), Fraction(10**99)],
    }
    for _ in range(150):
        activities = list(product.activities)
        for place in rng.sample([k for k, a in enumerate(activities) if a.kind == "order"], 3):
            key = rng.choice(list(strange))
            value = rng.choice([value for value in strange[key] if value != "order"])
            activities[place] = replace(activities[place], **{key: value})
        lines = rng.choice([product.lines, (), ("L99", "L01", "L01")])
        spoilt = replace(product, activities=tuple(activities), lines=lines, product=rng.choice("AAAZ"))
        verdict = check(case, replace(plan, products=(spoilt,) * rng.choice([0, 1, 1, 1, 2])))
        assert not verdict.valid
        assert all(map(str, verdict.violations))


def test_shares_no_code_with_the_engines():
    script = "import sys, cpsched.checker; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"cpsched.engines", "cpsched.formulation"} & {*loaded.split()}
