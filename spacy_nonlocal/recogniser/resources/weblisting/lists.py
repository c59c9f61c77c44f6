"""The sets of strings that a page formats alike: list items, table columns, links, lines."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from statistics import median_low

from spacy_nonlocal.recogniser.resources.weblisting.dom import PageElement, TextRun, read_lines

# The same items read in different ways, likeliest first. Only seeds can tell which is right.
Readings = list[list[str]]

MOST_WORDS = 8
MOST_CHARACTERS = 80
_SHORTEST_RUN = 3
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_FOOTNOTE = re.compile(r"\[[^\[\]]{0,24}\]|[*†‡§¶⁰¹²³⁴-⁹]+(?!\w)")
_BULLET = re.compile(r"^(?:[-–—•·▪►»]|\d{1,4}[.)])\s+")
_COMMENT = re.compile(r"\s[-–]\s|—|\s\(|（")
_COLON = re.compile(r":\s|：")
_COMMA = re.compile(r"[,;，、]")
# Words that menus and tables mix in with their names.
_FURNITURE = {
    "home", "about", "about us", "contact", "contact us", "next", "previous", "back", "top",
    "back to top", "more", "read more", "see also", "see all", "search", "login", "log in",
    "sign in", "edit", "total", "other", "others", "n/a",
}  # fmt: skip


def find_patterns(html: str) -> Iterator[Readings]:
    """Yield the readings of each set of strings that share a format on the page."""
    lines = read_lines(html)
    for series in _series(lines):
        yield from _patterns_across(series)
    in_block: dict[PageElement, list[TextRun]] = defaultdict(list)
    for line in lines:
        in_block[line.block].append(line)
    for together in in_block.values():
        if len(together) >= _SHORTEST_RUN:
            yield from _patterns_across(together)
        links = [text for line in together for text in _marked(line, "a")]
        # Links scattered through prose have nothing in common.
        length = sum(len("".join(line.text.split())) for line in together)
        if len(links) >= _SHORTEST_RUN and 3 * sum(map(len, links)) >= length:
            yield [_names(links)]


def _series(lines: list[TextRun]) -> Iterator[list[TextRun]]:
    """Group the lines that have the same place in each item of one list, table or the like."""
    alike: dict[Hashable, list[TextRun]] = defaultdict(list)
    for line in lines:
        alike[line.block.path, line.number].append(line)
    for members in alike.values():
        # Blocks outside any list form a series within the element that usually joins neighbours.
        depths = [_shared_depth(one.block, other.block) for one, other in zip(members, members[1:])]
        depth = median_low(depths or [0])
        groups: dict[Hashable, list[TextRun]] = defaultdict(list)
        for line in members:
            container = line.block.series or line.block.ancestry[:depth]
            groups["alphabetical index" if line.indexed else container].append(line)
        yield from (group for group in groups.values() if len(group) > 1)


def _shared_depth(one: PageElement, other: PageElement) -> int:
    return sum(mine == theirs for mine, theirs in zip(one.ancestry, other.ancestry))


def _patterns_across(lines: list[TextRun]) -> Iterator[Readings]:
    leads = [_lead(line) for line in lines]
    yield [
        _names(_without_glosses(leads, lines)),
        _names(leads),
        _names([_before_colon(lead) for lead in leads]),
        _names(_without_glosses([line.text for line in lines], lines)),
        _names([_COMMA.split(_before_colon(lead))[0] for lead in leads]),
    ]
    # Later links and emphases are like further columns: "Lyon, <a>France</a>".
    columns: dict[tuple[str, int], list[str]] = defaultdict(list)
    for line in lines:
        seen: Counter[str] = Counter()
        for tag, start, end in line.marks:
            if line.text[start:end].strip():
                seen[tag] += 1
                if line.text[:start].strip():
                    columns[tag, seen[tag]].append(line.text[start:end])
    yield from ([_names(column)] for column in columns.values() if len(column) > 1)


def _without_glosses(texts: list[str], lines: list[TextRun]) -> list[str]:
    """A colon is part of a title ("Alien: Resurrection"), or opens a remark ("Lyon: a city").

    It is part of the title inside a link or an emphasis, and where few items have one and a
    capital follows it.
    """
    glossed = 2 * sum(bool(_COLON.search(text)) for text in texts) > len(texts)
    kept = []
    for text, line in zip(texts, lines):
        marked = any(line.text[start:end].strip() == text.strip() for _, start, end in line.marks)
        after = _COLON.split(text, maxsplit=1)[-1].strip()
        is_title = marked or not (glossed or after[:1].islower())
        kept.append(text if is_title and _name(text) else _before_colon(text))
    return kept


def _before_colon(text: str) -> str:
    return _COLON.split(text, maxsplit=1)[0]


def _marked(line: TextRun, wanted: str) -> list[str]:
    return [line.text[start:end] for tag, start, end in line.marks if tag == wanted]


def _lead(line: TextRun) -> str:
    """The link or emphasis that opens the line, if there is one, or else the line."""
    for _, start, end in sorted(line.marks, key=lambda mark: mark[0] != "a"):
        text = line.text[start:end]
        splits_word = text[-1:].isalpha() and line.text[end : end + 1].islower()
        if not line.text[:start].strip() and _name(_before_colon(text)) and not splits_word:
            return text
    return line.text


def _names(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(_name, texts))))


def _name(text: str) -> str:
    """The text without bullets, footnote marks or a comment; empty if it cannot be a name."""
    text = _FOOTNOTE.sub("", _INVISIBLE.sub("", unicodedata.normalize("NFC", text[:1000])))
    text = _COMMENT.split(_BULLET.sub("", " ".join(text.split())))[0].strip(" ,;:：|·•")
    is_name = (
        1 < len(text) <= MOST_CHARACTERS
        and text.count(" ") < MOST_WORDS
        and any(map(str.isalpha, text))
        and "\ufffd" not in text
        and text.lower() not in _FURNITURE
    )
    return text if is_name else ""
