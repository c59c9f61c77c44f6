"""Having a spreadsheet calculate anew the formulas that a change may bear on.

Excel does so when the workbook asks for it, but LibreOffice only where no value is stored.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from html import unescape
from typing import NamedTuple

from spacy_nonlocal.entities.decisions.workbook import CellRange, WorkbookParts
from spacy_nonlocal.entities.decisions.xml_tags import (
    attribute_of,
    element_pattern,
    must_find,
    tag_pattern,
    with_attribute,
)

Position = tuple[int, int]  # a row and a column
_HAS_FORMULA = re.compile(rb"<(?:[\w.-]+:)?f[\s>]")
_CELL, _FORMULA, _VALUE = map(element_pattern, "cfv")
_REFERENCE = re.compile(
    r"(?<![\w.])(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?"
    r"(?P<cells>[A-Z]{1,3}[0-9]+(?::[A-Z]{1,3}[0-9]+)?|[A-Z]{1,3}:[A-Z]{1,3}|[0-9]+:[0-9]+)(?![\w(])"
)
# After references are taken out: a defined name, a table, or a reference that is calculated.
_UNTRACEABLE = re.compile(r"\b(?!TRUE\b|FALSE\b)[^\W\d][\w.]*(?![\w.(])|INDIRECT|OFFSET")
_LONGEST_CHAIN = 5  # formulas that depend on each other, after which all are taken to
_AFTER_CALCULATION = (
    "oleSize|customWorkbookViews|pivotCaches|smartTagPr|smartTagTypes|webPublishing"
    "|fileRecoveryPr|webPublishObjects|extLst"
)


class _Formula(NamedTuple):
    part: str
    position: Position
    value: tuple[int, int]  # where it is stored in the XML
    reads: list[tuple[str, CellRange]] | None  # None if that cannot be told


def outdate_formulas(
    book: WorkbookParts,
    parts: dict[str, str],
    edited_part: str,
    edited: list[Position],
    needed_columns: Collection[int],
) -> list[Position]:
    """Drop the values that may now be wrong from `parts`. Returns those of the edited sheet."""
    sheets = {
        part: parts.get(part) or book.read(part).decode()
        for part in book.sheets
        if _HAS_FORMULA.search(book.read(part))
    }
    if sheets:
        parts[book.main] = _recalculating(parts[book.main])
    formulas = [each for part, xml in sheets.items() for each in _formulas_in(book, part, xml)]
    outdated: defaultdict[str, list[_Formula]] = defaultdict(list)
    for formula in _depending(formulas, {edited_part: edited}):
        if formula.part != edited_part or formula.position[1] not in needed_columns:
            outdated[formula.part].append(formula)
    for part, found in outdated.items():
        cuts = [0, *sorted(at for formula in found for at in formula.value), len(sheets[part])]
        parts[part] = "".join(sheets[part][a:b] for a, b in zip(cuts[::2], cuts[1::2]))
    return [formula.position for formula in outdated[edited_part]]


def _depending(formulas: list[_Formula], changed: dict[str, list[Position]]) -> Iterator[_Formula]:
    for _ in range(_LONGEST_CHAIN):
        boxes = {part: _box(positions) for part, positions in changed.items() if positions}
        if not boxes:
            return
        waiting, formulas, changed = formulas, [], defaultdict(list)
        for formula in waiting:
            reads = formula.reads
            if reads is None or any(p in boxes and cells.meets(boxes[p]) for p, cells in reads):
                changed[formula.part].append(formula.position)
                yield formula
            else:
                formulas.append(formula)
    yield from formulas if changed else ()


def _box(positions: list[Position]) -> CellRange:
    rows, columns = zip(*positions)
    return CellRange(min(columns), min(rows), max(columns), max(rows))


def _formulas_in(book: WorkbookParts, part: str, xml: str) -> Iterator[_Formula]:
    """Those that have a stored value."""
    shared: dict[str, list[tuple[str, CellRange]] | None] = {}
    for cell in _CELL.finditer(xml):
        if not (formula := _FORMULA.search(xml, *cell.span())):
            continue
        group = attribute_of(formula["opening"], "si")
        if formula["inside"]:
            # A formula that was filled down is stored once, with the range that it fills.
            filled = CellRange.of(group and attribute_of(formula["opening"], "ref") or "A1")
            shared[group] = _reads(book, part, unescape(formula["inside"]), filled)
        value, reference = _VALUE.search(xml, *cell.span()), attribute_of(cell["opening"], "r")
        if value and reference:
            at = CellRange.of(reference)
            yield _Formula(part, (at.top, at.left), value.span(), shared.get(group))


def _reads(
    book: WorkbookParts, part: str, formula: str, filled: CellRange
) -> list[tuple[str, CellRange]] | None:
    formula = re.sub(r'"[^"]*"|\$', "", formula)
    if _UNTRACEABLE.search(_REFERENCE.sub("", formula)):
        return None
    reads = []
    for found in _REFERENCE.finditer(formula):
        title = (found["sheet"] or "").removeprefix("'").removesuffix("'").replace("''", "'")
        if title and title not in book.titles:
            return None
        left, top, right, bottom = CellRange.of(found["cells"])
        right, bottom = right + filled.right - filled.left, bottom + filled.bottom - filled.top
        reads.append((book.titles.get(title, part), CellRange(left, top, right, bottom)))
    return reads


def _recalculating(xml: str) -> str:
    if found := tag_pattern("calcPr").search(xml):
        if attribute_of(found[0], "fullCalcOnLoad") in ("1", "true"):
            return xml
        return xml.replace(found[0], with_attribute(found[0], "fullCalcOnLoad", "1"), 1)
    sheets = must_find(element_pattern("sheets"), xml)
    following = tag_pattern(_AFTER_CALCULATION).search(xml, sheets.end())
    at = following.start() if following else xml.rindex("</")
    return f'{xml[:at]}<{sheets["prefix"]}calcPr fullCalcOnLoad="1"/>{xml[at:]}'
