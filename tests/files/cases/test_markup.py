"""Web pages and XML spreadsheets under the name .xls."""

import quopri
from datetime import date, timedelta

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.sheets.file_kinds import open_sheets
from cpsched.files.sheets.sheet import UNCALCULATED, Span, error_cell
from tests.files.cases.support import faults, folder

PAGE = """<html><head><meta charset="windows-1250"><title>Report</title><style>td {color: red}</style></head>
<body><h1>Open orders</h1><table><tr><td><table>
<tr><th>Order<th>Part<br>No<th>Qty (pcs)<th>Due date
<tr><td>007<td rowspan=2>Łódź &amp; Co<td>5&nbsp;000<td>2021-03-03
<tr><td><s>008</s></td><td>6000</td><td></td></tr>
<tr><td colspan="2">Total</td><td>11000</td></tr>
</table></td></tr></table></body></html>""".encode("cp1250")
ARCHIVE = (
    b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
    b"Content-Transfer-Encoding: quoted-printable\n\n" + quopri.encodestring(PAGE) + b"\n--b--\n"
)
XML = b"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format='0 "pcs"'/></Style>
<Style ss:ID="z"><Font ss:StrikeThrough="1"/><NumberFormat ss:Format="000"/></Style></Styles>
<Worksheet ss:Name="Export"><Table>
<Row ss:Index="2"><Cell><Data ss:Type="String">order</Data></Cell>
<Cell><Data ss:Type="String">reference</Data></Cell>
<Cell ss:Index="4"><Data ss:Type="String">quantity</Data></Cell>
<Cell><Data ss:Type="String">due</Data></Cell></Row>
<Row ss:Hidden="1"><Cell ss:StyleID="z"><Data ss:Type="Number">7</Data></Cell>
<Cell ss:MergeAcross="1"><Data ss:Type="String">R1</Data></Cell>
<Cell ss:StyleID="p"><Data ss:Type="Number">5000</Data></Cell>
<Cell><Data ss:Type="DateTime">2021-03-03T00:00:00.000</Data></Cell></Row></Table></Worksheet>
<Worksheet ss:Name="Odd"><Table><Row><Cell ss:Formula="=1+1"/><Cell><Data ss:Type="Error">#REF!</Data></Cell>
<Cell ss:MergeDown="1"><Data ss:Type="DateTime">1899-12-31T04:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def read(path, content):
    (path / "case").mkdir()
    (path / "export.xls").write_bytes(content)
    return read_case(folder(path / "case"), orders=path / "export.xls")


@pytest.mark.parametrize("content", [PAGE, ARCHIVE, PAGE.decode("cp1250").encode("utf-16")], ids=range(3))
def test_a_web_page(tmp_path, content):
    case = read(tmp_path, content)
    assert [(order.order, order.reference, order.quantity, order.due) for order in case.orders] == [
        ("007", "Łódź & Co", 5, date(2021, 3, 3)),
        ("008", "Łódź & Co", 6, None),
    ]
    assert "struck through" in case.notices[-1]
    assert any("'Open orders'" in notice for notice in case.notices)


def test_a_web_page_that_is_cut_short(tmp_path):
    (tmp_path / "a.xls").write_bytes(PAGE[: PAGE.index(b"6000") + 2])
    assert "cut short" in faults(folder(tmp_path), orders=tmp_path / "a.xls")[0].message


def test_an_xml_spreadsheet(tmp_path):
    case = read(tmp_path, XML)
    (order,) = case.orders
    assert (order.order, order.quantity, order.due, order.origin.row) == ("007", 5, date(2021, 3, 3), 3)
    assert all(word in str(case.notices) for word in ("sheet Odd: not read", "3: struck", "3: hidden"))
    odd = open_sheets(tmp_path / "export.xls")[1].load()
    assert odd.rows == [[UNCALCULATED, error_cell("#REF!"), timedelta(hours=4)]]
    assert odd.merged == [Span(0, 2, 1, 2)]
