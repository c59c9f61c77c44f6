"""The decisions file: as spreadsheets save it, and as the package changes it."""

import csv
import errno
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from support import contents

from spacy_nonlocal import NonlocalError
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions
from spacy_nonlocal.entities.decisions.sheet_table import SheetTable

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
    change_decisions(path, add=[Decision("Cádiz", "LOC", "a;b", 3)])
    assert read_decisions(path).rows == (
        Decision("Málaga", "LOC"),
        Decision("Cádiz", "LOC", "a;b", 3),
    )


@pytest.mark.parametrize("file", KINDS)
def test_awkward_names_survive_as_text(tmp_path, file):
    names = ["=1+1", "'=x", "'t Hart", "-", "@a", '"Bo" Li', '"', "a,b;c", "007", "Ann\x01"]
    names += ["_x0041_", "<b>&amp;", "Łódź 🙂"]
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


@pytest.mark.parametrize("file", KINDS)
def test_a_full_disk_is_named_and_leaves_all_as_it_was(tmp_path, file):
    resource = pytest.importorskip("resource")
    change_decisions(path := tmp_path / file, add=[Decision("Ann", "PER")])
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30, limits[1]))
    try:
        with pytest.raises(NonlocalError) as refusal:
            change_decisions(path, add=[Decision("Bo", "PER")])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert os.strerror(errno.EFBIG) in str(refusal.value)
    assert "spreadsheet" not in str(refusal.value) and contents(tmp_path) == before


@pytest.mark.parametrize("code, remedy", [(errno.ENOSPC, "Make room"), (errno.EACCES, "close it")])
def test_the_remedy_fits_the_reason(tmp_path, monkeypatch, code, remedy):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(NonlocalError, match=f"{os.strerror(code)}.*{remedy}"):
        change_decisions(tmp_path / "d.csv", add=[Decision("Bo", "PER")])


def test_a_row_is_overruled_only_once_however_many_follow(tmp_path):
    (tmp_path / "d.csv").write_text("name,label\n" + "Ann,LOC\nAnn,PER\n" * 500)
    assert len(read_decisions(tmp_path / "d.csv").contradictions) == 999


def test_a_read_only_file_is_not_replaced(tmp_path):
    (path := tmp_path / "d.csv").write_text("name,label\n")
    path.chmod(0o444)
    with pytest.raises(NonlocalError, match="read-only.*copy"):
        change_decisions(path, add=[Decision("Bo", "PER")])
    assert path.read_text() == "name,label\n"


def test_a_save_that_comes_while_we_write_is_not_overwritten(tmp_path, monkeypatch):
    path, saved = tmp_path / "d.csv", SheetTable.saved
    theirs = "name,label\nAnn,PER\n"
    monkeypatch.setattr(SheetTable, "saved", lambda self: path.write_text(theirs) and saved(self))
    with pytest.raises(NonlocalError, match="just saved"):
        change_decisions(path, add=[Decision("Bo", "PER")])
    assert path.read_text() == theirs


@pytest.mark.parametrize(
    "filler, times, limit",
    [(b"a\n", 500_001, "500,000 rows"), (b"a" + b"," * 1000 + b"\n", 5001, "5,000,000 cells")],
)
def test_a_huge_file_is_refused(tmp_path, filler, times, limit):
    (tmp_path / "d.csv").write_bytes(b"name,label\n" + filler * times)
    with pytest.raises(NonlocalError, match=f"d.csv.*limit of {limit}"):
        read_decisions(tmp_path / "d.csv")


def test_a_file_of_too_many_bytes_is_refused(tmp_path):
    with (tmp_path / "d.csv").open("wb") as stream:
        stream.truncate(100_000_001)
    with pytest.raises(NonlocalError, match="limit of 100,000,000 bytes"):
        read_decisions(tmp_path / "d.csv")
