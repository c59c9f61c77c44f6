"""A decision with a `start` stays with its mention when a document is read better."""

import csv
import json
import random
import re
from pathlib import Path

import pytest
import spacy
from support import run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalError, NonlocalWarning
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions
from spacy_nonlocal.entities.decisions.moving import find_moves
from spacy_nonlocal.formats import ReadOptions, Report, read_texts
from spacy_nonlocal.formats.earlier.texts import changed_texts
from spacy_nonlocal.review.decisions_file import DecisionsFile
from spacy_nonlocal.review.preparing import follow_mentions

STORED = Path(__file__).parents[2] / "stored" / "cbda1bf"
# Earlier releases left out what is restored, so all that follows has moved by its length.
RESTORED = "<restore><del>{}</del></restore>"


def letter(folder, body):
    path = folder / "letter.xml"
    path.write_text(f"<TEI><teiHeader/><text><body><p>{body}</p></body></text></TEI>", "utf-8")
    return path


def decisions(folder, *rows):
    path = folder / "decisions.csv"
    path.write_text("\n".join(["name,label,document,start,notes", *rows, ""]), "utf-8")
    return path


@pytest.fixture(scope="module")
def ruler(tmp_path_factory):
    nlp, path = spacy.blank("en"), tmp_path_factory.mktemp("ruler")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "LOC", "pattern": "York"}])
    nlp.to_disk(path)
    return path


def tagged(ruler, path, table):
    output = path.with_name("tagged.jsonl")
    told = run_command("tag", ruler, path, "--decisions", table, "-o", output).err
    return [span["label"] for span in json.loads(output.read_bytes())["spans"]], told


def test_the_earlier_readers_give_what_the_release_read():
    released = json.loads((STORED / "documents.json").read_bytes())
    today = {r.source: r.text for r in read_texts(STORED / "documents", report=Report())}
    changed = list(changed_texts([STORED / "documents"], ReadOptions(), released))
    assert len(changed) > 12
    assert today | {name: earlier for name, earlier, _ in changed} == released


def test_a_row_follows_its_mention(ruler, tmp_path):
    path = letter(tmp_path, f"{RESTORED.format('Dear Ann,')} we left York and met York there.")
    labels, told = tagged(ruler, path, decisions(tmp_path, "York,PER,letter.xml,21,"))
    assert labels == ["LOC", "PER"]
    assert "line 2" in told and "from 21 to 31" in told and "matches nothing" not in told


def test_a_row_that_counts_todays_text_stays(ruler, tmp_path):
    path = letter(tmp_path, f"{RESTORED.format('Dear Ann,')} we left York and met York there.")
    labels, told = tagged(ruler, path, decisions(tmp_path, "York,PER,letter.xml,31,"))
    assert labels == ["LOC", "PER"] and "line 2" not in told


def test_a_row_never_lands_on_the_mention_that_has_taken_its_place(ruler, tmp_path):
    path = letter(tmp_path, f"{RESTORED.format('My dear Ann,')} we left York and met York there.")
    table = decisions(tmp_path, "York,PER,letter.xml,21,")
    labels, told = tagged(ruler, path, table)
    assert labels == ["LOC", "LOC"]
    assert "has moved to 34" in told and "start_checked" in told
    with pytest.raises(NonlocalError, match="line 2.*start_checked"):
        follow_mentions(DecisionsFile(table, tmp_path), [path], ReadOptions())
    table.write_text("name,label,document,start,start_checked\nYork,PER,letter.xml,21,yes\n")
    assert tagged(ruler, path, table)[0] == ["PER", "LOC"]


def test_a_row_that_we_write_is_taken_at_its_word(ruler, tmp_path):
    path = letter(tmp_path, f"{RESTORED.format('My dear Ann,')} we left York and met York there.")
    change_decisions(table := decisions(tmp_path), add=[Decision("York", "PER", "letter.xml", 21)])
    assert tagged(ruler, path, table)[0] == ["PER", "LOC"]


def test_a_row_about_text_that_is_no_longer_read_is_reported(ruler, tmp_path):
    path = tmp_path / "page.html"
    path.write_text('<p hidden="true">York Gazette</p><p>York was quiet all that week.</p>')
    labels, told = tagged(ruler, path, decisions(tmp_path, "York,ORG,page.html,0,"))
    assert labels == ["LOC"] and "cannot be found again" in told


def test_the_index_follows_too(tmp_path):
    york = "<placeName>York</placeName>"
    path = letter(tmp_path, f"{RESTORED.format('Dear Ann,')} we left {york} and met {york} there.")
    with pytest.warns(NonlocalWarning, match="from 21 to 31"):
        rows = spacy_nonlocal.names(path, decisions=decisions(tmp_path, "York,PER,letter.xml,21,"))
    assert [m["start"] for row in rows if row["label"] == "PER" for m in row["mentions"]] == [31]


def test_review_mends_the_row_where_it_stands_and_only_once(tmp_path):
    path = letter(tmp_path, f"{RESTORED.format('Dear Ann,')} we left York and met York there.")
    table = decisions(tmp_path)
    DecisionsFile(table, tmp_path).change([Decision("York", "PER", "letter.xml", 21)])
    decisions(tmp_path, "York,PER,letter.xml,21,the duke", "Ann,PER,,,")
    for _ in range(2):
        follow_mentions(file := DecisionsFile(table, tmp_path), [path], ReadOptions())
        rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
        assert [(row["start"], row["notes"]) for row in rows] == [("31", "the duke"), ("", "")]
        assert not file.lost()


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_restored_a_row_reaches_its_own_mention_or_none(tmp_path, seed):
    chance = random.Random(seed)
    prose = "we left the boat in harbour and took a coach to see my aunt who was ill all winter"
    words = chance.choices([*prose.split(), *["York"] * 3], k=150)
    # Of two equal words side by side, nobody could say which is the new one.
    is_new = [
        chance.random() < 0.04 and words[max(n - 1, 0) : n + 2].count("York") < 2
        for n in range(150)
    ]
    path = letter(tmp_path, " ".join(RESTORED.format(w) if n else w for w, n in zip(words, is_new)))
    starts = [found.start() for found in re.finditer(r"\S+", " ".join(words))]
    kept = [at for at, new in enumerate(is_new) if not new]
    old = [found.start() for found in re.finditer(r"\S+", " ".join(words[at] for at in kept))]
    truth = {start: starts[at] for start, at in zip(old, kept) if words[at] == "York"}
    table = decisions(tmp_path, *(f"York,L{start},letter.xml,{start}," for start in truth))
    given = read_decisions(table)
    moves = find_moves(table, given, [path], ReadOptions())
    used = {int(row.label[1:]): row.start for row in moves.applied_to(given).rows}
    assert used.items() <= truth.items() and len(used) >= len(truth) / 2
    assert len(moves.notes + moves.doubts) == sum(used.get(start) != start for start in truth)
