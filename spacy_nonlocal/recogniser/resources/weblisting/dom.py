"""A page's content as lines of text, each with its place in the markup."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from selectolax.lexbor import LexborHTMLParser, LexborNode

_UNSEEN = {
    "head", "script", "style", "template", "noscript", "svg", "iframe", "button", "textarea", "rt",
    "rp",
}  # fmt: skip
_MARKS = {"a", "b", "strong", "i", "em", "span", "font", "cite", "u"}
_INLINE = _MARKS | {
    "abbr", "acronym", "bdi", "bdo", "big", "code", "data", "del", "dfn", "img", "ins", "label",
    "mark", "nobr", "q", "ruby", "s", "small", "sub", "sup", "time", "tt", "var", "wbr",
}  # fmt: skip
_ITEMS = {"li", "dt", "dd", "option", "td", "th"}
_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_MENU_TAGS = {"nav", "menu", "footer"}
_MENU_ROLES = {"navigation", "menu", "menubar", "banner", "contentinfo", "search", "tablist"}
_MENU_NAME = re.compile(
    r"(?<![a-z])(?:(?:top|main|sub|side|site)?(?:nav|menu)(?:bar|box|igation|s)?"
    r"|breadcrumbs?|sidebar|footer|toc|pagination|pager|references|reflist|footnotes?)(?![a-z])"
)
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.I)
_ASIDE_CLASS = re.compile(r"\b(?:sortkey|editsection|sr-only|visually-hidden|footnote|reference)\b")
# Classes that tell the members of one series apart, not one series from another.
_STATE = re.compile(r"\d+|\b(?:odd|even|first|last|active|current|selected)\b")
_INDEX_LETTER = re.compile(r"\w(?:\s*[-–]\s*\w)?\s*(?:\[.*\])?")
_DEEPEST = 200


@dataclass
class TextRun:
    """A run of text between block boundaries or line breaks."""

    block: "PageElement"
    number: int
    indexed: bool
    text: str = ""
    marks: list[tuple[str, int, int]] = field(default_factory=list)  # tag, start, end


@dataclass(eq=False)
class PageElement:
    """An element that holds lines.

    `path` is the same for elements that are formatted alike. `ancestry` identifies the blocks
    around this one, and `series` the list or table that it is an item of, if any.
    """

    path: tuple[str, ...]
    ancestry: tuple[int, ...]
    series: int | None = None
    n_lines: int = 0


def read_lines(html: str) -> list[TextRun]:
    """The visible lines of a page, less its menus, table headers and footnote marks."""
    body = LexborHTMLParser(html).body
    if body is None:
        return []
    reader = _PageReader(body)
    reader.read(body, PageElement((), ()), 0)
    return [line for line in reader.lines if line.text.strip()]


class _PageReader:
    def __init__(self, body: LexborNode) -> None:
        for node in reversed(body.css(",".join(sorted(_UNSEEN)))):
            node.decompose()
        self.page_size = _size(body)
        self.lines: list[TextRun] = []
        self.open: TextRun | None = None
        self.indexed = False  # under a heading such as "B" or "A-C"
        self.cells: dict[int, tuple[int, str]] = {}

    def read(self, parent: LexborNode, block: PageElement, depth: int) -> None:
        for node in parent.iter(include_text=True):
            if node.is_text_node:
                self._write(node.text_content or "", block)
            elif not node.is_element_node or self._is_left_out(node):
                continue
            elif depth > _DEEPEST:
                self._read_flat(node, block)
            elif node.tag in _INLINE:
                self._read_inline(node, block, depth + 1)
            else:
                self.open = None
                self._read_block(node, block, depth + 1)
                self.open = None

    def _write(self, text: str, block: PageElement) -> None:
        if self.open is None:
            if not text.strip():
                return
            self.open = TextRun(block, block.n_lines, self.indexed)
            self.lines.append(self.open)
            block.n_lines += 1
        self.open.text += text

    def _read_flat(self, top: LexborNode, block: PageElement) -> None:
        """Tags that are never closed nest without limit, so past a depth only text is kept."""
        for node in top.traverse(include_text=True):
            if node.is_text_node:
                self._write(node.text_content or "", block)
            elif node.tag not in _INLINE:
                self.open = None

    def _read_inline(self, node: LexborNode, block: PageElement, depth: int) -> None:
        line, start = self.open, len(self.open.text) if self.open else 0
        n_lines = len(self.lines) + (line is None)
        self.read(node, block, depth)
        if node.tag in _MARKS and self.open and len(self.lines) == n_lines:
            self.open.marks.append((node.tag, start, len(self.open.text)))

    def _read_block(self, node: LexborNode, outer: PageElement, depth: int) -> None:
        step, series = node.tag or "", outer.series
        if step == "table":
            self.cells.update(_data_cells(node))
        elif step in _HEADINGS:
            self.indexed = bool(_INDEX_LETTER.fullmatch(node.text().strip()))
        if step in ("td", "th"):
            if node.mem_id not in self.cells:
                return
            series, step = self.cells.pop(node.mem_id)
        elif step in _ITEMS:
            series = node.parent.mem_id if node.parent else None
        block = PageElement((*outer.path, step), (*outer.ancestry, node.mem_id), series)
        if node.tag not in _ITEMS and node.tag not in ("tr", "tbody"):
            classes = _STATE.sub("", node.attributes.get("class") or "").split()
            block.path = (*outer.path, ".".join([step, *classes[:1]]))
        self.read(node, block, depth)

    def _is_left_out(self, node: LexborNode) -> bool:
        attributes = node.attributes
        classes = attributes.get("class") or ""
        if "hidden" in attributes or _HIDDEN.search(attributes.get("style") or ""):
            return node.tag in _INLINE  # a hidden block is usually a folded part of the content
        if node.tag == "sup":
            return not _is_inside_word(node)
        if node.tag in _INLINE and _ASIDE_CLASS.search(classes):
            # Some generators give the class "reference" to every link.
            return node.tag != "a" or not any(map(str.isalpha, node.text()))
        names = re.sub("(?<=[a-z])(?=[A-Z])", " ", f"{classes} {attributes.get('id') or ''}")
        is_menu = (
            node.tag in _MENU_TAGS
            or (node.tag == "header" and node.css_first("ul, ol") is not None)
            or attributes.get("role") in _MENU_ROLES
            or _MENU_NAME.search(names.lower()) is not None
        )
        return is_menu and not self._wraps_content(node)

    def _wraps_content(self, node: LexborNode) -> bool:
        """True of a menu that was never closed, and of a wrapper called `with-sidebar`."""
        if node.css_first("main, [role=main]"):
            return True
        has_parts = node.css_first("h1, h2, p, table") or len(node.css("ul, ol")) > 1
        return bool(has_parts) and _size(node) > 0.8 * self.page_size


def _size(node: LexborNode) -> int:
    return len(node.text(strip=True))


def _is_inside_word(node: LexborNode) -> bool:
    """True of the raised letter in M<sup>c</sup>Adam."""
    after = node.next.text_content if node.next else None
    return node.text().isalpha() and not node.css_first("a") and (after or "")[:1].isalpha()


def _data_cells(table: LexborNode) -> Iterator[tuple[int, tuple[int, str]]]:
    """The table and the column of each cell that is not in a header, allowing for spans."""
    rows = [row for part in table.iter() for row in part.iter() if row.tag == "tr"]
    taken_until: Counter[int] = Counter()
    for number, row in enumerate(rows):
        cells = [cell for cell in row.iter() if cell.tag in ("td", "th")]
        is_header = _is_header(rows, number, cells)
        column = 0
        for cell in cells:
            while taken_until[column] > number:
                column += 1
            width = _span(cell, "colspan")
            if not is_header:
                yield cell.mem_id, (table.mem_id, f"column {column}+{width}")
            for covered in range(column, column + width):
                taken_until[covered] = number + _span(cell, "rowspan")
            column += width


def _is_header(rows: list[LexborNode], number: int, cells: list[LexborNode]) -> bool:
    row = rows[number]
    part = row.parent.tag if row.parent else ""
    # A <thead> that is never closed takes in the whole table.
    if part == "tfoot" or (part == "thead" and number == 0):
        return True
    if all(cell.tag == "th" for cell in cells):
        return True
    return number == 0 and len(rows) > 1 and _is_bold(row) and not _is_bold(rows[1])


def _is_bold(row: LexborNode) -> bool:
    return sum(_size(node) for node in row.css("b, strong, th")) >= _size(row)


def _span(cell: LexborNode, attribute: str) -> int:
    digits = re.match(r"\s*([0-9]{1,3})", cell.attributes.get(attribute) or "")
    return max(1, int(digits[1])) if digits else 1
