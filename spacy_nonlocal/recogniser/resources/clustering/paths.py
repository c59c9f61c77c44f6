"""Word clusters learnt from unlabelled text (Freitag 2004), and the paths files that hold them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.sizes import count_list_lines
from spacy_nonlocal.recogniser.resources.clustering.bigrams import Bigrams, count_bigrams
from spacy_nonlocal.recogniser.resources.clustering.bigrams import cluster_key as cluster_key
from spacy_nonlocal.recogniser.resources.clustering.coclustering import (
    UNPLACED,
    CoClustering,
    Partition,
    fit_rest,
    merge_paths,
)
from spacy_nonlocal.utils.files import replacing

LEAST_TOKENS = 10_000
TOKENS_PER_CLUSTER = 1_000
MOST_CLUSTERS = 2_000
MOST_CONTEXT_CLUSTERS = 100
FREQUENT_WORDS = 8_000
FREQUENT_COUNT = 5
LEAST_COUNT = 2
FITTING_ROUNDS = 3
DAMPING = 0.5


class TooLittleText(InputError):
    """The unlabelled text is too short, or too repetitive, to learn from."""


def learn_clusters(
    sequences: Iterable[Sequence[str]], n_clusters: int = 200, seed: int = 0
) -> dict[str, str]:
    """Map the `cluster_key` of each word, commonest first, to its cluster's path in a tree."""
    check_settings(n_clusters, seed)
    return cluster_bigrams(count_bigrams(sequences), n_clusters, seed)


def cluster_bigrams(bigrams: Bigrams, n_clusters: int, seed: int) -> dict[str, str]:
    check_settings(n_clusters, seed)
    n_tokens = int(bigrams.counts.sum())
    n_frequent = int((bigrams.counts >= FREQUENT_COUNT).sum())
    n_frequent = min(n_frequent, max(FREQUENT_WORDS, 5 * n_clusters))
    if n_tokens < LEAST_TOKENS:
        raise TooLittleText(
            f"The text has {n_tokens:,} tokens, too little to learn word clusters from. "
            f"Give at least {LEAST_TOKENS:,}; a million or more is much better."
        )
    if n_frequent < 4:
        raise TooLittleText(
            f"Only {n_frequent} different words occur {FREQUENT_COUNT} times or more, too few to "
            "learn word clusters from. Give running text, and check that its language is set."
        )
    n_clusters = min(n_clusters, n_tokens // TOKENS_PER_CLUSTER, n_frequent // 2)

    # At face value the commonest pairs would spend most clusters on function words.
    pairs = bigrams.pairs.copy()
    pairs.data = np.rint(pairs.data**DAMPING).astype(np.int64)
    sides = [pairs.T.tocsr()[1:], pairs[1:]]
    n_contexts = min(n_clusters, MOST_CONTEXT_CLUSTERS)
    core = CoClustering(
        [side[:n_frequent, : n_frequent + 1] for side in sides],
        _dealt(n_frequent, n_clusters),
        [_dealt(n_frequent + 1, n_contexts) for _ in sides],
    )
    core.anneal(np.random.default_rng(seed))
    for _ in core.converge():
        pass

    n_words = len(bigrams.words)
    whole = CoClustering(
        sides,
        _extended(core.words, n_words),
        [_extended(partition, n_words + 1) for partition in core.contexts],
    )
    kinds = np.array([_kind(word) for word in ["", *bigrams.words]])
    for _ in range(FITTING_ROUNDS):
        for side, partition in enumerate(whole.contexts):
            fit_rest(partition, whole.context_profiles(side), n_frequent + 1, kinds)
        profiles = whole.word_profiles()
        fit_rest(whole.words, profiles, n_frequent, kinds[1:])

    clusters = whole.words.clusters
    kept = np.flatnonzero((clusters != UNPLACED) & (bigrams.counts >= LEAST_COUNT))
    used = np.unique(clusters[kept])
    paths = dict(zip(used, merge_paths(whole.words.table(profiles)[used])))
    return {bigrams.words[word]: paths[clusters[word]] for word in kept}


def check_settings(n_clusters: int, seed: int) -> None:
    if not 2 <= n_clusters <= MOST_CLUSTERS:
        raise InputError(f"Cannot make {n_clusters} clusters. Ask for 2 to {MOST_CLUSTERS}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give one that is not negative.")


def _dealt(n_items: int, size: int) -> Partition:
    """Deal the items out in turn, so that the commonest start in clusters of their own."""
    return Partition(np.arange(n_items) % size, size)


def _extended(partition: Partition, n_items: int) -> Partition:
    extra = n_items - len(partition.clusters)
    clusters = np.pad(partition.clusters, (0, extra), constant_values=UNPLACED)
    return Partition(clusters, partition.size)


def _kind(word: str) -> int:
    """A rough class of spelling: figures, capitals, capitalised, other letters, or signs."""
    tests = ("0" in word, word.isupper(), word[:1].isupper(), any(map(str.isalpha, word)), True)
    return tests.index(True)


def write_paths(file: Path, paths: Mapping[str, str], counts: Mapping[str, int]) -> None:
    """Write a line of path, word and count for each word, a cluster at a time."""
    with replacing(file) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as stream:
        for word in sorted(paths, key=lambda word: (paths[word], -counts[word], word)):
            stream.write(f"{paths[word]}\t{word}\t{counts[word]}\n")


def read_paths(file: str | Path) -> dict[str, str]:
    """Map each word of a paths file, as it is spelt there, to its path."""
    file = Path(file)
    if not file.is_file():
        raise InputError(f"{file}: there is no such file. Give a file of word cluster paths.")
    count_list_lines(file)
    paths: dict[str, str] = {}
    with file.open("rb") as stream:
        for number, raw in enumerate(stream, 1):
            try:
                line = raw.decode("utf-8-sig").strip(" \r\n")
            except UnicodeDecodeError:
                raise InputError(
                    f"{file}, line {number}: this is not UTF-8 text. "
                    "Unpack the file if it is compressed, or save it as UTF-8."
                ) from None
            if not line.strip():
                continue
            fields = line.split("\t") if "\t" in line else line.split()
            if len(fields) not in (2, 3) or not all(fields[:2]) or fields[0].strip("01"):
                raise InputError(
                    f"{file}, line {number}: expected a path of 0s and 1s, a word and an optional "
                    f"count, with tabs between, but found {line[:60]!r}."
                )
            paths.setdefault(fields[1], fields[0])
    if not paths:
        raise InputError(f"{file} holds no clusters. The `clusters` command makes such a file.")
    return paths
