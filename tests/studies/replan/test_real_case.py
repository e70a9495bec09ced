"""Re-planning caps-2020 from the thesis's plan, which is good but 6% from the optimum."""

import json
import random
import shutil
from collections import Counter
from dataclasses import replace
from datetime import time
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.files.cases.reader import read_case
from cpsched.files.plans.reader import read_plan
from cpsched.model.case import Shift
from cpsched.model.options import Options
from cpsched.planner import solve
from cpsched.studies.replan.anchors import anchor
from cpsched.studies.replan.update import update
from tests.plant import with_settings

TWO_DAYS = 2880


@pytest.fixture
def folder(instances, tmp_path):
    """The case and the plan, laid out as a re-plan leaves them."""
    folder = tmp_path / "0"
    shutil.copytree(instances / "caps-2020", folder / "case")
    shutil.copy(instances / "caps-2020-published-plan.json", folder / "plan.json")
    edit(folder / "case" / "settings.csv", "maintenance_tolerance,60", "maintenance_tolerance,120")
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def again(cli):
    def again(folder, now, *options):
        out = folder.with_name(str(int(folder.name) + 1))
        arguments = (folder / "case", "--from", folder / "plan.json", "--now", now, "--out", out)
        result = cli("replan", *arguments, "--time-limit", 1.5, "--workers", 1, *options)
        assert result.exit_code in (0, 3), result.output
        assert cli("check", out / "case", out / "plan.json").exit_code == result.exit_code
        return out

    return again


def places(plan, offset=0):
    jobs = (a for a in plan.activities if a.kind == "order" and a.start >= offset)
    return {(a.order, a.quantity, a.line, a.start - offset, a.end - offset) for a in jobs}


def made(folder, since, until):
    """By reference, what the folder's plan makes between two minutes."""
    case, totals = read_case(folder / "case"), Counter()
    for a in check(case, read_plan(folder / "plan.json")).plan.activities:
        if a.kind != "maintenance":
            rate = case.line_named[a.line].rate or Fraction("734.68")
            done = [min(a.quantity, max(0, minute - a.start) * rate / 1000) for minute in (since, until)]
            totals[a.reference] += done[1] - done[0]
    return totals


def test_nothing_changed_moves_no_job(again, folder):
    out = again(folder, "2020-11-20 21:15")
    assert places(read_plan(out / "plan.json")) == places(read_plan(folder / "plan.json"), TWO_DAYS)
    assert len((out / "changes.csv").read_text(encoding="utf-8").splitlines()) == 1
    assert json.loads((out / "plan.json").read_text(encoding="utf-8"))["products"][0]["setup_weight"] == 294


def test_a_broken_line_leaves_frozen_jobs_and_loses_nothing(again, folder):
    left = made(folder, TWO_DAYS, 10**6)
    before = places(read_plan(folder / "plan.json"), TWO_DAYS)
    edit(folder / "case" / "lines.csv", "L08,A,734.68", "L08,A,0")
    out = again(folder, "2020-11-20 21:15", "--freeze", 24)
    after = read_plan(out / "plan.json")
    frozen = {place for place in before if place[2] != "L08" and place[3] < 1440}
    assert len(frozen) == 4
    assert frozen <= places(after)
    assert "L08" not in after.lines
    assert +made(out, 0, 10**6) == pytest.approx(+left, abs=0.5)  # L08's pace is known to a minute a job.


def test_day_after_day_nothing_is_lost_or_made_twice(again, folder):
    wanted, total = made(folder, 0, 10**6), Counter()
    assert sum(wanted.values()) == 35_445
    for day in range(12):
        total.update(made(folder, 0, 1440))
        if day == 2:
            edit(folder / "case" / "orders.csv", ",1575,2020-12-01", ",1680,2020-12-01")
            wanted["A100000125"] += 105
        folder = again(folder, 1440, "--freeze", 12)
        if not made(folder, 0, 10**6):
            break
    assert not read_case(folder / "case").orders
    assert total == pytest.approx(wanted, abs=0.02)


def test_a_replan_does_not_replace_its_inputs(cli, folder):
    result = cli("replan", folder / "case", "--from", folder / "plan.json", "--now", 10, "--out", folder)
    assert result.exit_code == 2
    assert "would replace the input" in result.stderr


@pytest.mark.parametrize("crews", [False, True])
def test_the_old_plan_still_holds_from_any_minute(caps, crews):
    """Twice in a row, and at the minutes where setups, jobs and stops begin and end."""
    case = caps
    if crews:
        case = with_settings(
            replace(caps, shifts=(Shift(time(6), time(2)),)), setup_crews=1, crew_minutes_per_day=300
        )
    first, rng = solve(case, Options(time_limit=1, workers=1, lines="all")), random.Random(0)
    for _ in range(40):
        now_case, plan = case, first
        for _ in range(2):
            edges = [minute for a in plan.activities for minute in (a.setup_start, a.start, a.end)]
            now = max(0, rng.choice([0, *edges]) + rng.choice([-1, 0, 1, 5]))
            anchored = anchor(update(replace(now_case, jobs=()), plan, now), plan, freeze=10**6)
            assert (anchored.steady.violations, anchored.notices) == ((), ())
            assert places(anchored.steady.plan) == places(plan, now)
            now_case, plan = anchored.case, anchored.steady.plan
