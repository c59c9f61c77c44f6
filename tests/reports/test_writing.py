import re

import pytest

from spacy_nonlocal.reports import write_tagging_report
from spacy_nonlocal.reports.tagged_documents import Limits
from spacy_nonlocal.utils.progress import showing_progress


def test_evidence_is_asked_for_once_a_document_and_stored_once(tmp_path, marked, explain):
    asked = []

    def recording(doc, spans):
        asked.append(len(spans))
        return explain(doc, spans)

    docs = map(marked, ["[Ely|LOC] and [Ely|LOC]", "nothing", "[Ely|LOC]"])
    write_tagging_report(tmp_path / "report.html", docs, recording)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert asked == [2, 1]
    assert page.count(" by sea") == page.count("clue 0 for") == 1
    assert "leaves something out" not in page


@pytest.mark.parametrize(
    ("limits", "notice"),
    [
        (Limits(documents=1), "Of 2 documents: 1 shown whole, 1 not shown. That is 10 of 13"),
        (Limits(characters=9), "Of 2 documents: “Document 1” cut short, 1 not shown. That is 8 of"),
        (Limits(characters=10), "1 shown whole, 1 not shown. That is 10 of 13 characters"),
        (Limits(mentions=1), "“Document 1” cut short, 1 not shown. That is 8 of 13 characters"),
        (Limits(explanations=1), "Evidence is included for the 1 least certain of the 3 mentions"),
        (Limits(documents=1, names=2), "limit. The index is full at 2 names, and lacks 1 mention "),
    ],
)
def test_page_and_terminal_say_what_is_left_out(tmp_path, capsys, marked, explain, limits, notice):
    docs = map(marked, ["[Ada|PER] and [Bo|PER]", "[Ely|LOC]"])
    with showing_progress():
        write_tagging_report(tmp_path / "report.html", docs, explain, limits=limits)
    assert notice in (tmp_path / "report.html").read_text("utf-8")
    assert notice in capsys.readouterr().err


def test_a_last_document_that_is_cut_is_not_counted_as_shown(tmp_path, marked):
    docs = [marked("[Ada|PER] left", "a.txt"), marked("So did [Bo|PER]", "b.txt")]
    write_tagging_report(tmp_path / "report.html", docs, limits=Limits(characters=11))
    notice = "Of 2 documents: 1 shown whole, “b.txt” cut short. That is 11 of 17 characters."
    assert notice in (tmp_path / "report.html").read_text("utf-8")


def test_scarce_evidence_goes_to_the_least_certain_of_all_documents(tmp_path, marked, explain):
    docs = map(marked, ["[Ada|PER|0.9] [Bo|PER|0.5] [Cy|PER|0.8]", "[Ely|LOC|0.4] [Rye|LOC|0.9]"])
    write_tagging_report(tmp_path / "report.html", docs, explain, limits=Limits(explanations=2))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall(r"clue 0 for (\w+)", page) == ["Bo", "Ely"]


def test_a_failure_leaves_the_old_report(tmp_path, marked):
    def failing():
        yield marked("[Ada|PER]")
        raise OSError("unreadable")

    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(OSError, match="unreadable"):
        write_tagging_report(path, failing(), None)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
