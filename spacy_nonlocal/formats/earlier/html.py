"""HTML, hOCR, Markdown and EPUB, in which a class was taken at its word."""

import re

from selectolax.lexbor import LexborNode

from spacy_nonlocal.formats.documents.epub import chapter_texts
from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.html_pages import markdown_as_html, parse_html
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.earlier.flow import EarlierFlow
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_PARAGRAPHS = re.compile(
    "p|div|h[1-6r]|li|[uod]l|d[td]|table|t[rdh]|caption|blockquote|pre|section|article|aside|main"
    "|header|footer|address|figure|figcaption|details|summary|form|fieldset|legend|center"
)
_LEFT_OUT = re.compile(
    "head|title|script|style|noscript|template|svg|math|iframe|noembed|select|button|textarea|nav"
    "|rt|rp|del"
)
_ROLES_LEFT_OUT = {"navigation", "banner", "contentinfo", "doc-noteref", "noteref", "doc-backlink"}
_PAGE_MARKS = {"pagebreak", "doc-pagebreak", "pagenum"}
_HOCR = {
    **dict.fromkeys(("ocr_page", "ocr_carea", "ocr_par"), Gap.BLOCK),
    **dict.fromkeys(("ocr_line", "ocr_header", "ocr_caption", "ocr_textfloat"), Gap.LINE),
    "ocrx_word": Gap.SPACE,
}
_HIDDEN = re.compile(r"display\s*:\s*none")
_NOTE_MARK = re.compile(r"\s*(\[[^\[\]]{1,20}\]\s*)+")


def read_html(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    return _records([file.text], file.path, file.name)


def read_markdown(file: TextFile, suffix: str, reading: Reading) -> list[Record]:
    return _records([markdown_as_html(file.text(), file.path)], file.path, file.name)


def read_epub(file: ByteFile, suffix: str, reading: Reading) -> list[Record]:
    return _records(chapter_texts(file, reading), file.path, file.name)


def _records(pages: list[str], place: str, name: str) -> list[Record]:
    flow = EarlierFlow(place)
    for html in pages:
        _add_html(html, flow)
    return [flow.record(name)]


def _add_html(html: str, flow: Flow) -> None:
    tree = parse_html(html, flow.place)
    has_main = tree.css_first("main, article") is not None
    # Nodes to visit, each with the elements around it that matter, and the gaps that close them.
    stack: list[tuple[LexborNode, frozenset[str]] | Gap] = []
    stack += [(tree.root, frozenset())] if tree.root else []
    while stack:
        item = stack.pop()
        if isinstance(item, Gap):
            flow.gap(item)
            continue
        node, within = item
        tag = node.tag or "-"
        if tag == "-text":
            text = node.text_content or ""
            add = flow.add_lines if "pre" in within else flow.add
            add(raised(text) if "sup" in within else text)
        if tag.startswith("-"):
            continue
        attributes = {key: value or "" for key, value in node.attributes.items()}
        kinds = {
            k for key in ("class", "role", "epub:type") for k in attributes.get(key, "").split()
        }
        if kinds & _PAGE_MARKS and _has_page_label(node, attributes):
            continue
        of_site = tag in ("header", "footer") and has_main and not within & {"main", "article"}
        if of_site or kinds & _ROLES_LEFT_OUT or _is_left_out(node, tag, attributes):
            continue
        gap = _gap_around(tag, kinds)
        flow.gap(gap)
        if tag in ("pre", "sup", "main", "article"):
            within |= {tag}
        stack.append(gap)
        stack += [(child, within) for child in node.iter(include_text=True)][::-1]
    flow.gap(Gap.PARAGRAPH)


def _gap_around(tag: str, kinds: set[str]) -> Gap:
    if found := kinds & _HOCR.keys():
        return max(_HOCR[kind] for kind in found)
    if tag == "br":
        return Gap.BREAK
    return Gap.PARAGRAPH if _PARAGRAPHS.fullmatch(tag) else Gap.NONE


def _is_left_out(node: LexborNode, tag: str, attributes: dict[str, str]) -> bool:
    if tag in ("sup", "a") and _NOTE_MARK.fullmatch(node.text()):
        return True
    hidden = attributes.get("hidden") in ("", "hidden") or _HIDDEN.search(
        attributes.get("style", "")
    )
    return bool(hidden or _LEFT_OUT.fullmatch(tag))


def _has_page_label(node: LexborNode, attributes: dict[str, str]) -> bool:
    text = node.text().strip()
    label = attributes.get("title") or attributes.get("aria-label") or text
    return len(text) <= 20 and bool(re.search(r"[^\W_]", label or attributes.get("id", "")))
