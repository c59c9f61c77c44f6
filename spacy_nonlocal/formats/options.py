"""What a caller can say about its files, and the limits that hold for all of them."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from spacy_nonlocal.errors import InputError

MAX_DOCUMENT_CHARACTERS = 20_000_000
MAX_DOCUMENT_PIECES = 5_000_000
MAX_DOCUMENT_ROWS = 3_000_000
MAX_DOCUMENT_SENTENCES = 500_000
MAX_LINE_CHARACTERS = 64_000_000
MAX_ROW_CELLS = 2_000_000
MAX_BLANK_CHARACTERS = 2_000_000
MAX_JSON_CHARACTERS = 256_000_000
MAX_JSON_DEPTH = 100
MAX_JSON_CONTAINERS = 20_000_000
MAX_DOCBIN_BYTES = 1_000_000_000
MAX_MARKUP_BYTES = 256_000_000
MAX_HTML_DEPTH = 5000
MAX_HTML_ELEMENTS = 5_000_000
MAX_HTML_LEVELS_IN_ALL = 1_000_000_000
MAX_MARKDOWN_DEPTH = 100
MAX_MARKDOWN_MARKS = 1_000_000
MAX_SUBTITLE_LINES = 1_000_000
MAX_PDF_PAGES = 100_000
MAX_XML_DEPTH = 200
MAX_XML_NODES = 5_000_000
MAX_XML_ATTRIBUTES = 20_000_000
MAX_INCLUDED_FILES = 100_000
MAX_MAIL_BYTES = 256_000_000
MAX_MAIL_HEADER_BYTES = 1_000_000
MAX_MAIL_LINES = 4_000_000
MAX_MAIL_PARTS = 10_000
MAX_MAIL_DEPTH = 100
MAX_SHEET_CELLS = 20_000_000
MAX_SHEET_BLANKS = 100_000_000
MAX_SHEET_ROWS = 5_000_000
MAX_LIST_BYTES = 1_000_000_000
MAX_LIST_LINES = 20_000_000
MAX_DECISIONS_BYTES = 100_000_000
MAX_DECISIONS_ROWS = 500_000
MAX_DECISIONS_CELLS = 5_000_000
MAX_REGISTER_ENTRIES = 2_000_000
MAX_CONFIG_CHARACTERS = 10_000_000
MAX_NAME_CHARACTERS = 1000
MAX_COPIED_BYTES = 2_000_000_000
MAX_ZIP_DEPTH = 4
MAX_ZIP_MEMBERS = 1_000_000
MAX_ZIP_RATIO = 100
ZIP_ALLOWANCE = 200_000_000  # bytes that any zip file may unpack to, however small it is


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left at None is found from the content."""

    encoding: str | None = None
    text_field: str | None = None
    labels: tuple[str, ...] | None = None
    strict: bool = False
    # A name from the header, or a number counted from 1 (from the right if negative).
    token_column: str | int | None = None
    tag_column: str | int | None = None
    # For column files that mark no documents; 0 makes the file one document.
    sentences_per_document: int = 10
    split_tei: bool = False
    omit_notes: bool = False

    @classmethod
    def of(cls, labels: str | Iterable[str] | None = None, **others: Any) -> "ReadOptions":
        """From a command's flags or a function's keywords."""
        if unknown := others.keys() - {option.name for option in fields(cls)}:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        if isinstance(labels, str):
            labels = [name.strip() for name in labels.split(",")]
            if not all(labels):
                raise InputError(
                    "--labels needs names with commas between them, as in O,B-PER,I-PER."
                )
        return cls(labels=None if labels is None else tuple(labels), **others)

    def __post_init__(self) -> None:
        if self.sentences_per_document < 0:
            raise InputError("--sentences-per-document cannot be negative.")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding {self.encoding} is not a known encoding. "
                    "Common ones are utf-8, utf-16, cp1252, cp1250 and cp1251."
                ) from None
