import subprocess
import sys
from datetime import date

import pytest

from cpsched.files.cases.overrides import with_settings
from cpsched.files.cases.reader import read_case
from cpsched.files.colour_map import colour_map_csv, read_colour_map
from cpsched.model import limits
from cpsched.model.case import Setup
from cpsched.model.errors import InputError
from tests.files.cases.support import faults, folder, places, workbook

HEADER = "order,reference,quantity"


def test_titles_totals_notes_and_repeated_headers(tmp_path):
    orders = f"Orders,week 47\n\n{HEADER}\nO1,R1,10\n,,\nSubtotal,,10\n"
    orders += f"{HEADER}\nTotal,R2,5\nO3,R2,1\nPrinted by the ERP\n,,16\n"
    case = read_case(folder(tmp_path, orders=orders, lines="line,rate\nL1,5\nTotal,5\n"))
    assert [(order.order, order.origin.row) for order in case.orders] == [("O1", 4), ("Total", 8), ("O3", 9)]
    assert len(case.lines) == 1
    assert [notice.partition(".csv, ")[2] for notice in case.notices] == [
        "row 1: skipped as a title: 'Orders, week 47'",
        "row 6: skipped as a row of totals",
        "row 11: skipped as a row of totals",
        "row 10: skipped as a note: 'Printed by the ERP'",
        "row 3: skipped as a row of totals",
    ]


def test_every_fault_at_once_with_its_place(tmp_path):
    orders = "Pedido,Referencia,Cantidad,Línea,due\nO1,R1,ten,,\nO1,R1,-1,L9,\nO3,,1,,soon\n"
    found = faults(folder(tmp_path, orders=orders, settings="setting,value\nhorizon_day,3\ndue_buffer,-1\n"))
    by_file = {
        name: {*places(f for f in found if f.origin.file.endswith(name))}
        for name in ("orders.csv", "settings.csv")
    }
    assert by_file["orders.csv"] == {
        (2, "Cantidad"),
        (3, "Pedido"),
        (3, "Cantidad"),
        (3, "Línea"),
        (4, "Referencia"),
        (4, "due"),
    }
    assert by_file["settings.csv"] == {(2, "setting"), (3, "value")}
    assert len(found) == 8


@pytest.mark.parametrize("heading", ["deu", "Due dat", "Requested delivery date"])
def test_a_near_miss_of_a_column_stops_until_it_is_mapped(tmp_path, heading):
    assert places(faults(folder(tmp_path, orders=f"{HEADER},{heading}\nO1,R1,1,2020-11-20\n"))) == [
        (1, heading)
    ]
    assert read_case(tmp_path, mapping={heading: "due"}).orders[0].due == date(2020, 11, 20)
    assert read_case(tmp_path, mapping={heading: "ignore"}).orders[0].extra == {heading: "2020-11-20"}


def test_an_exports_own_weight_and_line(tmp_path):
    folder(tmp_path, orders=f"{HEADER},Weight (kg),Line\nO1,R1,1,250,10\n")
    (order,) = read_case(tmp_path, mapping={"line": "orders.ignore"}).orders
    assert (order.weight, order.line, order.extra) == (1, None, {"Weight (kg)": "250", "Line": "10"})


@pytest.mark.parametrize("name", ["maintenace", "works"])
def test_a_likely_table_under_another_name_stops_until_it_is_mapped(tmp_path, name):
    (fault,) = faults(folder(tmp_path, **{name: "line,start,end\nL1,10,20\n"}))
    assert "is this the table maintenance?" in fault.message
    assert read_case(folder(tmp_path, mapping=f"name,means\n{name},maintenance\n")).maintenance[0].end == 20


def test_other_files_get_a_notice_but_a_plan_does_not(tmp_path):
    case = read_case(folder(tmp_path, customers="name\nAcme\n", plan="line,start,end\nL1,1,2\n"))
    assert ["customers.csv" in notice for notice in case.notices] == [True]


def test_two_columns_or_files_for_one_thing(tmp_path):
    assert (
        "could both be"
        in faults(folder(tmp_path, orders="order,reference,qty,cantidad\nO,R,1,2\n"))[0].message
    )
    assert "are both the table" in faults(folder(tmp_path, pedidos=f"{HEADER}\nO,R,1\n"))[0].message


@pytest.mark.parametrize(
    "lines", ["line,rate,running_reference\nL1,719,05,\nL2,700,\n", 'line,rate\n"L1,5\nL2,5\n']
)
def test_a_row_that_the_separator_or_a_quotation_mark_spoils(tmp_path, lines):
    assert places(faults(folder(tmp_path, lines=lines))) == [(2, None)]


