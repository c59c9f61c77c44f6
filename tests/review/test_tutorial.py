"""The tutorial, step by step. SCREENSHOTS=docs/archive in the environment renews its pictures."""

import csv
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from reviewing import Review
from support import CORPUS, run_command

PAGE = (CORPUS.parent / "docs" / "archive" / "tutorial.md").read_text("utf-8")


def check_index(rows):
    variants = {(name, label): written for name, label, _, written, *_ in rows}
    assert "; Albion (1)" in variants["Ulverby Albion", "ORG"]
    assert "Thorle (1)" in variants["Oscar Thorle", "PER"].split("; ")
    assert "Thorle (3)" in variants["Thorle", "LOC"].split("; ")
    assert {name for name, label in variants if label == "SHIP"} == {"Curlew", "Kittiwake"}


@pytest.mark.slow
def test_from_a_folder_of_texts_to_a_corrected_index(open_tab, tmp_path, monkeypatch):
    pictures = Path(os.environ.get("SCREENSHOTS", tmp_path)).resolve()
    shutil.copytree(CORPUS / "unlabeled", tmp_path / "corpus" / "unlabeled")
    monkeypatch.chdir(tmp_path)
    start, *later = map(shlex.split, re.findall(r"^spacy-nonlocal (.*)", PAGE, re.MULTILINE))

    def picture(name):
        assert f"({name})" in PAGE
        tab.page.screenshot(path=pictures / name)

    with Review(tmp_path, *start[1:]) as review:
        tab = open_tab(review)
        tab.shows("#evidence", "Strongest clues")
        picture("review-question.png")
        first = review.get("question")["question"]["contexts"][0]
        shown = tab.page.inner_text("#evidence")
        assert abs(float(re.search(r"([\d.]+)% sure", shown)[1]) - 100 * first["confidence"]) < 0.06
        tab.find_name("Ulverby Albion")
        tab.press("3")
        tab.find_name("Thorle")
        tab.page.click(".contexts li:has-text('tour-final-stage.txt') p")
        tab.press("d", "1", "2")
        tab.find_name("Kittiwake")
        tab.press("n")
        tab.reply("SHIP")
        tab.shows("#question-answers", "5 SHIP")

        tab.read("lindqvist")
        tab.drag_over("Curlew")
        tab.shows("#reader-answers", "“Curlew” is")
        tab.press("5")
        tab.page.click("article .decided:text-is('Curlew')")
        tab.shows("#evidence", "Strongest clues")
        picture("review-reading.png")

        tab.go("index")
        tab.shows("#entries li:has(b:text-is('Edwin Sprake'))", "Mr Sprake")
        tab.page.fill("#entry-search", "albion")
        tab.page.wait_for_selector("#entries b:text-is('Edwin Sprake')", state="detached")
        for box in tab.page.get_by_role("checkbox").all():
            box.check()
        picture("review-index.png")
        tab.page.click("#merging button >> nth=0")
        tab.shows("#message", "filed under")
        workbook = load_workbook(tab.export("index.xlsx", tmp_path))
        tab.page.close()  # or it would go on asking a server that has stopped
    check_index(workbook["Names"].values)

    assert len(later) == 2
    for arguments in later:
        run_command(*arguments)
    with open("index.csv", encoding="utf-8-sig") as stream:
        check_index(csv.reader(stream))
