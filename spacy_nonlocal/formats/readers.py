"""The table of formats. To add one, write a reader and give it a line here."""

import re
from collections.abc import Iterable
from importlib import import_module
from typing import NamedTuple

from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

SNIFFED = 4096
# The module of earlier/ that has each reader's forerunner. With none, the format was not known.
_EARLIER = {
    "read_docx": "docx",
    "read_pdf": "pdf",
    "read_tei": "tei",
    **dict.fromkeys(("read_alto", "read_page_xml"), "ocr"),
    **dict.fromkeys(("read_html", "read_markdown", "read_epub"), "html"),
    **dict.fromkeys(("read_hocr", "read_mail", "read_subtitles"), ""),
}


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

    def read(self, file: object, suffix: str, reading: Reading) -> Iterable[Record] | None:
        module, _, function = self.reader.partition(":")
        if reading.earlier and function in _EARLIER:
            if not _EARLIER[function]:
                return None
            module = f"earlier.{_EARLIER[function]}"
        return getattr(import_module(f"{__package__}.{module}"), function)(file, suffix, reading)


def offer(
    formats: Iterable[Format], head: str, file: object, suffix: str, reading: Reading
) -> Iterable[Record] | None:
    """The records from the first of the formats that takes the file."""
    for form in formats:
        if form.suits(suffix, head) and (found := form.read(file, suffix, reading)) is not None:
            return found
    return None


HTML_SUFFIXES = (".html", ".htm", ".xhtml", ".shtml", ".hocr")
MAIL_SUFFIXES = (".eml", ".emlx", ".mbox", ".mbx")
_HTML = r"(?i:html|head|body|meta|title|link|script|style|div|p|h[1-6]|span|table|[uo]l|article)"
_MARKUP = (
    r"\s*(<!--(?s:.*?)-->\s*)?"
    r"<((\?xml|(?i:!doctype|html)|(\w+:)?(TEI(\.2)?|teiCorpus|alto|PcGts)|DOC)[\s>]"
    # An end tag on a line of words tells a piece of HTML from a column file with <p> as a token.
    rf"|{_HTML}[\s>](?s:.*)\S *</)"
)

# The four parts are tried in this order. The readers of the first two are given a ByteFile.
# Here, `opening` is matched against the name of each file inside a zip file.
ZIPPED_FORMATS = (
    Format("documents.docx:read_docx", opening=r"word/document\d*\.xml$"),
    Format("documents.xlsx:read_xlsx", opening=r"xl/workbook\.xml$"),
    Format("documents.epub:read_epub", opening=r"META-INF/container\.xml$"),
)

BINARY_FORMATS = (
    Format("documents.pdf.reader:read_pdf", (".pdf",), r"\s*%PDF-"),
    Format("documents.mail.mailboxes:read_mail", MAIL_SUFFIXES, r"\s*(>?From |[\w.-]+ ?:)"),
    Format("documents.parquet:read_parquet", opening="PAR1[\x00-\x1f]"),
    Format(
        "documents.markup:read_markup", (".xml", ".tei", ".sgml", ".sgm", *HTML_SUFFIXES), _MARKUP
    ),
)

# These readers are given a MarkupFile, and `opening` is matched against its first element's name.
MARKUP_FORMATS = (
    Format("documents.tei.reader:read_tei", opening=r"(TEI|TEI\.2|teiCorpus|teiCorpus\.2)$"),
    Format("documents.ocr.alto:read_alto", opening="(?i)alto$"),
    Format("documents.ocr.page_xml:read_page_xml", opening="PcGts$"),
    Format("annotations.bioc:read_bioc", opening="collection$"),
    Format("annotations.enamex:read_sgml"),
    Format("documents.ocr.hocr:read_hocr", HTML_SUFFIXES, f"{_HTML}$"),
    Format("documents.html_pages:read_html", HTML_SUFFIXES, f"{_HTML}$"),
    Format("documents.markup:read_other_xml"),
)

# These readers are given a TextFile, of which they may look at `head` before they decline.
TEXT_FORMATS = (
    Format("documents.html_pages:read_markdown", (".md", ".markdown")),
    Format(
        "documents.subtitles:read_subtitles",
        (".srt", ".vtt"),
        r"\s*(WEBVTT\s|(\d+\s+)?\d+:\d\d[\d:,.]* *-->)",
    ),
    Format("annotations.json.json_files:read_json"),
    Format("annotations.enamex:read_enamex"),
    Format("annotations.webanno:read_webanno", opening=r'\s*"?#FORMAT=WebAnno TSV 3'),
    Format("annotations.pubtator:read_pubtator", opening=r"\s*[^\s|]+\|t\|"),
    Format("annotations.columns.ontonotes:read_ontonotes", opening=r"\s*#begin document"),
    Format(
        "annotations.columns.tagged_lines:read_tagged_lines",
        opening=r"(?s).*?[|/_]([Oo]|[BIU]-\w+)[ \t]",
    ),
    Format("annotations.columns.row_files:read_rows"),
    Format("documents.plain:read_plain"),
)
