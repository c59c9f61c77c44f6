import csv
import json
import re

import openpyxl
import pytest
import spacy
from selectolax.lexbor import LexborHTMLParser
from support import run_command

import spacy_nonlocal
from spacy_nonlocal.reports import name_tables

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
MARKED = re.compile(r"\[([^|]+)\|(\w+)\]")
LETTER = "[Elizabeth Lee|PER] left [York|LOC]. Mrs. [Lee|PER] and Mr. [Lee|PER] miss [Betsy|PER]."


def record(marked, **fields):
    spans, text = [], MARKED.sub(r"\1", marked)
    for found in MARKED.finditer(marked):
        start = len(MARKED.sub(r"\1", marked[: found.start()]))
        spans.append({"start": start, "end": start + len(found[1]), "label": found[2]})
    return {"text": text, "spans": spans, **fields}


def write(*records):
    with open("in.jsonl", "w", encoding="utf-8") as file:
        file.writelines(json.dumps(each) + "\n" for each in records)


def counts(rows):
    return {row["name"]: row["count"] for row in rows}


def csv_rows():
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_and_the_function_give_the_same_entries(tmp_path):
    write(record(LETTER, id="a"), record("To [YORK|LOC].", id="b"))
    run_command("names", "in.jsonl", "-o", "out.jsonl")
    rows = list(map(json.loads, (tmp_path / "out.jsonl").read_text("utf-8").splitlines()))
    assert counts(rows) == {"Elizabeth Lee": 2, "York": 2, "Mr. Lee": 1, "Mrs. Lee": 1}
    assert rows[1] == {
        "name": "York",
        "label": "LOC",
        "count": 2,
        "variants": ["YORK", "York"],
        "documents": ["a", "b"],
        "mentions": [
            {"document": "a", "start": 19, "end": 23, "text": "York"},
            {"document": "b", "start": 3, "end": 7, "text": "YORK"},
        ],
        **dict.fromkeys(["id", "latitude", "longitude", "first_date", "last_date"]),
        "new_id": "place-york",
    }
    docs = spacy_nonlocal.read("in.jsonl", spacy.blank("en"))
    assert spacy_nonlocal.names(iter(docs)) == spacy_nonlocal.names("in.jsonl") == rows


def test_documents_with_one_id_are_still_two():
    write(record("[Mary|PER]", id="1"), record("[Mary|PER]", id="1"))
    assert [row["count"] for row in spacy_nonlocal.names("in.jsonl")] == [1, 1]


def test_pages_are_kept(tmp_path):
    pages = [{"start": 7 * n, "page": page} for n, page in enumerate(["ix", 1, 2, 5])]
    write(record("[York|LOC] . " * 4, id="book", page_starts=pages))
    [row] = spacy_nonlocal.names("in.jsonl")
    assert [mention["page"] for mention in row["mentions"]] == ["ix", 1, 2, 5]
    for name in ("out.csv", "o.html"):
        run_command("names", "in.jsonl", "-o", name)
    assert csv_rows()[0]["documents"] == "book (4, pp. ix, 1–2, 5)"
    assert "pp. ix, 1–2, 5" in (tmp_path / "o.html").read_text("utf-8")


def test_the_page_runs_from_a_to_z_with_references(tmp_path):
    write(record(LETTER + " [Évora|LOC] [Zug|LOC] [東京|LOC] [the Alps|LOC]"))
    run_command("names", "in.jsonl", "-o", "out.html")
    page = LexborHTMLParser((tmp_path / "out.html").read_text("utf-8"))
    assert [h.text() for h in page.css("h2")] == [*"ABELYZ", "CJK"]
    assert [line.css_first("bdi").text() for line in page.css("li")] == [
        *["Alps, the", "Betsy", "Évora", "Lee, Elizabeth", "Lee, Mr.", "Lee, Mrs."],
        *["York", "Zug", "東京"],
    ]
    target = page.css_first(page.css_first(".reference a").attributes["href"])
    assert target.css_first("b").text() == "Lee, Elizabeth"


