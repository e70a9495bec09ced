import csv
import random
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.cases.writer import case_files, write_case
from cpsched.files.sheets.file_kinds import open_sheets
from cpsched.files.tables import finding
from cpsched.model.case import Case, Colour, Line, Order, PlannedJob, Product, Rate, Setup, Shift, Stop
from cpsched.model.errors import InputError
from cpsched.model.settings import Settings
from cpsched.validation import validate
from tests.files.cases.support import random_case, random_shop

STORED = Path(__file__).parent / "format-1"
STORED_CASE = Case(
    orders=[
        Order("000123", "R1", 1.155, "White", date(2026, 3, 2), "A", extra={"note": "=1+1"}),
        Order("NA", "R2", 840, "Marrón", datetime(2026, 3, 4, 14, 30), "A", 90, 3, "L2", {"note": "a, b"}),
    ],
    lines=[
        Line("L1", 719.05, "A", "R1", "White", 100),
        Line("L2", Fraction(7200, 11), "A", available_from=60),
    ],
    maintenance=[Stop("L1", datetime(2026, 3, 3, 8), datetime(2026, 3, 3, 12)), Stop("L2", -30, 45, 0)],
    colours=[Colour("White", "light"), Colour("Marrón", "dark", 1)],
    setups=[Setup("*", "*", 10), Setup("dark", "light", 240)],
    rates=[Rate("L1", "R2", 0)],
    products=[Product("A", 105, 420)],
    shifts=[Shift(time(6), time(22), 0), Shift(time(22), time(6))],
    jobs=[PlannedJob("NA", 420, "L2", 600, True)],
    settings=Settings(
        start=datetime(2026, 3, 1, 6), due_time=time(14), setup_crews=1, energy_cost_per_hour=1.5
    ),
)


@pytest.mark.parametrize("name", ["csv", "case.xlsx", "case.xlsm", "case.xls", "case.ods"])
def test_cases_stored_by_the_first_release_still_open(name):
    assert read_case(STORED / name) == STORED_CASE


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("target", ["folder", "case.xlsx"])
def test_what_is_written_reads_back(tmp_path, seed, target):
    case = random_case(seed)
    write_case(case, tmp_path / target)
    assert read_case(tmp_path / target) == case
    assert read_case(tmp_path / target, decimal="comma", dates="mdy", times="serials") == case


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("target", ["folder", "case.xlsx"])
def test_a_shop_that_is_written_reads_back(tmp_path, seed, target):
    case = random_shop(seed)
    write_case(case, tmp_path / target)
    assert read_case(tmp_path / target, validate=False) == case


def test_writing_leaves_no_table_of_an_earlier_case(tmp_path, caps):
    write_case(caps, tmp_path)
    write_case(replace(caps, maintenance=()), tmp_path)
    assert read_case(tmp_path).maintenance == ()
    with pytest.raises(InputError, match="would replace the input"):
        write_case(read_case(tmp_path), tmp_path)
    (tmp_path / "Pedidos.csv").touch()
    with pytest.raises(InputError, match="second table orders"):
        write_case(caps, tmp_path)


@pytest.mark.parametrize("seed", range(25))
def test_any_saved_form_reads_as_the_clean_case(tmp_path, instances, caps, seed):
    rng = random.Random(seed)
    separator, encoding = (
        rng.choice(",;\t|"),
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    )
    marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
    day = rng.choice(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%Y/%m/%d"])
    letters = rng.choice([str.upper, str.title, " {} ".format])

    def saved(text):
        if text.startswith("2020-"):
            return datetime.fromisoformat(text).strftime(f"{day} %H:%M" if ":" in text else day)
        return f"{float(text):,g}".translate(marks) if text.replace(".", "").isdigit() else text

    for file in (instances / "caps-2020").iterdir():
        header, *body = csv.reader(file.read_text(encoding="utf-8").splitlines())
        header = [name if name in caps.orders[0].extra else letters(name) for name in header]
        body = [
            [text if name == "created" else saved(text) for name, text in zip(header, row, strict=True)]
            for row in body
        ]
        order = rng.sample(range(len(header)), len(header))
        rows = [[row[place] for place in order] for row in (header, *body)]
        rows.insert(rng.randint(1, len(rows)), [])
        with (tmp_path / f"{file.stem.title()}.csv").open("w", encoding=encoding, newline="") as stream:
            writer = csv.writer(stream, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"]))
            writer.writerows([["Fábrica, planificación"], []] * rng.randint(0, 1) + rows)
    assert read_case(tmp_path) == caps


JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"-",
    b"0",
    b"9" * 30,
    b"1e99",
    b"/0",
    b"\xff",
    b"\xc2\xb2",
    b"9999-12-31 24:00",
    b"0001-01-01",
    b"total",
    b"(h)",
]


def test_damaged_text_is_read_or_refused_but_never_crashes(tmp_path):
    rng, files = random.Random(0), case_files(STORED_CASE)
    write_case(STORED_CASE, tmp_path)
    for _ in range(150):
        name = rng.choice(list(files))
        content = bytearray(files[name])
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(content) + 1)
            content[place : place + rng.choice([0, 1, 4, 16])] = rng.choice(JUNK)
        (tmp_path / name).write_bytes(content)
        with suppress(InputError):
            validate(read_case(tmp_path))
        (tmp_path / name).write_bytes(files[name])


@pytest.mark.parametrize("name", ["case.xlsx", "case.ods"])
def test_a_damaged_archive_is_refused_or_reads_the_same(tmp_path, name):
    rng = random.Random(0)
    for _ in range(15):
        content = bytearray((STORED / name).read_bytes())
        content[rng.randrange(len(content))] ^= 0xFF
        (tmp_path / name).write_bytes(content)
        with suppress(InputError):
            assert read_case(tmp_path / name) == STORED_CASE


ODD_CELLS = [
    *(True, -1, 0, 0.25, 1e300, 1e-300, 2958465.9, 44160, "", "=A1", "#REF!", "*", "clean", "9999999999 min"),
    *(date.max, date(1900, 1, 1), datetime(9999, 12, 31, 23, 59, 59), time(6), timedelta(days=3)),
]


def test_any_kind_of_cell_anywhere_is_read_or_refused(monkeypatch):
    """Straight into the grid: saving hundreds of workbooks would be slow."""
    rng, sheets = random.Random(0), open_sheets(STORED / "case.xlsx")
    monkeypatch.setattr(finding, "open_sheets", lambda *_: sheets)
    for _ in range(150):
        row = rng.choice(rng.choice(sheets).load().rows)
        place = rng.randrange(len(row))
        kept, row[place] = row[place], rng.choice(ODD_CELLS)
        with suppress(InputError):
            validate(read_case(STORED / "case.xlsx"))
        row[place] = kept
