"""The clusters command."""

import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.utils.progress import track

if TYPE_CHECKING:
    from spacy.language import Language

TOKENIZER_CACHE = 300_000


@options.with_reading("encoding", "text_field", "split_tei", "omit_notes")
def clusters(
    reading: formats.ReadOptions,
    inputs: options.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", help="The paths file to write.")],
    n_clusters: Annotated[
        int, typer.Option(metavar="N", help="How many clusters; a short text gives fewer.")
    ] = 200,
    show: Annotated[
        int, typer.Option(metavar="N", min=0, help="How many words of each cluster to show.")
    ] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the annealing.")] = 0,
    lang: options.Lang = "en",
) -> None:
    """Learn word clusters from unlabelled text. It shows each one's commonest words."""
    from spacy_nonlocal.jobs.loading import blank_pipeline
    from spacy_nonlocal.recogniser.resources.clustering.bigrams import count_bigrams
    from spacy_nonlocal.recogniser.resources.clustering.paths import (
        check_settings,
        cluster_bigrams,
        write_paths,
    )

    check_settings(n_clusters, seed)
    if str(output) == "-":
        raise InputError("Standard output shows the clusters. Give -o the name of a file.")
    formats.check_output(output, inputs)
    nlp = blank_pipeline(lang)
    if hasattr(nlp.tokenizer, "max_cache_size"):
        nlp.tokenizer.max_cache_size = TOKENIZER_CACHE
    with formats.reporting() as report:
        records = track(formats.read_texts(inputs, reading, report=report), "Reading", "documents")
        bigrams = count_bigrams(_tokens(record, nlp) for record in records)
    paths = cluster_bigrams(bigrams, n_clusters, seed)
    write_paths(output, paths, dict(zip(bigrams.words, bigrams.counts.tolist())))

    members = defaultdict(list)
    for word, path in paths.items():
        members[path].append(word)
    if show:
        width = max(map(len, members))
        for path, words in sorted(members.items()):
            shown = " ".join(word if word.isprintable() else ascii(word) for word in words[:show])
            print(f"{path:<{width}} {len(words):>6}  {shown}")
    fewer = f" The text is too small for {n_clusters}." if len(members) < n_clusters else ""
    print(
        f"Wrote {len(members):,} clusters of {len(paths):,} words, from "
        f"{bigrams.counts.sum():,} tokens, to {output}.{fewer}",
        file=sys.stderr,
    )


def _tokens(record: formats.Record, nlp: "Language") -> list[str]:
    if record.tokens is not None:
        return [record.text[start:end] for start, end in record.tokens]
    # spaCy's tokenizer is much faster on a book's lines than on the book.
    return [token.text for line in record.text.split("\n") for token in nlp.tokenizer(line)]
