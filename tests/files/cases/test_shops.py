"""Moulds, working hours and holidays as shops keep them, and older cases with sheets of those names."""

from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction

import pytest

from cpsched import Settings
from cpsched.files.cases.reader import read_case
from cpsched.model.case import (
    DEFAULT_COLOURS,
    Case,
    Colour,
    Holiday,
    Line,
    Mould,
    Order,
    Rate,
    Repair,
    Setup,
    WorkingHours,
)
from tests.files.cases.support import SHOP, faults, folder, offered, places


def shop(path, **tables):
    return folder(path, **SHOP | tables)


def said(case):
    return "\n".join(case.notices)


def test_a_shop_under_our_names(tmp_path):
    case = read_case(shop(tmp_path, lines="line,performance,running_mould\nL1,90%,m1\nL2,,None\n"))
    assert case.moulds == (Mould("M1", 1, 4, 20, ("L1", "L2")), Mould("M2", 1, 2, 30, ("L2",)))
    assert case.lines == (Line("L1", performance=0.9, running_mould="M1"), Line("L2", running_mould="none"))
    assert case.rate(case.lines[0], "R1") == Fraction("10.8")
    assert case.calendar == tuple(WorkingHours(time(6), time(22), day) for day in range(5))
    assert case.holidays == (Holiday(date(2020, 11, 23), date(2020, 11, 24)),)


@pytest.mark.parametrize(
    "tables",
    [
        {
            "orders": "Order No,Part No,Tool,Qty\nO1,R1,m1,600\nO2,R2,M2,900\n",
            "Presses": "Press\nL1\nL2\n",
            "Molds": "Mold,Cav.,Cycle (s),Fits,Mold change (h)\nM1,4,20,l1/l2,0\nM2,2,30,L2,\n",
            "Working hours": "Day,Opens,Closes\nMon-Fri,6 am,10 pm\nSat,,\nSun,closed,closed\n",
            "Closures": "Holiday,First day,Last day\nFair,23 November 2020,24 November 2020\n",
        },
        {
            "orders": "Auftrag;Artikel;Werkzeug-Nr.;Menge (Tsd)\nO1;R1;M1;0,6\nO2;R2;M2;0,9\n",
            "Maschinen": "Maschine\nL1\nL2\n",
            "Werkzeuge": "Werkzeug;Kavitäten;Zykluszeit;Maschinen\nM1;4;20;L1 und L2\nM2;2;30;L2\n",
            "Arbeitszeiten": "Tag;von;bis\nMo-Fr;6:00;22:00\n",
            "Feiertage": "von;bis\n23.11.2020;24.11.2020\n",
        },
    ],
)
def test_the_same_shop_under_other_names(tmp_path, tables):
    plain = read_case(shop(tmp_path))
    (tmp_path / "other").mkdir()
    assert read_case(folder(tmp_path / "other", lines=None, settings=SHOP["settings"], **tables)) == plain


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Press no 1 press no 3", [1, 3]),
        ("Press no 10;Press no 1", [10, 1]),
        ("Press no 1-3", [1, 2, 3]),
        ("Press no 2 - Press no 10", [2, 3, 10]),
        ("all", []),
    ],
)
def test_lines_with_spaces_in_their_names(tmp_path, text, numbers):
    lines = "line\n" + "".join(f"Press no {number}\n" for number in (1, 2, 3, 10)) + "Ask the foreman first\n"
    moulds = f"mould,cavities,cycle_seconds,lines\nM1,4,20,\nM2,2,30,{text}\n"
    case = read_case(shop(tmp_path, lines=lines, moulds=moulds))
    assert len(case.lines) == 4
    assert case.moulds[1].lines == tuple(f"Press no {number}" for number in numbers)


def test_holidays_by_day_and_by_time(tmp_path):
    case = read_case(shop(tmp_path, holidays="Date\n25 December 2020\n"))
    assert case.holidays == (Holiday(date(2020, 12, 25)),)
    case = read_case(shop(tmp_path, holidays="Press,Date,From,To\nl2,2020-12-24,14:00,22:00\n"))
    assert case.holidays == (Holiday(datetime(2020, 12, 24, 14), datetime(2020, 12, 24, 22), "L2"),)


def test_repairs_by_day_and_by_time(tmp_path):
    case = read_case(shop(tmp_path, repairs="Tool,First day,Last day,Sets\nm1,2020-11-25,2020-11-26,1\n"))
    assert case.repairs == (Repair("M1", date(2020, 11, 25), date(2020, 11, 26), 1),)
    case = read_case(shop(tmp_path, repairs="Mould,Date,From,To\nM2,2020-11-25,14:00,22:00\n"))
    assert case.repairs == (Repair("M2", datetime(2020, 11, 25, 14), datetime(2020, 11, 25, 22)),)
    case = read_case(shop(tmp_path, repairs="press,cost\nL1,900\n"))
    assert not case.repairs
    assert "has no column mould or start" in said(case)


@pytest.mark.parametrize("row", [",Fri", "L1,Sun", ",2020-11-20"])
def test_a_closed_day_that_would_stay_open_is_refused(tmp_path, row):
    calendar = f"line,day,start,end\n,Mon-Fri,06:00,22:00\n{row},closed,\n"
    assert places(faults(shop(tmp_path, calendar=calendar))) == [(3, "start"), (3, "end")]


