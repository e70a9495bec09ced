"""`all` and `*` where a blank line is every line."""

import pytest

from cpsched import read_case


@pytest.mark.parametrize(("second", "expected"), [("L2", None), ("All", "All")])
def test_all_is_every_line_unless_a_line_has_that_name(tmp_path, second, expected):
    tables = {
        "orders": "order,reference,quantity\nA,R,10",
        "lines": f"line,rate\nL1,10\n{second},10",
        "setups": "from,to,minutes,line\n*,*,5,*",
        "rates": "line,reference,rate\nall,R,12",
        "calendar": "line,day,start,end\nall,Mon,06:00,14:00",
        "holidays": "line,start\nALL,2027-03-26",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    case = read_case(tmp_path)
    assert [row.line for row in case.setups] == [None]
    assert [row.line for row in (*case.rates, *case.calendar, *case.holidays)] == [expected] * 3
