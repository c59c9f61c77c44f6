"""How much there is to doubt about a mention."""

from spacy_nonlocal.entities.registers import Link

_SURE_LABEL, _SURE_LINK = 0.6, 0.8
_NEVER_ASKED = 0.98  # a link that is surer than this is not worth a question
# The chance that an answer links a name that is open, with candidates and without.
_OPEN, _UNLISTED = 0.8, 0.4


def link_doubt(link: Link, confidence: float | None, is_sought: bool) -> float:
    """The errors that asking who is meant should mend. `is_sought`: a register has such entries."""
    if link.is_given or link.confidence >= _NEVER_ASKED:
        return 0.0
    if link.entry:
        return 1 - link.confidence
    is_name = 1.0 if confidence is None else confidence
    return is_name * (_OPEN if link.candidates else _UNLISTED * is_sought)


def is_doubtful(link: Link, confidence: float | None) -> bool:
    if link.is_given:
        return False
    if link.entry:
        return link.confidence < _SURE_LINK
    return bool(link.candidates) or (confidence is not None and confidence < _SURE_LABEL)
