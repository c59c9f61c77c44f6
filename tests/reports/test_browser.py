"""The pages in headless Chromium. They redraw within each event, so nothing is waited for."""

import pytest

from spacy_nonlocal.recogniser.evaluation import evaluate
from spacy_nonlocal.reports import write_error_report, write_tagging_report
from spacy_nonlocal.reports.tagged_documents import Limits

SCRIPT = "</script><!--<script>alert(1)</script><img src=x onerror=alert(2)>{{1}}"


@pytest.fixture
def docs(marked):
    return [
        marked("🙂 [Zoë|PER|0.99] rode 𝔱o [Ely|LOC|0.95].\r\n[Ely|PER|0.4] slept.", "one.txt"),
        marked("At [Ely|LOC|0.8] stood [Acme\nMills|ORG|0.6].", "two.txt"),
    ]


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def names(page):
    return texts(page, "#list bdi")


def test_highlights_and_index(visit, docs, explain):
    page = visit(write_tagging_report, iter(docs), explain)
    assert texts(page, "article") == [docs[0].text]
    assert texts(page, "mark") == ["Zoë", "Ely", "Ely"]
    assert names(page) == ["Ely", "Zoë", "Acme Mills"]
    assert texts(page, "#list li:first-child small") == ["3", "LOC 67% · PER 33%"]
    page.select_option("#document", "two.txt")
    assert texts(page, "mark") == ["Ely", "Acme\nMills"]


def test_what_a_document_says_of_itself_is_shown_as_text(visit, docs, explain):
    docs[0].user_data.update(title=SCRIPT, date="3 May 1852")
    page = visit(write_tagging_report, docs, explain)
    assert texts(page, ".about span") == [f"title: {SCRIPT}", "date: 1852-05-03"]


def test_search_and_filters(visit, docs, explain):
    page = visit(write_tagging_report, docs, explain)
    page.fill("#search", "ZOE")
    assert names(page) == texts(page, "mark:not(.filtered)") == ["Zoë"]
    page.fill("#search", "nobody")
    assert texts(page, "#list-note") == ["Nothing matches."]
    page.fill("#search", "")
    page.click(".chip[value=PER]")
    assert sorted(names(page)) == ["Ely", "Zoë"]
    page.fill("#lowest", "50")
    assert names(page) == ["Zoë"]
    page.click(".chip[value=PER]")
    page.fill("#highest", "70")
    assert names(page) == ["Acme Mills"]


def test_a_click_shows_the_evidence(visit, docs, explain):
    page = visit(write_tagging_report, docs, explain)
    page.click("mark[data-label=LOC]")
    shown = page.inner_text("#evidence")
    for part in ["95.0%", "overruled", "weight 0.40 · Ely.txt", "LOC 6.5 · PER 1", "+1.50"]:
        assert part in shown
    assert texts(page, "#evidence blockquote b") == ["Ely"] * 5


def test_review_lists_lead_to_the_text(visit, docs, explain):
    page = visit(write_tagging_report, docs, explain)
    page.click("[value=conflicts]")
    assert names(page) == ["Ely"]
    page.click("#list .row")
    assert [m.get_attribute("data-label") for m in page.locator("mark").all()] == [
        "PER",
        "LOC",
        "LOC",
    ]
    page.click("[value=unsure]")
    assert texts(page, "#list .figure") == ["40.0%", "60.0%", "80.0%", "95.0%", "99.0%"]
    page.locator("#list .row").nth(1).click()
    assert page.input_value("#document") == "two.txt"
    assert texts(page, "mark[aria-current=true]") == ["Acme\nMills"]


def test_the_keyboard_is_enough(visit, docs, explain):
    page = visit(write_tagging_report, docs, explain)
    for key in "nnnnnp":
        page.keyboard.press(key)
    assert "80.0%" in page.inner_text("#evidence")
    page.keyboard.press("Escape")
    assert texts(page, "#evidence h2") == []
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert texts(page, "#evidence h2") == ["Acme Mills"]
    page.keyboard.type("/p")
    assert page.input_value("#search") == "p"


