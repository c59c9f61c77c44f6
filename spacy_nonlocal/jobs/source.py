"""A run's input, which may have to be read more than once."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record, Report, read_texts
from spacy_nonlocal.utils import files

if TYPE_CHECKING:
    from spacy.language import Language

_STDIN = Path("-")
HOW_TO_SKIP = "To pass over it, add --skip-unreadable."


def require_existing(paths: Sequence[Path]) -> None:
    for path in paths:
        if path != _STDIN and not os.path.exists(path):
            raise InputError(f"{path}: there is no such file or folder.")


def _is_stream(path: Path) -> bool:
    return path == _STDIN or not (path.is_file() or path.is_dir())


def check_collection_flags(collection: Path | None, no_collection: bool) -> None:
    if collection is not None and no_collection:
        raise InputError("Give --collection or --no-collection, not both.")


class Source:
    """Repairs and unreadable documents are told of in the first reading only."""

    def __init__(
        self, paths: Sequence[Path], options: ReadOptions, report: Report, skip_unreadable: bool
    ) -> None:
        require_existing(paths)
        self.paths, self._options, self._report = list(paths), options, report
        self.skip_unreadable = skip_unreadable
        self._copies: dict[Path, Path] = {}
        self._read_before = False
        self._hear_text: Callable[[str, str], None] | None = None
        self.skipped = 0
        self.is_encoded = False  # whether `encode_ahead` has been through it
        self.total: int | None = None  # documents, once they have all been read

    def watch_language(self, nlp: "Language") -> None:
        """Have the first reading warn of text that the pipeline's recognisers are not made for."""
        from spacy_nonlocal.pipeline.recogniser import Recogniser  # slow to import
        from spacy_nonlocal.recogniser.text.language_watch import LanguageWatch

        if any(isinstance(component, Recogniser) for _, component in nlp.pipeline):
            self._hear_text = LanguageWatch(nlp.lang or "xx", nlp.Defaults.stop_words).see_text

    @property
    def can_be_read_again(self) -> bool:
        return all(path in self._copies or not _is_stream(path) for path in self.paths)

    def keep_streams(self, folder: Path) -> None:
        """Copy standard input and named pipes, which can be read only once."""
        files.remove(folder)
        for number, path in enumerate(dict.fromkeys(self.paths)):
            if _is_stream(path):
                copy = self._copies[path] = folder / str(number) / path.name
                copy.parent.mkdir(parents=True)
                with copy.open("wb") as target:
                    if path == _STDIN:
                        shutil.copyfileobj(sys.stdin.buffer, target)
                    else:
                        with path.open("rb") as stream:
                            shutil.copyfileobj(stream, target)

    def __iter__(self) -> Iterator[Record]:
        first, self._read_before = not self._read_before, True
        paths = [path if path == _STDIN else self._copies.get(path, path) for path in self.paths]

        def on_error(error: InputError) -> None:
            if first:
                self.unreadable(str(error))

        report, count = self._report if first else Report(), 0
        with self._replaying_stdin():
            hear = on_error if self.skip_unreadable else None
            try:
                for record in read_texts(paths, self._options, hear, report):
                    count += 1
                    if first and self._hear_text:
                        self._hear_text(record.text, record.source)
                    yield record
            except InputError as error:
                if self.skip_unreadable or str(error).endswith("no documents here."):
                    raise
                self.unreadable(str(error))
        if not count:
            raise InputError("None of the documents could be read.")
        self.total = count

    def unreadable(self, message: str) -> None:
        for path, copy in self._copies.items():
            message = message.replace(str(copy), str(path))
        if not self.skip_unreadable:
            raise InputError(f"{message} {HOW_TO_SKIP}") from None
        self.skipped += 1
        print(f"Skipped: {message}", file=sys.stderr)

    @contextmanager
    def _replaying_stdin(self) -> Iterator[None]:
        """The readers then name the documents just as if they had come from the stream."""
        if _STDIN not in self._copies:
            yield
            return
        real = sys.stdin
        with self._copies[_STDIN].open(encoding="utf-8") as sys.stdin:
            try:
                yield
            finally:
                sys.stdin = real
