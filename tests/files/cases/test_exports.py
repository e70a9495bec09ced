"""Tables as other programs and other countries lay them out."""

from datetime import date, datetime, time

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.cases.writer import write_case
from cpsched.files.colour_map import read_colour_map
from cpsched.files.typed_values import parse_moment
from cpsched.model.case import Setup, Shift
from tests.files.cases.support import faults, folder, offered, places, workbook

HEADER = "order,reference,quantity"
START = {"start": "2021-03-01 06:00"}


def read(path, mapping=None, times=None, **tables):
    """A bar ends a row."""
    texts = {name: text and text.replace("|", "\n") for name, text in tables.items()}
    return read_case(folder(path, **texts), settings=START, mapping=mapping, times=times)


def refusal(path, **tables):
    return faults(
        folder(path, **{name: text.replace("|", "\n") for name, text in tables.items()}), settings=START
    )


@pytest.mark.parametrize(
    "orders",
    [
        "Auftragsnr.;Artikel-Nr.;Farbe;Stückzahl;Liefertermin|A1;R1;Weiß;5000;03-Mrz-21|Gesamt;;;5000;",
        "N° commande;Réf.;Couleur;Qté (pièces);Échéance|A1;R1;Blanc;5 000;3 mars 2021|Sous-total;;;1;",
        "Ordine;Cod. articolo;Colore;Quantità;UM;Data consegna|A1;R1;Bianco;5000;PZ;3 mar 21|Totale;;;9;;",
        "Encomenda;Artigo;Cor;Qtd (milheiros);Prazo|A1;R1;Branco;5;quarta-feira, 3 de março de 2021|Soma;;;5",
    ],
)
def test_other_languages(tmp_path, orders):
    (order,) = read(tmp_path, orders=orders, setups=None).orders
    assert (order.order, order.colour, order.quantity, order.due) == ("A1", "White", 5, date(2021, 3, 3))


@pytest.mark.parametrize(
    "header",
    [
        "Prod. Order No.,Item No.,Colour Code,Qty Ordered,Required Date",
        "Works Order No,Stock Code,Colour,Quantity Outstanding,Date Required",
        "WO #,Product Code,Color Name,Planned Qty,Need By",
        "MO Number,Part ID,Color,Prod. Qty,Req. By",
    ],
)
def test_the_headings_of_english_exports(tmp_path, header):
    case = read(tmp_path, orders=f"{header}|A1,R1,White,5,2021-03-03")
    (order,) = case.orders
    assert (order.order, order.reference, order.colour) == ("A1", "R1", "White")
    assert (order.quantity, order.due) == (5, date(2021, 3, 3))
    assert any(note.endswith("taken to be order") for note in case.notices)


def test_such_a_heading_gives_way_to_any_other_and_two_of_them_are_a_fault(tmp_path):
    orders = "Job No,Job,Material,Item Code,Qty Ordered,Open Qty|7,A1,R1,X,9,5"
    (order,) = read(tmp_path, orders=orders).orders
    assert (order.order, order.reference, order.quantity) == ("A1", "R1", 5)
    assert order.extra == {"Job No": "7", "Item Code": "X", "Qty Ordered": "9"}
    (fault,) = refusal(tmp_path, orders="order,reference,Qty Required,Qty Remaining|A1,R1,9,5")
    assert "could both be quantity" in fault.message


def test_an_item_number_beside_a_stock_code_is_a_position(tmp_path):
    case = read(tmp_path, orders="order,Item No.,Stock Code,quantity|A,10,R1,5|A,20,R2,5")
    assert [(row.order, row.reference) for row in case.orders] == [("A/10", "R1"), ("A/20", "R2")]


@pytest.mark.parametrize(
    ("text", "month"),
    [("1er août 2021", 8), ("1. Dez. 2021", 12), ("01-giu-21", 6), ("1º out 2021", 10), ("1 juil. 2021", 7)],
)
def test_months(text, month):
    assert parse_moment(text) == date(2021, month, 1)


def test_a_whole_plant_in_german(tmp_path):
    case = read(
        tmp_path,
        lines=None,
        setups=None,
        Maschinen="Linie;Leistung (Stk/h)|L1;42000",
        Ruestzeiten="von;nach;Rüstzeit Std|*;*;1,5",
        Schichten="Tag;Beginn;Ende|Sa-So;06:00;14:00 Uhr",
    )
    assert (case.lines[0].rate, case.setups) == (700, (Setup("*", "*", 90),))
    assert case.shifts == (Shift(time(6), time(14), 5), Shift(time(6), time(14), 6))


