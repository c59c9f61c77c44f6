import re

import pytest
import spacy
from spacy.tokens import Span

from spacy_nonlocal.recogniser.explanation.types import Contribution, Vote
from spacy_nonlocal.recogniser.retrieval.passages import Passage
from spacy_nonlocal.reports.explanations import Explanation

MARKUP = re.compile(r"\[([^|\]]+)\|([^|\]]+)(?:\|([\d.]+))?\]")


@pytest.fixture(scope="session")
def marked():
    """Make a document from text in which mentions are written `[Ada|PER|0.9]`."""
    nlp = spacy.blank("en")
    if not Span.has_extension("ner_confidence"):
        Span.set_extension("ner_confidence", default=None)

    def make(markup, source=None):
        doc = nlp(MARKUP.sub(r"\1", markup))
        doc.user_data["source"] = source
        spans, removed = [], 0
        for found in MARKUP.finditer(markup):
            start = found.start() - removed
            removed += len(found[0]) - len(found[1])
            spans.append(doc.char_span(start, start + len(found[1]), found[2]))
            spans[-1]._.ner_confidence = found[3] and float(found[3])
        doc.ents = spans
        return doc

    return make


@pytest.fixture(scope="session")
def explanation_of():
    """Make evidence that repeats a name in each place where users' text can stand."""

    def make(text, label="LOC"):
        scores = [1.5, *[0.1] * 10, -2.0]
        return Explanation(
            text=text,
            label=label,
            confidence=0.75,
            runner_up="O",
            runner_up_confidence=0.2,
            local_label="ORG",
            score=sum(scores),
            contributions=tuple(
                Contribution(f"clue {index} for {text}", score, 0.0)
                for index, score in enumerate(scores)
            ),
            votes=(Vote("collection", "entity", text, {"PER": 1.0, "LOC": 6.5, "ORG": 0.0}),),
            passages=tuple(
                Passage(
                    f"🙂 to {text} by sea", 5, 5 + len(text), f"{text}.txt", "collection", w, "LOC"
                )
                for w in (0.4, 0.2, 0.1, 0.1, 0.1, 0.1)
            ),
        )

    return make


@pytest.fixture(scope="session")
def explain(explanation_of):
    return lambda doc, spans: [explanation_of(span.text, span.label_) for span in spans]


@pytest.fixture
def visit(browser, tmp_path):
    """Write a report and open it. Any error, dialog or further request fails the test."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    path = tmp_path / "report.html"
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))

    def write_and_open(write, *arguments, **options):
        write(path, *arguments, **options)
        page.goto(path.as_uri())
        return page

    yield write_and_open
    page.close()
    assert trouble == []
