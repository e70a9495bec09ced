"""Rows, days and times that could be taken for something else are read rightly, or refused."""

from datetime import date, datetime

import pytest

from cpsched.files.cases.reader import read_case
from tests.files.cases.support import faults, folder, offered

HEADER = "order;reference;quantity"
START = {"start": "2021-03-01 06:00"}
TABLE = "<table><tr><td>Order<td>SKU<td>Qty<tr><td>A<td>R1<td>{}</table>"


def written(path, **tables):
    """A bar ends a row."""
    return folder(path, **{name: text.replace("|", "\n") for name, text in tables.items()})


def read(path, mapping=None, **tables):
    return read_case(written(path, **tables), settings=START, mapping=mapping)


def refusal(path, **tables):
    return faults(written(path, **tables), settings=START)[0].message


def export(path, text):
    (folder(path, orders=None) / "orders.xls").write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("beside", [{}, {"colours": "colour,tone|White,light"}])
def test_cores_of_moulds_are_no_colours(tmp_path, beside):
    assert "cores.csv: not one of" in "".join(read(tmp_path, cores="core,mould|C1,M1", **beside).notices)


def test_an_english_name_wins_over_a_foreign_one(tmp_path):
    case = read(tmp_path, cores="cor,tom|Azul,escuro", colours="colour,tone|White,light")
    assert [row.colour for row in case.colours] == ["White"]
    assert "holds colours too" in "".join(case.notices)


@pytest.mark.parametrize(
    "stops", ["Line;Tag;Start time;End time|L1;PM-1;120;240", "line;start;end;Date|L1;120;240;2021-02-02"]
)
def test_stops_in_minutes_take_no_day(tmp_path, stops):
    (stop,) = read(tmp_path, maintenance=stops).maintenance
    assert (stop.start, stop.end) == (120, 240)


@pytest.mark.parametrize(
    ("heading", "text", "due", "is_noted"),
    [
        ("Delivery time", "24h", date(2021, 3, 3), False),
        ("Time", "00:00:00", date(2021, 3, 3), True),
        ("Time", "14:00", datetime(2021, 3, 3, 14), True),
        ("Heure", "14h", datetime(2021, 3, 3, 14), True),
    ],
)
def test_a_time_beside_a_due_date(tmp_path, heading, text, due, is_noted):
    case = read(tmp_path, orders=f"{HEADER};Due date;{heading}|A;R;1;2021-03-03;{text}")
    assert (case.orders[0].due, "takes its time of day" in "".join(case.notices)) == (due, is_noted)


@pytest.mark.parametrize(
    ("stops", "start", "end"),
    [
        ("Line;Start date;Start time;End date;End time|L1;2021-03-02;0.30;2021-03-02;12:00", (0, 30), 2),
        ("Linie;Datum;Von;Datum bis;Bis|L1;02.03.2021;08:00;04.03.2021;12:00", (8, 0), 4),
        ("Line;Date;From;Date;To|L1;2021-03-02;08:00;2021-03-04;12:00", (8, 0), 4),
        ("Linie;Datum;Von;Bis|L1;02.03.2021;8.00;12.00", (8, 0), 2),
    ],
)
def test_the_days_and_times_of_a_stop(tmp_path, stops, start, end):
    (stop,) = read(tmp_path, maintenance=stops).maintenance
    assert (stop.start, stop.end) == (datetime(2021, 3, 2, *start), datetime(2021, 3, end, 12))


@pytest.mark.parametrize("times", ["8;12", "0800;1200", "8.50;12.00"])
def test_numbers_beside_a_day_are_not_minutes(tmp_path, times):
    assert "write" in refusal(tmp_path, maintenance=f"Linie;Datum;Von;Bis|L1;02.03.2021;{times}")


def test_a_spare_day_of_a_stop_is_refused_until_it_is_ignored(tmp_path):
    stops = "Line;Date;From;Back on;To|L1;2021-03-02;08:00;2021-03-04;12:00"
    (mapping,) = offered(refusal(tmp_path, maintenance=stops))
    assert read(tmp_path, mapping, maintenance=stops).maintenance[0].end == datetime(2021, 3, 2, 12)


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("3;700|Summe Halle 1;2100", ["3"]),
        ("Gesamt;1.400,0||Stand: 01.03.2021", []),
        ("Sous-total;1400|3;650|Sous-total;650|Totale;2050", ["3"]),
        ("Zwischensumme;|3;700", ["3"]),
        ("Soma 1;700|Soma;900", ["Soma 1", "Soma"]),
    ],
)
def test_foreign_totals_among_the_lines(tmp_path, rows, names):
    assert list(read(tmp_path, lines=f"line;rate|1;700|2;700|{rows}").line_named) == ["1", "2", *names]


