"""Web pages and XML Spreadsheet 2003, which come named .xls."""

import pytest
from helpers import refused
from made_up import BOTH, HEADER, ONE, paid, preview

PAGE = """<!DOCTYPE html><html><head><meta charset="windows-1252">
<style>.off {display: none}</style>
<script>let a = "<table><tr><td>9";</script></head><body><!-- <table> -->
<table><tr><td><h1>Contributions for March 2025</h1>
<TABLE border=1 title="a > b"><thead>
<tr><th rowspan=2>Employee<br>ID<th colspan="2">Contribution
<tr><th>Employee<th>Employer</thead>
<tr><td>001<td><b>&pound;125</b>.00<td x:num="75">75&nbsp;
<tr class="odd"><td>002</td><td>£130.00</td><td>78</td></tr>
<tr><td>Total<td>255<td>153</TABLE></td></tr></table></body></html>"""

BOOK = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Pay"><Table>
<Row ss:Index="3"><Cell ss:MergeAcross="1"><Data ss:Type="String">ID</Data></Cell>
<Cell><Data ss:Type="String">Date</Data></Cell><Cell><Data ss:Type="String">EE</Data></Cell>
<Cell><Data ss:Type="String">ER</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">001</Data><Comment><Data>new</Data></Comment></Cell>
<Cell ss:Index="3"><Data ss:Type="DateTime">2025-03-31T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="Number">125</Data></Cell>
<Cell ss:Formula="=RC[-1]*0.6"><Data ss:Type="Number">75</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_both_are_read(tmp_path, encoding):
    assert paid(preview(tmp_path, PAGE.encode(encoding))) == BOTH
    assert paid(preview(tmp_path, BOOK.encode(encoding))) == BOTH[:1]


def test_text_that_starts_with_a_tag_is_still_text(tmp_path):
    assert paid(preview(tmp_path, ["<b>Payroll</b>", HEADER, ONE])) == BOTH[:1]


def test_a_row_that_a_page_hides(tmp_path):
    found = preview(tmp_path, [PAGE.replace("odd", "off")])
    assert any("row 4: hidden, and read" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (PAGE.partition("<tr><td>Total")[0], "bad-file", "rows may be missing"),
        ("<html><frameset></frameset></html>", "bad-file", "no table"),
        ('<?xml version="1.0"?><Payroll/>', "bad-file", "not a spreadsheet"),
        ('<!DOCTYPE Workbook [<!ENTITY a "b">]><Workbook>&a;</Workbook>', "bad-file", "entities"),
        ('<!DOCTYPE html [<!ENTITY a "b">]><table></table>', "bad-file", "entities"),
        (BOOK.replace('<Data ss:Type="Number">75</Data>', ""), "bad-file", "has no result"),
        (BOOK.replace('<Cell ss:Index="3"', '<Cell ss:Index="1"'), "bad-file", "goes back"),
        (BOOK.replace('<Cell ss:Index="3"', '<Cell ss:Index="999999999"'), "too-large", "no sheet"),
        (BOOK.replace("<Row>", '<Row ss:Index="999999999">'), "too-large", "stray cell"),
        ("<Workbook>" + "<a>" * 10_000, "too-large", "nested"),
        ("<table><tr><td colspan=999999999>a<td>b</table>", "too-large", "no sheet"),
        (
            "<table><tr><td colspan=16000><td>b" + "<tr><td>a" * 2000 + "</table>",
            "too-large",
            "cell",
        ),
        ("<table><tr>" + "<td rowspan=99999>" * 2000 + "<tr><td>" * 2000, "too-large", "merged"),
        ("<table><tr><td>" * 10_000, "too-large", "nested"),
        ("<html>" + "<a '" * 50_000, "bad-file", "no table"),
        ("," * 6000 + "\n" * 6000 + "a,b", "too-large", "far more"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_damaged_or_out_of_proportion_is_refused(tmp_path, content, code, words):
    with refused(code, words):
        preview(tmp_path, [content])
