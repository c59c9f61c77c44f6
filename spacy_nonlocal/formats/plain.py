"""A text file that is one document."""

from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.formats.streams import TextFile


def read_plain(file: TextFile, suffix: str, reading: Reading) -> list[Record]:
    return [Record(file.text(), file.name, file.path, {"id": file.name})]
