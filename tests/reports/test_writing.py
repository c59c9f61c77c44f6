import pytest

from spacy_nonlocal.reports import write_tagging_report
from spacy_nonlocal.reports.tagged_documents import Limits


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
        (Limits(documents=1), "first 1 of 2 documents (10 of 13 characters)"),
        (Limits(characters=9), "first 1 of 2 documents (8 of 13 characters)"),
        (Limits(characters=10), "first 1 of 2 documents (10 of 13 characters)"),
        (Limits(mentions=1), "first 1 of 2 documents (8 of 13 characters)"),
        (Limits(explanations=1), "Evidence is included for 1 of the 3 mentions"),
        (Limits(documents=1, names=2), "full at 2 names, and lacks 1 mentions"),
    ],
)
def test_the_page_says_what_it_leaves_out(tmp_path, marked, explain, limits, notice):
    docs = map(marked, ["[Ada|PER] and [Bo|PER]", "[Ely|LOC]"])
    write_tagging_report(tmp_path / "report.html", docs, explain, limits=limits)
    assert notice in (tmp_path / "report.html").read_text("utf-8")


def test_a_failure_leaves_the_old_report(tmp_path, marked):
    def failing():
        yield marked("[Ada|PER]")
        raise OSError("unreadable")

    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(OSError, match="unreadable"):
        write_tagging_report(path, failing(), None)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
