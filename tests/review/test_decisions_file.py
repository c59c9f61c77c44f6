"""No acknowledged answer is lost: the file, the journal, and the user's choice between them."""

import errno
import os
import random
import shutil
import sqlite3
import subprocess
from contextlib import closing

import openpyxl
import pytest
from reviewing import LocalReview
from support import ROOT

from spacy_nonlocal import NonlocalError
from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions
from spacy_nonlocal.review import journal
from spacy_nonlocal.review.decisions_file import DecisionsFile, key_of

ANN, BO = Decision("Ann", "PER"), Decision("Bo", "PER")
STEPS = [*["answer"] * 3, "remove", "undo", "stale", "restart", "restore", "keep"]


@pytest.fixture
def file(tmp_path):
    return DecisionsFile(tmp_path / "d.csv", tmp_path)


def restarted(file):
    return DecisionsFile(file.path, file.path.parent)


def test_of_two_equal_rows_one_is_removed_and_undo_brings_it_back(file):
    file.path.write_text("name,label\nAnn,PER\nAnn,PER\n")
    change = file.change(remove=[ANN])
    assert file.read().rows == (ANN,) and not file.lost()
    assert [file.undo(change), file.undo(change)] == [0, 1]
    assert file.read().rows == (ANN, ANN)


def test_undo_brings_back_every_row_that_an_answer_replaced(file):
    file.path.write_text("name,label,group\nAnn,LOC,\nAnn,,Annie\n")
    before = file.read().rows
    file.undo(file.change([ANN]))
    assert file.read().rows == before and not file.lost()


def test_what_the_user_adds_in_the_spreadsheet_is_no_difference_and_survives(file):
    file.change([ANN, BO])
    file.path.write_text("name,label,group,note\nAnn,PER,Annie,\nBo,LOC,Bob,mine\nCy,PER,,\n")
    assert file.lost() == [(BO._replace(group="Bob"), Decision("Bo", "LOC", group="Bob"))]
    file.settle_lost(restore=True)
    file.undo(file.change([Decision("Ann", "LOC", group="Annie")]))
    assert not file.lost()
    assert file.path.read_text().endswith("Ann,PER,Annie,\nBo,PER,Bob,mine\nCy,PER,,\n")


def test_a_merge_on_top_of_a_stale_row_does_not_bury_the_lost_label(file):
    file.change([ANN])
    file.path.write_text("name,label\n")
    file.change([Decision("Ann", group="Annie")], about=["group"])
    file.settle_lost(restore=True)
    assert file.read().rows == (ANN._replace(group="Annie"),)


def test_a_new_answer_settles_a_difference_until_it_is_undone(file):
    file.change([ANN])
    file.path.write_text("name,label\nAnn,LOC\n")
    change = file.change([Decision("Ann", "LOC")], about=["label"])
    assert not file.lost()
    file.undo(change)
    assert restarted(file).lost() == [(ANN, Decision("Ann", "LOC"))]


def test_a_choice_settles_only_what_was_shown(file):
    file.change([ANN, BO])
    file.path.write_text("name,label\nBo,PER\n")
    shown = file.lost()
    file.path.write_text("name,label\n")
    with pytest.raises(NonlocalError, match="changed since"):
        file.settle_lost(False, key_of(shown))
    file.settle_lost(False, shown[0].key)
    assert [difference.answer for difference in restarted(file).lost()] == [BO]


