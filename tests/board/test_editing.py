"""Solving, moving, pinning and asking, on plants worked out on paper."""

import random
from dataclasses import replace

import pytest

from cpsched import Product, Stop, read_case, write_case
from cpsched.board import questions
from cpsched.board.chart import BoardChart
from cpsched.board.task import Task
from cpsched.engines.run import clocks_paused
from cpsched.model.case_checksums import case_checksums
from cpsched.model.progress import Progress
from tests.board.support import Tab, small
from tests.mixed_plants import mixed_plant
from tests.plant import line, order, plant


@pytest.fixture
def tab(tmp_path):
    return Tab.solved(tmp_path, small())


def test_a_move_shows_its_cost_and_ends_the_proof(tab):
    assert tab.places == {"W1": ["L1", 0], "W2": ["L1", 100], "B1": ["L2", 0]}
    assert tab.plan["quality"].startswith("Proved")
    preview = tab.post("preview", **tab.wish("B1", "L1", "W1")).json
    assert tab.reload().state["undo"] == "Solve"
    tab.move("B1", "L1", "W1")
    assert tab.places == {"B1": ["L1", 60], "W1": ["L1", 450], "W2": ["L1", 550]}
    assert tab.state["select"] == ["L1", 60]
    assert tab.figures["Lateness"] == ("6 h 40 min", "+6 h 40 min")
    assert tab.figures["Setup time"] == ("5 h", "+5 h")
    assert preview["affected"] == tab.plan["last"]["affected"]
    assert [tuple(row.values()) for row in preview["affected"]["orders"]] == [
        ("W1", "ends 7 h 30 min later", "now late"),
        ("B1", "now on L1, ends 1 h later", ""),
        ("W2", "ends 7 h 30 min later", ""),
    ]
    assert tab.plan["quality"].startswith("Not proved")
    assert (tab.checked().status, tab.checked().bound, tab.checked("plan.xlsx").lateness) == (
        "feasible",
        None,
        400,
    )
    assert tab.do("undo").checked().status == "optimal"
    assert tab.figures["Lateness"] == ("0 min", "\N{MINUS SIGN}6 h 40 min")


def test_a_move_that_changes_nothing_is_no_step(tab):
    assert tab.move("W2", "L1").state["undo"] == "Solve"


def test_a_refused_place_names_its_rule(tmp_path):
    tab = Tab.solved(tmp_path, small(orders=[order("W1", 100, line="L1")]))
    assert tab.refusal("move", **tab.wish("W1", "L2")).startswith("pin: line L2, order W1")
    assert tab.post("preview", **tab.wish("W1", "L2")).json["errors"][0].startswith("pin: ")
    assert "unknown line 'L9'" in tab.refusal("move", **tab.wish("W1", "L9"))


def test_a_job_keeps_to_the_lines_of_its_product(tmp_path):
    lines = [line("L1", product="A"), line("L2", product="B")]
    tab = Tab.solved(tmp_path, plant([order("W1", 100, product="A")], lines))
    assert tab.refusal("move", **tab.wish("W1", "L2")).startswith(
        "order: line L2, order W1: it is of product"
    )


def test_a_pin_holds_line_and_start_and_nothing_is_claimed_beyond_it(tab):
    tab.move("W2", "L2").pin("W2")
    assert "unpin it" in tab.refusal("move", **tab.wish("W2", "L1"))
    assert tab.refusal("move", **tab.wish("W1", "L2", "B1")).startswith("frozen: ")
    assert tab.move("B1", "L1").checked().case_checksums == case_checksums(read_case(tab.path))
    tab.solve()
    assert tab.places == {"W1": ["L1", 0], "B1": ["L2", 0], "W2": ["L2", 390]}
    assert tab.plan["last"]["notes"] == ["No better plan on these lines keeps the pins (proved)."]
    (part,) = tab.checked().products
    assert (part.status, part.bound, part.lines_proved) == ("feasible", None, False)
    assert tab.pin("W2", hold=False).solve().places["W2"] == ["L1", 100]


def test_the_jobs_of_a_pinned_order_keep_their_sizes(tmp_path):
    """Only in three parts is it on time. With one pinned, the other two must not become one."""
    lines = [line(name, "W") for name in ("L1", "L2", "L3")]
    tab = Tab.solved(tmp_path, plant([order("W1", 300, due=100)], lines, split_parts=3))
    tab.pin("W1").solve()
    assert [job.quantity for job in tab.checked().activities] == [100, 100, 100]


def test_a_job_that_is_cut_at_a_stop_is_pinned_and_moved_whole(tmp_path):
    tables = {"maintenance": [Stop("L1", 100, 160, 0)], "products": [Product("", 50, 1000)]}
    case = plant(
        [order("W1", 200, due=280)], [line("L1", "W"), line("L2", "B")], split_at_stops=True, **tables
    )
    tab = Tab.solved(tmp_path, case)
    assert len(tab.jobs) == len(tab.pin("W1").plan["pins"]) == 2
    tab.pin("W1", hold=False).move("W1", "L2")
    assert [(job.line, job.quantity) for job in tab.checked().activities if job.order] == [("L2", 200)]


