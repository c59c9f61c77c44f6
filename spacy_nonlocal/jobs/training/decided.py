"""Training examples from plain text and decisions. What these leave in doubt stays unannotated."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions, name_key
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.jobs.training.sampling import Excerpt, sample_pieces
from spacy_nonlocal.jobs.training.teacher import taught_reference
from spacy_nonlocal.pipeline.deciding import settle, write_decisions
from spacy_nonlocal.pipeline.decision_users import checking_matches, using_decisions
from spacy_nonlocal.recogniser.learning.tags import MISSING, decode, encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import CAPITAL, WordTable
from spacy_nonlocal.recogniser.training.seeds import seed_tags
from spacy_nonlocal.utils.arrays import Mask, Tags, ranges

_TRUSTED = 0.8  # the confidence from which the base model's own entities are learnt again
_PIECES_FOR_A_NAME = 3  # that are kept, where the input is too long to use whole


def decided_examples(
    nlp: Language,
    path: Path,
    given: Decisions,
    records: Iterable[Record],
    adapting: bool,
    teacher: Language | None,
) -> list[Example]:
    """When `adapting`, `nlp` is the base model, and has yet to learn anything new."""
    pieces = sample_pieces(checking_matches(given, records), _Needed(given))
    records, decisions = _as_documents(pieces, given)
    docs = [record.to_doc(nlp) for record in records]
    if teacher is not None:
        references = []
        for doc in predict(teacher, records):
            write_decisions(decisions, doc)
            references.append(taught_reference(nlp, doc))
        return list(map(Example, docs, references))
    batch = Batch(docs, WordTable(nlp.Defaults.stop_words))
    if adapting:
        with using_decisions(nlp, decisions):
            tagged = list(predict(nlp, records))
        labels = sorted({entity.label_ for doc in tagged for entity in doc.ents})
        settled = [[span for span, _ in settle(decisions, doc, doc.ents)] for doc in tagged]
        if not any(settled):
            raise InputError(f"{path}: no row decides a name in the input. Check the names.")
        tags = _corrected_tags(batch, tagged, _tags_of(batch, settled, labels), labels)
    else:
        labels = decisions.labels
        settled = [[span for span, _ in settle(decisions, doc, [])] for doc in docs]
        tags = _tags_of(batch, settled, labels)
        if not (tags > 0).any():
            raise InputError(
                f"{path}: no row gives a label to a name in the input, so there is nothing to "
                "learn. Add such rows, or start from a model with --base."
            )
        tags = seed_tags(batch, tags)
    return list(map(Example, docs, _references(batch, tags, labels)))


class _Needed:
    """Whether a piece has a decided mention, or a decided name that few pieces have had so far."""

    def __init__(self, decisions: Decisions) -> None:
        self._decisions, self._seen = decisions, Counter[Decision]()
        self._starts = defaultdict(list)
        for row in decisions.rows:
            if row.start is not None:
                self._starts[row.document].append(row.start)

    def __call__(self, piece: Excerpt) -> bool:
        text, source = piece.record.text, piece.record.source
        names = {name_key(text[a:b]) for a, b in self._decisions.occurrences("", text)}
        rows = {row for name in names if (row := self._decisions.resolve(name, source))}
        self._seen.update(rows)
        pointed_at = any(0 <= at - piece.start < len(text) for at in self._starts.get(source, ()))
        return pointed_at or any(self._seen[row] <= _PIECES_FOR_A_NAME for row in rows)


def _as_documents(pieces: Sequence[Excerpt], given: Decisions) -> tuple[list[Record], Decisions]:
    """Each piece under a name of its own, and the same decisions with those names and offsets."""
    by_document = defaultdict(list)
    for row in given.rows:
        by_document[row.document].append(row)
    records, rows = [], by_document.pop("", [])
    for number, (record, start) in enumerate(pieces):
        records.append(replace(record, source=str(number)))
        for row in by_document.get(record.source, ()):
            if row.start is None or row.start >= start:
                offset = None if row.start is None else row.start - start
                rows.append(row._replace(document=str(number), start=offset))
    return records, Decisions(rows)


def _tags_of(batch: Batch, spans: Sequence[Sequence[Span]], labels: Sequence[str]) -> Tags:
    """The tags of each document's spans, and MISSING for every other word."""
    number = {label: n for n, label in enumerate((NOT_A_NAME, *labels))}
    found = [
        (*batch.words_of(doc, span.start, span.end), number.get(span.label_, MISSING))
        for doc, own in enumerate(spans)
        for span in own
    ]
    starts, ends, classes = np.array(found, dtype=np.int64).reshape(-1, 3).T
    usable = (starts < ends) & (classes != MISSING) & (starts >= np.append(0, ends[:-1]))
    named = usable & (classes > 0)
    words = ranges(starts[usable], (ends - starts)[usable])
    tags = np.full(len(batch), MISSING)
    tags[words] = encode(len(batch), starts[named], ends[named], classes[named])[words]
    return tags


def _corrected_tags(batch: Batch, tagged: list[Doc], decided: Tags, labels: list[str]) -> Tags:
    """The decisions, and around them what the base is sure of, so that it is not unlearnt."""
    trusted, doubtful = (
        _tags_of(
            batch, [[e for e in doc.ents if _is_trusted(e) == wanted] for doc in tagged], labels
        )
        for wanted in (True, False)
    )
    doubt: Mask = doubtful != MISSING
    doubt |= (
        batch.shifted(doubt, -1) | batch.shifted(doubt, 1) | (batch.has(CAPITAL) & ~batch.first)
    )
    # No sentence counts as fully annotated, or confidences would be fitted to the base's own.
    doubt[batch.bounds[1:] - 1] = True
    tags = np.where((trusted == MISSING) & ~doubt, 0, trusted)
    return np.where(decided == MISSING, tags, decided)


def _is_trusted(entity: Span) -> bool:
    confidence = entity._.ner_confidence
    return confidence is None or confidence >= _TRUSTED


def _references(batch: Batch, tags: Tags, labels: Sequence[str]) -> list[Doc]:
    starts, ends, classes = decode(tags)
    references = [doc.copy() for doc in batch.docs]
    entities: list[list[Span]] = [[] for _ in references]
    missing: list[list[Span]] = [[] for _ in references]
    for start, end, number in zip(starts.tolist(), ends.tolist(), classes.tolist()):
        at, first, last = batch.doc[start], batch.first_token[start], batch.last_token[end - 1]
        entities[at].append(Span(references[at], first, last + 1, labels[number - 1]))
    for word in np.flatnonzero(tags == MISSING).tolist():
        at = batch.doc[word]
        missing[at].append(references[at][batch.first_token[word] : batch.last_token[word] + 1])
    for reference, own, unknown in zip(references, entities, missing):
        reference.set_ents(own, missing=unknown)
    return references
