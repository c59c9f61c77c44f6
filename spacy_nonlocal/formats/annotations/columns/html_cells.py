"""Texts in a table that are HTML, as catalogues and websites export them."""

import re
from html import unescape
from html.entities import html5

_BLOCKS = "p|div|br|hr|h[1-6]|li|[uod]l|d[td]|table|t[rdh]|tbody|thead|blockquote|pre|html|body"
_OTHERS = (
    "a|[biusq]|em|strong|span|font|su[bp]|small|big|cite|abbr|code|mark|img|strike|center|o:p"
    "|head|title|meta|link|script|style|section|article|figure|figcaption|caption"
)
_TAG = re.compile(rf"(?i)</?(?:{_BLOCKS}|{_OTHERS})(?:\s+[\w:-]+\s*=[^<>]*)?\s*/?>|<!--|<!doctype")
# A lone <b> or <i> may be an editor's mark for a letter that was supplied.
_EVIDENT = re.compile(rf"(?i)</(?:{_BLOCKS}|{_OTHERS})>|<br\s*/?>|^\s*<p>|<\w+\s+[\w-]+=[\"']")
_BLOCK = re.compile(rf"(?i)<(?:{_BLOCKS})[\s/>]")
_REFERENCE = re.compile(r"&(#\d{1,7};|#[xX][0-9a-fA-F]{1,6};|\w{2,30};)?")


def shown_text(cell: str, place: str) -> str:
    """The cell without its HTML. Other words in angle brackets, such as <illegible>, are text."""
    if not (_EVIDENT.search(cell) and _TAG.search(cell)):
        return _REFERENCE.sub(lambda found: _character(found[0]), cell)
    from spacy_nonlocal.formats.documents.flow import Flow
    from spacy_nonlocal.formats.documents.html_pages import add_html

    html = re.sub("<", lambda at: "<" if _TAG.match(cell, at.start()) else "&lt;", cell)
    if not _BLOCK.search(html):
        html = re.sub(r"\r\n?|\n", "<br>", re.sub(r"(\r?\n){2,}", "<p>", html))
    flow = Flow(place)
    add_html(html, flow)
    return flow.finish()


def _character(reference: str) -> str:
    return unescape(reference) if reference[1:2] == "#" else html5.get(reference[1:], reference)
