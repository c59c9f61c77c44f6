"""HTML is measured before it is parsed, since the parser cannot be stopped."""

import re
from collections import Counter
from itertools import accumulate

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.options import MAX_HTML_DEPTH, MAX_HTML_ELEMENTS, MAX_HTML_LEVELS_IN_ALL

_NESTING = re.compile(r"<(/?)(?:div|span|su[bp]|[uod]l|blockquote|section)\b(?![^<>]*/>)", re.I)
_TAG = re.compile(r"<(/?)([a-zA-Z][^\s/<>]*)(?![^\s/<>])([^<>]*)>")
_HOLDS_NOTHING = re.compile(
    "area|base|basefont|br|col|embed|frame|hr|img|input|link|meta|param|source|track|wbr"
    "|html|head|body"
)
_CELLS = ("td", "th", "tr", "table")
_ENDED_BY_THE_NEXT = {"p", "li", "dd", "dt", "td", "th", "tr", "option", "a", "nobr", "form"}
# If one of these is left open, the parser makes a copy of it in each later paragraph.
_FORMATTING = {"b", "big", "code", "em", "font", "i", "s", "small", "strike", "strong", "tt", "u"}
_FEW_TAGS = 2000  # cannot reach a limit however they are arranged
_TOO_MANY, _TOO_DEEP = f"{MAX_HTML_ELEMENTS:,} elements", f"{MAX_HTML_DEPTH:,} levels"


def check_html(html: str, place: str) -> None:
    tags = html.count("<")
    if tags - html.count("</") > MAX_HTML_ELEMENTS or tags > 2 * MAX_HTML_ELEMENTS:
        raise _over(place, _TOO_MANY)
    if tags < _FEW_TAGS:
        return
    # The parser's time grows with the square of the depth.
    steps = (-1 if tag[1] else 1 for tag in _NESTING.finditer(html))
    depths = accumulate(steps, lambda depth, step: max(0, depth + step))
    if any(depth > MAX_HTML_DEPTH for depth in depths):
        raise _over(place, _TOO_DEEP)
    _check_unclosed(html, place)


def _check_unclosed(html: str, place: str) -> None:
    """Roughly as a browser ends elements, so that a page with careless tags is not refused."""
    opened: list[tuple[str, str]] = []
    counts: Counter[str] = Counter()
    carried: dict[str, set[str]] = {}
    copies = levels = 0
    for tag in _TAG.finditer(html):
        closes, name, attributes = tag[1], tag[2].lower(), tag[3]
        if counts[name] and (closes or name in _ENDED_BY_THE_NEXT):
            ended = ""
            while ended != name:
                ended, look = opened.pop()
                counts[ended] -= 1
                if ended != name and ended in _FORMATTING:
                    carried.setdefault(ended, set()).add(look)
            if name in _CELLS:
                carried.clear()
            if carried and (copies := copies + sum(map(len, carried.values()))) > MAX_HTML_ELEMENTS:
                raise _over(place, _TOO_MANY)
        elif closes and carried.get(name):
            carried[name].pop()
        if not (closes or attributes.endswith("/") or _HOLDS_NOTHING.fullmatch(name)):
            opened.append((name, attributes))
            counts[name] += 1
        if (levels := levels + len(opened)) > MAX_HTML_LEVELS_IN_ALL:
            raise _over(place, f"{MAX_HTML_LEVELS_IN_ALL:,} levels, added up over its tags")


def _over(place: str, limit: str) -> InputError:
    return InputError(
        f"{place}: the HTML is over the limit of {limit}. Open it in a browser and save it as text."
    )
