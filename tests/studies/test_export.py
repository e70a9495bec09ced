import json
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction

import pytest
from ortools.linear_solver.python import model_builder
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from cpsched.model.case import Case, Holiday, Line, Mould, Order, Setup, Stop, WorkingHours
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.settings import Settings
from cpsched.studies.export import export_model
from tests.cli.support import ROOT
from tests.plant import line, order, plant

ALONE = Options(search=False)

# The running order ends at 5. Red must go first to be least late: 65 to 95, 15 late at weight 2. White
# follows from 335 to 345, and the stop starts at 1000 after 10 minutes of setup.
CASE = Case(
    orders=(
        Order("r\nö", "red", Fraction(30), "Red", due=80, product="A", weight=2),
        Order("w", "white", Fraction(10), "White", product="A"),
    ),
    lines=(Line("L1", Fraction(1000), "A", "white", "White", Fraction(5)),),
    maintenance=(Stop("L1", 1000, 1020, 0),),
    settings=Settings(start=datetime(2026, 1, 5), setup_weight=1_234_567),
)
OPTIMUM = 5 + 2 * 95 + 345 + 1020 + 1_234_567 * (60 + 240 + 10)


def optimum_of_mps(path):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("limits/gap = 0")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return round(solver.objective_value)


def test_an_mps_file_read_back_gives_the_optimum(tmp_path):
    exported = export_model(CASE, tmp_path / "model.MPS", ALONE)
    assert (exported.lateness, exported.lines, exported.notices) == (30, ("L1",), ())
    assert optimum_of_mps(exported.path) == OPTIMUM


def test_an_lp_file_has_the_constant_and_every_digit(tmp_path):
    text = export_model(CASE, tmp_path / "model", ALONE, format="lp").path.read_text(encoding="ascii")
    assert "+ 5 constant" in text
    assert f"+ {240 * 1_234_567} X_0_1" in text
    assert " 30 <= lateness <= 30\n" in text


def optimum_of(path):
    if path.suffix == ".mps":
        return optimum_of_mps(path)
    content = path.read_bytes()
    text = content.decode() if path.suffix == ".pbtxt" else str(cp_model_pb2.CpModelProto.FromString(content))
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(text)
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize("name", ["model.pb", "model.pbtxt"])
def test_a_proto_read_back_gives_the_optimum(name, tmp_path):
    assert optimum_of(export_model(CASE, tmp_path / name, ALONE).path) == OPTIMUM


# The lines work 480 minutes a day. L1 mounts the mould in 10 + 30 minutes, and ends W1 at 140. L2 then
# takes 20 + 30, and ends W2 at open minute 590: that is 1,550, and 50 late. Product B's rows change nothing.
SHOP = plant(
    [
        order("W1", 100, product="A", line="L1", due=200, mould="M"),
        order("W2", 400, product="A", line="L2", due=1500, mould="M"),
        order("B1", 5, product="B", mould="N"),
    ],
    [line("L1", product="A"), line("L2", product="A"), line("L3", product="B")],
    calendar=[WorkingHours(time(6), time(14)), WorkingHours(time(6), time(22), line="L3")],
    holidays=[Holiday(date(2024, 1, 2), line="L3")],
    moulds=[Mould("M", lines=("L1", "L2", "L3"), change_minutes=30), Mould("N", lines=("L3",))],
    setups=[Setup("*", "*", 10), Setup("*", "*", 20, "L2"), Setup("*", "*", 99, "L3")],
    max_tardiness=0,
)


@pytest.mark.parametrize("name", ["model.mps", "model.pb"])
def test_a_file_holds_the_calendar_the_moulds_and_the_setups_by_line(name, tmp_path):
    exported = export_model(SHOP, tmp_path / name, ALONE, product="A")
    assert (exported.lateness, optimum_of(exported.path)) == (50, 140 + 590 + 40 + 50)


def test_what_the_milp_refuses_goes_into_the_cp_sat_model(tmp_path):
    """L2 works on, so W2 is on time, and the plant clock is L2's."""
    case = replace(SHOP, calendar=(*SHOP.calendar, WorkingHours(time(6), time(22), line="L2")))
    with pytest.raises(InputError, match="lines with different calendars; export the CP-SAT model"):
        export_model(case, tmp_path / "model.lp", ALONE, product="A")
    assert not list(tmp_path.iterdir())
    exported = export_model(case, tmp_path / "model.pb", ALONE, product="A")
    assert (exported.lateness, optimum_of(exported.path)) == (0, 140 + 590 + 40 + 50)


def test_a_mould_that_another_product_needs_is_noted(tmp_path):
    case = replace(SHOP, orders=(*SHOP.orders[:2], replace(SHOP.orders[2], mould="M")))
    notices = export_model(case, tmp_path / "model.lp", ALONE, product="A").notices
    assert "in the model, this product has the moulds to itself" in notices


def test_one_product_of_several(tmp_path):
    case = replace(
        CASE,
        orders=(*CASE.orders, Order("b", "blue", Fraction(7), "Blue", product="B")),
        lines=(*CASE.lines, Line("L2", Fraction(1000), "B")),
    )
    with pytest.raises(InputError, match="one of A, B with --product"):
        export_model(case, tmp_path / "model.mps", ALONE)
    exported = export_model(case, tmp_path / "model.mps", replace(ALONE, lines=("L1", "L2")), product="B")
    assert optimum_of_mps(exported.path) == 67 + 60 * 1_234_567


def test_refusals_write_nothing(tmp_path):
    with pytest.raises(InputError, match="cannot tell a format"):
        export_model(CASE, tmp_path / "model.xlsx")
    with pytest.raises(InputError, match="unknown product 'a2'; the nearest is 'A'"):
        export_model(CASE, tmp_path / "model.mps", product="a2")
    with pytest.raises(InputError, match="setup_crews"):
        export_model(replace(CASE, settings=replace(CASE.settings, setup_crews=1)), tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())


def test_the_command(cli, instances, tmp_path):
    colour_map = instances / "caps-2020-published-colour-map.csv"
    out = tmp_path / "caps.mps"
    result = cli(
        "export", instances / "caps-2020", "--colour-map", colour_map, "--no-search", "--out", out, "--json"
    )
    assert json.loads(result.stdout)["lines"] == ["L01", "L03", "L04", "L08", "L11", "L12"]
    assert "* node 0: 525 of order '0128704050/10'" in out.read_text(encoding="ascii")


@pytest.mark.parametrize("name", ["model.pb", "model.pbtxt", "model.mps"])
def test_a_short_write_is_an_error_and_leaves_no_file(tmp_path, name):
    script = f"""
import pickle, resource, sys
from cpsched import export_model
arguments = pickle.load(sys.stdin.buffer)
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
export_model(arguments[0], {str(tmp_path / name)!r}, arguments[1])
"""
    pytest.importorskip("resource")
    command = [sys.executable, "-B", "-c", script]
    done = subprocess.run(command, input=pickle.dumps((CASE, ALONE)), cwd=ROOT, capture_output=True)
    assert b"OutputError: cannot write" in done.stderr
    assert list(tmp_path.iterdir()) == []
