"""Where a document's pages begin. This is kept among its fields, so that it is saved with them."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

PAGE_STARTS = "page_starts"
Page = int | str


def page_fields(starts: Iterable[tuple[int, str]]) -> dict[str, Any]:
    """The fields for pages at these offsets. Of several at one offset, the last holds the text."""
    pages = [
        {"start": start, "page": int(label) if re.fullmatch("[0-9]{1,9}", label) else label or None}
        for start, label in dict(starts).items()
    ]
    return {PAGE_STARTS: pages} if pages else {}


class Pages:
    def __init__(self, fields: dict[str, Any]) -> None:
        given = fields.get(PAGE_STARTS)
        pages = {
            item["start"]: item["page"] if isinstance(item.get("page"), Page) else None
            for item in (given if isinstance(given, list) else ())
            if isinstance(item, dict) and isinstance(item.get("start"), int)
        }
        self.starts = sorted(pages)
        self._pages: list[Page | None] = [None, *(pages[start] for start in self.starts)]

    def __bool__(self) -> bool:
        return bool(self.starts)

    def at(self, offset: int) -> Page | None:
        return self._pages[bisect_right(self.starts, offset)]
