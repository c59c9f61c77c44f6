"""Training examples from another pipeline's predictions."""

from collections.abc import Iterable
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.loading import NoSuchModel, load_pipeline
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.jobs.training.sampling import sample_pieces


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
    pieces = [piece.record for piece in sample_pieces(records)]
    examples = [
        Example(piece.to_doc(nlp), taught_reference(nlp, doc))
        for doc, piece in zip(predict(teacher, pieces), pieces)
    ]
    if not any(example.reference.ents for example in examples):
        raise InputError(
            "The teacher found no entities in the input, so there is nothing to learn. "
            "Give --teacher a pipeline that sets doc.ents for this kind of text."
        )
    return examples


def taught_reference(nlp: Language, doc: Doc) -> Doc:
    """The entities alone, without the teacher's tensors. All other words are outside."""
    reference = Doc(nlp.vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc])
    named = [entity for entity in doc.ents if entity.text.strip()]
    reference.set_ents([Span(reference, e.start, e.end, e.label_) for e in named])
    return reference