def test_a_colour_keeps_its_name_where_no_tone_is_needed(tmp_path):
    assert read(tmp_path, orders=f"{HEADER},colour|A,R,1,Rot").orders[0].colour == "Rot"


def test_a_total_in_any_language_is_known_by_its_sum(tmp_path):
    assert len(read(tmp_path, orders=f"{HEADER}|A1,R,2|A2,R,3|Razem,,5").orders) == 2
    assert places(refusal(tmp_path, orders=f"{HEADER}|A1,R,2|A2,R,3|A3,,5")) == [(4, "reference")]


@pytest.mark.parametrize(
    ("orders", "mapping"),
    [
        (f"All quantities in pieces|{HEADER}|A,R,5000", {}),
        (f"Unit:,pcs|{HEADER}|A,R,5000", {}),
        (f",,pcs|{HEADER}|A,R,5000", {}),
        (f"{HEADER}|A,R,5000|Note: quantities are in pieces", {}),
        (f"{HEADER},|A,R,5000,EA", {}),
        (f"Sales unit,{HEADER},Price,Unit|EA,A,R,5000,9,TH", {}),
        (f"{HEADER},weight|,,pcs,kg|A,R,5000,12", {}),
        ("order,reference,Pieces open|A,R,5000", {"Pieces open": "quantity"}),
        (f"All orders ship in cartons|{HEADER},Net weight,Unit|A,R,5,12,KG", {}),
        (f"Unit|Pieces,12000|{HEADER}|A,R,5", {}),
        (f"Orders (caps)|{HEADER},Size|A,R,5,U", {}),
    ],
)
def test_a_unit_counts_wherever_it_is_stated_and_only_once(tmp_path, orders, mapping):
    case = read(tmp_path, mapping, orders=orders)
    assert (case.orders[0].quantity, case.orders[0].weight) == (5, 1)
    write_case(case, tmp_path / "clean")
    assert read_case(tmp_path / "clean") == case


@pytest.mark.parametrize(
    "orders",
    [
        f"Quantities in kg|{HEADER}|A,R,5",
        f"{HEADER}|,,kg|A,R,5",
        f"{HEADER},UoM|A,R,5,BOX",
        "order,reference,quantity (k),unit|A,R,5,pcs",
        f"Quantities in pieces|{HEADER}|A,R,5|Note: figures in thousands",
    ],
)
def test_a_unit_that_is_not_pieces_or_is_contradicted(tmp_path, orders):
    assert not offered(refusal(tmp_path, orders=orders)[0].message)


def test_a_mapped_unit_stands_in_only_for_unknown_ones(tmp_path):
    orders = f"{HEADER},Unit|A,R,5,TH|B,R,5000,ZZ"
    assert "(THAT UNIT)" in refusal(tmp_path, orders=orders)[0].message
    case = read(tmp_path, {"quantity": "orders.quantity (pcs)"}, orders=orders)
    assert [order.quantity for order in case.orders] == [5, 5]


def test_a_stored_case_is_not_converted_a_second_time(tmp_path):
    orders = "order,product,reference,colour,quantity,due,release,weight,line,Unit|A,,R,,5,,,1,,PC"
    case = read(tmp_path, orders=orders)
    assert (case.orders[0].quantity, case.orders[0].extra) == (5, {"Unit": "PC"})
    assert read(tmp_path, *offered(case.notices[0]), orders=orders).orders[0].quantity * 1000 == 5


@pytest.mark.parametrize(
    "lines", ["line,rate,unit|L1,42000,pcs/h", "Rates per hour|line,rate|L1,42000", "line,rate|L1,700"]
)
def test_units_of_rates(tmp_path, lines):
    assert read(tmp_path, lines=lines).lines[0].rate == 700


def test_std_is_hours_only_in_german(tmp_path):
    assert "unknown unit" in refusal(tmp_path, setups="from,to,Setup time (std)|*,*,15")[0].message


