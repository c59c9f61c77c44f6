"""Documents that are given as files, or as Docs or Examples that must stay unchanged."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonlocal import formats
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record, Report
from spacy_nonlocal.formats.report import shown
from spacy_nonlocal.jobs.source import require_existing
from spacy_nonlocal.utils.progress import track

Item = str | os.PathLike[str] | Doc | Example
Data = Item | Iterable[Item]


def paths_in(data: Data) -> list[Path]:
    """The files, if that is what they are. An iterator is left unread."""
    items = data if isinstance(data, list | tuple) else [data]
    return [Path(item) for item in items if isinstance(item, str | os.PathLike)]


class Documents:
    def __init__(self, data: Data) -> None:
        self.paths: list[Path] = []
        self.docs: list[Doc] = []
        several = isinstance(data, Iterable) and not isinstance(data, str | Doc)
        for item in data if several else [data]:  # type: ignore[union-attr]
            if isinstance(item, Doc | Example):
                self.docs.append(item.reference if isinstance(item, Example) else item)
            elif isinstance(item, str | os.PathLike):
                self.paths.append(Path(item))
            else:
                raise InputError(f"{shown(item)} is not a path, a Doc or an Example.")
        if self.paths and self.docs:
            raise InputError("Give paths or Docs, not both. spacy_nonlocal.read makes Docs.")
        require_existing(self.paths)

    def annotated(
        self, nlp: Language, options: ReadOptions, report: Report
    ) -> tuple[list[Record], list[Doc]]:
        """The documents, and for each a new Doc with its gold entities."""
        if self.paths:
            pairs = formats.read_annotated(self.paths, nlp, options, report)
        else:
            pairs = formats.copy_annotated(self.docs, nlp, options, report)
        records, docs = zip(*track(pairs, "Reading", "documents"))
        return list(records), list(docs)

    def texts(self, options: ReadOptions, report: Report | None = None) -> Iterator[Record]:
        if self.paths:
            return formats.read_texts(self.paths, options, report=report)
        return formats.records_of(self.docs, annotated=False)
