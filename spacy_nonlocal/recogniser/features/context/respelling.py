"""Families that change how words are read, and give no features of their own."""

from spacy_nonlocal.recogniser.features.base import Family


class BrokenWords(Family):
    """Reads "Zü ¬ rich" as one word. See Batch."""


class Spelling(Family):
    """Reads a misspelt name, or one in capitals, as its document has it. See Featuriser.context."""

    uses_other_passages = True