def test_a_row_with_a_reference_and_a_due_date_is_no_total(tmp_path):
    orders = f"Customer;{HEADER};due|Acme;A;R1;5;2021-03-03|Total;;R2;6;2021-03-04"
    assert "order is missing" in refusal(tmp_path, orders=orders)
    orders = f"{HEADER};due|A;R1;5;|B;R1;5;|Total;R2;10;2021-03-04"
    assert len(read(tmp_path, orders=orders).orders) == 3


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        *(("due", text) for text in ("KW 22/23", "KW 12-13", "KW 21/22", "KW 9/35")),
        ("Delivery week", "2221"),
        ("Due (yyyymm)", "202104"),
        ("Due (mmyyyy)", "032021"),
        ("Due (mmyyyy)", "42021"),
        ("Due (yyyyddmm)", "20210403"),
    ],
)
def test_ranges_far_years_and_months_are_refused(tmp_path, heading, text):
    assert text in refusal(tmp_path, orders=f"{HEADER};{heading}|A;R;1;{text}")


@pytest.mark.parametrize(
    ("heading", "text", "due"),
    [
        ("Due (wwyy)", "2221", date(2021, 6, 6)),
        ("Due (wwyyyy)", "92021", date(2021, 3, 7)),
        ("Due (yyww)", "2122", date(2021, 6, 6)),
        ("Due (yyyyww)", "202109", date(2021, 3, 7)),
        ("due", "KW 20/21|B;R;1;KW 9/21", date(2021, 5, 23)),
        ("Lieferwoche", "09/21", date(2021, 3, 7)),
        ("due", "21W09", date(2021, 3, 7)),
        ("due", "semana 9 de 2021", date(2021, 3, 7)),
        ("due", "3. Maerz 2021", date(2021, 3, 3)),
        ("due", "3 mars 2021 à 14 h 30", datetime(2021, 3, 3, 14, 30)),
        ("due", "3 marzo 2021 ore 14:30", datetime(2021, 3, 3, 14, 30)),
    ],
)
def test_more_ways_to_write_a_due_date(tmp_path, heading, text, due):
    assert read(tmp_path, orders=f"{HEADER};{heading}|A;R;1;{text}").orders[0].due == due


def test_a_position_wins_over_an_item_number(tmp_path):
    case = read(tmp_path, orders="Order;Item No;Pos;SKU;Qty|A;X1;10;R1;5|A;X1;20;R1;6")
    assert [order.order for order in case.orders] == ["A/10", "A/20"]


@pytest.mark.parametrize(
    ("column", "own"), [('<Column ss:Index="2" ss:Span="1" ss:StyleID="p"/>', ""), ("", ' ss:StyleID="k"')]
)
def test_an_xml_spreadsheet_inherits_number_formats(tmp_path, column, own):
    def cells(*texts):
        return "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in texts)

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    text = f"""<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>
    <Style ss:ID="p"><NumberFormat ss:Format="0 &quot;pcs&quot;"/></Style><Style ss:ID="k" ss:Parent="p"/>
    </Styles><Worksheet ss:Name="orders"><Table>{column}<Row>{cells("Order", "SKU", "Qty")}</Row>
    <Row>{cells("A", "R1")}<Cell{own}><Data ss:Type="Number">500000</Data></Cell></Row>
    </Table></Worksheet></Workbook>"""
    assert read_case(export(tmp_path, text)).orders[0].quantity == 500


@pytest.mark.parametrize(
    "cell", ["500<br>600", "500<br>600 pcs", "500<sup>1</sup>", '<span style="display:none">500</span>500']
)
def test_digits_that_a_page_shows_apart_are_not_joined(tmp_path, cell):
    assert "is not a quantity" in faults(export(tmp_path, TABLE.format(cell)))[0].message


@pytest.mark.parametrize("top", ["Open orders<br>", '<img src="logo.png">', "<strong>Orders</strong>"])
def test_a_page_may_begin_with_anything(tmp_path, top):
    assert read_case(export(tmp_path, top + TABLE.format("500<br>"))).orders[0].quantity == 500


def test_a_page_in_a_cell_leaves_a_file_csv(tmp_path):
    assert read(tmp_path, orders=f"{HEADER};description|A;R;1;{TABLE}").orders[0].quantity == 1
