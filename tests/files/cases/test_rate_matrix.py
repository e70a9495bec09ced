import pytest

from cpsched.files.cases.reader import read_case
from tests.files.cases.support import faults, folder, places

ORDERS = "order,reference,quantity\nO1,R1,10\nO2,R2,10\n"
RATES = {("L1", "R1"): 100, ("L2", "R1"): 80, ("L1", "R2"): 0, ("L2", "R2"): 90}


def rates(path):
    return {(row.line, row.reference): row.rate for row in read_case(path).rates}


@pytest.mark.parametrize(
    "text",
    [
        "reference,L1,L2\nR1,100,80\nR2,,90\n",
        "line,R1,R2\nL1,100,-\nL2,80,90\n",
        ",r2,r1\nl2,90,80\nl1,,100\n",
        "L1,reference,L2\n100,R1,80\n,R2,90\n",
        "reference,L1,L2\n,(pcs/h),pcs/min\nR1,6000,80\nR2,,90\n",
        "line,L1,L2\nR1,100,80\nR2,0,90\n",
        "Rate (pcs/h),L2,L1\nR1,4800,6000\nR2,5400\n",
        "Rates in pieces per hour\n\nFamily,Part No,Description,L1,L2,Total\nA,R1,Lid,6000,4800,10800\n"
        "A,R2,Tub,n/a,5400,5400\n,Total,,6000,10200,\nChecked by the foreman\n",
    ],
)
def test_a_matrix_is_read_either_way_round(tmp_path, text):
    assert rates(folder(tmp_path, orders=ORDERS, lines="line\nL1\nL2\n", rates=text)) == RATES


def test_the_corner_decides_where_the_labels_cannot(tmp_path):
    tables = {"orders": ORDERS.replace("R", ""), "lines": "line\n1\n2\n"}
    for corner, rate in (("line \\ reference", 2), ("Part No", 3)):
        assert rates(folder(tmp_path, **tables, rates=f"{corner},1,2\n1,1,2\n2,3,4\n"))["1", "2"] == rate
    assert "either way round" in faults(folder(tmp_path, **tables, rates=",1,2\n1,1,2\n2,3,4\n"))[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",L1,L2\nR1,x,80\n", "'x' is not a rate"),
        (",L1,L9\nR1,70,80\n", "L9"),
        (",L1,L2\nR1,70,80\n,60,50\n", "reference is missing"),
        (",R1,R2\nL1,70,80\n,60,50\n", "line is missing"),
        ("kg/h,L1,L2\nR1,70,80\n", "--set unit=kg"),
        ("What,Where,How fast\nR1,L1,80\nR2,L1,70\n", "needs the column reference"),
        ("line,What,How fast\nL1,R1,80\nL2,R2,70\n", "needs the column reference"),
    ],
)
def test_a_matrix_in_doubt_is_refused(tmp_path, text, message):
    found = faults(folder(tmp_path, orders=ORDERS, rates=text))
    assert message in found[0].message
    assert places(found)[0][0]


def test_lines_that_a_matrix_leaves_out_are_named(tmp_path):
    case = read_case(folder(tmp_path, orders=ORDERS, rates=",L1\nR1,70\nR2,\n"))
    assert any("leaves out: L2" in notice for notice in case.notices)
    assert [case.rate(line, "R2") for line in case.lines] == [0, 100]
