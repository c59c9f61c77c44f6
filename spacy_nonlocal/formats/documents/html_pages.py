"""HTML, and Markdown by way of HTML: the text that a reader of the page would see."""

import re

from selectolax.lexbor import LexborHTMLParser, LexborNode

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.gutenberg import without_wrappers
from spacy_nonlocal.formats.documents.html_limits import check_html
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_MARKDOWN_DEPTH, MAX_MARKDOWN_MARKS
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
_PAGE_NUMBER = re.compile(
    r"(?i)\W*(?:(?:page|pag|pg|p|seite|s|fol|f|blz|стр|с)\b\W*|p(?=\d))?"
    r"(?:[a-z]{0,2}\W?\d[\d\W]*[a-z]?|(?-i:[ivxlcdm]+|[IVXLCDM]+))?\W*"
)
_HIDDEN = re.compile(r"(?i)(?<![\w-])(display\s*:\s*none|visibility\s*:\s*hidden)")
_NOTE_MARK = re.compile(r"\s*(\[[^\[\]]{1,20}\]\s*)+")
# An HTML parser takes XHTML's <title/> or <script/> to enclose the rest of the page.
_SELF_CLOSED = re.compile(r"<(?!br\b)([a-zA-Z][\w:]*)(\s[^<>]*)?/>")
_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\s*\n[\w\"-]+\s*[:=].*?^(\1|\.\.\.)\s*$", re.S | re.M)
_MARKDOWN_MARKS = (*"\n*_~[<>|`", "- ", "+ ", "1. ", "1) ")
_MARKDOWN_CONTAINERS = ("blockquote_open", "list_item_open")
_MARKDOWN_NOTE = re.compile(r"^\[\^[^\s\[\]]+\]:|(\[\^[^\s\[\]]+\])", re.M)


def read_html(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    flow = Flow(file.path)
    for part in without_wrappers([file.text], file.path, reading):
        add_html(part, flow)
    if not flow.pieces:
        reading.note("a web page holds no text; scripts are not run", file.path)
    return [flow.record(file.name)]


def read_markdown(file: TextFile, suffix: str, reading: Reading) -> list[Record]:
    flow = Flow(file.path)
    add_html(markdown_as_html(file.text(), file.path), flow)
    return [flow.record(file.name)]


def markdown_as_html(text: str, place: str) -> str:
    from markdown_it import MarkdownIt

    text = _FRONT_MATTER.sub("", re.sub("\r\n?", "\n", text))
    text = _MARKDOWN_NOTE.sub(lambda mark: "" if mark[1] else "\n", text)
    if sum(map(text.count, _MARKDOWN_MARKS)) > MAX_MARKDOWN_MARKS:
        raise InputError(
            f"{place}: the Markdown is over the limit of {MAX_MARKDOWN_MARKS:,} lines and marks. "
            "Split it, or give it the suffix .txt."
        )
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_MARKDOWN_DEPTH})
    tokens = parser.enable(["table", "strikethrough"]).parse(text)
    # The parser drops whatever lies deeper, and says nothing.
    for token in tokens:
        if token.level + 1 >= MAX_MARKDOWN_DEPTH and token.type in _MARKDOWN_CONTAINERS:
            raise InputError(
                f"{place}: the Markdown is over the limit of "
                f"{MAX_MARKDOWN_DEPTH} levels. Take out some > or list marks, or give it the "
                "suffix .txt."
            )
    # Fenced text that names its language is program code.
    tokens = [t for t in tokens if t.type != "fence" or t.info.strip() in ("", "text")]
    return parser.renderer.render(tokens, parser.options, {})


def parse_html(html: str, place: str) -> LexborHTMLParser:
    check_html(html, place)
    return LexborHTMLParser(_SELF_CLOSED.sub(r"<\1\2></\1>", html.lstrip("\ufeff")))


def add_html(html: str, flow: Flow, lines_in_pre: bool = False) -> None:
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
            text = raised(text) if "sup" in within else text
            _add_text(text, "pre" in within, lines_in_pre, flow)
        if tag.startswith("-"):
            continue
        attributes = {key: value or "" for key, value in node.attributes.items()}
        # A role has a fixed meaning. A class is only a name that the page's author chose.
        roles = {role for key in ("role", "epub:type") for role in attributes.get(key, "").split()}
        classes = set(attributes.get("class", "").split())
        kinds = roles | classes
        if kinds & _PAGE_MARKS and (label := _page_label(node, attributes, kinds)):
            flow.page(label)
            continue
        of_site = tag in ("header", "footer") and has_main and not within & {"main", "article"}
        no_text = roles & _ROLES_LEFT_OUT or _is_as_its_class_says(node, classes)
        if of_site or no_text or _is_left_out(node, tag, attributes):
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
    # Any other value hides it, even "false".
    hidden = attributes.get("hidden", "until-found").lower() != "until-found"
    return bool(hidden or _HIDDEN.search(attributes.get("style", "")) or _LEFT_OUT.fullmatch(tag))


def _is_as_its_class_says(node: LexborNode, classes: set[str]) -> bool:
    """Whether it is a menu or a footnote's mark, and not text that is only styled as one."""
    if "navigation" in classes:
        links = [len("".join(link.text().split())) for link in node.css("a[href]")]
        is_bar = bool(links) and node.tag in ("div", "table", "td", "ul", "ol")
        return is_bar or 2 * sum(links) >= len("".join(node.text().split()))
    if classes & {"noteref", "doc-noteref", "doc-backlink"}:
        return len(node.text().split()) < 2
    return "pg-boilerplate" in classes


def _add_text(text: str, preformatted: bool, keep_lines: bool, flow: Flow) -> None:
    if not preformatted:
        flow.add(text)
    elif not keep_lines:
        flow.add_lines(text)
    else:
        for number, line in enumerate(text.split("\n")):
            flow.gap(Gap.NONE if not number else Gap.BREAK if line.strip() else Gap.PARAGRAPH)
            flow.add(line)


def _page_label(node: LexborNode, attributes: dict[str, str], kinds: set[str]) -> str:
    """The number in a printed page's mark, such as [Pg 12]. A heading may start a page too."""
    text = node.text().strip()
    if len(text) > 20 or (text and re.fullmatch("h[1-6]", node.tag or "")):
        return ""
    if not _PAGE_NUMBER.fullmatch(text) and not ("pagenum" in kinds and re.search(r"\d", text)):
        return ""
    label = attributes.get("title") or attributes.get("aria-label") or text
    return "".join(re.findall(r"[^\W_]+", label or attributes.get("id", ""))[-1:])
