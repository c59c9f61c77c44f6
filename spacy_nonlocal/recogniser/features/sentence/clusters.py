"""Word clusters at several granularities: packaged Brown clusters, and those learnt or given."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute
from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import conjunction, word_part
from spacy_nonlocal.recogniser.features.list_cache import cached_list
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import WordValues, pack_values
from spacy_nonlocal.recogniser.resources.gazetteers import packaged
from spacy_nonlocal.recogniser.text.sentences import AFTER_RUN, BEFORE_RUN, RUN_END, RUN_START
from spacy_nonlocal.recogniser.text.spelling import fold_digits, keys_of
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, MaskLevel, WordTable
from spacy_nonlocal.utils.arrays import Indices, Keys, Mask, positions

WHOLE_PATH = 30


class _Clusters(Family):
    title = ""
    depths = (4, 6, 10)

    @cached_property
    def _paths(self) -> WordValues:
        return WordValues(self.fitted)

    @cached_property
    def _whole(self) -> Attribute:
        return self.cluster()

    @cached_property
    def _variants(self) -> list[tuple[int, int]]:
        """Each depth and form that is an attribute."""
        return [(WHOLE_PATH, form) for form in range(3)] + [(depth, 0) for depth in self.depths]

    @cached_property
    def _cuts(self) -> tuple[Indices, Keys]:
        depths, forms = np.array(self._variants).T
        return forms, ((1 << depths) - 1).astype(np.uint64)

    def _clusters(self, words: WordTable, new: slice) -> Keys:
        """(n_words, n_variants). The forms are the best listed, lower case and title case."""
        digits, titles = words.keys("digits", fold_digits), words.keys("title", str.capitalize)
        paths = self._paths[
            np.array([words.cased[new], words.folded[new], titles[new], digits[new]])
        ]
        own, lower, title, with_zeros = paths
        for other in (with_zeros, title, lower):
            own += other * (own == 0)
        for i in positions(words.flags[new] & ALL_CAPITALS).tolist():
            if title[i] and len(words.forms[new.start + i]) > 3:
                own[i] = title[i]
        forms, masks = self._cuts
        paths = paths[forms].T
        return (paths & masks) + (paths > 0)

    def cluster(self, depth: int = WHOLE_PATH, form: int = 0) -> Attribute:
        variant, column = self._variants.index((depth, form)), ("clusters", self.title)

        def compute(words: WordTable, new: slice) -> Keys:
            return words.column(column, lambda new: self._clusters(words, new))[new, variant]

        name = self.title + ("", " in lower case", " with a capital")[form]
        wording = f"is in the {self.title}" + f" (depth {depth})" * (depth != WHOLE_PATH) + " of"
        spell = (str, str.lower, str.capitalize)[form]
        return Attribute(
            name if depth == WHOLE_PATH else f"{name} at depth {depth}",
            compute,
            lambda words, word: f'"{spell(words.forms[word])}"',
            MaskLevel.EVERYTHING,
            wording,
            kept=True,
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

    def knows(self, words: WordTable, new: slice) -> Mask | None:
        return self._whole.keys(words)[new] != 0 if self.fitted else None

    def features(self, context: Context) -> Iterable[Block]:
        if self.fitted:
            before, own, after = (word_part(context.batch, i, self._whole) for i in (-1, 0, 1))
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
    takes = "--clusters"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        # The first step goes in the lowest bit, and a closing one keeps 0 apart from 00.
        paths = data.cluster_paths.items()
        return _pack({word: int("1" + path[: WHOLE_PATH - 1][::-1], 2) for word, path in paths})