@pytest.mark.parametrize(
    "setups",
    [
        "Changeover times in hours|,light,dark|light,,1|dark,4,",
        "h,light,dark,Remarks|light,,1,purge|dark,4,,",
        "from,to,time,|light,dark,1,h|dark,light,240,min",
        ",,To,|,,light,dark|From,light,,60|,dark,240,",
        ",,From,|,,light,dark|To,light,,240|,dark,60,",
        ",Previous colour,|Next colour,light,dark|light,,240|dark,60,",
        ",Current changeover times,|,light,dark|light,,60|dark,240,",
        "From →,light,dark|light,,240|dark,60,",
        "From → To,light,dark|light,x,60|dark,240,x",
        "rows = to; columns = from|,light,dark|light,,240|dark,60,",
        "nach \\ von (Std),hell,dunkel|hell,,4|dunkel,1,",
        "Matriz de cambios,light,dark,Total|light,,60,60|dark,240,,240|Total,240,60,",
    ],
)
def test_the_way_round_and_the_unit_of_setups(tmp_path, setups):
    case = read_case(folder(tmp_path, setups=setups.replace("|", "\n")), validate=False)
    assert set(case.setups) == {Setup("light", "dark", 60), Setup("dark", "light", 240)}


def test_true_in_a_matrix_is_not_1(tmp_path):
    assert places(faults(workbook(tmp_path, setups=[["", "*", "R1"], ["*", 1, True]]))) == [(2, "R1")]


def test_a_matrix_that_contradicts_itself(tmp_path):
    assert "disagree" in refusal(tmp_path, setups=",From,|from/to,*,R1|*,1,2|R1,3,0")[0].message


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        *(("due", text) for text in ("KW 9", "wk09/21", "W9-2021", "2021W09", "S09 2021", "9. Woche")),
        *(("due", text) for text in ("070321", "07032021", "1210307", "2021066")),
        *(("Delivery week", text) for text in ("9", "09.2021", "2021/9", "2109")),
        ("due (yy-mm-dd)", "21-03-07"),
    ],
)
def test_weeks_and_date_codes(tmp_path, heading, text):
    later = "|B,R,1,150321" if text == "070321" else "|B,R,1,15032021" if text == "07032021" else ""
    assert read(tmp_path, orders=f"{HEADER},{heading}|A,R,1,{text}{later}").orders[0].due == date(2021, 3, 7)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("220321", [date(2022, 3, 21), date(2021, 3, 22)]),
        ("21-03-07", [date(2021, 3, 7)]),
        ("2021/09", [date(2021, 3, 7)]),
    ],
)
def test_each_option_for_a_doubtful_code_gives_its_date(tmp_path, text, days):
    orders = f"{HEADER},due|A,R,1,{text}"
    (fault,) = refusal(tmp_path, orders=orders)
    assert [
        read(tmp_path, mapping, orders=orders).orders[0].due for mapping in offered(fault.message)
    ] == days


def test_minutes_stay_minutes(tmp_path):
    assert read(tmp_path, orders=f"{HEADER},due|A,R,1,210303|B,R,1,600").orders[0].due == 210303
    assert read(tmp_path, times="minutes", orders=f"{HEADER},due|A,R,1,210303").orders[0].due == 210303


def test_a_week_releases_on_its_first_day_and_dates_no_stop(tmp_path):
    assert read(tmp_path, orders=f"{HEADER},release|A,R,1,2021-W10").orders[0].release == date(2021, 3, 8)
    assert "give the day" in refusal(tmp_path, maintenance="line,start,end|L1,2021-W10,2021-W11")[0].message


def test_one_date_cell_past_the_twelfth_shows_that_none_is_swapped(tmp_path):
    dues = [datetime(2020, 12, 1), datetime(2020, 11, 20), "25/11/2020"]
    rows = [[*HEADER.split(","), "due"], *([f"O{at}", "R", 1, due] for at, due in enumerate(dues))]
    assert read_case(workbook(tmp_path, orders=rows)).orders[0].due == date(2020, 12, 1)


@pytest.mark.parametrize(
    "maintenance",
    [
        "Line,Date,From,To|L1,2021-03-02,08:00,24:00",
        "Line,Date,Start time,End time|L1,2021-03-02,8,24",
        "Line,Start date,Start time,End time|L1,2021-03-02,8 am,24:00",
        "Maschine;Startdatum;Uhrzeit;Enddatum;Uhrzeit|L1;02.03.2021;08:00;03.03.2021;00:00",
        "Línea,Fecha inicio,Hora inicio,Fecha fin,Hora fin|L1,44257,08:00,44258,0:00|L2,,,,",
    ],
)
def test_a_day_and_a_time_in_two_columns(tmp_path, maintenance):
    (stop,) = read(tmp_path, maintenance=maintenance).maintenance
    assert (stop.start, stop.end) == (datetime(2021, 3, 2, 8), datetime(2021, 3, 3))


