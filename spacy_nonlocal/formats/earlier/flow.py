"""Running text, in which a hyphen that is repeated after the break was not known."""

from spacy_nonlocal.formats.documents.flow import Flow


class EarlierFlow(Flow):
    repeatable = "=„"
