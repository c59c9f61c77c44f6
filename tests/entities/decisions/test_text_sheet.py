"""A CSV or TSV file keeps its encoding and its manner."""

import json
import random

import pytest
from support import STORED, run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalError
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions

DVORAK = Decision("Dvořák", "PER")


@pytest.mark.parametrize(
    "before, after",
    [
        ("sep=;\r\nname;label\r\nAnn;LOC\r\n", "sep=;\r\nname;label\r\nAnn;PER\r\nBo;O\r\n"),
        ("sep=\t\nname\tlabel\nAnn\tLOC", "sep=\t\nname\tlabel\nAnn\tPER\nBo\tO\n"),
        ('"name","label"\r"Ann","LOC"\r', '"name","label"\r"Ann","PER"\r"Bo","O"\r'),
        (
            'My list\n\nname|label|n\n"Ann"|LOC|"a\r\n""b"" "\n Cy |o\n||\n\n',
            'My list\n\nname|label|n\n"Ann"|PER|"a\r\n""b"" "\n Cy |o\nBo|O|\n\n',
        ),
        ('name, label, n\nAnn, LOC, "a, b"\n', 'name, label, n\nAnn,PER, "a, b"\nBo,O,\n'),
        ('name\tlabel\tn\nAnn\t\t"a" b\n', 'name\tlabel\tn\nAnn\tPER\t"a" b\nBo\tO\t\n'),
        ("name,label,n\nAnn\n,,=A2\n", "name,label,n\nAnn,PER,\n,,=A2\nBo,O,\n"),
    ],
)
def test_only_the_cells_that_change_are_written_anew(tmp_path, before, after):
    (path := tmp_path / "d.csv").write_bytes(before.encode())
    change_decisions(path, add=[Decision("Ann", "PER"), Decision("Bo", "O")])
    assert path.read_bytes() == after.encode()


@pytest.mark.parametrize("separator", ";\t")
def test_a_file_with_only_its_separator_keeps_that(tmp_path, separator):
    (path := tmp_path / "d.csv").write_text(f"sep={separator}\n")
    change_decisions(path, add=[Decision("Ann", "PER")])
    assert path.read_text().startswith(f"sep={separator}\nname{separator}label")


@pytest.mark.parametrize(
    "own, named",
    [
        ("cp1250", "cp1250"),
        ("cp852", "cp852"),
        ("utf-8", None),
        ("utf-8", "cp1250"),
        ("utf-8", "utf-16"),
        ("utf-8-sig", "cp1250"),
        ("utf-16", "cp1250"),
        ("utf-16-be", None),
    ],
)
def test_the_encoding_stays(tmp_path, own, named):
    text = "name;label\r\nČapek;PER\r\n"
    (path := tmp_path / "d.csv").write_bytes(text.encode(own))
    change_decisions(path, add=[DVORAK], encoding=named)
    assert path.read_bytes() == f"{text}Dvořák;PER\r\n".encode(own)
    assert read_decisions(path, encoding=named).rows == (Decision("Čapek", "PER"), DVORAK)


def test_a_name_that_is_utf8_by_chance_is_read_as_named(tmp_path):
    (path := tmp_path / "d.csv").write_bytes("name,label\nVÍŠEK,PER\n".encode("cp1250"))
    assert read_decisions(path, encoding="cp1250").rows[0].name == "VÍŠEK"


@pytest.mark.parametrize(
    "named, taken", [(None, "utf-8-sig"), ("cp1250", "cp1250"), ("cp1251", "utf-8-sig")]
)
def test_the_first_letter_beyond_ascii_settles_the_encoding(tmp_path, named, taken):
    (path := tmp_path / "d.csv").write_bytes(b"name,label\n")
    change_decisions(path, add=[DVORAK], encoding=named)
    assert path.read_bytes() == "name,label\nDvořák,PER\n".encode(taken)


@pytest.mark.parametrize(
    "name, fault", [("Dvořák", "has no 'ř'"), ("ÀÉÎÕÜÀÉÎ", "no longer be told")]
)
def test_what_the_encoding_would_spoil_is_refused_with_a_way_out(tmp_path, name, fault):
    text = "name,label\nMálaga,LOC\n"
    (path := tmp_path / "d.csv").write_bytes(text.encode("cp1252"))
    with pytest.raises(NonlocalError, match=f"{fault}.*CSV in UTF-8.*--encoding"):
        change_decisions(path, add=[Decision(name, "PER")])
    assert path.read_bytes() == text.encode("cp1252")
    path.write_bytes(text.encode())
    change_decisions(path, add=[Decision(name, "PER")])
    assert [row.name for row in read_decisions(path).rows] == ["Málaga", name]


@pytest.mark.parametrize("seed", range(12))
def test_any_names_read_back_and_notes_stay(tmp_path, seed):
    chance = random.Random(seed)
    separator, note = chance.choice(",;\t|"), chance.choice(['"quoted"', 'a "b"', "plain"])
    path = tmp_path / "d.csv"
    path.write_text(f"name{separator}label{separator}note\nAnn{separator}PER{separator}{note}\n")
    rows = [Decision("Ann", "PER")]
    for _ in range(12):
        name = "".join(chance.choices('"",;|=\'aé', k=chance.randint(1, 4)))
        if len(rows) > 1 and chance.random() < 0.3:
            change_decisions(path, remove=[rows.pop(chance.randrange(1, len(rows)))])
        elif name not in [row.name for row in rows]:
            rows.append(Decision(name, "X", chance.choice(["", "a\tb", "a\nb"])))
            change_decisions(path, add=rows[-1:])
        assert list(read_decisions(path).rows) == rows
    assert note.strip('"').replace('"', "") in path.read_text("utf-8").replace('"', "")


@pytest.fixture
def czech(in_an_empty_folder, tmp_path):
    """A text, its annotations and its decisions, all in cp1250."""
    record = {"id": "a", "text": "We met Čapek there.", "spans": [[7, 12, "LOC"]]}
    (tmp_path / "a.jsonl").write_bytes(json.dumps(record, ensure_ascii=False).encode("cp1250"))
    (tmp_path / "d.csv").write_bytes("name,label\nČapek,AUTHOR\n".encode("cp1250"))


@pytest.mark.filterwarnings("ignore:The labels differ")
@pytest.mark.parametrize("command", ["tag", "explain", "evaluate", "names"])
def test_encoding_applies_in_every_command(czech, command):
    model = [] if command == "names" else [STORED / "local" / "model"]
    flags = ["--json"] if command in ("explain", "evaluate") else ["-o", "-"]
    line = [command, *model, "a.jsonl", "--decisions", "d.csv", *flags]
    printed = run_command(*line, "--encoding", "cp1250")
    assert "AUTHOR" in printed.out and "matches nothing" not in printed.err


def test_encoding_applies_in_python(czech):
    (entry,) = spacy_nonlocal.names("a.jsonl", decisions="d.csv", encoding="cp1250")
    assert (entry["name"], entry["label"]) == ("Čapek", "AUTHOR")


def test_a_guessed_encoding_is_told(czech):
    printed = run_command("names", "a.jsonl", "--decisions", "d.csv", "-o", "-")
    assert "d.csv: not UTF-8, so read as cp1252" in printed.err
