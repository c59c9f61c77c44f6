"""Misspelt names and names in capitals, read as the rest of their document has them."""

from spacy_nonlocal.features.base import Family


class Spelling(Family):
    """Reads a misspelt name, or one in capitals, as its document has it. See Featuriser.context."""

    uses_other_passages = True
