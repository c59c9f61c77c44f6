"""The span and token extensions that the components write. Importing this registers them."""

from typing import Any

from spacy.tokens import Span, Token

DOC_MAJORITY = ("doc_majority", "doc_votes")
CORPUS_MAJORITY = ("corpus_majority", "corpus_votes")
EXPANDER = ("prf_passages", "prf_features")


def _keys(span: Span) -> tuple[Any, Any]:
    """In the form of spaCy's own keys, which it moves when it cuts or joins documents."""
    start, end = span.start_char, span.end_char
    return ("._.", "ner_confidence", start, end), ("._.", "ner_confidence_label", start, end)


def _label(span: Span) -> str:
    return span.label_ or (span[0].ent_type_ if len(span) else "")


def get_confidence(span: Span) -> float | None:
    """None if the words have since got another label: spaCy knows a span only by its offsets."""
    confidence, label = map(span.doc.user_data.get, _keys(span))
    return confidence if not label or label == _label(span) else None


def set_confidence(span: Span, confidence: float | None) -> None:
    for_confidence, for_label = _keys(span)
    span.doc.user_data[for_confidence] = confidence
    span.doc.user_data[for_label] = _label(span)


if not Span.has_extension("ner_confidence"):
    Span.set_extension("ner_confidence", getter=get_confidence, setter=set_confidence)
for _name in (*DOC_MAJORITY, *CORPUS_MAJORITY, *EXPANDER):
    if not Token.has_extension(_name):
        Token.set_extension(_name, default=None)
