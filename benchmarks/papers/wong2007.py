"""Wong and Ng's comparison: with and without a majority-tag list, on much and little training."""

from pathlib import Path
from typing import Any

from benchmarks.datasets import gold_docs
from benchmarks.papers.section import (
    System,
    bullets,
    duration,
    f1,
    gain,
    mean_f1,
    mean_gain,
    paragraphs,
    table,
)
from spacy_nonlocal.recogniser.learning.tags import decode

PRESET = "wong2007"


def list_coverage(system: System) -> dict[str, float]:
    """Of testb's mentions of names new to the model, the share listed, and listed rightly."""

    def compute() -> dict[str, float]:
        recogniser: Any = system.load().get_pipe("prf_ner")
        featuriser = recogniser.trained_model.tagger.featuriser
        docs = gold_docs(system.data, "testb")
        seen = {entity.text for doc in gold_docs(system.data, system.part) for entity in doc.ents}
        batch, phrases = featuriser.read(docs), featuriser.families["majority_tags"].phrases
        matches = decode(phrases.match(batch, batch.words.cased[batch.word]))
        listed = {(start, end): phrases.kinds[kind - 1] for start, end, kind in zip(*matches)}
        found = [
            (listed.get(batch.words_of(number, entity.start, entity.end)), entity.label_)
            for number, doc in enumerate(docs)
            for entity in doc.ents
            if entity.text not in seen
        ]
        known = [tag == label for tag, label in found if tag]
        return {"listed": len(known) / len(found), "right": sum(known) / max(len(known), 1)}

    return system.remembered("coverage", compute)


def section(data: Path, cache: Path) -> str:
    news = {"paths.unlabeled": [data / "news"]}
    plain, listed = System(data, cache, PRESET), System(data, cache, PRESET, news)
    positions = news | {"components.prf_ner.unlabeled.tag_positions": True}
    placed = System(data, cache, PRESET, positions)
    baseline = System(data, cache, PRESET, {"components.prf_ner.features": ["training_names"]})
    parts = ("testa", "testb")
    small, small_listed = (
        [[draw.on(part) for draw in system.from_tenths()] for part in parts]
        for system in (plain, listed)
    )

    def row(title: str, system: System, published: str, base: System | None = None) -> list[str]:
        gains = [gain(system.on(part), base.on(part)) if base else "" for part in parts]
        return [title, *(f1(system.on(part)) for part in parts), published, *gains]

    rows = [
        row("The preset", plain, "85.96"),
        row("+ majority tags", listed, "87.13", plain),
        row("+ majority tags, with `unlabeled.tag_positions`", placed, "", plain),
        ["Every tenth training document, mean of three draws", *map(mean_f1, small), "", "", ""],
        ["+ majority tags", *map(mean_f1, small_listed), "", *map(mean_gain, small_listed, small)],
        row("Most frequent class", baseline, ""),
    ]
    coverage = list_coverage(listed)
    return paragraphs(
        "## Wong and Ng 2007: `wong2007`",
        "A maximum-entropy classifier labels each token, and the only link between neighbouring "
        "tags is that invalid sequences are ruled out. Given `--unlabeled` text, a first model "
        "tags it, and each name's commonest label there, its majority tag, becomes a feature. The "
        "text here is Reuters-21578 and BBC news, 2.3 million words, with which the preset trains "
        f"in {duration(listed.seconds)}. "
        '`features = ["training_names"]` gives the most-frequent-class baseline.',
        table(["System", "testa", "testb", "Published", "Gain on testa", "Gain on testb"], rows),
        "The paper's gain of 1.17, from far more text, does not appear with the whole training "
        "set. The list of majority tags can help only with the names that it holds. Of testb's "
        f"mentions of names that training lacks, the list holds {coverage['listed']:.0%}, and has "
        f"the right label for {coverage['right']:.0%} of those. Its news is from 1987 and 2005, "
        "while testb is from 1996. With a tenth of the training set the list does help, and the "
        "paper too gains more on its small set. Only the paper's two main figures are compared "
        "here.",
        "Departures from the paper:",
        bullets(
            [
                """The paper's features are binary. Here a feature taken from a word's other
                occurrences (`other_neighbors`, `other_suffixes`, `earlier_labels`) is valued at the
                square root of the share of those occurrences that have it. So what most of them
                agree on counts for more than what one of them shows. This scores a little higher
                on testa than binary values do.""",
                """The classifier is fitted by L-BFGS under a Gaussian prior, not by generalised
                iterative scaling, which needs many times the iterations.""",
                """`earlier_labels` come from a first stage, cross-validated in training, and not
                from the classifier's own output so far. So a document's sentences are decoded
                together. That first stage alone labels the unlabelled text.""",
                """The paper only outlines its features. The rules for a document's zones (such as
                headline and text), the cut-offs of the learnt lists and the pairings of features
                are this package's own. So are a fifth zone for lines with no lower-case word, word
                pairs on each side, and the words around a capitalised run. Other occurrences are
                the six nearest on each side.""",
                """The baseline is the same classifier with one feature: the longest matching
                training name's commonest label.""",
                "Each figure is from one run; the paper averages ten samples of unlabelled text.",
            ]
        ),
    )
