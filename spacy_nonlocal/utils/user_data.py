"""Keys in `Doc.user_data` that both the readers and the spaCy extensions use."""

from typing import Any


def decision_key(start: int, end: int) -> Any:
    """Where `Doc.user_data` has a span's label, whether that was decided, and its group."""
    return "._.", "ner_decision", start, end


def link_key(start: int, end: int) -> Any:
    """Where `Doc.user_data` has the `id` that a span was linked to, and the details."""
    return "._.", "ner_link_details", start, end


def link_of(span: Any) -> dict[str, Any] | None:
    """None if the span was not linked here, or has since got another id."""
    details = span.doc.user_data.get(link_key(span.start_char, span.end_char))
    if not isinstance(details, dict):
        return None
    kb_id = span[0].ent_kb_id_ if len(span) else ""
    return details if (details.get("id") or "") == kb_id else None
