"""The decisions file: as spreadsheets save it, and as the package changes it."""

import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from spacy_nonlocal import NonlocalError
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions

STORED = Path(__file__).parents[2] / "stored" / "decisions-1" / "decisions.csv"
KINDS = ["d.csv", "d.tsv", "d.xlsx"]


def test_the_stored_file_means_the_same():
    decisions = read_decisions(STORED)
    assert decisions.rows == (
        Decision("Pequod", "SHIP"),
        Decision("Heaven", "O"),
        Decision("York", "LOC"),
        Decision("York", "PER", "play.txt", group="Duke of York"),
        Decision("York", "LOC", "play.txt", 18, group="York (city)"),
        Decision("the Nile", "LOC", becomes="Nile"),
        Decision("Lizzy", group="Elizabeth Bennet"),
        Decision("@home", "ORG"),
    )
    assert decisions.contradictions == []


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("name,label\nMálaga,LOC\n", "utf-8"),
        ("Label;Name;;\r\nLOC;Málaga;;\r\n;;;\r\n", "cp1252"),
        ("name\tlabel\r\nMálaga \t LOC\r\n", "utf-16"),
        ("sep=;\nMy list, so far\nname;label;start\nMálaga;LOC\n", "utf-8-sig"),
    ],
)
def test_it_is_read_as_spreadsheets_save_it(tmp_path, text, encoding):
    path = tmp_path / "d.csv"
    path.write_bytes(text.encode(encoding))
    assert read_decisions(path).rows == (Decision("Málaga", "LOC"),)
    change_decisions(path, add=[Decision("Łódź", "LOC", "a;b", 3)])
    assert read_decisions(path).rows == (
        Decision("Málaga", "LOC"),
        Decision("Łódź", "LOC", "a;b", 3),
    )


@pytest.mark.parametrize("file", KINDS)
def test_awkward_names_survive_as_text(tmp_path, file):
    names = ["=1+1", "'=x", "'t Hart", "-", "@a", '"Bo" Li', '"', "a,b;c", "007", "Ann\x01"]
    rows = tuple(Decision(name, "PER", group=name) for name in names)
    change_decisions(tmp_path / file, add=rows)
    assert read_decisions(tmp_path / file).rows == rows
    if file.endswith("xlsx"):
        assert {c.data_type for c in openpyxl.load_workbook(tmp_path / file).active["A"]} == {"s"}
    else:
        assert "\n=" not in (tmp_path / file).read_text(encoding="utf-8")


def test_the_users_own_rows_and_columns_stay(tmp_path):
    path = tmp_path / "d.csv"
    path.write_text("note,name,label\nask Jo,Ann,LOC\n\n,Bo,\nsure,Cy,PER\n,Di,PER\n")
    add = [Decision("Ann", "PER"), Decision("Bo", "O"), Decision("Ed", group="Edward")]
    change_decisions(path, add=add, remove=[Decision("Cy", "PER"), Decision("Di", "PER")])
    assert list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines())) == [
        ["note", "name", "label", "group"],
        ["ask Jo", "Ann", "PER", ""],
        [],
        ["", "Bo", "O", ""],
        ["sure", "Cy", "", ""],
        ["", "Ed", "", "Edward"],
    ]


def test_a_workbook_keeps_its_other_sheets_and_formulas(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "d.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("names")
    sheet.append(["name", "label", "length"])
    sheet.append([1984, "WORK", "=LEN(A2)"])
    book.save(path)
    change_decisions(path, add=[Decision("Ann", "PER")])
    assert read_decisions(path).rows == (Decision("1984", "WORK"), Decision("Ann", "PER"))
    book = openpyxl.load_workbook(path)
    assert (book.worksheets[0]["A1"].value, book["names"]["C2"].value) == ("Notes", "=LEN(A2)")


@pytest.mark.parametrize("file", KINDS)
def test_a_change_can_be_undone(tmp_path, file):
    path, before = tmp_path / file, (Decision("Ann", "LOC"), Decision("Bo", "PER"))
    change_decisions(path, add=before)
    added = [Decision("Ann", "PER"), Decision("Cy", "O")]
    replaced = change_decisions(path, add=added)
    assert read_decisions(path).rows == (added[0], before[1], added[1])
    change_decisions(path, add=replaced, remove=added)
    assert read_decisions(path).rows == before


def test_writers_at_the_same_time_lose_nothing(tmp_path):
    rows = [Decision(f"Name{n}", "PER") for n in range(12)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda row: change_decisions(tmp_path / "d.csv", add=[row]), rows))
    assert set(read_decisions(tmp_path / "d.csv").rows) == set(rows)


def test_a_contradiction_is_reported_with_both_lines_and_the_last_row_holds(tmp_path):
    (tmp_path / "d.csv").write_text("name,label\nAnn,LOC\nBo,PER\nAnn,PER\nBo,PER\n")
    decisions = read_decisions(tmp_path / "d.csv")
    (message,) = decisions.contradictions
    assert "line 2" in message and "line 4" in message
    assert decisions.resolve("Ann").label == "PER"


@pytest.mark.parametrize(
    "text, message",
    [
        ("Ann,PER\n", "names its columns"),
        ("name,label,label\n", "line 1: two columns"),
        ("name,label\n,PER\n", "line 2: the name is empty"),
        ("name,label\nAnn,0\n", "line 2: .*letter O"),
        ("name,label,start\nAnn,PER,3\n", "line 2: .*document"),
        ("name,label,document,start\nAnn,PER,a,x\n", "line 2: .*whole number"),
        ("name,label,becomes\nLizzy,PER,Elizabeth\n", "line 2: .*group"),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(tmp_path, text, message):
    path = tmp_path / "d.csv"
    path.write_text(text)
    with pytest.raises(NonlocalError, match=message):
        change_decisions(path, add=[Decision("Bo", "PER")])
    assert path.read_text() == text
