"""A shop's week through the commands: a rush order, an edited plan, a press behind, and a breakdown."""

import json
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

from cpsched import Stop, read_case, read_plan, write_case

SOLVING = ("--time-limit", 3, "--repeatable")
GOOD_FRIDAY = datetime(2027, 3, 26).date()


def minutes_worked(case, start, end):
    """By shop-45's hours: Monday to Friday from 06:00 to 22:00, but for one holiday."""
    times = (case.start + timedelta(minutes=minute) for minute in range(start, end))
    return sum(at.weekday() < 5 and 6 <= at.hour < 22 and at.date() != GOOD_FRIDAY for at in times)


def work_of(plan):
    return [activity for activity in plan.activities if activity.kind != "maintenance"]


class Floor:
    """Counts the pieces of each reference as the presses make them, apart from what cpsched makes of it."""

    def __init__(self, cli, case, plan):
        self.cli, self.made, self.doubt = cli, Counter(), Counter()
        self.issue(case, plan)
        self.ordered = self.planned()

    def issue(self, case, plan):
        for file in {plan, plan.with_suffix(".xlsx")}:
            result = self.cli("check", case, file) if file.exists() else None
            assert result is None or result.exit_code in (0, 3), result.output
        self.case_path, self.plan_path, self.case = case, plan, read_case(case)
        self.plan = read_plan(plan)

    def reference(self, activity):
        if activity.kind == "running":
            return self.case.line_named[activity.line].running_reference
        return self.case.order_named[activity.order].reference

    def planned(self):
        totals = Counter()
        for activity in work_of(self.plan):
            totals[self.reference(activity)] += activity.quantity
        return totals

    def work_until(self, now, stands_still=None):
        """`stands_still` is a press, and the minute from which it makes nothing. Returns pieces by job."""
        made = {}
        for job in work_of(self.plan):
            until = stands_still[1] if stands_still and job.line == stands_still[0] else self.case.minute(now)
            pace = job.quantity / minutes_worked(self.case, job.start, job.end)
            made[job] = int(pace * minutes_worked(self.case, job.start, min(job.end, until)))
            self.made[self.reference(job)] += made[job]
            if 0 < made[job] < job.quantity:  # A job's minutes are rounded up.
                self.doubt[self.reference(job)] += pace + 1
        return made

    def replan(self, case, now, out, *more):
        result = self.cli(
            "replan", case, "--from", self.plan_path, "--now", now, "--out", out, *SOLVING, *more
        )
        assert result.exit_code in (0, 3), result.output
        self.issue(out / "case", out / "plan.json")
        self.assert_each_piece_is_made_once()
        return result.output

    def assert_each_piece_is_made_once(self):
        planned = self.planned()
        assert set(planned) <= set(self.ordered)
        for name, quantity in self.ordered.items():
            assert abs(self.made[name] + planned[name] - quantity) <= self.doubt[name], name

    def job_under_way(self, now, for_minutes):
        minute = self.case.minute(now)
        jobs = (job for job in self.plan.activities if job.kind == "order")
        return next(job for job in jobs if job.start + for_minutes < minute < job.end)


def test_a_week_in_the_shop(cli, instances, tmp_path):
    floor = Floor(cli, instances / "shop-45", instances / "shop-45-plan.json")

    # Monday morning: sales want 5,000 more, and are given a date.
    rush = ("--reference", "105-ANTH", "--quantity", 5000, "--name", "RUSH", "--out", tmp_path / "rush")
    assert cli("promise", floor.case_path, "--from", floor.plan_path, *rush, *SOLVING).exit_code == 0
    floor.issue(tmp_path / "rush" / "case", tmp_path / "rush" / "plan.json")
    floor.ordered["105-ANTH"] += 5000
    floor.assert_each_piece_is_made_once()

    # The planner has a press take its last two jobs the other way round.
    document = json.loads(floor.plan_path.read_text(encoding="utf-8"))
    jobs = [a for a in document["products"][0]["activities"] if (a["line"], a["kind"]) == ("P02", "order")]
    jobs[-1]["start"] = jobs[-2]["start"]
    (tmp_path / "edit.json").write_text(json.dumps(document), encoding="utf-8")
    assert cli("check", floor.case_path, tmp_path / "edit.json").exit_code == 1
    assert cli("retime", floor.case_path, tmp_path / "edit.json", "--out", tmp_path / "edited").exit_code in (
        0,
        3,
    )
    floor.issue(floor.case_path, tmp_path / "edited" / "plan.json")
    on_press = [a.order for a in floor.plan.activities if (a.line, a.kind) == ("P02", "order")]
    assert on_press[-2:] == [jobs[-1]["order"], jobs[-2]["order"]]
    floor.assert_each_piece_is_made_once()

    # Tuesday: a press has lost two hours on its job.
    now = datetime(2027, 3, 23, 10)
    slow = floor.job_under_way(now, 180)
    made = floor.work_until(now, (slow.line, floor.case.minute(now) - 120))[slow]
    (tmp_path / "made.csv").write_text(
        f"order,made,line\n{slow.order},{made},{slow.line}\n", encoding="utf-8"
    )
    floor.replan(
        floor.case_path, now, tmp_path / "tuesday", "--progress", tmp_path / "made.csv", "--freeze", 8
    )
    press = floor.case.line_named[slow.line]
    assert (press.running_order, press.running_quantity) == (slow.order, slow.quantity - made)

    # Wednesday: a press broke down at 09:00, and will be back at 18:00.
    now, broke = datetime(2027, 3, 24, 11), datetime(2027, 3, 24, 9)
    down = floor.job_under_way(broke, 0).line
    floor.work_until(now, (down, floor.case.minute(broke)))
    stop = Stop(down, broke, datetime(2027, 3, 24, 18), 0)
    write_case(replace(floor.case, maintenance=(*floor.case.maintenance, stop)), tmp_path / "broken")
    floor.replan(tmp_path / "broken", now, tmp_path / "wednesday")
    assert all(job.start >= 7 * 60 for job in work_of(floor.plan) if job.line == down)

    # On the holiday nothing has changed, and the plan stands.
    now = datetime(2027, 3, 26, 12)
    floor.work_until(now)
    assert "No job changes" in floor.replan(floor.case_path, now, tmp_path / "friday")
    floor.work_until(datetime(2027, 5, 1))
    assert all(abs(floor.made[name] - size) <= floor.doubt[name] for name, size in floor.ordered.items())