def test_text_stays_text(tmp_path):
    formula, markup = "=SUM(A1)", "<script>alert(1)</script>"
    write(
        record(
            f"[{formula}|ORG] [{markup}|PER] [#N/A|X] [<r><</r>|X] [a\x1b\uffffb|X]",
            id="=1+1<i>\x00",
        )
    )
    for suffix in ("csv", "xlsx", "html"):
        run_command("names", "in.jsonl", "-o", f"out.{suffix}")
    cells = [cell for row in csv_rows() for cell in row.values()]
    assert f"'{formula}" in cells
    assert not [cell for cell in cells if cell.startswith("=") or "\x1b" in cell]
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert {formula, "#N/A", "<r><</r> "} < {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} == {"s", "n"}
    source = (tmp_path / "out.html").read_text("utf-8")
    page = LexborHTMLParser(source)
    assert markup in page.text() and not page.css("script") and "\0" not in source


def test_what_a_sheet_or_a_cell_cannot_hold_is_carried_over_or_counted(monkeypatch):
    monkeypatch.setattr(name_tables, "_ROWS_PER_SHEET", 2)
    monkeypatch.setattr(name_tables, "_LONGEST_CELL", 15)
    write(*(record("[York|LOC]", id=letter) for letter in "abcde"))
    run_command("names", "in.jsonl", "-o", "out.xlsx")
    names, *others = (list(sheet.values)[1:] for sheet in openpyxl.load_workbook("out.xlsx"))
    assert [row[:6] for row in names] == [
        ("York", "LOC", 5, "York (5)", "a (1); b (1); and 3 more", 1)
    ]
    assert [[row[3] for row in rows] for rows in others] == [["a", "b"], ["c", "d"], ["e"]]


def test_decisions_overrule(tmp_path):
    write(record(LETTER + " The Swift sailed.", id="a"))
    rows = "name,label,group\nMrs. Lee,,Elizabeth Lee\nYork,O,\nSwift,SHIP,\nNobody,PER,\n"
    (tmp_path / "d.csv").write_text(rows)
    out, err, _ = run_command("names", "in.jsonl", "--decisions", "d.csv", "-o", "-")
    expected = {"Elizabeth Lee": 3, "Mr. Lee": 1, "Swift": 1}
    assert counts(map(json.loads, out.splitlines())) == expected
    assert "'Nobody' matches nothing" in err
    with pytest.warns(spacy_nonlocal.NonlocalWarning, match="Nobody"):
        assert counts(spacy_nonlocal.names("in.jsonl", decisions="d.csv")) == expected
    run_command("names", "in.jsonl", "--decisions", "d.csv", "-o", "d.csv", status=1)
    assert (tmp_path / "d.csv").read_text() == rows


@pytest.mark.parametrize("tagged", ["tagged.jsonl", "tagged.spacy"])
def test_the_groups_that_tag_wrote_are_kept(tagged, model_path, tmp_path):
    (tmp_path / "a.txt").write_text("We saw Eboracum and York.")
    (tmp_path / "d.csv").write_text("name,label,group\nEboracum,LOC,Jorvik\nYork,LOC,Jorvik\n")
    run_command("tag", model_path, "a.txt", "--no-collection", "--decisions", "d.csv", "-o", tagged)
    assert counts(spacy_nonlocal.names(tagged))["Jorvik"] == 2
    docs = spacy_nonlocal.read(tagged, spacy.blank("en"))
    assert counts(spacy_nonlocal.names(docs))["Jorvik"] == 2


def test_input_without_names_and_input_that_was_never_tagged(tmp_path):
    write(record("Nobody came."))
    for suffix in ("csv", "xlsx", "html", "jsonl"):
        run_command("names", "in.jsonl", "-o", f"out.{suffix}")
    assert csv_rows() == spacy_nonlocal.names([]) == []
    (tmp_path / "plain.txt").write_text("Ann left.")
    assert "spacy-nonlocal tag" in run_command("names", "plain.txt", "-o", "new.csv", status=1).err
    assert (
        "must end in .csv, .xlsx" in run_command("names", "in.jsonl", "-o", "out.pdf", status=1).err
    )
    with pytest.raises(spacy_nonlocal.NonlocalError, match="not been tagged"):
        spacy_nonlocal.names(spacy.blank("en")("Ann left."))
