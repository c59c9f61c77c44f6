"""The table of formats. To add one, write a reader and give it a line here."""

import re
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import NamedTuple

from spacy_nonlocal.formats.records import Record

SNIFFED = 4096


class Format(NamedTuple):
    """A file is offered to the reader if it has one of the suffixes, or begins as `opening` does.

    A format with neither is offered every file. The reader is called with the file, its suffix
    and the `Reading`. It returns the records, or None to leave the file to the formats below.
    """

    # "module:function" within this package, imported when a file is first offered to it.
    reader: str
    suffixes: tuple[str, ...] = ()
    opening: str | None = None

    def suits(self, suffix: str, head: str) -> bool:
        if self.opening is None:
            return not self.suffixes or suffix in self.suffixes
        return suffix in self.suffixes or re.match(self.opening, head[:SNIFFED]) is not None

    def load(self) -> Callable[..., Iterable[Record] | None]:
        module, _, function = self.reader.partition(":")
        return getattr(import_module(f"{__package__}.{module}"), function)


# These readers are given a TextFile, of which they may look at `head` before they decline.
TEXT_FORMATS = (
    Format("json.json_files:read_json"),
    Format("columns.row_files:read_rows"),
    Format("plain:read_plain"),
)
