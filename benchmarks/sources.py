"""What unlabelled text and each word list add to F1 on eng.testb, at two training sizes."""

from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.accuracy import result_of
from benchmarks.commands import clusters_file, print_table
from benchmarks.datasets import tenths
from benchmarks.runs import make_parser
from spacy_nonlocal.recogniser.settings import Settings

_COMPONENT = "components.prf_ner"
_SMALL_ONLY = ("bare", "bare-news", "foreign", "foreign-news")
_LIGHT = {f"{_COMPONENT}.training.members": 1, f"{_COMPONENT}.training.folds": 2}


def without(*families: str) -> dict[str, Any]:
    return {
        f"{_COMPONENT}.features": [name for name in Settings().features if name not in families]
    }


def variants(folder: Path, paths: Path) -> list[tuple[str, str, str, dict[str, Any]]]:
    """Each row's title, its name, that of the row it is set against, and its config.

    The clusters are those that `--unlabeled` would learn, built once for all the rows.
    """
    text, clusters = {"paths.unlabeled": [folder]}, {"paths.clusters": paths}
    text_alone = {**text, f"{_COMPONENT}.unlabeled.clusters": 0}
    listed = {**text_alone, f"{_COMPONENT}.unlabeled.passages": False}
    passages = text_alone | without("majority_tags", "word_profiles")
    bare = without("packaged_clusters")
    foreign = without("packaged_clusters", "case_ratios", "cue_words")
    news = text | clusters
    return [
        ("`default`", "default", "", {}),
        ("With the news: all its sources", "news", "default", news),
        ("Without the packaged Brown clusters", "bare", "default", bare),
        ("The same with the news, set against that", "bare-news", "bare", bare | news),
        ("Without any list for the language, as for French", "foreign", "default", foreign),
        ("The same with the news, set against that", "foreign-news", "foreign", foreign | news),
        ("`default`, trained lightly, as are all below", "light", "", _LIGHT),
        ("The news's clusters alone", "clusters", "light", _LIGHT | clusters),
        ("Its majority-tag list and word profiles alone", "list", "light", _LIGHT | listed),
        ("Its passages alone", "passages", "light", _LIGHT | passages),
        ("Without the place names", "no-places", "light", _LIGHT | without("places")),
        ("Without the personal names", "no-people", "light", _LIGHT | without("people")),
    ]


def report(data: Path, cache: Path) -> None:
    rows = variants(data / "news", clusters_file(data, cache, data / "news"))

    def f1(draws: list[str], overrides: dict[str, Any]) -> float:
        results = (result_of(data, cache, "default", each, "testb", overrides) for each in draws)
        return mean(result["collection"] for result in results)

    columns = []
    for draws in (tenths(), ["train"]):
        # The cost of these is in the full training set, and their point in the small one.
        skipped = _SMALL_ONLY if draws == ["train"] else ()
        scores = {row[1]: f1(draws, row[3]) for row in rows if row[1] not in skipped}
        columns.append(
            [
                f"{scores[name]:.2f}" + (base and f" ({scores[name] - scores[base]:+.2f})")
                if name in scores
                else ""
                for _, name, base, _ in rows
            ]
        )
    header = ["F1 on eng.testb", "Every tenth document (mean of three draws)", "All of eng.train"]
    print_table(header, zip([title for title, *_ in rows], *columns))


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    report(arguments.data, arguments.cache)
