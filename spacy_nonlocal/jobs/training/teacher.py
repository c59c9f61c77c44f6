"""Training examples from another pipeline's predictions."""

import heapq
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.loading import NoSuchModel, load_pipeline
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.progress import tell, track
from spacy_nonlocal.text.batch import digest_of

MOST_WORDS = 300_000
LONGEST_PIECE = 20_000  # characters: enough for names to recur, and light for a neural teacher
_BYTES_IN_WORD = 8  # counts the words of a script that is written without spaces


def load_teacher(name: str | Path) -> Language:
    try:
        return load_pipeline(name)
    except NoSuchModel:
        raise ModelError(
            f"--teacher {name}: there is no such folder, and no installed package of that name. "
            f"If it is one of spaCy's pipelines, install it: python -m spacy download {name}. "
            "For English, --teacher english needs no download."
        ) from None


def taught_examples(nlp: Language, teacher: Language, records: Iterable[Record]) -> list[Example]:
    pieces = _sample(p for record in track(records, "Reading", "documents") for p in _cut(record))
    examples = [
        Example(piece.to_doc(nlp), _reference(nlp, doc))
        for doc, piece in zip(predict(teacher, pieces), pieces)
    ]
    if not any(example.reference.ents for example in examples):
        raise InputError(
            "The teacher found no entities in the input, so there is nothing to learn. "
            "Give --teacher a pipeline that sets doc.ents for this kind of text."
        )
    return examples


def _cut(record: Record) -> Iterator[Record]:
    """Pieces that end with a paragraph, or failing that a sentence, a line or a word."""
    text, start = record.text, 0
    if len(text) <= LONGEST_PIECE:
        yield record
        return
    while start < len(text):
        end = start + LONGEST_PIECE
        for gap in ("\n\n", "\n\r\n", ".\n", ". ", "。", "\n", " ") if end < len(text) else ():
            if (found := text.rfind(gap, start + LONGEST_PIECE // 2, end)) >= 0:
                end = found + len(gap)
                break
        yield Record(text[start:end], record.source, record.place)
        start = end


def _sample(pieces: Iterable[Record]) -> list[Record]:
    """Those with the lowest digests: a repeatable draw from all of the input, in one pass."""
    kept: list[tuple[int, int, int, Record]] = []
    digests: set[int] = set()
    words = left_out = 0
    for number, piece in enumerate(pieces):
        digest = digest_of(piece.text)
        if digest in digests or not piece.text.strip():
            continue
        size = len(piece.text.encode("utf-8", "replace")) // _BYTES_IN_WORD
        size = max(size, len(piece.text.split()))
        heapq.heappush(kept, (-digest, number, size, piece))
        digests.add(digest)
        words += size
        while words > MOST_WORDS:
            negated, _, size, _ = heapq.heappop(kept)
            digests.remove(-negated)
            words, left_out = words - size, left_out + size
    if left_out:
        tell(
            f"The teacher labels {words:,} of about {words + left_out:,} words, drawn from all "
            f"of the input. The limit is {MOST_WORDS:,}.",
            warn=True,
        )
    return [piece for *_, piece in sorted(kept, key=lambda entry: entry[1])]


def _reference(nlp: Language, doc: Doc) -> Doc:
    """The entities alone, without the teacher's tensors. All other words are outside."""
    reference = Doc(nlp.vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc])
    named = [entity for entity in doc.ents if entity.text.strip()]
    reference.set_ents([Span(reference, e.start, e.end, e.label_) for e in named])
    return reference
