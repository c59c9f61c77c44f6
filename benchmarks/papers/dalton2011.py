"""Dalton, Allan and Smith's comparisons: scopes and models of expansion, triggers, and ranking."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import spacy
from spacy.lang.en.stop_words import STOP_WORDS
from spacy.tokens import Doc

from benchmarks.datasets import gold_docs
from benchmarks.papers.section import (
    System,
    bullets,
    duration,
    f1,
    fewer_errors,
    gain,
    paragraphs,
    percent,
    scored,
    table,
)
from benchmarks.results import remembered
from benchmarks.runs import predict
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.recogniser.evaluation import Evaluation
from spacy_nonlocal.recogniser.evaluation.retrieval_quality import evaluate_retrieval
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.utils.validation import from_config

PRESET = "dalton2011"
PARTS = ("testa", "testb", "books-test")
UNSTATED = "\N{EN DASH}"
PAPERS_TRIGGERS = ("title_case", "not_stop_word")
LOCAL = ["dalton_baseline"]
STRONG = [*LOCAL, "packaged_clusters", "places"]
VARIANTS: dict[str, dict[str, Any]] = {
    "local": {"features": LOCAL},
    "window": {"expansion.scopes": ["window"], "expansion.model": "exact_match"},
    "exact": {"expansion.model": "exact_match"},
    "cased": {"expansion.triggers": list(PAPERS_TRIGGERS), "expansion.fold_case": False},
    "flatter": {"expansion.per_query_word": True},
    "strong": {"features": STRONG},
    "strong-ranked": {"features": [*STRONG, "expansion"]},
}
TRIGGERS = [
    ("capitalized",),
    ("capitalized", "not_stop_word"),
    ("title_case",),
    PAPERS_TRIGGERS,
    (*PAPERS_TRIGGERS, "not_first"),
]
RANKINGS = [
    ("exact_match", "token"),
    ("query_likelihood", "adjacent"),
    ("query_likelihood", "capitalized"),
    ("query_likelihood", "all"),
    ("sequential_dependence", "capitalized"),
    ("sequential_dependence", "all"),
]


def system(data: Path, cache: Path, variant: str) -> System:
    if variant == "preset":
        return System(data, cache, PRESET)
    overrides = {f"components.prf_ner.{key}": value for key, value in VARIANTS[variant].items()}
    return System(data, cache, PRESET, overrides)


def with_external_text(preset: System, part: str) -> Evaluation:
    def tag(gold: list[Doc]) -> list[Doc]:
        texts = map(without_entities, [*gold, *gold_docs(preset.data, "train")])
        return predict(preset.load(), gold, texts)

    return scored(preset, "external", part, tag)


def retrieval(data: Path, cache: Path, **choices: Any) -> dict[str, Any]:
    def compute() -> dict[str, Any]:
        config = spacy.util.load_config(preset_path(PRESET))["components"]["prf_ner"]
        settings = replace(from_config(ExpansionSettings, config["expansion"]), **choices)
        return evaluate_retrieval(gold_docs(data, "testa"), settings, STOP_WORDS).to_json()

    parts = ("+".join(v) if isinstance(v, tuple) else str(v) for v in choices.values())
    return remembered(data, cache, f"{PRESET}-retrieval-{'-'.join(parts)}", compute)


def trigger_table(data: Path, cache: Path) -> str:
    rows = []
    for tests in TRIGGERS:
        found = retrieval(data, cache, triggers=tests, model="exact_match")["triggers"]
        shares = percent(found["precision"]), percent(found["recall"])
        rows.append([", ".join(f"`{test}`" for test in tests), f"{found['predicted']:,}", *shares])
    return table(["Trigger tests", "Queries", "Precision", "Recall"], rows)


def ranking_table(data: Path, cache: Path) -> str:
    rows = []
    for model, query in RANKINGS:
        found = (
            retrieval(data, cache, triggers=PAPERS_TRIGGERS, model=model, query=query, fold_case=f)
            for f in (False, True)
        )
        means = (percent(each["mean_average_precision"]) for each in found)
        rows.append([f"`{model}`, `{query}`", *means])
    return table(["Model and query", "MAP, case kept", "MAP, case folded"], rows)


def section(data: Path, cache: Path) -> str:
    preset = system(data, cache, "preset")
    names = ("preset", *VARIANTS)
    found = {name: [system(data, cache, name).on(part) for part in PARTS] for name in names}
    found["external"] = [with_external_text(preset, part) for part in PARTS]

    def against(name: str, baseline: str, part: int) -> str:
        return gain(found[name][part], found[baseline][part])

    def row(title: str, name: str, baseline: str = "", *published: str) -> list[str]:
        cells = [title, f1(found[name][0])]
        for part in (1, 2):
            ours = found[name][part]
            cells.append(f1(ours))
            if baseline:
                fewer = fewer_errors(ours, found[baseline][part])
                cells += [against(name, baseline, part), f"{fewer} / {published[part - 1]}"]
            else:
                cells += ["", ""]
        return cells

    columns = ["Gain", "Fewer errors, ours / published"]
    rows = [
        row("Local baseline", "local"),
        row("+ exact match, `window`", "window", "local", "13.4%", "not significant"),
        row("+ exact match, `global`", "exact", "local", "9.5%", UNSTATED),
        row("+ ranked, `global` (the preset)", "preset", "local", UNSTATED, "17%"),
        row("The preset with the paper's triggers and case", "cased", "local", UNSTATED, "17%"),
        row("The preset with `per_query_word`", "flatter", "local", UNSTATED, UNSTATED),
        row("Preset + external text, against the preset", "external", "preset", "3.1%", "2.7%"),
        row("Strong baseline: Brown clusters, place names", "strong"),
        row("+ ranked, `global`", "strong-ranked", "strong", "3.7%", UNSTATED),
    ]
    return paragraphs(
        "## Dalton, Allan and Smith 2011: `dalton2011`",
        "This system has only [expansion](methods.md#expansion), with the "
        "[settings](../training/settings.md#expansion) in the preset's file. To use external text, "
        "give it to `train --unlabeled`, and index it alone or with the text to be tagged.",
        f"The preset trains in {duration(preset.seconds)}. Each test set is its own collection. "
        "The books are the openings of the 25 held-out novels, scored without MISC. The published "
        "figures come from the paper's running text, not its tables. A dash means that the text "
        "gives no figure for that system.",
        table(["System", "testa", "testb", *columns, "Books", *columns], rows),
        "Expansion helps, but the paper's further gain from ranking does not appear. Against "
        f"global exact match, ranking gives {against('preset', 'exact', 1)} on testb and "
        f"{against('preset', 'exact', 2)} on the books. The ranking itself works: its weights "
        "match a direct version of the formulas in the tests, and it raises the mean average "
        "precision below. The likely reason for the missing gain is that a whole sentence's "
        "likelihood puts most of the weight on a few passages, where exact match averages over "
        "many. Dividing the log-likelihood by the query's length (`per_query_word`) flattens the "
        f"weights, and gives {against('flatter', 'preset', 2)} over the preset on the books and "
        f"{against('flatter', 'preset', 1)} on testb.",
        "With the paper's own triggers the gain on testb is not significant. They miss names in "
        "capitals, as their recall below shows, so a headline borrows nothing from its story.",
        "Departures from the paper:",
        bullets(
            [
                """There are no part-of-speech features, since raw text has no such tags. Tags are
                BILOU. The stop words are spaCy's, and the strong baseline has the packaged place
                names instead of Wikipedia's lists, since the paper's resources are not
                available.""",
                """The preset's triggers are `capitalized` and `not_stop_word`, and case is ignored,
                so that a name in a headline finds its mentions in the story. That scores higher on
                testa and on the development books. The first table also has the paper's choice.""",
                """A trigger ranks the 25 nearest sentences of its document and a fixed sample of 25
                from the others, where the paper ranks all. This bounds the work for a frequent
                name. `expansion.candidates` raises the limit.""",
                """A sentence does not retrieve itself, nor its copies in other documents, since a
                mention is not its own evidence. Conjunctions of features are not borrowed.""",
                """A fifth of the training documents see no collection (`hide_collection`). Without
                that, the model scores below its baseline on testa when no collection is
                attached.""",
                """The paper's Deerfield books and its external text, the Reuters corpus RCV1, are
                not available. The external text is eng.train without its labels, a hundredth of the
                size of the paper's, and is added only for tagging.""",
            ]
        ),
        "### Triggers and ranking",
        "These are the paper's two measures of retrieval, on testa. A trigger is right if it is "
        "part of an entity, and a passage is relevant if the word has the same label in it. Mean "
        "average precision (MAP) is 100 when every relevant passage is ranked above every other. "
        "The paper finds that `capitalized` recalls 98%, and that sequential dependence over all "
        "words, with case kept, ranks best. `evaluate MODEL GOLD --retrieval` gives both measures "
        "for a model's settings on your own file, ranking up to 1,000 sentences for each word.",
        trigger_table(data, cache),
        ranking_table(data, cache),
    )