def test_orders_that_cannot_be_made_are_listed_and_work_is_taken_off_a_broken_line(tmp_path):
    lines = [line("L1", "W"), line("L2", "B", 50, rate=0)]
    tab = Tab.solved(tmp_path, plant([order("W1", 100), order("B1", 100, line="L2")], lines))
    assert [text[:2] for text in tab.plan["unplanned"]] == ["B1"]
    tab.move("L2 remainder", "L1", "W1").pin("L2 remainder").solve()
    tab.ask("promise", reference="W", quantity="10").do("accept")
    plan = tab.checked(against=tab.download("case.xlsx"))
    assert (plan.unplanned_orders, tab.places["L2 remainder"]) == (("B1",), ["L1", 60])


def test_a_promise_keeps_the_pins_and_can_be_added_and_undone(tab):
    tab.pin("W1").pin("W2").ask("promise", reference="W", quantity="50", name="RUSH")
    assert "50 of W can be ready by Mon 01 Jan 10:50, on L2" in tab.answer
    assert "With no job moved, it can be ready by Mon 01 Jan 11:50, on L1" in tab.answer
    assert "with the plan's jobs and pins (proved)" in tab.answer
    tab = Tab(tab.folder, tab.do("accept").path)
    assert (tab.places["RUSH"], len(tab.plan["pins"])) == (["L2", 240], 2)
    assert tab.checked("plan.xlsx", against=tab.download("case.xlsx"))
    assert "RUSH" not in tab.do("undo").places
    assert tab.checked()
    assert "nothing is on offer" in tab.refusal("accept")


def test_why_an_order_is_late(tab):
    tab.move("W2", "L1", "W1").ask("explain", order="W1")
    assert "it waits behind W2" in tab.answer
    assert tab.do("accept").plan["late"] == []
    tab.move("W2", "L1", "W1").pin("W2").ask("explain", order="W1")
    assert "Proved: these cannot all hold" in tab.answer
    assert not tab.state["answer"]["action"]


def test_no_edit_while_solving_and_stop_keeps_a_plan(tab, monkeypatch):
    def until_stopped(*arguments, stop, **others):
        stop.wait()
        return solve(*arguments, stop=stop, **others)

    solve = questions.solve
    monkeypatch.setattr(questions, "solve", until_stopped)
    task = tab.do("solve", seconds="600").desk.task
    assert "at work" in tab.refusal("move", **tab.wish("W1", "L2"))
    tab.do("stop")
    task.thread.join()
    assert tab.reload().plan["last"]["notes"][0].startswith("Stopped early")
    assert tab.checked()


def test_a_solve_that_fails_says_why_and_keeps_the_plan(tab):
    assert "the given lines must include 'L2'" in tab.pin("B1").solve(lines=["L1"]).answer
    assert tab.state["undo"] == "Pin B1"
    assert "above 0" in tab.refusal("solve", seconds="0")


def test_compiling_is_told_in_plain_words():
    task = Task("Solving", 30, print)
    with clocks_paused():
        assert ("only once" in task.to_json()["text"], task.to_json()["share"]) == (True, None)
    task.hear(Progress(product="", stage="sequencing", seconds=0, seconds_left=30, lateness=0, objective=9))
    assert task.to_json()["text"].endswith("The best is on time.")


@pytest.mark.parametrize("seed", range(8))
def test_with_every_rule_mixed_in_pins_hold_and_downloads_pass(seed, tmp_path):
    rng = random.Random(seed)
    write_case(replace(mixed_plant(seed), name="plant"), tmp_path / "plant")
    tab = Tab(tmp_path, tmp_path / "plant").solve(seconds="0.2")
    for turn in range(10 if "plan" in tab.state else 0):
        job, row = rng.choice(tab.jobs), rng.choice(tab.plan["chart"]["rows"])
        place, pins = [job["line"], job["minute"]], tab.plan["pins"]
        held = [each["order"] for each in tab.jobs if [each["line"], each["minute"]] in pins]
        if turn % 4 == 2 and not job["fixed"]:
            tab.do("pin", jobs=[place], hold=True)
        elif turn == 7:
            assert "answer" not in tab.solve(seconds="0.2").state
        else:
            before = rng.choice(row["places"])["before"]
            assert tab.post("move", job=place, line=row["line"], before=before).status_code in (200, 422)
        assert [each["order"] for each in tab.reload().jobs if [each["line"], each["minute"]] in pins] == held
        timetable = tab.desk.history.step.timetable
        assert tab.desk.chart_of(tab.desk.history.step).to_json() == BoardChart(timetable).to_json()
    if "plan" in tab.state:
        assert tab.checked()
        assert Tab(tmp_path, tab.path).plan == tab.plan
