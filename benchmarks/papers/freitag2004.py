"""Freitag 2004: boosted wrapper induction, without and with cluster wildcards."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from benchmarks.commands import clusters_file
from benchmarks.datasets import PARTS
from benchmarks.papers.section import (
    System,
    bullets,
    duration,
    f1,
    gain,
    mean_f1,
    mean_gain,
    paragraphs,
    percent,
    scored,
    table,
)
from benchmarks.runs import predict
from spacy_nonlocal.recogniser.evaluation import Evaluation

PRESET = "freitag2004"
# The paper's Table 7, which has neither step of post-processing: without clusters, and with.
PUBLISHED = {"PER": (88, 94), "ORG": (62, 79), "LOC": (86, 86), "MISC": ("", ""), "All": (79, 87)}
CLUSTERS_ALONE = ["Cap", "AllCap", "Uncap", "Alpha", "ANum", "Punc", "Num", "Schar", "Edge"]
UNPROCESSED = {"drop_stop_words": False, "repeat_labels": []}
# Each step's name in the cache, its row, what the paper says of it, and its settings.
STEPS = (
    ("plain", "Plain detectors alone", "", {**UNPROCESSED, "boundary_wildcards": False}),
    ("unprocessed", "+ Begin and End wildcards", "87, a gain of several points", UNPROCESSED),
    ("no-repeats", "+ stop words dropped", "88", {"repeat_labels": []}),
    ("whole", "+ repeats marked (the preset)", "slightly more", {}),
)
DEPARTURES = (
    """The data is CoNLL-2003, as MUC-6 is not available. It has other labels, with no dates or
    amounts, and only exact spans count, whereas the MUC scorer is lenient. So gains can be compared
    with the paper's, but scores cannot.""",
    """The 200 clusters come from 2.8 million tokens, those of `news/` and of eng.train without its
    labels, not from 119,000 articles of the test set's own newspaper. They keep case. A word in
    capitals is looked up with one capital first, and an unlisted word is tried in other cases.""",
    """Three more wildcards come with the clusters, for a capitalised word that is in no cluster,
    and for one whose lower-case form is in some cluster or in none. The paper has no such
    wildcards. Without them, clusters gain less.""",
    """Detectors see one sentence, and an `<Edge>` wildcard matches beyond its ends: CoNLL-2003's
    headlines and table rows have no full stop to mark them. They reach six tokens each way.""",
    """The paper leaves three things open. Here the three tokens of look-ahead may be divided
    between a detector's sides; Begin and End match the annotated boundaries in training; and 0.5
    is added to both weights from which a detector's vote is worked out.""",
    """A stop word in capitals is not dropped, because `US` is a name.""",
)
FINDING = (
    "Clusters gain less here than in the paper. In the tests the learner picks the same detectors "
    "as an exhaustive search, so the data is the likely reason. With a tenth of eng.train the "
    "gain is of the published size, which suggests that a large training set leaves clusters less "
    "to add. The text that the clusters come from is also far smaller than the paper's, and most "
    "of it is from other years."
)


def systems(data: Path, cache: Path) -> tuple[System, System]:
    """The preset without clusters and with them."""
    clusters = clusters_file(data, cache, data / "news", data / PARTS["train"].file)
    return System(data, cache, PRESET), System(data, cache, PRESET, {"paths.clusters": clusters})


def extracting(system: System, name: str, settings: dict[str, Any]) -> Evaluation:
    """The scores on eng.testb of the same model under other extraction settings."""

    def tag(gold: list[Doc]) -> list[Doc]:
        config = {f"components.bwi_ner.extraction.{key}": v for key, v in settings.items()}
        return predict(system.load(config), gold)

    return scored(system, name, "testb", tag, settings) if settings else system.on("testb")


def _by_label(pair: tuple[System, System]) -> str:
    results = [extracting(system, "unprocessed", UNPROCESSED) for system in pair]
    rows = []
    for label, published in PUBLISHED.items():
        ours = [result.by_label.get(label, result.overall) for result in results]
        cells = [f"{percent(s.f1)} ({100 * s.precision:.0f}, {100 * s.recall:.0f})" for s in ours]
        rows.append([label, *published, *cells])
    header = ["Label", "Published, base", "Published, clusters", "Ours, base", "Ours, clusters"]
    return paragraphs(
        "The next scores are taken before stop words are dropped and repeats are marked, as in "
        "the paper's Table 7. The published figures are on the news of MUC-6, the sixth Message "
        "Understanding Conference. Ours are on eng.testb, with precision and recall in brackets.",
        table(header, rows),
        f"The gain from clusters is {gain(results[1], results[0])}; the published gain is 8.",
    )


def _steps(system: System) -> str:
    results = [extracting(system, name, settings) for name, _, _, settings in STEPS]
    gains = ["", *map(gain, results[1:], results)]
    rows = [
        [title, published, f1(result), gained]
        for (_, title, published, _), result, gained in zip(STEPS, results, gains)
    ]
    return table(["With clusters, on eng.testb", "Published", "Ours", "Gain"], rows)


def _clusters_alone(base: System, clustered: System) -> str:
    overrides = {**clustered.overrides, "components.bwi_ner.training.wildcards": CLUSTERS_ALONE}
    alone = replace(clustered, overrides=overrides).on("testb")
    return (
        "With one wildcard for each cluster, and without the three that ask whether a word has a "
        f"cluster (see below), the preset scores {f1(alone)} on eng.testb: a gain of "
        f"{gain(alone, base.on('testb'))} over the base."
    )


def section(data: Path, cache: Path) -> str:
    whole, rows = systems(data, cache), []
    for part in ("testa", "testb"):
        base, clustered = (system.on(part) for system in whole)
        rows.append([f"eng.train, eng.{part}", f1(base), f1(clustered), gain(clustered, base)])
    small = [[draw.on("testb") for draw in system.from_tenths()] for system in whole]
    title = "A tenth of eng.train (mean of three draws), eng.testb"
    rows.append([title, *map(mean_f1, small), mean_gain(small[1], small[0])])
    return paragraphs(
        "## Freitag 2004: `freitag2004`",
        "[Boosted wrapper induction](../training/bwi.md) learns patterns, called detectors, for "
        "where names "
        "start and end. The paper adds wildcards that match any word of a cluster learnt from "
        "unlabelled text. The base system has no clusters.",
        table(["The preset, trained and tested on", "Base", "With clusters", "Gain"], rows),
        f"Training on eng.train takes {duration(whole[0].seconds)} without clusters, and "
        f"{duration(whole[1].seconds)} with a ready file of them.",
        _by_label(whole),
        _steps(whole[1]),
        _clusters_alone(*whole),
        FINDING,
        "Departures from the paper:",
        bullets(DEPARTURES),
    )
