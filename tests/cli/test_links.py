"""Links in what `tag` and `names` write."""

import csv
import json
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
import spacy
from support import run_command

import spacy_nonlocal

REGISTER = """id,name,kind,lat,lon
orla,Orla Venn,person,,
edwin,Edwin Marlock,person,,
"=a&""b"" <c>",=Ivo Pell; Ivo Pell,person,,
https://example.org/york#it,York,place,53.96,-1.08
"""
ODD_ID, YORK = '=a&"b" <c>', "https://example.org/york#it"
OURS = re.compile(r' (?:ref="[^"]*" )?resp="#spacy-nonlocal" cert="[^"]*"')


def tei(body):
    return f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body><p>{body}</p></body></text></TEI>'


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def attributes(text):
    names = (each for each in ElementTree.fromstring(text).iter() if each.tag.endswith("Name"))
    return [(each.text, each.attrib) for each in names]


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as lines:
        return [*(csv.DictReader(lines) if path.endswith(".csv") else map(json.loads, lines))]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "register.csv").write_text(REGISTER)
    (tmp_path / "letters").mkdir()
    return tmp_path / "letters"


@pytest.fixture
def model():
    nlp = spacy.blank("en")
    names = dict.fromkeys(["Orla Venn", "Ivo Pell", "Loris", "Ann Roe"], "PER") | {"York": "LOC"}
    nlp.add_pipe("entity_ruler").add_patterns(
        [{"label": v, "pattern": k} for k, v in names.items()]
    )
    nlp.to_disk("model")
    return "model"


def test_marked_tei_gets_refs_and_keeps_all_else(folder):
    files = {
        "a.xml": tei(
            "<persName  rend='a > b' >Orla Venn</persName> and <persName key='edwin'>Loris"
            '</persName> met <persName ref="#x">Ivo Pell</persName> in <placeName>York</placeName>.'
        ),
        "b.xml": tei('<persName cert="low">Loris</persName> and <persName>Ann Roe</persName>.'),
        "c.xml": tei("Nobody came."),
        "d.xml": tei('<persName ref="">Edwin Marlock</persName> came.'),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    printed = run_command("names", folder, "--register", "register.csv", "-o", "out.zip")
    assert "Linked 6 mentions, left 0 open with candidates, and found no entry for 1" in printed.err
    written = members("out.zip")
    assert OURS.sub("", written["a.xml"]) == files["a.xml"] and written["c.xml"] == files["c.xml"]
    orla, loris, ivo, york = (found for _, found in attributes(written["a.xml"]))
    assert (orla["ref"], orla["resp"], york["ref"]) == ("#orla", "#spacy-nonlocal", YORK)
    assert 0.9 < float(orla["cert"]) < 1 and (loris, ivo) == ({"key": "edwin"}, {"ref": "#x"})
    assert attributes(written["b.xml"]) == [
        ("Loris", {"cert": "low", "ref": "#edwin", "resp": "#spacy-nonlocal"}),
        ("Ann Roe", {}),
    ]
    assert attributes(written["d.xml"])[0][1]["ref"] == "#edwin"

    (folder.parent / "d.csv").write_text("name,ref\nOrla Venn,edwin\nYork,none\nIvo Pell,orla")
    run_command(
        *[
            "names",
            "out.zip",
            "--register",
            "register.csv",
            "--decisions",
            "d.csv",
            "-o",
            "again.zip",
        ]
    )
    again = attributes(members("again.zip")["out.zip/a.xml"])
    assert [found.get("ref") for _, found in again] == ["#edwin", None, "#x", None]


def test_names_refuses_unmarked_tei_and_spares_the_register(folder):
    (folder / "a.xml").write_text(tei("Orla Venn came."))
    assert "no names are marked" in run_command("names", folder, "-o", "out.zip", status=1).err
    line = "names", folder, "--register", "register.csv", "-o", "register.csv"
    assert "also an input" in run_command(*line, status=1).err


def test_from_half_marked_letters_to_the_index(folder, model):
    (folder / "a.xml").write_text(tei('Orla Venn met <persName ref="#edwin">Loris</persName>.'))
    (folder / "b.xml").write_text(tei("Loris met Ivo <hi>Pell</hi> and Ann Roe in York."))
    run_command("tag", model, folder, "--register", "register.csv", "-o", "edition.zip")
    written = members("edition.zip")
    assert '<persName ref="#edwin">Loris<' in written["a.xml"]
    found = [each for _, each in attributes(written["b.xml"])]
    assert [each.get("ref") for each in found] == ["#edwin", "#=a&%22b%22%20%3Cc%3E", None, YORK]
    assert all(each["resp"] == "#spacy-nonlocal" and each["cert"] for each in found)

    run_command("names", "edition.zip", "--register", "register.csv", "-o", "index.xlsx")
    book = openpyxl.load_workbook("index.xlsx")
    for sheet in book:
        header, *values = sheet.values
        table = {row[0]: dict(zip(header, row)) for row in values}
        assert (table["York"]["id"], table["York"]["latitude"]) == (YORK, 53.96)
        assert table["=Ivo Pell"]["id"] == ODD_ID and table["Ann Roe"]["id"] is None
        assert not any(cell.data_type == "f" for row in sheet for cell in row)
    run_command("names", "edition.zip", "--register", "register.csv", "-o", "index.html")
    page = (folder.parent / "index.html").read_text(encoding="utf-8")
    assert "&lt;c&gt;" in page and "<c>" not in page and "53.9600, -1.0800" in page


@pytest.mark.parametrize("output", ["tagged.jsonl", "tagged.spacy"])
def test_links_are_read_back_without_the_register(folder, model, output):
    (folder / "a.txt").write_text("Orla Venn met Ann Roe in York.")
    run_command("tag", model, folder, "--register", "register.csv", "-o", output)
    (doc,) = spacy_nonlocal.read(output, spacy.blank("en"))
    assert [span.kb_id_ for span in doc.ents] == ["orla", "", YORK]
    run_command("names", output, "-o", "index.csv")
    found = {row["name"]: (row["id"], row["longitude"]) for row in rows("index.csv")}
    assert found == {"Orla Venn": ("orla", ""), "Ann Roe": ("", ""), "York": (YORK, "-1.08")}


def test_the_table_of_mentions_and_standard_output(folder, model):
    (folder / "a.txt").write_text("Ivo Pell met Loris in York.")
    (folder.parent / "d.csv").write_text("name,ref\nLoris,edwin")
    given = "tag", model, folder, "--register", "register.csv", "--decisions", "d.csv", "-o"
    run_command(*given, "tagged.csv")
    found = [(row["kb_id"], row["latitude"]) for row in rows("tagged.csv")]
    assert found == [(f"'{ODD_ID}", ""), ("edwin", ""), (YORK, "53.96")]
    spans = json.loads(run_command(*given, "-").out)["spans"]
    assert [span["kb_id"] for span in spans] == [ODD_ID, "edwin", YORK]
    assert (spans[1]["link_confidence"], spans[2]["link_reason"]) == (1, "the name is the same")


@pytest.mark.parametrize("index", ["index.csv", "index.xlsx"])
def test_an_index_is_a_register_that_keeps_its_ids(folder, model, index):
    (folder / "a.txt").write_text("Ivo Pell met Ann Roe in York.")
    run_command("tag", model, folder, "-o", "tagged.jsonl")
    run_command("names", "tagged.jsonl", "--register", "register.csv", "-o", index)
    again = spacy_nonlocal.names("tagged.jsonl", register=index)
    assert {row["id"] for row in again} == {ODD_ID, "person-ann-roe", YORK}
