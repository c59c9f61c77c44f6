"""Word clusters at several granularities: packaged Brown clusters, and those learnt or given."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import Integers, Mask
from spacy_nonlocal.features.attributes import Attribute
from spacy_nonlocal.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.features.blocks import Block, conjunction, word_part
from spacy_nonlocal.features.list_cache import cached_list
from spacy_nonlocal.features.training_data import TrainingData
from spacy_nonlocal.features.word_lists import WordValues, pack_values
from spacy_nonlocal.resources.gazetteers import packaged
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.sentences import AFTER_RUN, BEFORE_RUN, RUN_END, RUN_START
from spacy_nonlocal.text.spelling import fold_digits, keys_of
from spacy_nonlocal.text.words import ALL_CAPITALS, MaskLevel, WordTable

WHOLE_PATH = 30


class _Clusters(Family):
    title = ""
    depths = (4, 6, 10)

    @cached_property
    def _paths(self) -> WordValues:
        return WordValues(self.fitted)

    def _of(self, words: WordTable, new: slice, name: str, spell: Callable[[str], str]) -> Integers:
        return self._paths[words.keys(name, spell)[new]]

    def paths(self, words: WordTable) -> Integers:
        """For every word, the paths of its best listed form, its lower case and its title case."""

        def compute(new: slice) -> Integers:
            own, lower = self._paths[words.cased[new]], self._paths[words.folded[new]]
            title = self._of(words, new, "title", str.capitalize)
            shouted = (words.flags[new] & ALL_CAPITALS > 0) & (title > 0)
            shouted &= np.array([len(form) > 3 for form in words.forms[new]], dtype=bool)
            best = np.where(shouted, title, own)
            for other in (self._of(words, new, "digits", fold_digits), title, lower):
                best = np.where(best > 0, best, other)
            return np.stack([best, lower, title], axis=1)

        return words.column(("paths", self.title), compute)

    def cluster(self, depth: int = WHOLE_PATH, form: int = 0) -> Attribute:
        def compute(words: WordTable, new: slice) -> Integers:
            paths = self.paths(words)[new, form]
            return np.where(paths > 0, (paths & ((1 << depth) - 1)) + 1, 0)

        name = self.title + ("", " in lower case", " with a capital")[form]
        wording = f"is in the {self.title}" + f" (depth {depth})" * (depth != WHOLE_PATH) + " of"
        spell = (str, str.lower, str.capitalize)[form]
        return Attribute(
            name if depth == WHOLE_PATH else f"{name} at depth {depth}",
            compute,
            lambda words, word: f'"{spell(words.forms[word])}"',
            MaskLevel.EVERYTHING,
            wording,
        )

    def windows(self) -> Windows:
        if not self.fitted:
            return {}
        whole, parts = self.cluster(), [self.cluster(depth) for depth in self.depths]
        return {
            0: [whole, *parts, self.cluster(form=1), self.cluster(form=2)],
            **dict.fromkeys((-1, 1), [whole, *parts]),
            **dict.fromkeys((-2, 2), [whole, parts[1]]),
            **dict.fromkeys((BEFORE_RUN, AFTER_RUN, RUN_START, RUN_END), [whole]),
        }

    def expansion_windows(self) -> Windows:
        places = (BEFORE_RUN, AFTER_RUN, RUN_START, RUN_END)
        return dict.fromkeys(places, [self.cluster()]) if self.fitted else {}

    def knows(self, batch: Batch) -> Mask | None:
        return self.cluster().keys(batch.words) != 0 if self.fitted else None

    def features(self, context: Context) -> Iterable[Block]:
        if self.fitted:
            before, own, after = (word_part(context.batch, i, self.cluster()) for i in (-1, 0, 1))
            yield conjunction(before, own, rows=context.triggers)
            yield conjunction(own, after, rows=context.triggers)


def _pack(paths: dict[str, int]) -> FittedState:
    return pack_values(keys_of(paths), np.array(list(paths.values()), np.uint32)) if paths else {}


@cached_list
def _brown_clusters(lang: str) -> FittedState:
    return _pack(packaged.brown_clusters(lang))


class PackagedClusters(_Clusters):
    title = "Brown cluster"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return _brown_clusters(data.lang)


class LearntClusters(_Clusters):
    title = "learnt cluster"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        # The first step goes in the lowest bit, and a closing one keeps 0 apart from 00.
        paths = data.cluster_paths.items()
        return _pack({word: int("1" + path[: WHOLE_PATH - 1][::-1], 2) for word, path in paths})
