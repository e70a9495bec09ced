"""Words that may or may not state a unit."""

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.model.errors import InputError
from tests.files.cases.support import folder

HEADER = "order;reference;quantity"


def read(path, mapping=None, **tables):
    """A bar ends a row."""
    texts = {name: text and text.replace("|", "\n") for name, text in tables.items()}
    return read_case(folder(path, **texts), mapping=mapping, validate=False)


def notes(case):
    return "\n".join(case.notices)


@pytest.mark.parametrize(
    "setups",
    [
        "from;to;minutes|*;*;45|Mould changes are planned separately, in days",
        "from;to;time|*;*;45|Mould changes are planned separately, in days",
        "from;to;time|*;*;45|Mould changes: times in days",
        "from;to;time|*;*;45|Times in days, for moulds only",
        "Setup times (std)|from;to;minutes|*;*;45",
        "Setup times (std)|from;to;time|*;*;45",
        "Setup times in hours|from;to;min|*;*;45",
        "from;to;minutes;Effort|*;*;45;H",
    ],
)
def test_minutes_stay(tmp_path, setups):
    assert read(tmp_path, setups=setups).setups[0].minutes == 45


@pytest.mark.parametrize(
    "orders",
    [
        f"{HEADER}|A;R;500|Prices per order unit, EA",
        f"{HEADER}|A;R;500|Order C was entered in pieces",
        f"{HEADER};Packaging|A;R;500;Box",
        f"{HEADER};Packaging|A;R;500;Cartons",
        f"{HEADER};Type|A;R;500;Caps",
        f"{HEADER} (k);Price;UoM|A;R;500;3;PC",
        f"{HEADER};Measure|A;R;500000;pcs",
        f"{HEADER};U.M.|A;R;500000;NR",
        f"{HEADER};Price;UoM|A;R;500000;3;PC",
        f"Week 9, quantities in pieces|{HEADER}|A;R;500000",
        f"Open orders (pcs)|{HEADER}|A;R;500000",
        f"{HEADER};due|;;pcs;dd.mm.yyyy|A;R;500000;03.12.2020",
    ],
)
def test_quantities(tmp_path, orders):
    assert [order.quantity for order in read(tmp_path, orders=orders).orders] == [500]


def test_a_remark_changes_no_rate_and_a_shift_no_tolerance(tmp_path):
    case = read(
        tmp_path,
        lines="line;rate|L1;700|The old output was 30000 pcs/h",
        maintenance="line;start;end;tolerance;Shift|L1;0;240;60;Day",
    )
    assert (case.lines[0].rate, case.maintenance[0].tolerance) == (700, 60)


@pytest.mark.parametrize("top", ["Times in hours|from;to;minutes", "Times for hall 2 in hours|from;to;time"])
def test_a_unit_that_is_not_applied_is_named(tmp_path, top):
    case = read(tmp_path, setups=f"{top}|*;*;2")
    assert case.setups[0].minutes == 2
    assert "mentions hours" in notes(case)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *((text, 42000) for text in ("Hourly output", "Stundenleistung", "Cadence horaire", "UPH")),
        ("PcsPerHour", 42000),
        ("Hourly output (k)", 42),
    ],
)
def test_a_mapped_rate(tmp_path, heading, value):
    assert read(tmp_path, {heading: "rate"}, lines=f"line;{heading}|L1;{value}").lines[0].rate == 700


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *((text, 500000) for text in ("Units ordered", "QtyPcs", "Menge ST", "Qty/pcs")),
        *((text, 500) for text in ("Units ordered in thousands", "Pcs ordered x1000", "Qty to make")),
    ],
)
def test_a_mapped_quantity(tmp_path, heading, value):
    case = read(tmp_path, {heading: "quantity"}, orders=f"order;reference;{heading}|A;R;{value}")
    assert case.orders[0].quantity == 500


@pytest.mark.parametrize("heading", ["Menge/kg", "QtyKg"])
def test_a_mapped_weight_is_refused(tmp_path, heading):
    with pytest.raises(InputError, match="is a weight"):
        read(tmp_path, {heading: "quantity"}, orders=f"order;reference;{heading}|A;R;5")


def test_a_shift_has_no_known_length(tmp_path):
    with pytest.raises(InputError, match="per shift"):
        read(tmp_path, {"Output per shift": "rate"}, lines="line;Output per shift|L1;42000")


def test_a_mapped_column_without_a_unit_is_told_its_own(tmp_path):
    lines = "line;Pace|L1;700"
    assert "read in pieces/min" in notes(read(tmp_path, {"Pace": "rate"}, lines=lines))
    assert "read in" not in notes(read(tmp_path, {"Pace": "rate (pcs/min)"}, lines=lines))


@pytest.mark.parametrize("name", ["Changeover hours", "setups_hours", "Rüststunden", "SetupHours"])
def test_the_name_of_a_mapped_sheet(tmp_path, name):
    case = read(tmp_path, {name: "setups"}, setups=None, **{name: "from;to;time|*;*;2"})
    assert case.setups[0].minutes == 120


@pytest.mark.parametrize(
    ("corner", "minutes", "is_understood"),
    [
        *((text, 120, True) for text in ("Rüstzeit Std.", "von/nach Std.", "Setup time / h", "Rüststunden")),
        ("après \\ avant", 4, True),
        ("from \\ to", 2, True),
        ("Std time", 2, False),
        ("naar \\ van", 2, False),
    ],
)
def test_a_corner(tmp_path, corner, minutes, is_understood):
    case = read(tmp_path, setups=f"{corner};light;dark|light;;2|dark;4;")
    assert [setup.minutes for setup in case.setups if setup.source == "light"] == [minutes]
    assert ("not understood" not in notes(case)) == is_understood


@pytest.mark.parametrize("heading", ["Time (min)", "minutes"])
def test_a_colon_under_minutes(tmp_path, heading):
    with pytest.raises(InputError, match="hours or minutes"):
        read(tmp_path, setups=f"from;to;{heading}|*;*;45:00")
    case = read(tmp_path, setups=f"from;to;{heading}|*;*;1:30")
    assert case.setups[0].minutes == 90
    assert "hours:minutes" in notes(case)


def test_a_line_break_does_not_group_digits(tmp_path):
    with pytest.raises(InputError, match="new line"):
        read(tmp_path, orders=f'{HEADER}|A;R;"500|600"')
    assert read(tmp_path, orders=f'{HEADER}|A;R;"5 000|pcs"').orders[0].quantity == 5
