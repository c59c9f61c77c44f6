"""What unlabelled text and each word list add to F1 on eng.testb, at two training sizes."""

from pathlib import Path
from typing import Any

from benchmarks.accuracy import measured, model_name
from benchmarks.commands import measure, print_table
from benchmarks.runs import make_parser, trained
from spacy_nonlocal.settings import Settings

_COMPONENT = "components.prf_ner"
_SMALL_ONLY = ("bare", "bare-news", "foreign", "foreign-news")
_LIGHT = {f"{_COMPONENT}.training.members": 1, f"{_COMPONENT}.training.folds": 2}


def without(*families: str) -> dict[str, Any]:
    return {
        f"{_COMPONENT}.features": [name for name in Settings().features if name not in families]
    }


def variants(folder: Path, paths: Path) -> list[tuple[str, str, str, dict[str, Any]]]:
    """Each row's title, its name in the cache, that of the row it is set against, and its config.

    The clusters are those that `--unlabeled` would learn, built once for all the rows.
    """
    text, clusters = {"paths.unlabeled": [str(folder)]}, {"paths.clusters": str(paths)}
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
    paths = cache / "news.paths"
    if not paths.exists():
        measure("clusters", data / "news", "-o", paths)
    rows = variants(data / "news", paths)

    def f1(name: str, training: str, overrides: dict[str, Any]) -> float:
        name = model_name(name, training)
        return measured(
            data,
            cache,
            name,
            "testb",
            lambda: trained(data, cache, name, "default", training, overrides),
        )["collection"]

    columns = []
    for training in ("tenth", "train"):
        # The cost of these is in the full training set, and their point in the small one.
        skipped = _SMALL_ONLY if training == "train" else ()
        scores = {row[1]: f1(row[1], training, row[3]) for row in rows if row[1] not in skipped}
        columns.append(
            [
                f"{scores[name]:.2f}" + (base and f" ({scores[name] - scores[base]:+.2f})")
                if name in scores
                else ""
                for _, name, base, _ in rows
            ]
        )
    header = ["F1 on eng.testb", "Every tenth document", "All of eng.train"]
    print_table(header, zip([title for title, *_ in rows], *columns))


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    report(arguments.data, arguments.cache)