@pytest.mark.parametrize(
    "setups",
    [
        "Changeovers\n,light,dark\nlight,,60\ndark,240,-\n",
        "Desde \\ Hasta (h);Claro;Oscuro\nCLARO;;1\noscuro;4;\n",
        "to/from,light,dark\nlight,,4:00\ndark,1 h,\n",
    ],
)
def test_setups_as_a_matrix(tmp_path, setups):
    case = read_case(folder(tmp_path, setups=setups), validate=False)
    assert set(case.setups) == {Setup("light", "dark", 60), Setup("dark", "light", 240)}


def test_a_matrix_of_numbered_references_and_a_fault_in_it(tmp_path):
    found = faults(
        workbook(tmp_path, setups=[["from", 101, 102], [101, 0, "?"], [102, 7, 0]]), validate=False
    )
    assert places(found) == [(2, "102")]


def test_a_row_with_another_separator_is_not_taken_for_a_note(tmp_path):
    folder(tmp_path, orders=f"{HEADER}\nO1,R1,1\nO2;R 2 b;5\n", maintenance="line,start,end\nL2,,\nL1;5;9\n")
    assert places(faults(tmp_path)) == [(3, None), (3, None)]


def test_a_matrix_with_a_reference_that_is_also_a_heading(tmp_path):
    case = read_case(folder(tmp_path, setups="from,A,B\nA,,1\nB,2,\n"), validate=False)
    assert case.setups == (Setup("A", "B", 1), Setup("B", "A", 2))


def test_names_meet_in_any_letter_case_and_one_product_fills_blanks(tmp_path):
    orders = "order,reference,colour,quantity,product,line\nO1,r1 , AZUL,1,A,linea 1\nO2,R1,blue,1,,\n"
    case = read_case(folder(tmp_path, orders=orders, lines="line,rate\nLínea 1,5\n"))
    assert [(o.reference, o.colour, o.product) for o in case.orders] == [("r1", "Blue", "A")] * 2
    assert (case.orders[0].line, case.lines[0].product) == ("Línea 1", "A")


def test_this_weeks_orders_on_a_standing_plant(tmp_path):
    export = tmp_path / "export.tsv"
    export.write_text("Order No\tSKU\tQty\nN1\tR9\t3\n", encoding="utf-16")
    case = read_case(workbook(tmp_path), orders=export)
    assert [order.order for order in case.orders] == ["N1"]
    assert str(export) in case.sources


@pytest.mark.parametrize(("name", "encoding"), [("Дюжий", "cp1251"), ("别苯彩", "gbk"), ("サキコ", "cp932")])
def test_code_pages(tmp_path, name, encoding):
    orders = f"{HEADER}\n{name},R1,1\n".encode(encoding)
    assert "--encoding" in faults(folder(tmp_path, orders=orders))[0].message
    assert read_case(tmp_path, encoding=encoding).orders[0].order == name
    assert "unknown encoding" in faults(tmp_path, encoding="hex")[0].message


def test_too_many_rows(tmp_path):
    (fault,) = faults(folder(tmp_path, lines="line,rate\n" + "L,1\n" * 3 * limits.ROWS["lines"]))
    assert "the limit for lines is 1,000" in fault.message


def test_settings_from_outside(caps):
    changed = with_settings(
        caps, {"maintenance_tolerance": "2 h", "horizon_days": 0.1, "start": None, "PedidoMax": "7"}
    )
    assert (changed.settings.maintenance_tolerance, changed.settings.horizon_days * 10) == (120, 1)
    assert (changed.settings.start, changed.products[0].max_order) == (None, 7)
    with pytest.raises(InputError) as caught:
        with_settings(caps, {"max_tardines": "1", "split_parts": 0, "setup_crews": "1.5", "start": "5"})
    assert len(caught.value.faults) == 4
    assert "the nearest is 'max_tardiness'" in str(caught.value)


def test_a_colour_map(tmp_path):
    pairs = (("=Blue", "007"), ("Marrón", "L1"))
    (tmp_path / "map.csv").write_bytes(colour_map_csv(pairs))
    assert read_colour_map(tmp_path / "map.csv") == pairs
    (tmp_path / "map.csv").write_text("Línea;Color\nL1;\n", encoding="utf-8")
    with pytest.raises(InputError, match="row 2, column Color"):
        read_colour_map(tmp_path / "map.csv")


def test_a_folder_is_read_without_the_heavy_libraries(instances):
    code = (
        "import sys; from cpsched.files.cases.reader import read_case; read_case(sys.argv[1]);"
        "sys.exit(bool({'pandas', 'openpyxl', 'xlrd', 'python_calamine'} & sys.modules.keys()))"
    )
    subprocess.run([sys.executable, "-c", code, instances / "caps-2020"], check=True)