def test_a_due_time_is_joined_but_a_lead_time_is_not(tmp_path):
    case = read(tmp_path, orders=f"{HEADER},Due date,Due time|A,R,1,2021-03-03,14:00|B,R,1,2021-03-03,")
    assert [order.due for order in case.orders] == [datetime(2021, 3, 3, 14), date(2021, 3, 3)]
    case = read(tmp_path, orders=f"{HEADER},Due date,Delivery time|A,R,1,2021-03-03,5")
    assert case.orders[0].due == date(2021, 3, 3)


def test_positions_name_orders_only_where_numbers_repeat(tmp_path):
    header = "Sales order,Item,Material,Qty"
    assert read(tmp_path, orders=f"{header}|7,10,R,1|7,20,R,1").orders[1].order == "7/20"
    assert read(tmp_path, orders=f"{header}|7,10,R,1|8,10,R,1").orders[1].order == "8"


def test_a_line_that_is_a_position(tmp_path):
    orders = "Order,Line,SKU,Qty|7,1,R,1|7,2,R,1"
    (cure,) = offered(" ".join(fault.message for fault in refusal(tmp_path, orders=orders)))
    assert [(order.order, order.line) for order in read(tmp_path, cure, orders=orders).orders] == [
        ("7/1", None),
        ("7/2", None),
    ]


def test_blocks_under_the_same_header_are_one_table(tmp_path):
    assert len(read(tmp_path, orders=f"Week 9|{HEADER}|A1,R,1||Week 10|{HEADER}|A2,R,1").orders) == 2
    (notice,) = read(tmp_path, orders=f"{HEADER}|A1,R,1|{HEADER},Page 2|A2,R,1").notices
    assert notice.endswith("Page 2'")


@pytest.mark.parametrize(
    ("tables", "row"),
    [
        ({"orders": f"{HEADER}|A1,R1,1|reference,order,quantity|R1,A2,1"}, 3),
        ({"orders": f"{HEADER}|A1,R1,1|order,reference,quantity (pcs)|A2,R1,1000"}, 3),
        ({"orders": f"quantity,order,reference|1,A1,R1|{HEADER},due|A2,R1,1,"}, 2),
        ({"orders": f"A1,R1,tbd|{HEADER}|A2,R1,1"}, 1),
        ({"orders": f"{HEADER}|A1,R1,1|A2 R1 5"}, 3),
        ({"colours": "Teal,dark|colour,tone|Blue,dark"}, 1),
        ({"lines": "L3,700|line,rate|L1,700"}, 1),
        ({"settings": "max_tardiness,2|setting,value|due_buffer,1"}, 1),
    ],
)
def test_a_row_like_data_is_never_skipped(tmp_path, tables, row):
    assert [fault.origin.row for fault in refusal(tmp_path, **tables)] == [row]


def test_titles_with_numbers_and_dates_are_no_data(tmp_path):
    orders = f"Plant,Madrid,Week,47|Printed:,2021-03-01,Page,1|{HEADER},colour,due|1,R1,5,White,2021-03-03"
    assert len(read(tmp_path, orders=orders, colours="Plant,Madrid|colour,tone|White,light").notices) == 3


def test_a_cancelled_order_and_a_column_of_unknown_meaning(tmp_path):
    orders = f"{HEADER},due,Customer,Status,Rush|A,R,1,,Acme,Open,x|B,R,1,,Acme,Cancelled,"
    cancelled, passing = read(tmp_path, orders=orders).notices
    assert "row 3, column Status: says 'Cancelled'" in cancelled
    assert passing.endswith(": 'Status' and 'Rush' only pass through to the plan")


def test_a_second_sheet_of_orders_in_a_case(tmp_path):
    rows = [HEADER.split(","), ["O2", "R1", 1]]
    (fault,) = faults(path := workbook(tmp_path, **{"orders (2)": rows}))
    assert [read_case(path, mapping=each).orders[0].order for each in offered(fault.message)] == ["O1", "O2"]
    (notice,) = read_case(workbook(tmp_path, Archive=rows)).notices
    assert "sheet Archive: holds orders too" in notice


def test_a_table_in_a_format_that_is_not_read(tmp_path):
    (tmp_path / "maintenance.xlsb").touch()
    assert "maintenance.xlsb: is not read" in read(tmp_path).notices[0]


def test_a_colour_map_tells_what_it_skips(tmp_path):
    (tmp_path / "map.csv").write_text("Week 9\ncolour,line\nBlue,L1\n")
    notices = []
    assert read_colour_map(tmp_path / "map.csv", tell=notices.extend) == (("Blue", "L1"),)
    assert notices == [f"{tmp_path / 'map.csv'}, row 1: skipped as a title: 'Week 9'"]
