import csv
import gzip
import json
import random

import pytest
from openpyxl import Workbook

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import (
    LexiconEntry,
    read_lexicon,
    write_lexicon,
)


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lexicon(tmp_path / name)

    return read


@pytest.mark.parametrize(
    "name, content, expected",
    [
        ("a.txt", "\ufeffNew  York\r\n\nRye, NY\nNew York", {"a": ["New York", "Rye, NY"]}),
        ("a.csv", 'Rye\n"Rye, NY"\n', {"a": ["Rye", "Rye, NY"]}),
        ("a.csv", "Rye,LOC\nAnn Roe, PER\n", {"LOC": ["Rye"], "PER": ["Ann Roe"]}),
        ("a.csv", "Rye,9041\nDeal,30085\n", {"a": ["Rye", "Deal"]}),
        ("a.csv", "id,Label,Name\n1,LOC,Rye\n2,,Deal\n,,\n", {"LOC": ["Rye"], "a": ["Deal"]}),
        ("a.csv", "town,label\nRye,LOC\n", {"LOC": ["Rye"]}),
        ("a.csv", "name;label;score\rRye, NY;LOC;0,5\rDeal;LOC", {"LOC": ["Rye, NY", "Deal"]}),
        ("a.csv", "sep=|\nname|label\nRye|LOC\n", {"LOC": ["Rye"]}),
        ("a.csv", "Rye\nDeal; Kent\nWord\nHythe\n", {"a": ["Rye", "Deal; Kent", "Word", "Hythe"]}),
        ("a.txt.gz", gzip.compress(b"Rye\n"), {"a": ["Rye"]}),
        ("a.tsv", '"Big" Al\tPER\n', {"PER": ['"Big" Al']}),
        ("a.txt", "name\tlabel\r\nŁódź\tLOC\r\n".encode("utf-16"), {"LOC": ["Łódź"]}),
    ],
)
def test_lists_as_editors_and_spreadsheets_save_them(read, name, content, expected):
    assert read(name, content) == expected


@pytest.mark.parametrize(
    "page, names",
    [
        ("cp1252", ["Rye", "Nîmes"]),
        ("cp1250", ["Łódź", "Wrocław", "Gdańsk"]),
        (
            "cp1251",
            [
                "Москва",
                "Новосибирск",
                "Екатеринбург",
                "Ростов",
                "Воронеж",
                "Саратов",
                "Смоленск",
                "Тверь",
                "Омск",
            ],
        ),
    ],
)
def test_a_legacy_encoding_is_read_with_a_warning(read, page, names):
    with pytest.warns(NonlocalWarning, match=f"a.csv.*{page}.*save it as UTF-8"):
        assert read("a.csv", "\n".join(names).encode(page)) == {"a": names}


def test_a_code_page_that_cannot_be_told_is_not_guessed(read):
    with pytest.raises(InputError, match="line 2.*Save it as UTF-8"):
        read("a.txt", "Rye\nОмск".encode("cp1251"))
    assert read("a.txt", "Rye\nОмск") == {"a": ["Rye", "Омск"]}


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.csv", "Towns of the coast\nname,label\nRye,LOC\nDeal,LOC\n"),
        ("a.csv", "List;;\nMade in May, 1990;;\n;;\nid;Name;Type\n1;Rye;LOC\n2;Deal;LOC\n"),
        ("a.csv", "Towns,\n,\nRye,LOC\nDeal,LOC\n"),
        ("a.txt", "Towns\n\nname\tlabel\nRye\tLOC\nDeal\tLOC\n"),
        ("LOC.csv", "Towns\nName\nRye\nDeal\n"),
    ],
)
def test_a_title_is_neither_a_name_nor_a_header(read, name, content):
    with pytest.warns(NonlocalWarning, match="line 1: a title"):
        assert read(name, content) == {"LOC": ["Rye", "Deal"]}


def test_every_sheet_of_a_workbook_is_read(tmp_path):
    book = Workbook()
    for row in (["Name", "Type"], ["Rye", "LOC"], [], ["Deal"]):
        book.active.append(row)
    book.create_sheet("People").append(["Ann Roe", "PER"])
    book.save(tmp_path / "a.xlsx")
    assert read_lexicon(tmp_path / "a.xlsx") == {"LOC": ["Rye"], "a": ["Deal"], "PER": ["Ann Roe"]}


def test_patterns_that_spell_names_are_used_and_the_rest_reported(read):
    patterns = [
        "New York",
        [{"LOWER": "san"}, {"text": {"IN": ["Jose", "Diego"]}}],
        [{"ORTH": "The", "OP": "?"}, {"ORTH": "Hague"}],
        [{"IS_TITLE": True}, {"LOWER": "street"}],
        [{"TEXT": {"REGEX": "^Saint"}}],
    ]
    lines = "\n".join(json.dumps({"label": "LOC", "pattern": pattern}) for pattern in patterns)
    with pytest.warns(NonlocalWarning, match="2 pattern.* 4, 5"):
        found = read("a.jsonl", lines)
    assert found == {"LOC": ["New York", "san Jose", "san Diego", "The Hague", "Hague"]}


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("a.txt", "\n \n", "no names"),
        ("a.csv", "name,label\n", "no names"),
        ("a.csv", "Deal\nRye, NY\n", "line 2"),
        ("a.csv", 'Deal\n"Rye\nHythe\n', "line 2"),
        ("a.jsonl", '{"pattern": "Rye"}\n{"text": "Deal"}', "line 2"),
        ("a.xlsx", b"PK\3\4\0\0", "damaged"),
        ("a.ods", b"PK\3\4\0\0", "CSV"),
    ],
)
def test_bad_lists_are_refused(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(name, content)


@pytest.mark.parametrize("suffix, delimiter", [(".csv", ","), (".tsv", "\t")])
def test_no_cell_is_a_formula_and_names_read_back_unchanged(tmp_path, suffix, delimiter):
    draw = random.Random(0).choices
    names = sorted({"".join(draw("=+-@'\";,é", k=length)) for length in [1, 2, 3, 5] * 150})
    path = tmp_path / f"out{suffix}"
    write_lexicon(path, [LexiconEntry(name, "=LOC", 1.0, ["@page"]) for name in names])
    assert read_lexicon(path) == {"=LOC": names}
    for separator in (delimiter, ";"):
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator)
        cells = [cell for row in rows for cell in row]
        assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == []
