"""The lexicon command."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.utils.progress import track

if TYPE_CHECKING:
    from spacy_nonlocal.recogniser.resources.weblisting.saved_pages import SavedPage


def lexicon(
    pages: Annotated[
        list[Path],
        typer.Argument(metavar="PAGES", help="Saved HTML files, folders or WARC archives."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .csv or .tsv file.")
    ],
    seeds: Annotated[
        list[Path] | None,
        typer.Option(metavar="LIST", help="Seed names: text, CSV or patterns. May be repeated."),
    ] = None,
    seeds_from: Annotated[
        list[Path] | None,
        typer.Option(metavar="DATA", help="Annotated data whose names are seeds. May be repeated."),
    ] = None,
    min_seeds: Annotated[
        int, typer.Option(metavar="N", min=1, help="The seeds that a list or column must hold.")
    ] = 2,
    lang: options.Lang = "en",
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The encoding of pages that declare none.")
    ] = None,
) -> None:
    """Make a list of names from saved web pages.

    It collects those that the pages list alongside names you already have.
    """
    from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import (
        TABLE_DELIMITERS,
        write_lexicon,
    )
    from spacy_nonlocal.recogniser.resources.weblisting.growing import grow_lists
    from spacy_nonlocal.recogniser.resources.weblisting.saved_pages import read_pages

    lists, annotated = seeds or [], seeds_from or []
    if output.suffix.lower() not in TABLE_DELIMITERS:
        raise InputError(f"{output}: give the output a name that ends in .csv or .tsv.")
    # A folder of pages may take the output, since no table is ever read as a page.
    formats.check_output(output, [*lists, *annotated, *filter(Path.is_file, pages)])
    known = _read_seeds(lists, annotated, lang)
    n_pages = 0

    def counted() -> Iterator["SavedPage"]:
        nonlocal n_pages
        for page in track(read_pages(pages, encoding), "Reading", "pages"):
            n_pages += 1
            yield page

    entries = grow_lists(known, counted(), min_seeds)
    searched = f"{n_pages:,} page(s) and {sum(map(len, known.values())):,} seed(s)"
    if not entries:
        raise InputError(
            f"No new names came of {searched}, so {output} was not written. A list, a column or "
            f"a run of links must hold {min_seeds} seed(s) of one label. Add seeds or pages."
        )
    write_lexicon(output, entries)
    labels = Counter(entry.label for entry in entries)
    by_label = ", ".join(f"{label} {count:,}" for label, count in labels.most_common(20))
    print(
        f"Wrote {len(entries):,} name(s) ({by_label}) to {output}, from {searched}.",
        file=sys.stderr,
    )


def _read_seeds(lists: list[Path], annotated: list[Path], lang: str) -> dict[str, list[str]]:
    from spacy_nonlocal.jobs.loading import blank_pipeline
    from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import read_lexicon
    from spacy_nonlocal.recogniser.resources.weblisting.growing import annotated_seeds

    found = [read_lexicon(path) for path in lists]
    if annotated:
        with formats.reporting() as report:
            pairs = formats.read_annotated(annotated, blank_pipeline(lang), report=report)
            found.append(annotated_seeds(doc for _, doc in pairs))
    seeds: dict[str, list[str]] = defaultdict(list)
    for source in found:
        for label, names in source.items():
            seeds[label] += names
    if not seeds:
        raise InputError(
            "There are no seed names. Give a list with --seeds, or data in which names are "
            "annotated with --seeds-from."
        )
    return seeds
