"""hOCR: HTML whose classes name a scan's pages, blocks, lines and words."""

import re
from dataclasses import dataclass
from itertools import pairwise

from selectolax.lexbor import LexborNode

from spacy_nonlocal.formats.documents.flow import Gap, raised
from spacy_nonlocal.formats.documents.html_pages import parse_html
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.ocr.scans import (
    box_of,
    ends_of_cells,
    page_labels,
    scan_record,
)
from spacy_nonlocal.formats.documents.printed.model import (
    NOWHERE,
    Box,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_SIGNS = ".ocr_page, .ocr_carea, .ocr_par, .ocr_line, .ocrx_line, .ocrx_word"
_LINES = {"ocr_line", "ocrx_line"}
# The specification has these as floats. Tesseract gives them to lines of the body.
_TESSERACT_LINES = {"ocr_header", "ocr_caption", "ocr_textfloat"}
_ROLES = {
    **dict.fromkeys(("ocr_header", "ocr_footer", "ocr_pageno"), Role.RUNNING),
    **dict.fromkeys(("ocr_float", "ocr_textfloat", "ocr_textimage", "ocr_caption"), Role.ASIDE),
    **dict.fromkeys(("ocr_title", "ocr_author"), Role.HEADING),
    **dict.fromkeys(("ocr_table", "td", "th"), Role.CELL),
}
_BLOCKS = re.compile("ocr_(page|carea|column|par)|ocrx_block|p|div|h[1-6]|li|blockquote")
_LEFT_OUT = {"head", "script", "style", "del", "rt", "rp", "ocr_noise"}
_CHARACTERS = {"ocrx_cinfo", "ocr_cinfo", "ocr_glyph"}
_OTHER_CHOICES = re.compile("lstm_choices|timestep|choice|symbol_")
_NO_SPACE = "\0"  # stands behind a drop capital; HTML has no such character


def read_hocr(file: MarkupFile, suffix: str, reading: Reading) -> list[Record] | None:
    if not re.search("ocrx?_", file.text):
        return None
    tree = parse_html(file.text, file.path)
    if tree.root is None or tree.css_first(_SIGNS) is None:
        return None
    systems = [each.attributes.get("content") for each in tree.css("meta[name=ocr-system]")]
    reader = _HocrReader(any("tesseract" in (system or "").lower() for system in systems))
    return [scan_record(reader.read(tree.root), file, reading)]


@dataclass(frozen=True)
class _Within:
    """What the elements around a node say of it."""

    role: Role = Role.BODY
    kinds: frozenset[str] = frozenset()
    box: Box = NOWHERE


class _HocrReader:
    def __init__(self, by_tesseract: bool) -> None:
        self._by_tesseract = by_tesseract
        self._pages: list[PrintedPage] = []
        self._parts: list[str] = []
        self._words: list[tuple[int, Box]] = []  # where each begins in `_parts`, and on the page
        self._within = _Within()  # of the line that `_parts` hold
        self._in_block = False
        self._gap: Gap | None = None

    def read(self, root: LexborNode) -> list[PrintedPage]:
        # Nodes to visit, and the gaps that close them.
        stack: list[tuple[LexborNode, _Within] | Gap] = [(root, _Within())]
        while stack:
            item = stack.pop()
            if isinstance(item, Gap):
                self._part(item)
            elif item[0].tag == "-text":
                self._add(item[0].text_content or "", item[1])
            elif not (item[0].tag or "-").startswith("-"):
                stack += self._enter(*item)
        self._part(Gap.BLOCK)
        stated = [page.label for page in self._pages]
        # ppageno counts from 0, though some programs begin with 1.
        if not (len(stated) > 1 and stated[0] == "1"):
            stated = [re.sub("^[0-9]{1,8}$", lambda n: str(int(n[0]) + 1), each) for each in stated]
        for page, label in zip(self._pages, page_labels(stated)):
            page.label = label
        return self._pages

    def _enter(self, node: LexborNode, around: _Within) -> list[tuple[LexborNode, _Within] | Gap]:
        kinds = _kinds(node)
        if kinds & _LEFT_OUT:
            return []
        if "ocrx_word" in around.kinds and _OTHER_CHOICES.match(node.attributes.get("id") or ""):
            return []
        as_line = self._by_tesseract or "ocr_par" in around.kinds
        role, box, gap = around.role, around.box, Gap.NONE
        if kinds & _LINES or (as_line and kinds & _TESSERACT_LINES):
            box, gap = box_of(_property(node, "bbox")), Gap.LINE
            kinds = kinds - _TESSERACT_LINES | {"ocr_line"}
        if roles := [role for kind, role in _ROLES.items() if kind in kinds]:
            role, gap = roles[0], Gap.BLOCK
        elif "ocr_dropcap" in kinds and "ocr_line" not in around.kinds:
            role, box, gap = Role.INITIAL, box_of(_property(node, "bbox")), Gap.BLOCK
        elif "ocrx_word" in kinds:
            gap = gap or Gap.SPACE
        elif "br" in kinds:
            gap = Gap.LINE
        elif not gap and any(map(_BLOCKS.fullmatch, kinds)):
            gap = Gap.BLOCK
        self._part(gap)
        if "ocrx_word" in kinds and node.text().strip():
            self._words.append((len(self._parts), box_of(_property(node, "bbox"))))
        if "ocr_page" in kinds:
            height = box_of(_property(node, "bbox")).bottom
            self._pages.append(PrintedPage(_property(node, "ppageno"), [], height))
        inside = _Within(role, around.kinds | kinds, box)
        children = [(child, inside) for child in _children(node, inside)]
        if "ocr_dropcap" in kinds and role != Role.INITIAL:
            self._add(node.text().strip(), inside)
            self._parts.append(_NO_SPACE)
            return []
        return [Gap.BREAK if _property(node, "hardbreak") == "1" else gap, *children[::-1]]

    def _add(self, text: str, within: _Within) -> None:
        if text.strip():
            self._within = within
        if "ocr_line" not in within.kinds and "\n" in text.strip():
            for line in text.split("\n"):
                self._parts.append(line)
                self._part(Gap.LINE)
        else:
            self._parts.append(raised(text) if "sup" in within.kinds else text)

    def _part(self, gap: Gap) -> None:
        if gap <= Gap.SPACE:
            self._parts.append(" " * gap)
            return
        ends = ends_of_cells([box for _, box in self._words])
        cuts = [0, *(self._words[i + 1][0] for i in sorted(ends)), len(self._parts)]
        cells = ["".join(self._parts[start:end]) for start, end in pairwise(cuts)]
        text = "\t".join(re.sub(r"[^\S\xa0]+", " ", cell).strip() for cell in cells)
        text = re.sub(f"{_NO_SPACE} ?", "", text).strip()
        self._parts, self._words = [], []
        if text:
            if not self._pages:
                self._pages.append(PrintedPage("", []))
            blocks = self._pages[-1].blocks
            if not self._in_block:
                blocks.append(PrintedBlock([], self._within.role))
            blocks[-1].lines.append(PrintedLine(text, self._within.box, self._gap))
            self._in_block, self._gap = True, None
        if gap == Gap.BREAK:
            self._gap = Gap.PARAGRAPH
        elif gap == Gap.BLOCK:
            self._in_block = False


def _kinds(node: LexborNode) -> set[str]:
    kinds = {node.tag or "", *(node.attributes.get("class") or "").split()}
    return kinds | {"ocrx_word"} if "ocr_word" in kinds else kinds  # as older programs write it


def _property(node: LexborNode, name: str) -> str:
    found = re.search(rf"(?:^|;)\s*{name}\s+([^;]*)", node.attributes.get("title") or "")
    return found[1].strip() if found else ""


def _children(node: LexborNode, inside: _Within) -> list[LexborNode]:
    elements = [child for child in node.iter() if not (child.tag or "-").startswith("-")]
    children = list(node.iter(include_text=True))
    if not elements:
        return children
    spelled = "ocrx_word" in inside.kinds and any(_kinds(each) & _CHARACTERS for each in elements)
    if spelled or "alternatives" in inside.kinds:
        # Space between the letters of a word is only the file's indentation.
        return [
            each for each in children if each.tag != "-text" or (each.text_content or "").strip()
        ]
    orders = [_property(each, "order") for each in elements]
    flows = [_property(each, "cflow") for each in elements]
    places = [i for i, order in enumerate(orders) if re.fullmatch("[0-9]{1,9}", order)]
    if not places and not any(flows):
        return children
    if places:
        moves = dict(zip(places, sorted(places, key=lambda i: int(orders[i]))))
        ordered = [elements[moves.get(i, i)] for i in range(len(elements))]
    else:
        firsts = {flow: i for i, flow in reversed(list(enumerate(flows))) if flow}
        ordered = [
            elements[i] for i in sorted(range(len(flows)), key=lambda i: firsts.get(flows[i], i))
        ]
    turn = iter(ordered)
    return [child if (child.tag or "-").startswith("-") else next(turn) for child in children]
