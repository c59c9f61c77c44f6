"""A text file that is one document."""

import re

from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.pagination import page_fields
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading


def read_plain(file: TextFile, suffix: str, reading: Reading) -> list[Record]:
    text = file.text()
    # pdftotext and OCR programs end each page with a form feed.
    ends = [feed.end() for feed in re.finditer("\f", text)]
    pages = [(start, str(number)) for number, start in enumerate([0, *ends], 1)] if ends else []
    return [Record(text, file.name, file.path, {"id": file.name, **page_fields(pages)})]
