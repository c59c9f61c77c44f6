"""Families that change how words are read, and give no features of their own."""

from spacy_nonlocal.recogniser.features.base import Family
from spacy_nonlocal.recogniser.text.batch import Batch, Joining
from spacy_nonlocal.recogniser.text.headlines import recase
from spacy_nonlocal.recogniser.text.misspellings import respell
from spacy_nonlocal.recogniser.text.triggers import find_triggers
from spacy_nonlocal.utils.arrays import Mask


class BrokenWords(Family):
    """Reads "Zü ¬ rich" as one word. See Batch."""

    joins = Joining.MARKED_BREAKS


class Spelling(Family):
    """Reads a misspelt name, or one in capitals, as its document has it."""

    uses_other_passages = True
    respells = True

    def respell(self, batch: Batch, familiar: Mask) -> Batch:
        names = find_triggers(batch, ("likely_name",)) & ~batch.words.terms[batch.word]
        word = recase(batch, respell(batch, names, familiar))
        return batch if word is batch.word else batch.respelt(word)
