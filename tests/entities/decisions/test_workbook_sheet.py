"""A workbook keeps everything but the cells that an answer changes."""

import base64
import datetime
import io
import re
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlsxwriter

from spacy_nonlocal import NonlocalError
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions

SHEET = "xl/worksheets/sheet1.xml"
PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="  # noqa: E501
ANN, BO, CY = Decision("Ann", "LOC"), Decision("Bo", "PER"), Decision("Cy", "PER", group="Cyril")


def parts(path):
    with zipfile.ZipFile(path) as book:
        return {name: book.read(name) for name in book.namelist()}


def repack(path, changed):
    everything = parts(path) | changed
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, data in everything.items():
            book.writestr(name, data)


@pytest.fixture
def make(tmp_path):
    """A workbook that decides Ann and Bo, after `more(book, sheet)`."""

    def make(more=lambda book, sheet: None):
        with xlsxwriter.Workbook(tmp_path / "d.xlsx") as book:
            sheet = book.add_worksheet()
            for number, cells in enumerate([("name", "label"), ANN[:2], BO[:2]]):
                sheet.write_row(number, 0, cells)
            more(book, sheet)
        return tmp_path / "d.xlsx"

    return make


def test_pictures_rich_text_and_extensions_stay_to_the_byte(make):
    def more(book, sheet):
        bold, yellow = book.add_format({"bold": True}), book.add_format({"bg_color": "yellow"})
        sheet.write_row(0, 0, ["name", "label", "note"], bold)
        sheet.write("B2", "LOC", yellow)
        sheet.set_column("A:A", 30, book.add_format({"italic": True}))
        sheet.write_rich_string("A2", "A", bold, "nn")
        sheet.write_rich_string("C2", "ask ", bold, "Jo")
        sheet.insert_image("F2", "p.png", {"image_data": io.BytesIO(base64.b64decode(PIXEL))})
        sheet.add_sparkline("H1", {"range": "Sheet2!A1:C1"})
        sheet.data_validation("B2:B99", {"validate": "list", "source": ["PER", "LOC"]})
        book.add_worksheet().write_row(0, 0, [1, 2, 3])

    before = parts(path := make(more))
    change_decisions(path, add=[Decision("Ann", "PER"), CY])
    after = parts(path)
    assert read_decisions(path).rows == (Decision("Ann", "PER"), BO, CY)
    assert list(after) == list(before) and "xl/media/image1.png" in after
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    ends = [each[SHEET].partition(b"</sheetData>")[2] for each in (before, after)]
    assert ends[0] == ends[1] and b"extLst" in ends[1]
    with pytest.warns(UserWarning, match="Sparkline"):
        sheet = openpyxl.load_workbook(path, rich_text=True).worksheets[0]
    assert sheet["A2"].value[1].font.b and sheet["C2"].value[1].font.b
    assert sheet["B2"].fill.fgColor.rgb == "FFFFFF00" and sheet["A4"].font.i
    assert (sheet["D1"].value, sheet["D1"].font.b) == ("group", True)


@pytest.mark.parametrize("far", ["Z100000", "XFD1048576"])
def test_a_far_cell_costs_nothing_and_answers_stay_near(make, far):
    path = make(lambda book, sheet: sheet.write(far, "stray"))
    read_decisions(path)  # imports
    tracemalloc.start()
    change_decisions(path, add=[CY])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    sheet = openpyxl.load_workbook(path).active
    assert [sheet[at].value for at in ("A4", "C4", far)] == ["Cy", "Cyril", "stray"]
    assert peak < 5_000_000


def test_formulas_keep_their_values_and_are_never_overwritten(make):
    path = make(lambda book, sheet: sheet.write_formula("B3", '="P"&"ER"', None, "PER"))
    repack(path, {(main := "xl/workbook.xml"): re.sub(rb"<calcPr[^>]*>", b"", parts(path)[main])})
    change_decisions(path, add=[BO._replace(group="Bob")])
    assert read_decisions(path).rows == (ANN, BO._replace(group="Bob"))
    assert b'<calcPr fullCalcOnLoad="1"/></workbook>' in parts(path)[main]
    before = path.read_bytes()
    with pytest.raises(NonlocalError, match="row 3: cell B3 .*formula"):
        change_decisions(path, add=[Decision("Bo", "ORG")])
    assert path.read_bytes() == before


