"""F1 with no annotations: other languages, old newspapers, letters and English.

    python -m benchmarks.multilingual DATA [--model MODEL] [--part languages|letters|english]

Each text is tagged whole, as one collection, and `MISC` is ignored. The first halves were used in
development. Old newspapers and letters are scored by overlap. Most of the second half of the French
newspapers was never annotated, so the old newspapers are also scored without such documents.
"""

from pathlib import Path
from statistics import mean

import spacy_nonlocal
from benchmarks import editions, english, languages
from benchmarks.commands import print_table
from benchmarks.datasets import gold_docs
from benchmarks.overlap import HALVES, half
from benchmarks.runs import make_parser

MODERN = "de-news-and-wikipedia", "es-news", "it-fiction", "it-news", "nl-news", "pt-news"
OLD = "de-old-newspapers", "fr-old-newspapers", "sv-old-newspapers"
PARTS = "languages", "letters", "english"
Scores = dict[str, list[float]]


def with_mean(scores: Scores, title: str) -> Scores:
    return {**scores, title: list(map(mean, zip(*scores.values())))}


def in_other_languages(data: Path, model: str) -> Scores:
    nlp = spacy_nonlocal.load(model)

    def halves(name: str) -> list:
        pairs = languages.tagged_pairs(nlp, data / "languages" / f"{name}.conll")
        return [half(pairs, which) for which in HALVES]

    modern = {name: list(map(languages.exact_f1, halves(name))) for name in MODERN}
    old, annotated = {}, {}
    for name in OLD:
        parts = halves(name)
        old[name] = [languages.by_overlap(part).scores()[0] for part in parts]
        marked = ([pair for pair in part if pair[1].ents] for part in parts)
        annotated[f"{name}, with names"] = [languages.by_overlap(m).scores()[0] for m in marked]
    scores = with_mean(modern, "Mean of the modern") | with_mean(old, "Mean of the old")
    return scores | with_mean(annotated, "Mean of the old, with names")


def in_letters(data: Path, model: str) -> Scores:
    tagged = editions.tagged_letters(data, "schnitzler", model)
    pairs = list(zip(tagged, editions.gold_letters(data, "schnitzler"), strict=True))
    scores = [editions.found(half(pairs, which)).scores()[0] for which in HALVES]
    return {editions.EDITIONS["schnitzler"]: scores}


def in_english(data: Path, models: list[str]) -> Scores:
    pipelines, scores = list(map(spacy_nonlocal.load, models)), {}
    for title, part, _ in english.ROWS:
        gold = gold_docs(data, part)
        found = (spacy_nonlocal.evaluate(nlp, gold, ignore="MISC") for nlp in pipelines)
        scores[title] = [100 * each["f1"] for each in found]
    return with_mean(scores, "Mean")


def show(header: list[str], scores: Scores) -> None:
    print_table(header, ([name, *(f"{f1:.1f}" for f1 in row)] for name, row in scores.items()))


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="multilingual", help="another model to score")
    parser.add_argument("--part", action="append", choices=PARTS, help="by default, all three")
    given = parser.parse_args()
    for part in given.part or PARTS:
        if part == "english":
            compared = ["english", given.model]
            show(["Text", *compared], in_english(given.data, compared))
        else:
            score = in_letters if part == "letters" else in_other_languages
            show(["Text", "First half", "Second half", "All"], score(given.data, given.model))
