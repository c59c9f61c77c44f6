"""HTML, and Markdown by way of HTML: the text that a reader of the page would see."""

import re
from itertools import accumulate

from selectolax.lexbor import LexborHTMLParser, LexborNode

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_HTML_DEPTH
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
_HIDDEN = re.compile(r"display\s*:\s*none")
_NOTE_MARK = re.compile(r"\s*(\[[^\[\]]{1,20}\]\s*)+")
# An HTML parser takes XHTML's <title/> or <script/> to enclose the rest of the page.
_SELF_CLOSED = re.compile(r"<(?!br\b)([a-zA-Z][\w:]*)(\s[^<>]*)?/>")
_NESTING = re.compile(r"<(/?)(?:div|span|su[bp]|[uod]l|blockquote|section)\b(?![^<>]*/>)", re.I)
_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\s*\n[\w\"-]+\s*[:=].*?^(\1|\.\.\.)\s*$", re.S | re.M)
_MARKDOWN_NOTE = re.compile(r"^\[\^[^\s\[\]]+\]:|(\[\^[^\s\[\]]+\])", re.M)


def read_html(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    flow = Flow(file.path)
    add_html(file.text, flow)
    if not flow.pieces:
        reading.note("a web page holds no text; scripts are not run", file.path)
    return [flow.record(file.name)]


def read_markdown(file: TextFile, suffix: str, reading: Reading) -> list[Record]:
    from markdown_it import MarkdownIt

    text = _FRONT_MATTER.sub("", re.sub("\r\n?", "\n", file.text()))
    text = _MARKDOWN_NOTE.sub(lambda mark: "" if mark[1] else "\n", text)
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    # Fenced text that names its language is program code.
    tokens = [t for t in parser.parse(text) if t.type != "fence" or t.info.strip() in ("", "text")]
    flow = Flow(file.path)
    add_html(parser.renderer.render(tokens, parser.options, {}), flow)
    return [flow.record(file.name)]


def parse_html(html: str, place: str) -> LexborHTMLParser:
    steps = (-1 if closes else 1 for closes in _NESTING.findall(html))
    # The parser's time grows with the square of the depth.
    if max(accumulate(steps, lambda depth, step: max(0, depth + step)), default=0) > MAX_HTML_DEPTH:
        raise InputError(
            f"{place}: the HTML is over the limit of {MAX_HTML_DEPTH:,} levels. "
            "Open it in a browser and save it as text."
        )
    return LexborHTMLParser(_SELF_CLOSED.sub(r"<\1\2></\1>", html.lstrip("\ufeff")))


def add_html(html: str, flow: Flow) -> None:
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
        if kinds & _PAGE_MARKS and (label := _page_label(node, attributes)):
            flow.page(label)
            continue
        of_site = tag in ("header", "footer") and has_main and not within & {"main", "article"}
        if of_site or kinds & _ROLES_LEFT_OUT or _is_left_out(node, tag, attributes):
            continue
        gap = _gap_around(tag)
        flow.gap(gap)
        if tag in ("pre", "sup", "main", "article"):
            within |= {tag}
        stack.append(gap)
        stack += [(child, within) for child in node.iter(include_text=True)][::-1]
    flow.gap(Gap.PARAGRAPH)


def _gap_around(tag: str) -> Gap:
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


def _page_label(node: LexborNode, attributes: dict[str, str]) -> str:
    """The number in a printed page's mark, such as [Pg 12]. A long text is no such mark."""
    text = node.text().strip()
    if len(text) > 20:
        return ""
    label = attributes.get("title") or attributes.get("aria-label") or text
    return "".join(re.findall(r"[^\W_]+", label or attributes.get("id", ""))[-1:])
