"""Krishnan and Manning's Table 3: the first stage, the document's votes, and the corpus's."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from spacy.language import Language
from spacy.tokens import Doc, Span

from benchmarks.papers.section import (
    System,
    bullets,
    duration,
    f1,
    fewer_errors,
    gain,
    paragraphs,
    scored,
    table,
)
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.recogniser.learning.workers import Workers

PRESET = "krishnan2006"
IN_DOCUMENT = ["document_token", "document_entity", "document_superentity"]


@contextmanager
def sharing_fits() -> Iterator[None]:
    """The rows differ only in their second stage, so each fold is fitted once for all of them."""
    fitted: dict[bytes, Any] = {}
    run = Workers._run

    def run_once(workers: Workers, prepare: Callable[[], Any]) -> Any:
        job = prepare()
        key = hashlib.sha256(pickle.dumps(job)).digest()
        if key not in fitted:
            fitted[key] = run(workers, lambda: job)
        return fitted[key]

    with patch.object(Workers, "_run", run_once):
        yield


def first_stage(nlp: Language, gold: list[Doc]) -> list[Doc]:
    recogniser: Any = nlp.get_pipe("prf_ner")
    docs = [without_entities(doc) for doc in gold]
    for doc in docs:
        analysis = recogniser.analyse([doc])
        starts, ends, classes = analysis.first.entities
        spans = zip(analysis.batch.first_token[starts], analysis.batch.last_token[ends - 1] + 1)
        labels = (recogniser.labels[number - 1] for number in classes)
        doc.ents = [Span(doc, start, end, label) for (start, end), label in zip(spans, labels)]
    return docs


def section(data: Path, cache: Path) -> str:
    whole = System(data, cache, PRESET)
    overrides = {"components.prf_ner.majority.features": IN_DOCUMENT}
    in_document = System(data, cache, PRESET, overrides)
    parts = ("testa", "testb")
    with sharing_fits():
        seconds = whole.seconds
        six, three = ([system.on(part) for part in parts] for system in (whole, in_document))
    first = [
        scored(whole, "first", part, lambda docs: first_stage(whole.load(), docs)) for part in parts
    ]
    rows = [["First stage", *map(f1, first), "85.29", "", "", ""]]
    for name, (dev, test), published, reduction in (
        ("+ three document features", three, "87.15", "12.6%"),
        ("+ three corpus features (the preset)", six, "87.24", "13.3%"),
    ):
        against = gain(test, first[1]), fewer_errors(test, first[1])
        rows.append([name, f1(dev), f1(test), published, *against, reduction])
    header = ["System", "testa", "testb", "Published", "Gain on testb", "Fewer errors", "Published"]
    return paragraphs(
        "## Krishnan and Manning 2006: `krishnan2006`",
        "One CRF labels the text, and a second labels it again with six more features. They are "
        "the first CRF's commonest label for the same token, for the same entity and for the "
        "longer entities that hold it (superentities), each in the document and in the corpus. "
        "`majority.features` chooses among them. Each test set is its own collection. The preset "
        f"trains in {duration(seconds)}.",
        table(header, rows),
        f"The corpus features add {gain(six[1], three[1])} to the document's on testb, and "
        f"{gain(six[0], three[0])} on testa. In the paper they add 0.09.",
        "Departures from the paper:",
        bullets(
            [
                "There are no part-of-speech or chunk features, since raw text has no such tags.",
                """The paper names its baseline features without defining them. Here the character
                n-grams are the prefixes and suffixes of up to six letters, and the shape sequences
                are of two or three words. The word before and the word after are also paired with
                the word's shape.""",
                """Tags are BILOU, and the CRFs are trained by stochastic gradient descent: 15
                passes, and 5 for each of the ten cross-validation models, which only label the
                training set. The paper names neither its tags nor its optimiser.""",
                """A phrase of more than eight words gets no superentity votes, which bounds the
                work for a very long entity.""",
            ]
        ),
    )
