"""Opening files, and losing no work."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from cpsched import write_case
from cpsched.board import history, store
from tests.board.support import Tab, small
from tests.plant import order, with_settings


@pytest.fixture
def tab(tmp_path):
    return Tab.solved(tmp_path, small())


def index_of(tab):
    return tab.desk.history.store.folder / "board.json"


def test_a_restart_keeps_the_plan_the_pins_and_both_ways_of_the_history(tab):
    tab.move("W2", "L2").pin("W2").move("B1", "L1").do("undo")
    again = Tab(tab.folder)
    assert (again.places, again.plan["pins"]) == (tab.places, [["L2", 390]])
    assert again.do("redo").places["B1"] == ["L1", 160]
    assert again.do("undo").do("undo").do("undo").places["W2"] == ["L1", 100]
    assert "plan" not in again.do("undo").state
    assert "nothing to undo" in again.refusal("undo")
    assert sys.platform == "win32" or (tab.folder / "boards").stat().st_mode & 0o777 == 0o700


def test_a_case_with_no_start_keeps_that_of_its_plan(tmp_path):
    tab = Tab.solved(tmp_path, with_settings(small(), start=None))
    assert Tab(tmp_path, tab.path).move("W2", "L2").checked().start == tab.desk.history.step.plan.start


@pytest.mark.parametrize("shared", [True, False], ids=["two tabs", "two boards"])
def test_an_edit_is_only_for_the_plan_that_was_seen(tab, shared):
    other = Tab(tab.folder, tab.path, desk=tab.desk if shared else None)
    wish = tab.wish("W2", "L2")
    tab.do("move", **wish)
    for command, body in (("move", wish), ("undo", {}), ("solve", {"seconds": "1"})):
        assert other.post(command, **body).status_code == 409
    query = {"name": "plan.json", "revision": other.state["revision"]}
    assert other.client.get("/token/download", query_string=query).status_code == 409
    assert other.reload().places == tab.places


def test_a_write_that_fails_changes_nothing(tab, monkeypatch):
    def full(path, content):
        path.write_bytes(content[:9])
        raise OSError(28, "No space left on device")

    places = tab.places
    with monkeypatch.context() as disk:
        disk.setattr(store, "write_through", full)
        assert "no space left" in tab.refusal("move", **tab.wish("W2", "L2"))
    assert tab.reload().places == Tab(tab.folder).places == places


def test_only_the_last_steps_are_kept(tab, monkeypatch):
    monkeypatch.setattr(history, "MOST_STEPS", 2)
    tab.move("W2", "L2").move("B1", "L1").do("undo")
    assert (tab.state["undo"], len(list(tab.desk.history.store.plans.iterdir()))) == (None, 2)


def test_another_workbook_leaves_the_first_as_it_was(tab):
    places = tab.move("W2", "L2").places
    write_case(small(orders=[order("B7", 5)]), other := tab.folder / "other.xlsx")
    assert "plan" not in tab.drop(other.read_bytes(), "other.xlsx").state
    (earlier,) = tab.client.get("/token/files").json["earlier"]
    assert tab.do("earlier", key=earlier["key"]).places == places
    assert tab.drop(b"PK\x03\x04", "torn.xlsx").state["file"]["faults"][0]["file"] == "torn.xlsx"
    assert tab.do("dismiss").places == places


def test_a_changed_case_keeps_the_plan_only_if_it_still_holds(tab):
    places, case = tab.pin("W1").places, small()
    write_case(replace(case, orders=(replace(case.orders[0], due=50), *case.orders[1:])), tab.path)
    assert tab.client.get("/token/files").json["changed"]
    tab.do("reopen")
    assert (tab.places, tab.plan["pins"], tab.figures["Lateness"][0]) == (places, [["L1", 0]], "50 min")
    assert tab.checked().status == "feasible"
    write_case(replace(case, orders=case.orders[1:]), tab.path)
    tab = Tab(tab.folder, tab.path)
    assert "plan" not in tab.state
    assert "no longer fits" in tab.state["note"]
    assert len(tab.client.get("/token/files").json["earlier"]) == 2


def test_an_export_shows_its_faults_by_cell_until_options_settle_them(tab):
    export = b"order,reference,colour,quantity,due\nW5,W,White,10,02/01/2024\n"
    (fault,) = tab.drop(export, "week in pieces.csv", "orders").state["file"]["faults"]
    assert (fault["file"], fault["row"], fault["column"]) == ("week in pieces.csv", 2, "due")
    assert "--dates" in fault["message"]
    file = tab.do("reread", options="--dates dmy").state["file"]
    assert "orders: week in pieces.csv, row 2" in file["account"]
    assert "'pieces' in its name is not read" in file["warnings"][0]
    assert tab.solve().jobs[0]["tip"]["Due"] == "Tue 2024-01-02 00:00"
    assert str(tab.folder) not in json.dumps(tab.state)


def test_the_own_workbook_is_a_download(tab):
    assert tab.download("plant-planned.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("text", "said"), [('{"format": 2}', "newer cpsched"), ('{"form', "move that folder")]
)
def test_saved_work_that_cannot_be_read_is_left_alone(tab, text, said):
    index_of(tab).write_text(text)
    assert said in Tab(tab.folder, tab.path).state["file"]["faults"][0]["message"]
    assert index_of(tab).read_text() == text


def test_format_1_opens(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "boards" / "0123456789abcdef")
    tab = Tab(tmp_path)
    assert (tab.places["W2"], tab.plan["pins"]) == (["L2", 390], [["L2", 390]])
    assert tab.do("redo").plan["promised"] == ["RUSH"]
