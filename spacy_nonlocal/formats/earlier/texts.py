"""Finding the documents that are read differently now."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.reading import InputFile, input_files, read_file, suffix_of
from spacy_nonlocal.formats.report import Reading

_UNCHANGED = (".jsonl", ".json", ".spacy", ".conll", ".conllu", ".ann", ".parquet")
_TABLES = (".csv", ".tsv", ".xlsx", ".zip")  # a row's id need not hold its file's name


def changed_texts(
    paths: list[Path], options: ReadOptions, wanted: Collection[str]
) -> Iterator[tuple[str, str, str]]:
    """The id, the earlier text and today's, for each wanted document whose texts differ.

    A file that cannot be read is passed over: the job that reads it next will say why.
    """
    today = Reading(replace(options, strict=False), False, on_error=lambda _: None)
    ids = sorted(wanted)
    for file in input_files(paths, today):
        suffix = suffix_of(file.path)
        at = bisect_left(ids, file.name)
        is_named = at < len(ids) and ids[at].startswith(file.name)
        may_hold = suffix in _TABLES or (is_named and suffix not in _UNCHANGED)
        if may_hold and file.path.is_file() and (texts := _texts(file, today, wanted)):
            earlier = _texts(file, replace(today, earlier=True), texts)
            yield from ((n, earlier[n], texts[n]) for n in earlier if earlier[n] != texts[n])


def _texts(file: InputFile, reading: Reading, wanted: Collection[str]) -> dict[str, str]:
    texts = {}
    try:
        for record in read_file(file, reading):
            if record.source in wanted:
                texts[record.source] = record.text
    except InputError:
        pass
    return texts
