"""A collection counts its sentences, so that a passage held twice is not its own evidence."""

from collections.abc import Iterable

from spacy_nonlocal.recogniser.collection.tallies import Tally, count_sentences
from spacy_nonlocal.recogniser.features.base import Family, SecondStageContext


class Copies(Family):
    uses_other_passages = True

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield count_sentences(context.batch)
