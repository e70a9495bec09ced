"""Damaged files are read or refused, and never crash or hang a reader. FUZZ_ROUNDS=5000 tries more."""

import io
import os
import random
import re
import zipfile

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.colour_map import read_colour_map
from cpsched.files.references import read_references
from cpsched.files.sheets.sheet import Grid, Sheet, Span
from cpsched.files.sheets.styles import Style
from cpsched.files.tables import finding
from cpsched.files.tables.catalogue import TABLES
from cpsched.model.errors import InputError, Origin
from cpsched.validation import validate
from tests.files.cases.support import PLANT, SHOP, folder
from tests.files.cases.test_known_faults import FILES
from tests.files.cases.test_markup import ARCHIVE, PAGE, XML
from tests.files.cases.test_round_trips import JUNK, ODD_CELLS, STORED

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))
WORDS = [
    *(column.name for table in TABLES for column in table.columns),
    *(
        "",
        "",
        "",
        "From",
        "To",
        "x",
        "Total",
        "Unit",
        "kg",
        "pcs",
        "Pos",
        "Date",
        "Start time",
        "in hours",
        "→",
    ),
    *(
        "L1",
        "L1-L2",
        "M1",
        "closed",
        "R1",
        "light",
        "*",
        "5",
        "08:00",
        "KW 9",
        "2021-W53",
        "210303",
        "15/03/2021",
        "²",
        "٣",
        "(",
        "()",
    ),
]


def damaged(rng, content):
    """With bytes of junk, a stretch repeated or cut, or a number changed."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 4, 40])
        if (numbers := list(re.finditer(rb"\d+", content))) and rng.random() < 0.4:
            start, end = rng.choice(numbers).span()
        new = rng.choice(
            [*JUNK, b"-1", b"99999999", b"<", b"<![", content[start:end] * 2, rng.choice(WORDS).encode()]
        )
        content = content[:start] + new + content[end:]
    return content


def damaged_inside(rng, content):
    """A checksum would turn away a damaged archive before our own code sees it."""
    if not content.startswith(b"PK"):
        return damaged(rng, content)
    source, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    victim = rng.choice([name for name in source.namelist() if re.search("sheet|styles|book|content", name)])
    with zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, damaged(rng, source.read(name)) if name == victim else source.read(name))
    return stream.getvalue()


def survives(read):
    """Whether it was read; a refusal must say why."""
    try:
        read()
    except InputError as error:
        assert all(fault.message for fault in error.faults)
        return False
    return True


@pytest.mark.parametrize("kind", ["text", "markup", "xlsx", "stored"])
def test_damaged_orders(tmp_path, kind):
    paths = {
        "text": FILES.glob("orders/*.csv"),
        "xlsx": FILES.glob("orders/*.xlsx"),
        "stored": STORED.glob("case.*"),
    }
    samples = [path.read_bytes() for path in sorted(paths.get(kind, ()))] or [PAGE, ARCHIVE, XML]
    rng, plant, path = random.Random(0), folder(tmp_path), tmp_path / ".export"
    outcomes = set()
    for _ in range(ROUNDS):
        path.write_bytes(damaged_inside(rng, rng.choice(samples)))
        outcomes.add(
            survives(lambda: validate(read_case(path) if kind == "stored" else read_case(plant, orders=path)))
        )
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("read", "content"),
    [
        (read_colour_map, b"colour,line\nBlue,L1\nRed,L2\n"),
        (read_references, b"case,objective\na,15\nb,20\n"),
        (
            read_case,
            b"Begin Problem Specification\nProcess Times:\n5\n6\nWeights:\n1\n2\nDuedates:\n7\n8\n"
            b"Setup Times:\n-1 0 1\n-1 1 2\n0 1 3\n1 0 4\nEnd Problem Specification\n",
        ),
    ],
    ids=["colour map", "references", "benchmark"],
)
def test_other_damaged_files(tmp_path, read, content):
    rng, outcomes = random.Random(0), set()
    for _ in range(ROUNDS):
        (tmp_path / "file").write_bytes(damaged(rng, content))
        outcomes.add(survives(lambda: read(tmp_path / "file")))
    assert False in outcomes


def scrambled(rng, text):
    """Ragged, merged and styled at random, and strewn with words that mean something to the reader."""
    rows = [row.split(",") for row in text.splitlines()]
    for _ in range(rng.randint(1, 6)):
        row, place, cells = rng.choice(rows), rng.randint(0, 4), rng.choice([WORDS, WORDS, ODD_CELLS])
        action = rng.randrange(4)
        if action == 0:
            rows.insert(rng.randint(0, len(rows)), rng.choices(cells, k=place))
        elif action == 1:
            row[place : place + 1] = [rng.choice(cells)]
        elif action == 2:
            del row[place:]
        else:
            for each in rows:
                each.insert(place, rng.choice(cells))
    top, left = rng.randrange(4), rng.randrange(4)
    merged = [Span(top, left, top + rng.randrange(3), left + rng.randrange(3))] * (rng.random() < 0.3)
    return Grid(rows, merged, styles={(top, left): Style(unit=rng.choice(WORDS), struck=True)})


@pytest.mark.parametrize("shop", [False, True])
def test_scrambled_sheets(monkeypatch, shop):
    tables = PLANT | {"maintenance": "line,start,end\nL1,5,10", "shifts": "day,start,end\nMon,6,14"}
    rng, outcomes = random.Random(0), set()
    for _ in range(3 * ROUNDS):
        texts = tables | {"setups": rng.choice([PLANT["setups"], ",*,R1\n*,5,6\nR1,7,0"])}
        if shop:
            texts |= SHOP | {"rates": rng.choice(["line,reference,rate\n,R1,5", ",L1,L2\nR1,5,\nR2,,7"])}
        victim = rng.choice([*texts, "rates" if shop else "setups", "orders"])
        grids = {name: Grid([row.split(",") for row in text.splitlines()]) for name, text in texts.items()}
        grids[victim] = scrambled(rng, texts[victim])
        sheets = [Sheet(name, Origin("case", name), lambda grid=grid: grid) for name, grid in grids.items()]
        monkeypatch.setattr(finding, "open_sheets", lambda *_, sheets=sheets: sheets)
        outcomes.add(survives(lambda: validate(read_case("case"))))
    assert outcomes == {True, False}
