"""What training may draw on besides the annotations."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.recogniser.resources.clustering.paths import TooLittleText, learn_clusters
from spacy_nonlocal.recogniser.text.batch import Batch, in_groups
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.progress import track

FEWEST_UNLABELED_WORDS = 2_000


@dataclass(frozen=True)
class Sources:
    unlabeled: Callable[[], Iterable[Doc]] | None = None  # streams the same text at each call
    lexicons: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cluster_paths: Mapping[str, str] = field(default_factory=dict)


def has_enough(docs: Iterable[Doc]) -> bool:
    words = 0
    for doc in docs:
        words += len(doc)
        if words >= FEWEST_UNLABELED_WORDS:
            return True
    warnings.warn(
        f"The unlabelled text has only {words} words, too little to learn from, and is not used. "
        f"Give at least {FEWEST_UNLABELED_WORDS:,}; a million or more helps most.",
        NonlocalWarning,
        stacklevel=2,
    )
    return False


def clusters_from(docs: Iterable[Doc], n_clusters: int, seed: int) -> dict[str, str]:
    """The paths of the text's words, or none, with a warning, if there is too little of it."""
    try:
        return learn_clusters(_sentences(track(docs, "Counting words", "docs")), n_clusters, seed)
    except TooLittleText as error:
        warnings.warn(f"{error} Training goes on without them.", NonlocalWarning, stacklevel=2)
        return {}


def _sentences(docs: Iterable[Doc]) -> Iterator[list[str]]:
    words = WordTable(())
    for group in in_groups(docs):
        batch = Batch(group, words)
        forms = [words.forms[word] for word in batch.word.tolist()]
        yield from (forms[a:b] for a, b in zip(batch.bounds.tolist(), batch.bounds[1:].tolist()))