def test_a_column_of_lines_is_not_passed_over(tmp_path):
    (fault,) = faults(shop(tmp_path, calendar="Cell,start,end\nL2,06:00,22:00\n"))
    read, ignore = offered(fault.message)
    assert [read_case(tmp_path, mapping=each).calendar[0].line for each in (read, ignore)] == ["L2", None]


def test_a_rate_is_missed_only_where_nothing_gives_one(tmp_path):
    lines = "line,rate\nL1,100\nL2,\n"
    assert places(faults(folder(tmp_path, lines=lines))) == [(3, "rate")]
    assert places(faults(folder(tmp_path, lines=lines, rates="line,reference,rate\nL1,R1,5\n"))) == [
        (3, "rate")
    ]
    case = read_case(folder(tmp_path, lines=lines, rates="line,reference,rate\n,R1,5\n"))
    assert (case.lines[1].rate, case.rates) == (None, (Rate(None, "R1", 5),))
    assert places(faults(shop(tmp_path, lines="line\nL1\nL2\nL3\n", rates="reference,rate\n"))) == [
        (4, "rate")
    ]


def test_a_fault_in_the_moulds_is_not_echoed_by_the_lines(tmp_path):
    assert places(faults(shop(tmp_path, moulds=SHOP["moulds"].replace("30", "slow")))) == [
        (3, "cycle_seconds")
    ]
    assert len(faults(shop(tmp_path, moulds="mould\nM\0\n"))) == 1


def test_without_moulds_their_column_passes_through(tmp_path):
    case = read_case(folder(tmp_path, orders=SHOP["orders"], moulds="mould,copies\n"))
    assert (case.orders[0].mould, case.orders[0].extra) == (None, {"mould": "M1"})
    assert said(case).count("nothing keeps a mould on one line") == said(case).count("passes through") == 1


@pytest.mark.parametrize(
    "tables",
    [
        {"calendar": "week,event\n47,Audit\n"},
        {"holidays": "name,days left\nAnn,12\n"},
        {"moulds": "supplier,price\nAcme,9000\n"},
        {"repairs": "press,cost\nL1,900\n"},
        {"repairs": "tool,date,cost\nT1,last spring,900\n"},
        {"Models": "model,year\nA,2019\n"},
        {"Presses": "Press,Tonnage\nL1,50\n"},
        {"Spare tools": "Tool,Cavities\nT1,4\n"},
        {"lines": "line,rate,mould,running_mould\nL1,100,M1,M2\nL2,100,,\n"},
        {"setups": "line,from,to,minutes\n1,*,*,5\n2,*,*,5\n"},
        {"setups": "from,to,minutes,link\n*,*,5,x\n"},
        {"colours": "colour,tone,paint\nWhite,light,RAL 9010\nRed,dark,RAL 3020\n"},
        {"products": "product,min_order\nP,ask\nQ,ask\n"},
    ],
)
def test_what_an_older_case_kept_under_a_new_name_gets_a_note(tmp_path, tables):
    case = read_case(folder(tmp_path, **tables))
    assert case.notices
    assert (case.calendar, case.holidays, case.moulds, case.repairs) == ((), (), (), ())
    assert case.lines == (Line("L1", 100), Line("L2", 100))
    assert set(case.setups) == {Setup("*", "*", 5)}
    assert not any([*(row.paint for row in case.colours), *(row.min_order for row in case.products)])


def test_a_misspelt_calendar_stops_until_it_is_mapped(tmp_path):
    (fault,) = faults(shop(tmp_path, calendar=None, calender=SHOP["calendar"]))
    assert len(read_case(tmp_path, mapping=offered(fault.message)[0]).calendar) == 5


def test_a_wrong_paint_is_a_fault_at_its_cell(tmp_path):
    colours = "colour,paint\nA,#abc\nB,SteelBlue\nC,#36454\nD,blu\n"
    assert places(faults(folder(tmp_path, colours=colours))) == [(4, "paint"), (5, "paint")]


def test_common_colours_have_a_tone(tmp_path):
    tones = {"Anthracite": "dark", "Clear blue": "dark", "Light blue": "light", "NATURAL": "light"}
    orders = [Order(name, name, 1, name) for name in tones]
    case = Case(orders=orders, lines=[Line("L1", 100), Line("L2", 100)])
    assert case.colours == (*DEFAULT_COLOURS, *(Colour(*pair) for pair in tones.items()))
    assert replace(case, orders=[Order("O", "R", 1, "Brown")]).colours[-1] == Colour("Brown", "dark")
    text = "order,reference,quantity,colour\n" + "".join(f"{name},{name},1,{name}\n" for name in tones)
    assert read_case(folder(tmp_path, orders=text, setups=None, settings=None)) == case
    assert read_case(folder(tmp_path, orders=text)).colours == DEFAULT_COLOURS
    assert len(replace(case, colours=[Colour("White", "light")]).colours) == 1


def test_a_colour_that_the_first_release_priced_keeps_its_price():
    setups = [Setup("dark", "light", 45), Setup("*", "*", 15)]
    case = Case(orders=[Order("O", "R", 1, "Natural")], lines=[Line("L1", 100)], setups=setups)
    assert case.colours == DEFAULT_COLOURS
    assert replace(case, settings=Settings(unit="pieces")).colours[-1] == Colour("Natural", "light")