def test_only_formulas_that_may_read_a_changed_cell_are_left_to_be_calculated(make):
    kept = ["=1+LOG10(100)", "=SUM(Z1:Z3)", "=LEN(Sheet1!$B$3)", '=IF(TRUE,"Sheet1!B2")', "=A1"]
    outdated = ['=COUNTIF(Sheet1!B:B,"PER")', "=2*B1", "=COUNTA(labels)", "='Sheet1'!C2"]

    def more(book, sheet):
        book.define_name("labels", "=Sheet1!$B:$B")
        other = book.add_worksheet()
        for row in (2, 3):
            sheet.write_formula(f"C{row}", f"=LEN(B{row})", None, 3)
        for column, formulas in enumerate([kept, outdated]):
            for row, formula in enumerate(formulas):
                other.write_formula(row, column, formula, None, 7)

    change_decisions(path := make(more), add=[Decision("Ann", "O")])
    own, other = openpyxl.load_workbook(path, data_only=True).worksheets
    assert [cell.value for cell in own["C"]] == [None, None, 3]
    assert list(other.values) == [(7, None)] * 5
    assert [cell.value for cell in openpyxl.load_workbook(path)["Sheet2"]["B"]][:4] == outdated


def test_new_rows_pass_over_merged_cells_formulas_and_comments(make):
    def more(book, sheet):
        sheet.merge_range("A4:B4", "", book.add_format())
        sheet.write_formula("B5", '=IF(A5="","","PER")', None, " ")
        sheet.write_comment("A3", "ask Jo")

    change_decisions(path := make(more), add=[Decision("Di", "O")], remove=[BO])
    sheet = openpyxl.load_workbook(path).active
    assert [sheet[at].value for at in ("A3", "B3", "A6")] == ["Bo", None, "Di"]


def test_a_table_and_a_filter_grow_so_that_sorting_keeps_rows_together(make):
    columns = {"columns": [{"header": "name"}, {"header": "label"}]}
    change_decisions(path := make(lambda _, sheet: sheet.add_table("A1:B3", columns)), add=[CY])
    (table,) = openpyxl.load_workbook(path).active.tables.values()
    assert (table.ref, table.autoFilter.ref) == ("A1:C4", "A1:C4")
    assert table.column_names == ["name", "label", "group"]
    change_decisions(path := make(lambda _, sheet: sheet.autofilter("A1:B3")), add=[CY])
    assert openpyxl.load_workbook(path).active.auto_filter.ref == "A1:C4"
    assert b"$A$1:$C$4" in parts(path)["xl/workbook.xml"]
    assert len(list(openpyxl.load_workbook(path, read_only=True).active.values)) == 4


def test_numbers_and_dates_are_read_as_their_text(make):
    def more(book, sheet):
        sheet.write_row(0, 2, ["document", "start"])
        sheet.write_row(2, 0, [1984, True])
        sheet.write("C2", datetime.date(1919, 3, 5), book.add_format({"num_format": "d mmm yy"}))
        sheet.write("D2", 12.0)

    rows = read_decisions(make(more)).rows
    assert rows == (Decision("Ann", "LOC", "1919-03-05", 12), Decision("1984", "True"))


def test_xml_as_other_programs_write_it(make):
    def cell(text):
        reading = "<x:rPh sb='0' eb='1'><x:t>reading</x:t></x:rPh>"
        return f"\n <x:c t='inlineStr'><x:is><x:t>{text}</x:t>{reading}</x:is></x:c>"

    rows = [("name", "label"), ANN[:2], BO[:2]]
    xml = "".join(f"\n<x:row>{cell(name)}{cell(label)}\n</x:row>" for name, label in rows)
    space = "xmlns:x='http://schemas.openxmlformats.org/spreadsheetml/2006/main'"
    xml = f"<x:worksheet {space}><x:sheetData>{xml}<x:row r='9'/></x:sheetData></x:worksheet>"
    repack(path := make(), {SHEET: xml})
    change_decisions(path, add=[Decision("Bo", "O"), CY], remove=[ANN])
    assert read_decisions(path).rows == (Decision("Bo", "O"), CY)
    sheet = openpyxl.load_workbook(path).active
    assert [sheet[at].value for at in ("A2", "A3", "B3", "C4")] == [None, "Bo", "O", "Cyril"]


def test_a_signed_workbook_is_read_but_not_changed(make):
    repack(path := make(), {"_xmlsignatures/sig1.xml": b"<Signature/>"})
    with pytest.raises(NonlocalError, match="signed.*Save a copy"):
        change_decisions(path, add=[CY])
    assert read_decisions(path).rows == (ANN, BO)


@pytest.mark.parametrize(
    "xml, message",
    [
        (lambda: b"<worksheet><sheetData>", "damaged"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><a/>', "damaged"),
        (lambda: b'<a><sheetData><row><c t="s"><v>99</v></c></row></sheetData></a>', "damaged"),
        (lambda: b"<a>" + b"<c/>" * 5_000_001 + b"</a>", "limit of 5,000,000 XML elements"),
    ],
)
def test_a_bad_sheet_is_refused(make, xml, message):
    repack(path := make(), {SHEET: xml()})
    with pytest.raises(NonlocalError, match=f"d.xlsx.*{message}"):
        read_decisions(path)
