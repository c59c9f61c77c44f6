"""The annotated text and the word lists that a recogniser is trained from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.learning.gold_tags import gold_tags, labels_in
from spacy_nonlocal.recogniser.learning.tags import MISSING
from spacy_nonlocal.recogniser.text.batch import Batch, Joining
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import AnyArray, Indices, Tags

if TYPE_CHECKING:  # it brings in SciPy, which is slow to import
    from spacy_nonlocal.recogniser.resources.sources import Sources


@dataclass(frozen=True)
class TrainingData:
    """What a family may fit its word lists to."""

    lang: str
    tokenize: Callable[[str], list[str]]
    labels: Sequence[str]
    batch: Batch
    tags: Tags
    lexicons: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cluster_paths: Mapping[str, str] = field(default_factory=dict)
    majority_tags: Mapping[tuple[str, ...], str] = field(default_factory=dict)
    word_profiles: dict[str, AnyArray] = field(default_factory=dict)
    self_taught: bool = False  # whether the tags are those of the adapted model or its teacher

    @classmethod
    def of(
        cls,
        nlp: Language,
        docs: Sequence[Doc],
        references: Sequence[Doc],
        sources: "Sources",
        labels: Sequence[str] | None = None,
        *,
        joins: Joining = Joining.NONE,
    ) -> "TrainingData":
        """`docs` are as tagging would see them; `references` hold their entities."""
        labels = labels_in(references) if labels is None else labels
        batch = Batch(docs, WordTable(set(nlp.Defaults.stop_words)), joins)
        return cls(
            nlp.lang or "xx",
            lambda text: [token.text for token in nlp.make_doc(text) if not token.is_space],
            labels,
            batch,
            gold_tags(batch, references, labels),
            sources.lexicons,
            sources.cluster_paths,
        )


def split(batch: Batch, tags: Tags, parts: int) -> Indices:
    """For each word, one of some parts with about equally many annotated words.

    Parts are runs of whole documents, so that neighbours in a news stream do not give each other
    away. Only where there are too few documents are they runs of sentences.
    """
    annotated = np.cumsum(tags != MISSING) - (tags != MISSING)
    enough = len(np.unique(batch.doc[tags != MISSING])) >= min(parts, 2)
    bounds, unit = (batch.doc_bounds, batch.doc) if enough else (batch.bounds, batch.sentence)
    middles = (annotated[bounds[unit]] + annotated[bounds[unit + 1] - 1]) / 2
    return (middles * parts / (annotated[-1] + 1)).astype(np.int64)
