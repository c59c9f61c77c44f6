"""The tutorial, step by step. SCREENSHOTS=docs/archive in the environment renews its pictures."""

import os
import re
import shlex
import shutil
import zipfile
from pathlib import Path

from reviewing import Review
from support import CORPUS, run_command

PAGE = (CORPUS.parent / "docs" / "archive" / "tutorial.md").read_text("utf-8")


def check_site(folder):
    pages = [path.read_text("utf-8") for path in folder.rglob("*.html")]

    def page_of(name):
        (page,) = [page for page in pages if f"<h1><bdi>{name}<" in page]
        return page

    assert all(words in page_of("Gaspero Bellandi") for words in ("Maestro", "15 mentions"))
    assert "Papa" in page_of("Dr. Josiah Ashdown") and "Mr. Carbery" in page_of("Henry Carbery")
    assert "other/ship-arabella.html" in page_of("Arabella")


def test_from_a_folder_of_letters_to_a_published_index(open_chromium, tmp_path, monkeypatch):
    pictures = Path(os.environ.get("SCREENSHOTS", tmp_path)).resolve()
    shutil.copytree(CORPUS / "letters", tmp_path / "corpus" / "letters")
    shutil.copy(CORPUS / "letters-register.csv", tmp_path / "corpus")
    monkeypatch.chdir(tmp_path)
    start, *later = map(shlex.split, re.findall(r"^spacy-nonlocal (.*)", PAGE, re.MULTILINE))

    def picture(name):
        assert f"({name})" in PAGE
        tab.window.page.screenshot(path=pictures / name)

    def skip_to(name):
        for _ in range(10):
            if tab.heading != name:
                tab.press("s")
        assert tab.heading == name

    with Review(tmp_path, *start[1:]) as review:
        review.entries()
        tab = open_chromium(review)
        tab.find_name("Arabella")
        tab.shows(".evidence", "Strongest clues")
        picture("review-question.png")
        sure = review.get("question", name="Arabella")["question"]["contexts"][0]["confidence"]
        assert f"{int(100 * sure)}% sure" in tab.texts(".evidence")[0]
        tab.press("n")
        tab.reply("SHIP")
        tab.shows(".label", "5 SHIP")

        review.entries()
        tab.click(".sorts a", "Who is meant")
        skip_to("Signor Bellandi")
        tab.press("w")
        tab.reply("Gaspero Bellandi")
        skip_to("Mr. Carbery")
        picture("review-who.png")
        assert len(tab.texts(".choice", "Carbery")) == 2
        tab.press(tab.texts(".choice", "Henry")[0][0])

        review.entries()
        tab.click("#views a", "Index")
        assert "Papa" in tab.texts(".rows li", "Dr. Josiah Ashdown")[0]
        tab.click("input", "Search the index")
        tab.window.type("gaspero")
        tab.shows("main", "2 entries")
        tab.click("input", "Gaspero Bellandi")
        tab.click("input", "Maestro Gaspero")
        tab.click("button", "Merge")
        tab.reply("Gaspero Bellandi")
        review.entries()
        tab.click(".rows a", "Gaspero Bellandi")
        tab.shows(".chart-bar")
        picture("review-entry.png")
        tab.click(".context a")
        tab.shows(".evidence", "Strongest clues")
        picture("review-reading.png")

        with zipfile.ZipFile(tab.export("site.zip")) as archive:
            archive.extractall("unpacked")
        tab.window.visit("about:blank")  # or it would go on asking a server that has stopped
    check_site(tmp_path / "unpacked" / "site")

    assert len(later) == 2
    for arguments in later:
        run_command(*arguments)
    check_site(tmp_path / "site")
