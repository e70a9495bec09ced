"""One line, set up for black. Black first: ends 1000 + 1250, 240 of setup. White first: 250 + 1310, 300."""

import csv
import json
from datetime import time

import pytest

from cpsched.files.cases.writer import write_case
from cpsched.model.case import WorkingHours
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.studies.tradeoff.chart import apart
from cpsched.studies.tradeoff.study import TradeoffPoint, marked, tradeoff
from tests.plant import checked, job, line, order, plant

QUICK = Options(time_limit=20, workers=1)


def two_orders(due=None, **settings):
    return plant([order("B1", 1000), order("W1", 10, due=due)], [line("L1", "B")], **settings)


def test_a_dearer_setup_minute_buys_fewer_of_them():
    """The 60 minutes cost 690 of end times, so the order flips between the weights 11 and 12."""
    study = tradeoff(two_orders(labour_cost_per_hour=30), QUICK, weights=[11, 12])
    assert {point.name: point.measures for point in study.points} == {
        "base": (300, 1560, 0, 150),
        "weight-11": (300, 1560, 0, 150),
        "weight-12": (240, 2250, 0, 120),
    }
    assert not any(point.dominated for point in study.points)


def test_allowed_lateness_buys_fewer_setups():
    study = tradeoff(two_orders(due=250), QUICK, weights=[100], allow_late=[999, 1000])
    assert [point.measures[:3] for point in study.points] == [(300, 1560, 0)] * 3 + [(240, 2250, 1000)]


def test_a_point_that_is_no_better_in_anything_is_dominated():
    case = plant([order("W1", 10), order("W2", 20)], [line("L1", "W")])
    good = checked(case, job("L1", "W1", 0, 0, 10), job("L1", "W2", 10, 10, 30))
    poor = checked(case, job("L1", "W2", 0, 0, 20), job("L1", "W1", 20, 20, 30))
    points = [TradeoffPoint(name, case, plan) for name, plan in (("a", good), ("b", poor), ("c", good))]
    assert [point.dominated for point in marked(points)] == [False, True, False]


def test_end_times_and_energy_count_open_minutes():
    """At eight hours a day, the plans have the figures of a line that never closes."""
    case = two_orders(energy_cost_per_hour=60, calendar=[WorkingHours(time(6), time(14))])
    study = tradeoff(case, QUICK, weights=[12])
    assert [point.measures for point in study.points] == [(300, 1560, 0, 1010), (240, 2250, 0, 1010)]


def test_labels_keep_apart_and_within_the_chart():
    assert apart([2, 2, 50, 95, 96], 10, 100) == [5, 15, 50, 85, 95]


def test_bad_points_are_refused():
    with pytest.raises(InputError, match="setup weight"):
        tradeoff(two_orders(), weights=[-1])


def test_each_row_has_a_plan_that_passes_check(cli, tmp_path):
    write_case(two_orders(due=250), tmp_path / "case")
    result = cli(
        "tradeoff", tmp_path / "case", "--out", tmp_path, "--weights", 100, "--allow-late", 1000, "--json"
    )
    assert result.exit_code == 0
    rows = list(csv.DictReader((tmp_path / "tradeoff.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["point"] for row in rows] == [row["point"] for row in json.loads(result.stdout)["points"]]
    assert [row["total_setup"] for row in rows] == ["300", "300", "240"]
    page = (tmp_path / "tradeoff.html").read_text(encoding="utf-8")
    for row in rows:
        settings = [f"--set={name}={row[name]}" for name in ("setup_weight", "max_tardiness")]
        assert (
            cli("check", tmp_path / "case", tmp_path / row["point"] / "plan.json", *settings).exit_code == 0
        )
        assert f'href="{row["point"]}/report.html"' in page
