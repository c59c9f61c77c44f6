"""The one layer through which every command reads and writes documents.

spaCy is imported only when a Doc is made, so that the command line can import this at once.
"""

from spacy_nonlocal.formats.annotations.docbin import records_of
from spacy_nonlocal.formats.annotations.gold import (
    copy_annotated,
    read_annotated,
    read_spans,
    without_entities,
)
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.output.writing import (
    OutputFormat,
    check_output,
    output_format,
    write_documents,
)
from spacy_nonlocal.formats.reading import read_texts
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Report, reporting

__all__ = [
    "OutputFormat",
    "ReadOptions",
    "Record",
    "Report",
    "check_output",
    "copy_annotated",
    "output_format",
    "read_annotated",
    "read_spans",
    "read_texts",
    "records_of",
    "reporting",
    "without_entities",
    "write_documents",
]
