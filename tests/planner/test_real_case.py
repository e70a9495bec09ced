"""The thesis's plant, against the values that are published or proved elsewhere."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

from cpsched import Options, check, read_case, read_plan, solve, with_settings

SIX_LINES = ("L01", "L03", "L04", "L08", "L11", "L12")
PATIENT = 300
"""Seconds. Every run here ends on a proof long before."""


def test_the_command_proves_the_optimum_and_writes_a_plan_that_checks(cli, instances, tmp_path):
    result = cli("solve", instances / "caps-2020", "--out", tmp_path, "--time-limit", PATIENT)
    assert result.exit_code == 0
    assert "322,435" in result.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "plan.csv",
        "plan.json",
        "plan.xlsx",
        "report.html",
    ]
    (product,) = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["products"]
    assert (product["status"], product["objective"], product["bound"]) == ("optimal", 322_435, 322_435)
    assert (product["total_setup"], product["setup_weight"], tuple(product["lines"])) == (580, 294, SIX_LINES)
    for name in ("plan.json", "plan.xlsx"):
        assert cli("check", instances / "caps-2020", tmp_path / name).exit_code == 0


def test_a_wider_tolerance(caps):
    plan = solve(with_settings(caps, {"maintenance_tolerance": 120}), Options(time_limit=PATIENT))
    assert (plan.status, plan.objective) == ("optimal", 322_135)


@pytest.mark.parametrize("backend", ["cpsat", "milp"])
def test_each_solver_alone_proves_the_published_plan(cli, instances, tmp_path, backend):
    result = cli(
        *("solve", instances / "caps-2020", "--out", tmp_path, "--time-limit", PATIENT, "--json"),
        *("--backend", backend, "--method", "two-phase", "--no-search", "--set", "maintenance_tolerance=120"),
        *("--colour-map", instances / "caps-2020-published-colour-map.csv"),
    )
    (product,) = json.loads(result.stdout)["products"]
    assert (product["status"], product["objective"], product["bound"]) == ("optimal", 342_621, 342_621)


def test_two_phase_keeps_to_its_own_map(caps):
    (plan,) = solve(caps, Options(time_limit=PATIENT, method="two-phase")).products
    assert {(job.colour, job.line) for job in plan.activities if job.kind == "order"} <= set(plan.colour_map)
    assert (plan.lines, plan.lateness) == (SIX_LINES, 0)
    assert plan.objective >= 322_435


def test_dates_capped_at_24_november_take_one_more_line(caps):
    orders = [replace(order, due=min(order.due, date(2020, 11, 24))) for order in caps.orders]
    plan = solve(replace(caps, orders=orders), Options(time_limit=PATIENT))
    (product,) = plan.products
    assert (len(plan.lines), plan.late_orders, product.lines_proved) == (7, (), True)
    assert set(plan.lines) - set(SIX_LINES) == set(product.opened_lines)
    assert any(f"opened {product.opened_lines[0]}" in notice for notice in plan.notices)


def test_dates_a_day_earlier_on_the_six_lines(caps):
    orders = [replace(order, due=order.due - timedelta(days=1)) for order in caps.orders]
    plan = solve(replace(caps, orders=orders), Options(time_limit=PATIENT, lines=SIX_LINES))
    assert (plan.status, plan.total_tardiness, plan.late_orders) == ("optimal", 762, ("0128704050/10",))
    assert plan.objective <= 326_954


def test_plant_40_is_proved(instances):
    plan = solve(read_case(instances / "plant-40"), Options(time_limit=PATIENT))
    assert (plan.status, plan.objective) == ("optimal", 387_849)


def test_a_start_is_never_made_worse(caps, instances):
    case = with_settings(caps, {"maintenance_tolerance": 120})
    published = read_plan(instances / "caps-2020-published-plan.json")
    plan = solve(case, Options(time_limit=0.01, lines=SIX_LINES, search=False), start_from=published)
    assert check(case, plan).valid
    assert plan.objective <= 342_621
