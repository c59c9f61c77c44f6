"""Project Gutenberg's notices around a book, whose names and places are not the book's."""

import re

from spacy_nonlocal.formats.report import Reading

_TITLE = r"OF\s+TH(?:E|IS)\s+PROJECT\s+GUTENBERG\s+E-?(?:BOOK|TEXT)[^*<>]{0,400}\*{3}"
_START = re.compile(
    rf"(?i)\*{{3}}\s*START\s+{_TITLE}"
    r"(?:\s*(?:Produced|E-?text prepared) by(?:[^<\n]|\n(?!\s*\n)){1,500}(?=<|\n\s*\n))?"
)
_END = re.compile(
    rf"(?i)\*{{3}}\s*END\s+{_TITLE}|End of (?:the )?Project Gutenberg[^*<>]{{0,400}}\*{{3}}\s*END\b"
)


def without_wrappers(pages: list[str], place: str, reading: Reading) -> list[str]:
    """The HTML between the lines that mark a book's start and its end, if it has them."""
    if not any(_START.search(page) or _END.search(page) for page in pages):
        return pages
    reading.note("Project Gutenberg's header and licence were left out", place)
    kept = []
    inside = not any(map(_START.search, pages))
    for page in pages:
        parts = _START.split(page)
        for number, part in enumerate(parts):
            above = parts[number - 1].lower() if number else ""
            if above.rfind("<pre") > above.rfind("</pre"):  # the book may go on inside it
                part = f"<pre>{part}"
            book, *after = _END.split(part, maxsplit=1)
            inside = inside or number > 0
            kept += [book] if inside else []
            inside = inside and not after
    return kept