def test_mending_the_offsets_of_an_older_copy_does_not_bury_a_later_answer(file):
    file.change([old := Decision("York", "PER", "a", 21)])
    older = file.path.read_bytes()
    file.move({old.scope: 31})
    file.change([new := Decision("York", "LOC", "a", 31)])
    file.path.write_bytes(older)
    file.move({old.scope: 31})
    assert file.lost() == [(new, old._replace(start=31))]


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_answer_that_cannot_be_written_is_not_recorded(file, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    file.change([ANN])
    with monkeypatch.context() as patch, pytest.raises(NonlocalError, match="No space"):
        patch.setattr(os, step, fail)
        file.change([BO])
    for each in file, restarted(file):
        assert each.read().rows == (ANN,) and not each.lost()
    assert not list(file.path.parent.glob("*.tmp"))


def test_a_locked_journal_is_not_called_damaged_and_nothing_is_half_done(file, monkeypatch):
    monkeypatch.setattr(journal, "_LOCK_SECONDS", 0.01)
    file.change([ANN])
    with closing(sqlite3.connect(file.path.with_name("answers.sqlite"))) as other:
        other.execute("BEGIN EXCLUSIVE")
        for action in lambda: restarted(file), lambda: file.change([BO]):
            with pytest.raises(NonlocalError, match="in use by another program"):
                action()
    assert file.read().rows == (ANN,) and not file.lost()
    file.path.with_name("answers.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(NonlocalError, match="damaged"):
        restarted(file)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("step", ["fsync", "replace", "after"])
def test_a_kill_at_any_step_loses_nothing(file, step):
    file.change([ANN])
    if not (child := os.fork()):
        try:
            setattr(os, step, lambda *_: os._exit(0))
            file.change([BO])
        finally:
            os._exit(0 if step == "after" else 1)
    assert os.waitpid(child, 0)[1] == 0
    file = restarted(file)
    assert file.read().rows == ((ANN, BO) if step == "after" else (ANN,))
    assert [each.answer for each in file.lost()] == [BO] * (step == "replace")
    file.change([Decision("Cy", "O")])
    assert not list(file.path.parent.glob("*.tmp"))


def test_the_record_of_an_earlier_release_is_taken_over_once(tmp_path):
    stored = ROOT / "tests" / "stored" / "cbda1bf" / "review"
    shutil.copy(stored / ".decisions.csv.review" / "answers.sqlite", tmp_path)
    shutil.copy(stored / "decisions.csv", tmp_path)
    file = DecisionsFile(tmp_path / "decisions.csv", tmp_path)
    first, *rest = file.read().rows
    assert not file.lost() and file.skipped() == ["Albion"]
    file.change(remove=[first])
    file.path.unlink()
    assert [difference.answer for difference in restarted(file).lost()] == rest


@pytest.mark.parametrize("seed", range(8))
def test_whatever_happens_each_answer_is_in_the_file_or_on_offer(tmp_path, seed):
    """`answers` is the plain account: what the user last said of each name in each column.

    Where they have said nothing, or have chosen a file that says nothing, the file decides.
    """
    chance = random.Random(seed)
    file = DecisionsFile(tmp_path / ("d.csv", "d.xlsx")[seed % 2], tmp_path)
    cells = [(name, column) for name in ("Ann", "Bo", "Zoë") for column in ("label", "group")]
    answers, copies, undoable, noticed = dict.fromkeys(cells, ""), [b""], [], 0
    said = set()

    def in_file():
        rows = {row.name: row for row in restarted(file).read().rows}
        return {(name, c): getattr(rows.get(name, Decision(name)), c) for name, c in cells}

    for _ in range(60):
        name, column = cell = chance.choice(cells)
        row, before = file.read().row(name) or Decision(name), dict(answers)
        step = chance.choice(STEPS)
        change = None
        if step == "answer":
            answers[cell] = chance.choice("ABC")
            change = file.change([row._replace(**{column: answers[cell]})], about=[column])
            undoable.append((change, name, before))
        elif step == "remove" and row.says_something:
            emptied = {(name, c): "" for c in ("label", "group") if getattr(row, c)}
            answers, said = answers | emptied, said | {*emptied}
            undoable.append((change := file.change(remove=[row]), name, before))
        elif step == "undo" and undoable:
            change, name, before = undoable.pop()
            if not file.undo(change):
                answers |= {key: value for key, value in before.items() if key[0] == name}
            else:  # it stays, and so does all that it was built on
                change = None
                undoable = [each for each in undoable if each[1] != name]
        elif step == "stale":
            file.path.write_bytes(chance.choice(copies))
        elif step == "restart":
            file = restarted(file)
        elif step in ("restore", "keep") and file.lost():
            chosen = chance.choice(file.lost())
            name, change = chosen.answer.name, file.settle_lost(step == "restore", chosen.key)
            if step == "restore":
                undoable.append((change, name, before))
            else:
                answers |= {key: value for key, value in in_file().items() if key[0] == name}
                said = {key for key in said if key[0] != name}
                undoable = [each for each in undoable if each[1] != name]
        copies.append(file.path.read_bytes() if file.path.exists() else b"")
        now = in_file()
        said |= {key for key in cells if change and key[0] == name and answers[key]}
        answers |= {key: now[key] for key in cells if key not in said}
        differing = {name for name, column in cells if now[name, column] != answers[name, column]}
        assert {each.answer.name: each.answer for each in file.lost()} == {
            name: Decision(name, answers[name, "label"], group=answers[name, "group"])
            for name in differing
        }
        noticed += bool(differing)
    file.settle_lost(restore=True)
    assert in_file() == answers and noticed


def test_review_keeps_a_czech_file_and_says_first_what_it_cannot_hold(tmp_path, furnish):
    furnish(tmp_path, {"a.txt": "\ufeffDvořák met Ωmega."}, {"PER": ["Dvořák", "Ωmega"]})
    text = "sep=;\r\nname;label\r\nČapek;PER\r\n"
    (tmp_path / "decisions.csv").write_bytes(text.encode("cp1250"))
    with LocalReview(tmp_path, "model", "texts", "--encoding", "cp1250") as review:
        assert "is in cp1250" in review.told()
        review.answer("Dvořák", "PER")
        assert "CSV in UTF-8" in review.answer("Ωmega", "PER", 409)["error"]
        assert [row["name"] for row in review.get("decisions")["rows"]] == ["Dvořák", "Čapek"]
    assert review.file.read_bytes() == f"{text}Dvořák;PER\r\n".encode("cp1250")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("localc"), reason="no LibreOffice Calc on PATH")
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_libreoffice_saves_between_answers(tmp_path, tmp_path_factory, furnish, kind):
    profile = tmp_path_factory.getbasetemp() / "libreoffice"
    path = tmp_path / f"d.{kind}"

    def opened_and_saved():
        line = ["localc", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
        if kind == "csv":  # read with commas, save with semicolons, both in UTF-8
            line += ["--infilter=CSV:44/59,34,76", "--convert-to"]
            line += ["csv:Text - txt - csv (StarCalc):59,34,76"]
        else:
            line += ["--convert-to", "xlsx"]
        line += ["--outdir", tmp_path / "saved", path]
        subprocess.run(line, check=True, capture_output=True, timeout=120)
        return (tmp_path / "saved" / path.name).read_bytes()

    names = ["Dvořák", "=1+1", '"Bo" Li; <b>', "Łódź 🙂"]
    rows = [Decision(name, "PER") for name in names] + [Decision("York", "LOC", "a.txt", 12)]
    change_decisions(path, add=[ANN])
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        book.create_sheet("count")["A1"] = '=COUNTIF(Decisions!B:B,"PER")'
        book.save(path)
    change_decisions(path, add=rows)
    with LocalReview(furnish(tmp_path), "model", "texts", "--decisions", path.name) as review:
        review.answer("Zorro", "PER")
        path.write_bytes(older := opened_and_saved())
        assert read_decisions(path).rows == (ANN, *rows, Decision("Zorro", "PER"))
        assert review.answer("Mary", "PER")["status"]["lost"] == []
        review.post("merge", keys=[review.entry("Diego Vega")["key"]], name="Antonín")
        review.post("remove", removed=[rows[4]._asdict()])
        latest = read_decisions(path).rows
        path.write_bytes(older)
        assert {*review.get("question")["status"]["lost"]} == {"Mary", "Diego Vega", "York"}
        review.post("lost", restore=True)
        path.write_bytes(opened_and_saved())
    with LocalReview(tmp_path, "model", "texts", "--decisions", path.name) as review:
        assert review.get("question")["status"]["lost"] == [] and review.entry("Antonín")
    assert set(read_decisions(path).rows) == set(latest)
    if kind == "xlsx":
        assert openpyxl.load_workbook(path, data_only=True)["count"]["A1"].value == 7
