"""Label Studio tasks whose regions are not offsets into one string: dialogues and HTML."""

import re
from bisect import bisect_right
from html.parser import HTMLParser
from itertools import accumulate
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.fields import whole_number
from spacy_nonlocal.formats.annotations.json.label_studio import Region
from spacy_nonlocal.formats.report import shown

_BLOCK = re.compile("p|div|br|hr|li|dd|dt|td|th|tr|h[1-6]|blockquote|pre|section|article|title")


def joined_text(fields: dict[str, Any], regions: list[Any]) -> tuple[str, list[Region]] | None:
    """One text of a dialogue's paragraphs, or of several fields that were marked, and its spans."""
    if not all(isinstance(region, dict) for region in regions):
        return None
    targets = {str(region.get("to_name")) for region in regions}
    if len(targets) > 1 and all(isinstance(fields.get(name), str) for name in targets):
        names = [name for name in fields if name in targets]
        parts = [fields[name] for name in names]
        edges = [
            [(names.index(str(r["to_name"])), r[e]) for e in ("start", "end")] for r in regions
        ]
    else:
        dialogues = [value for value in fields.values() if _is_dialogue(value)]
        by_paragraph = [region for region in regions if "paragraphlabels" in region]
        if len(dialogues) != 1 or (regions and not by_paragraph):
            return None
        parts = [paragraph["text"] for paragraph in dialogues[0]]
        edges = [[(r.get(e), r.get(f"{e}Offset")) for e in ("start", "end")] for r in regions]
    starts = dict(enumerate(accumulate((len(part) + 2 for part in parts), initial=0)))

    def offset(part: Any, within: Any) -> int | None:
        part, within = whole_number(part), whole_number(within)
        return starts[part] + within if part in starts and within is not None else None

    spans = [
        {**region, "start": offset(*start), "end": offset(*end)}
        for region, (start, end) in zip(regions, edges)
    ]
    return "\n\n".join(parts), spans


def _is_dialogue(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(item, dict) and isinstance(item.get("text"), str) for item in value)
        and not any(
            "label" in item or "labels" in item or "paragraphlabels" in item for item in value
        )
    )


def is_hypertext(key: str | None, regions: list[Any]) -> bool:
    """Whether the regions were marked in rendered HTML. With none, the field's name must tell."""
    if not regions:
        return key == "html"
    return all(
        isinstance(region, dict)
        and "startOffset" in region
        and isinstance(region.get("start"), str)
        for region in regions
    )


def rendered_text(html: str, regions: list[Region], place: str) -> tuple[str, list[Region]]:
    """The visible text, and each region where its own text stands nearest to its offset."""
    page = _Page()
    try:
        page.feed(html)
        page.close()
    except AssertionError:  # how html.parser refuses a broken declaration
        raise InputError(f"{place}: the task's HTML cannot be read. Mend its markup.") from None
    text = "".join(page.pieces)
    spans = []
    for region in regions:
        quoted, offsets = region.get("text"), region.get("globalOffsets")
        words = quoted.replace("\\n", " ").split() if isinstance(quoted, str) else []
        found = list(re.finditer(r"\s*".join(map(re.escape, words)), text)) if words else []
        start = whole_number(offsets.get("start")) if isinstance(offsets, dict) else None
        if not found or (start is None and len(found) > 1):
            raise InputError(
                f"{place}: this is a Label Studio task in HTML, and the region {shown(quoted)} "
                'cannot be placed in it. Give the region its "text" and its "globalOffsets".'
            )
        near = page.position(start or 0)
        match = min(found, key=lambda match: abs(match.start() - near))
        spans.append({**region, "start": match.start(), "end": match.end()})
    return text, spans


class _Page(HTMLParser):
    """Label Studio counts every text node, hidden ones too, and nothing between blocks."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._hidden = self._new_block = False
        self._counted = self._written = 0
        # For each visible node, its offset as Label Studio counts and its offset in our text.
        self._nodes = [(0, 0)]

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden = tag in ("script", "style")
        self._new_block |= bool(_BLOCK.fullmatch(tag))

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False
        self._new_block |= bool(_BLOCK.fullmatch(tag))

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            gap = "\n" if self._new_block and self.pieces else ""
            self._nodes.append((self._counted, self._written + len(gap)))
            self.pieces.append(gap + data)
            self._written += len(gap + data)
            self._new_block = False
        self._counted += len(data)

    def position(self, offset: int) -> int:
        counted, written = self._nodes[bisect_right(self._nodes, offset, key=lambda n: n[0]) - 1]
        return written + offset - counted
