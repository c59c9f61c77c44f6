"""The span and token extensions that the components write. Importing this registers them."""

from typing import Any

from spacy.tokens import Span, Token

from spacy_nonlocal.utils.user_data import decision_key, link_key, link_of

DOC_MAJORITY = ("doc_majority", "doc_votes")
CORPUS_MAJORITY = ("corpus_majority", "corpus_votes")
EXPANDER = ("prf_passages", "prf_features")


def _keys(start: int, end: int) -> tuple[Any, Any]:
    """In the form of spaCy's own keys, which it moves when it cuts or joins documents."""
    return ("._.", "ner_confidence", start, end), ("._.", "ner_confidence_label", start, end)


def _label(span: Span) -> str:
    return span.label_ or (span[0].ent_type_ if len(span) else "")


def get_confidence(span: Span) -> float | None:
    """None if the words have since got another label: spaCy knows a span only by its offsets."""
    confidence, label = map(span.doc.user_data.get, _keys(span.start_char, span.end_char))
    return confidence if not label or label == _label(span) else None


def set_confidence(span: Span, confidence: float | None) -> None:
    note_confidence(span.doc.user_data, span.start_char, span.end_char, _label(span), confidence)


def note_confidence(
    user_data: dict[Any, Any], start: int, end: int, label: str, confidence: float | None
) -> None:
    """`set_confidence` by character offsets, for a caller that has no need of a span."""
    for_confidence, for_label = _keys(start, end)
    user_data[for_confidence], user_data[for_label] = confidence, label
    user_data.pop(decision_key(start, end), None)


def _get_decision(span: Span) -> tuple[bool, str | None]:
    noted = span.doc.user_data.get(decision_key(span.start_char, span.end_char))
    label, decided, group = noted or ("", False, "")
    return (decided, group or None) if label == _label(span) else (False, None)


def get_decided(span: Span) -> bool:
    return _get_decision(span)[0]


def get_group(span: Span) -> str | None:
    return _get_decision(span)[1]


def set_decision(span: Span, decided: bool, group: str) -> None:
    note_decision(span.doc.user_data, span.start_char, span.end_char, _label(span), decided, group)


def note_decision(
    user_data: dict[Any, Any], start: int, end: int, label: str, decided: bool, group: str
) -> None:
    user_data[decision_key(start, end)] = label, decided, group


def set_link(span: Span, kb_id: str, details: dict[str, Any]) -> None:
    for token in span:
        token.ent_kb_id_ = kb_id
    span.doc.user_data[link_key(span.start_char, span.end_char)] = details


if not Span.has_extension("ner_link"):
    Span.set_extension("ner_link", getter=link_of)
if not Span.has_extension("ner_confidence"):
    Span.set_extension("ner_confidence", getter=get_confidence, setter=set_confidence)
if not Span.has_extension("ner_decided"):
    Span.set_extension("ner_decided", getter=get_decided)
    Span.set_extension("ner_group", getter=get_group)
for _name in (*DOC_MAJORITY, *CORPUS_MAJORITY, *EXPANDER):
    if not Token.has_extension(_name):
        Token.set_extension(_name, default=None)
