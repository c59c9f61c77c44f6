"""Which labels an adapted model has, and which of the base's labels each starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.learning.fine_tuning import Start
from spacy_nonlocal.recogniser.learning.tags import MISSING, class_of, count_tags, decode
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import Classes, Floats, Mask, Tags

FEWEST_CONTRADICTIONS = 15  # different names; fewer may be the base's own mistakes
_FEWEST_RENAMED = 2


def in_complete_sentence(batch: Batch, tags: Tags) -> Mask:
    """For each word, whether every word of its sentence is annotated."""
    gaps = np.bincount(batch.sentence[tags == MISSING], minlength=len(batch.bounds))
    return gaps[batch.sentence] == 0


@dataclass(frozen=True)
class LabelPlan:
    labels: list[str]
    parents: Classes  # (n_labels,) each label's class in the base
    shares: Floats  # (n_labels,) how much of its parent's probability it starts with

    @classmethod
    def of(
        cls, base: Sequence[str], found: Tags, own: Sequence[str], gold: Tags, batch: Batch
    ) -> "LabelPlan":
        """`found` are the base's tags for the words, and `gold` are by the labels `own`."""
        known = gold != MISSING
        overlap = np.zeros((len(base) + 1, len(own) + 1))
        np.add.at(overlap, (class_of(found[known]), class_of(gold[known])), 1)
        labels = sorted({*own, *_still_wanted(base, found, own, gold, batch)})
        parents, shares = [], []
        for label in labels:
            if label in base:
                parent, share = base.index(label) + 1, 1.0
            else:
                column = overlap[1:, own.index(label) + 1]
                parent = int(column.argmax()) + 1
                share = (column.max() + 0.5) / (overlap[parent].sum() + 1)
                if base[parent - 1] in labels:
                    share = min(share, 0.3)  # the base's label keeps the benefit of the doubt
            parents.append(parent)
            shares.append(share)
        return cls(labels, np.array(parents), np.array(shares))

    def renumbered(self, tags: Tags, labels: Sequence[str]) -> Tags:
        """Tags by some of the labels, as tags by all of them."""
        classes = np.array([0, *(self.labels.index(label) + 1 for label in labels)])
        return tags + 4 * (classes[class_of(tags)] - class_of(tags))

    def start(self, base: Tagger, stage: slice) -> Start:
        """A stage of the base, with each of the new tags as a copy of its parent."""
        source = np.append(0, (4 * self.parents[:, None] - 3 + np.arange(4)).ravel())
        mixing = np.eye(len(base.weights.prior), dtype=np.float32)[:, stage][:, source]
        prior = np.zeros(count_tags(len(self.labels)), dtype=np.float32)
        prior[1::4] = prior[4::4] = np.log(self.shares)  # once for a name, at its first word
        return Start(mixing, prior, base.weights.transitions[:, stage][np.ix_(source, source)])


def _still_wanted(
    base: Sequence[str], found: Tags, own: Sequence[str], gold: Tags, batch: Batch
) -> list[str]:
    """The base's labels that the annotations lack, but only by chance.

    It is no chance if the base finds many such names in fully annotated sentences, or if a new
    label has taken them over. New labels beside such a one are a scheme of their own.
    """
    starts, ends, classes = decode(found)
    judged = in_complete_sentence(batch, gold)[starts]
    is_new = np.array([False, *(label not in base for label in own)])
    absent = [label for label in base if label not in own]
    wanted = []
    for label in absent:
        lasts = ends[judged & (classes == base.index(label) + 1)] - 1
        names = len(np.unique(batch.words.folded[batch.word[lasts]]))
        renamed = is_new[class_of(gold[lasts])].sum()
        if names < FEWEST_CONTRADICTIONS and renamed < max(_FEWEST_RENAMED, len(lasts) * 0.6):
            wanted.append(label)
    return [] if is_new.any() and wanted != absent else wanted
