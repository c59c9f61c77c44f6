"""What the last stage's members do on the text that each has not seen."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.platt import fit_curve
from spacy_nonlocal.recogniser.learning.tags import MISSING, decode, may_open
from spacy_nonlocal.recogniser.tagging.verdicts import Calibration
from spacy_nonlocal.utils.arrays import Floats, Mask, Tags, ranges

_BONUSES = np.arange(-0.75, 4.01, 0.25).tolist()
_FOUND_SHARE = 0.98
_GOING_ON = 0.5  # names are cut in pieces more often than they are run together


@dataclass(frozen=True)
class HeldOut:
    scores: Floats
    transitions: Floats
    packing: PackedSequences
    gold: Tags

    def lattice(self, bonus: Floats | float = 0.0) -> Lattice:
        return Lattice(self.scores + bonus, self.transitions, self.packing)

    def count_entities(self, tags: Tags) -> int:
        return int(np.sum((tags > 0) & may_open(tags) & (self.gold != MISSING)))

    def outcomes(self, bonus: Floats) -> tuple[Floats, Mask]:
        """The probability of each entity found, and whether it is right."""
        lattice = self.lattice(bonus)
        starts, ends, _ = decode(lattice.best)
        wrong = np.append(0, np.cumsum(self.gold != lattice.best))
        unknown = np.append(0, np.cumsum(self.gold == MISSING))
        judged = unknown[ends] == unknown[starts]
        starts, ends = starts[judged], ends[judged]
        tags = lattice.best[ranges(starts, ends - starts)]
        return lattice.probability(starts, ends, tags), wrong[ends] == wrong[starts]


def entity_bonus(parts: Sequence[HeldOut], n_tags: int) -> Floats:
    """A score for each tag that makes the model find about as many entities as there are.

    Where names are hard to tell, the likeliest tag sequence leaves most of them out.
    """
    tags = np.arange(n_tags)
    if not parts:
        return np.zeros(n_tags, dtype=np.float32)
    wanted = _FOUND_SHARE * sum(part.count_entities(part.gold) for part in parts)

    def bonus(size: float) -> Floats:
        return (np.where(may_open(tags), size, _GOING_ON) * (tags > 0)).astype(np.float32)

    def count_found(size: float) -> int:
        return sum(part.count_entities(part.lattice(bonus(size)).best) for part in parts)

    return bonus(_BONUSES[bisect_left(_BONUSES[:-1], wanted, key=count_found)])


def calibrate(parts: Sequence[HeldOut], bonus: Floats) -> Calibration:
    """The slope and offset of the curve, and the least confidence at which an entity is kept.

    An entity raises F1 only if its chance of being right is over half of F1. A weak model gets
    the benefit of the doubt, since new text suits it even less than held-out text does.
    """
    if not parts:
        return Calibration()
    probabilities, correct = map(np.concatenate, zip(*(part.outcomes(bonus) for part in parts)))
    gold = sum(part.count_entities(part.gold) for part in parts)
    f1 = 2 * correct.sum() / max(len(correct) + gold, 1)
    slope, offset = fit_curve(probabilities, correct)
    return Calibration(slope, offset, round(np.clip(f1 - 0.3, 0, 0.5), 6))
