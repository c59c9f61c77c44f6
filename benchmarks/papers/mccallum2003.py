"""McCallum and Li's comparison: induced conjunctions against fixed patterns of them."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.papers.section import System, bullets, duration, f1, gain, paragraphs, table

PRESET = "mccallum2003"
FIXED = ["word_tests", "affix_tests", "lexicon_tests", "first_mention", "fixed_conjunctions"]


def sizes(system: System) -> dict[str, int]:
    def count() -> dict[str, int]:
        recogniser: Any = system.load().get_pipe("prf_ner")
        tagger = recogniser.trained_model.tagger
        weights, fitted = tagger.weights, tagger.featuriser.fitted
        counts = {"features": len(weights.keys), "weights": int(np.count_nonzero(weights.state))}
        if "induced" in fitted:
            lengths = np.count_nonzero(fitted["induced"]["conjunctions"], axis=1)
            counts |= {"features": len(lengths), "conjunctions": int((lengths > 1).sum())}
        return counts

    return system.remembered("sizes", count)


def section(data: Path, cache: Path) -> str:
    induced = System(data, cache, PRESET)
    fixed = System(data, cache, PRESET, {"components.prf_ner.features": FIXED})

    def row(title: str, system: System, *published: str) -> list[str]:
        scores = [f1(system.on(part)) for part in ("testa", "testb")]
        counts = [f"{sizes(system)[what]:,}" for what in ("features", "weights")]
        return [title, *scores, *counts, *published]

    header = ["System", "testa", "testb", "Features", "Weights", "Published", "Published features"]
    rows = [
        row("Induction (the preset)", induced, "84.04", "6,423"),
        row("Fixed conjunctions", fixed, "73.34", "about 1,000,000"),
    ]
    ratio = sizes(fixed)["features"] / sizes(induced)["features"]
    return paragraphs(
        "## McCallum and Li 2003: `mccallum2003`",
        "A CRF starts with no features. Each round trains it briefly, and adds the features that "
        "would most raise the likelihood of the tokens it mislabels. The candidates are yes-or-no "
        "tests of a word, and conjunctions of tests that must all hold. The `induction` settings "
        "steer this, and `paths.lexicons` adds lists of your own. The preset trains in "
        f"{duration(induced.seconds)}.",
        table(header, rows),
        "A feature is one test, or one conjunction of tests, however many tags it has weights "
        f"for; {sizes(induced)['conjunctions']:,} of the preset's are conjunctions. The Weights "
        "column counts the saved model's non-zero weights for a feature and a tag, without the "
        "transitions between tags. The baseline, fixed conjunctions, has every test and every "
        "pair of tests, either both on the token or one on it and one on a neighbour. Only its "
        "features with a non-zero weight are counted.",
        f"Induction against the baseline on testb: {gain(induced.on('testb'), fixed.on('testb'))}, "
        f"with 1/{ratio:.0f} of the features. So induction saves features as in the paper, but "
        "does not have the paper's lead of 10.7 points. The difference lies in the baseline, "
        "which the paper neither specifies nor tunes, and which here scores above the paper's "
        "best. Induction's gain and likelihood match direct versions of the formulas in the "
        "tests. But it learns only from mislabelled training tokens, and after four rounds few "
        "are left, so it stops short of the many weak features that a regularised CRF can use.",
        "Departures from the paper:",
        bullets(
            [
                """The paper's 48 lexicons, and the search service that grew 25 of them, are not
                available. The preset uses the packaged places, personal names, cue words and stop
                words. It adds `affix_tests` of two and three letters, as the paper adds character
                n-grams for German, where it has few lexicons. The paper shows six of its 16
                spelling patterns; the rest are this package's own. Two more tests mark a sentence's
                ends.""",
                """Single tests are added before conjunctions, at a lower gain (`min_test_gain`),
                and a conjunction must keep half its gain once those before it are counted
                (`fresh_share`). Ranked by gain alone, a round fills with near copies of a few
                conjunctions, and scores on testa are several points lower.""",
                """The prior is wider than the paper's variance of 0.5, and a round adds up to 2,500
                features, not 1,000. Both values are tuned on testa.""",
                """A candidate is judged for the one tag that the model most misjudges where it
                holds. Once chosen, it has a weight for each tag that it occurs with, and none for
                pairs of tags.""",
                """The rounds use L-BFGS, as in the paper. The final weights are fitted afresh, by
                CRFsuite's stochastic gradient descent.""",
                "First-mention tests come from the document's first use of the same spelling.",
            ]
        ),
    )