def test_a_script_tag_stays_text(visit, marked, explain):
    doc = marked(f"{SCRIPT} \x00 [{SCRIPT}|{SCRIPT}|0.5] .", SCRIPT + "\udce9")
    page = visit(write_tagging_report, [doc], explain)
    page.click("mark")
    assert texts(page, "article") == [doc.text]
    assert names(page) == texts(page, "#evidence h2") == [SCRIPT]
    assert page.locator("script, img").count() == 2

    gold = [marked(f"[{SCRIPT}|{SCRIPT}] \x00 {SCRIPT} .", SCRIPT)]
    page = visit(write_error_report, evaluate(gold, [doc]), gold, [doc])
    assert texts(page, "mark") == [SCRIPT] * 2
    assert SCRIPT in texts(page, "#confusion th")
    assert page.locator("script, img").count() == 2


def test_a_long_document_is_paged_and_loses_nothing(visit, marked):
    doc = marked("So [Ada Mary King|PER|0.9] 🙂 " * 900)
    page = visit(write_tagging_report, [doc], None)
    pages = texts(page, "article")
    while page.is_enabled("#next"):
        page.click("#next")
        pages += texts(page, "article")
    assert len(pages) > 1 and "".join(pages) == doc.text
    page.click("#list .row")
    first = page.locator("mark").count()
    page.click("#content .more button")
    assert first < page.locator("mark").count() < 900


def test_text_that_is_left_out_is_still_indexed(visit, docs, explain):
    page = visit(write_tagging_report, docs, explain, limits=Limits(documents=1, explanations=1))
    assert page.is_visible("#omissions") and "Acme Mills" in names(page)
    page.click("#list .row")
    assert "Not listed: 1 mention" in page.inner_text("#content")
    page.click("mark[data-label=PER]")
    assert "Runner-up" in page.inner_text("#evidence")
    page.click("mark[data-label=LOC]")
    assert "evidence is left out" in page.inner_text("#evidence")


def test_no_confidence_no_evidence_and_no_documents(visit, marked):
    page = visit(write_tagging_report, [marked("[Ada|PER] left"), marked("")], None)
    assert page.is_hidden("#confidence") and page.is_hidden("[value=unsure]")
    page.click("mark")
    assert "gives no evidence" in page.inner_text("#evidence")
    page.click("#next")
    assert page.input_value("#document") == "Document 2"
    page = visit(write_tagging_report, [], None)
    page.keyboard.press("n")
    assert "no documents" in page.inner_text("#content")


def test_the_error_report(visit, marked):
    gold = [marked("🙂 [Ada|PER] met Sir [Bo|PER] at [Ely|LOC] or [Rye|LOC] . Oh")]
    found = [marked("🙂 [Ada|PER|1] met [Sir Bo|PER|0.6] at [Ely|PER|0.8] or Rye . [Oh|LOC|0.3]")]
    evaluation = evaluate(gold, found)
    page = visit(write_error_report, evaluation, gold, found)
    assert texts(page, ".kind") == ["boundary", "label", "missed", "spurious"]
    assert texts(page, "#list li:first-child mark") == ["Bo", "Sir Bo"]
    assert page.locator("#calibration circle").count() == 4
    page.click("[data-gold=LOC][data-predicted=PER]")
    assert texts(page, ".kind") == ["label"]
    page.click("[aria-pressed=true]")
    page.select_option("#order", "confident")
    assert texts(page, ".kind") == ["label", "boundary", "spurious", "missed"]
    page.click(".chip[value=missed]")
    page.click(".chip[value=spurious]")
    assert texts(page, "mark") == ["Oh", "Rye"]
    page.fill("#search", "rye")
    assert texts(page, "mark") == ["Rye"]

    page = visit(write_error_report, evaluation, gold, found, limit=1)
    assert "first 1 of 4 errors" in page.inner_text("#omissions")
    page = visit(write_error_report, evaluate(gold, gold), gold, gold)
    assert "no confidence" in page.inner_text("#calibration")
