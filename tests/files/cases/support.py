"""Small cases written on the spot."""

import random
import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import openpyxl
import pytest

from cpsched.files.cases.reader import read_case
from cpsched.model.case import (
    Case,
    Colour,
    Holiday,
    Line,
    Mould,
    Order,
    PlannedJob,
    Product,
    Rate,
    Repair,
    Setup,
    Shift,
    Stop,
    WorkingHours,
)
from cpsched.model.errors import InputError
from cpsched.model.settings import Settings

PLANT = {
    "orders": "order,reference,quantity\nO1,R1,10\n",
    "lines": "line,rate\nL1,100\nL2,100\n",
    "setups": "from,to,minutes\n*,*,5\n",
    "settings": "setting,value\nstart,2020-11-18 21:15\n",
}


SHOP = {
    "orders": "order,reference,mould,quantity\nO1,R1,M1,600\nO2,R2,M2,900\n",
    "lines": "line\nL1\nL2\n",
    "moulds": "mould,cavities,cycle_seconds,lines\nM1,4,20,L1 L2\nM2,2,30,L2\n",
    "calendar": "day,start,end\nMon-Fri,06:00,22:00\n",
    "holidays": "start,end\n2020-11-23,2020-11-24\n",
    "settings": "setting,value\nstart,2020-11-18 06:00\nunit,pieces\n",
}
"""In place of PLANT's tables, and beside them."""


def folder(path, **tables):
    """PLANT, with these tables in place of its own. None leaves one out."""
    for name, content in (PLANT | tables).items():
        if content is not None:
            (path / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, edit=None, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (
        {name: [row.split(",") for row in text.splitlines()] for name, text in PLANT.items()} | tables
    ).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(path / "case.xlsx")
    return path / "case.xlsx"


def faults(path, **options):
    with pytest.raises(InputError) as caught:
        read_case(path, **options)
    return caught.value.faults


def places(found):
    return [(fault.origin.row, fault.column) for fault in found]


def offered(message):
    """The mappings that a message offers to paste."""
    return [{name: meaning} for name, meaning in re.findall(r'--map "([^"]*)=([^"]*)"', message)]


AWKWARD = (
    "000123",
    "NA",
    "=1+1",
    "-5",
    "'=x",
    "@a",
    "1.680",
    "a,b",
    "a;b",
    'say "x"',
    "Tapón",
    "订单",
    "</script>",
    "TRUE",
    "02.03.2026",
)


def random_case(seed):
    """Every table and kind of value, with names and numbers that readers tend to spoil."""
    rng = random.Random(seed)
    start = datetime(2020, 11, 18, 21, 15)

    def amount():
        return rng.choice(
            [Fraction(rng.randint(1001, 9999), rng.choice([1, 1000, 11])), Fraction(10**11 + 1, 10**9)]
        )

    def moment():
        day = date(2020, 12, rng.randint(1, 28))
        return rng.choice([None, day, datetime.combine(day, time(rng.choice([0, 6]))), 90, 44170])

    names = rng.sample(AWKWARD, 6)
    lines = [Line(name, 100 + amount(), "P", available_from=moment()) for name in names[:2]]
    lines.append(Line("L3", amount() + 50, "P", names[0], "White", amount(), None, "gone", moment(), 30))
    orders = [
        Order(
            name,
            name,
            amount(),
            "White",
            moment(),
            "P",
            moment(),
            rng.randint(0, 9),
            rng.choice([None, "L3"]),
            {"Due date": rng.choice(AWKWARD), "Weight": ""},
        )
        for name in names
    ]
    return Case(
        orders=orders,
        lines=lines,
        maintenance=[
            Stop("L3", -30, 60),
            Stop("L3", 44160, 44161, 0),
            Stop(names[0], start, start + timedelta(hours=4)),
        ],
        colours=[Colour("White", "light", 3), Colour("Blue")],
        setups=[Setup("*", "*", 1440), Setup(names[0], "clean", 0), Setup("light", "White", 7)],
        rates=[Rate(names[1], names[2], 0), Rate("L3", names[3], amount() + 50)],
        products=[Product("P", amount(), rng.choice([None, 5000]))],
        shifts=[
            Shift(time(22), time(6), 4),
            Shift(time(0), time(0), date(2020, 12, 1)),
            Shift(time(6, 30), time(14)),
        ],
        jobs=[PlannedJob(names[0], Fraction(1, 3), "L3", moment())],
        settings=Settings(
            start=rng.choice([start, datetime(2020, 11, 18)]),
            horizon_days=Fraction(1155, 1000),
            due_time=time(14, 30),
            move_price=10**12,
            split_at_stops=True,
        ),
    )


def random_shop(seed):
    """The same, with a unit, moulds, working hours and the rest of what a shop may add."""
    rng, case = random.Random(seed), random_case(seed)
    first, second, third = case.lines
    moulds = rng.sample(AWKWARD, 3)
    lines = [
        replace(first, rate=None, performance=Fraction(19, 20), running_mould=moulds[2]),
        replace(second, quality=Fraction(2, 3)),
        replace(third, running_mould=rng.choice([None, "none"])),
        Line("the big blue press", product="P"),
    ]
    extra = {"Tool": "T7", "Quantity": "3"}
    return replace(
        case,
        orders=[replace(order, mould=rng.choice(moulds[:2]), extra=extra) for order in case.orders],
        lines=lines,
        moulds=[
            Mould(moulds[0], 2, 4, Fraction(1155, 1000), change_minutes=90),
            Mould(moulds[1], cavities=8, cycle_seconds=3, lines=[line.line for line in lines]),
            Mould(moulds[2], lines=[first.line]),
        ],
        repairs=[
            Repair(moulds[0], date(2020, 12, 7), copies=1),
            Repair(moulds[1], datetime(2020, 12, 8, 6), date(2020, 12, 9)),
        ],
        calendar=[
            WorkingHours(time(0), time(0)),
            WorkingHours(time(22), time(6), 4, second.line),
            WorkingHours(time(6), time(14), date(2020, 12, 1), second.line),
        ],
        holidays=[
            Holiday(date(2020, 12, 25)),
            Holiday(date(2021, 1, 1), date(2021, 1, 2), first.line),
            Holiday(datetime(2021, 1, 4, 14), datetime(2021, 1, 5)),
            Holiday(44170, 44190),
        ],
        colours=[Colour("White", "light", paint="#FFF"), Colour("Blue", paint="navy")],
        setups=[*case.setups, Setup("*", "*", 9, first.line)],
        rates=[*case.rates, Rate(None, case.orders[4].reference, 70)],
        products=[replace(case.products[0], min_order=Fraction(1, 2))],
        settings=replace(
            case.settings, unit=rng.choice([None, "pieces", "kg", "m²", "sq (ft)"]), max_days_early=2.5
        ),
    )
