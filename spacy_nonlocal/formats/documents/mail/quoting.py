"""Parting what a message's writer wrote from the earlier messages that it repeats."""

# quotequail and the reply parsers cut a message at its first quotation. They would lose answers
# that are written between quoted lines, and do not say whose each level of quotation is.

import re
from dataclasses import dataclass, field

from spacy_nonlocal.formats.documents.mail.attributions import (
    attributed,
    attribution_in,
    header_block,
    is_certain,
)
from spacy_nonlocal.formats.documents.mail.headers import header_fields
from spacy_nonlocal.formats.documents.mail.threads import Quotation
from spacy_nonlocal.formats.options import MAX_MAIL_DEPTH

# ">From" is how mbox escapes the word, and ">5 tons" is a quantity.
_MARK = re.compile(r"[ \t]{0,3}>(?!From [^@]*$|=? ?\d+ ?%) ?")
# Marks of other programs, such as the writer's initials. They count only below an attribution.
_OTHER_MARK = re.compile(r"[ \t]{0,8}([^\W\d_]{1,12}>|[|:](?= ))")
_SUPERCITE = re.compile(r'^>{5} (?:"[^"\n]*" == |On .*, )?(.* (?:writes|said|wrote):)$', re.M)
_ALL_MARKS = re.compile(r"^[> \t]+")
_FULL_LINE = 60


@dataclass
class _Draft:
    fields: dict[str, str]
    depth: int
    lines: list[str] = field(default_factory=list)


def split_quotations(text: str, fields: dict[str, str]) -> list[Quotation]:
    """The writer's own words, with these fields, and then each earlier message."""
    waiting = [_Draft(fields, 0, _with_usual_marks(text))]
    found = []
    for draft in waiting:
        for each in _split(draft, waiting):
            words = re.sub(r"\n{3,}", "\n\n", "\n".join(map(str.rstrip, each.lines)))
            found.append(Quotation(words.strip(), each.fields))
    return [found[0], *(each for each in found[1:] if each.text)]


def _with_usual_marks(text: str) -> list[str]:
    lines = _SUPERCITE.sub(r"\1", text).split("\n")
    marks = set()
    for at, line in enumerate(lines):
        if found := _OTHER_MARK.match(line):
            above = [each for each in lines[max(0, at - 4) : at] if each.strip()]
            if found[1] in marks or attribution_in(above):
                marks.add(found[1])
                lines[at] = ">" + line[found.end() :]
        elif line.strip() in marks:
            lines[at] = ">"
    return lines


def _split(draft: _Draft, waiting: list[_Draft]) -> list[_Draft]:
    """The messages that follow one another unmarked. Those marked with > are left `waiting`."""
    lines, depth = draft.lines, draft.depth + 1
    if depth > MAX_MAIL_DEPTH:
        return [_Draft(draft.fields, depth, [_ALL_MARKS.sub("", line) for line in lines])]
    messages = [_Draft(draft.fields, depth)]
    quoted = None
    at = 0
    while at < len(lines):
        own = messages[-1].lines
        if _MARK.match(lines[at]):
            attribution = _take_attribution(own)
            if attribution or quoted is None:
                # What stands below a block of headers is the message that they describe.
                fields = messages[-1].fields if len(messages) > 1 and not own else {}
                quoted = _Draft(header_fields(attributed(attribution)) or fields, depth)
                waiting.append(quoted)
            at = _take_quoted(lines, at, quoted.lines)
            own.append("")
        elif block := header_block(lines, at):
            headers, at = block
            if headers or not _marks_follow(lines, at):
                messages.append(_Draft(header_fields(headers), depth))
            quoted = None
        else:
            own.append(lines[at])
            at += 1
            if _announces_unmarked(own, lines, at):
                messages.append(_Draft(header_fields(attributed(_take_attribution(own))), depth))
                quoted = None
    return messages


def _announces_unmarked(own: list[str], lines: list[str], at: int) -> bool:
    if not own[-1].rstrip("- ").endswith((":", "：")) or not (size := attribution_in(own)):
        return False
    return is_certain(" ".join(own[-size:])) and not _marks_follow(lines, at)


def _marks_follow(lines: list[str], at: int) -> bool:
    return _MARK.match(next(filter(str.strip, lines[at : at + 10]), "")) is not None


def _take_attribution(own: list[str]) -> str:
    while own and not own[-1].strip():
        own.pop()
    size = attribution_in(own)
    return " ".join(reversed([own.pop().strip() for _ in range(size)]))


def _take_quoted(lines: list[str], at: int, quoted: list[str]) -> int:
    while at < len(lines):
        if mark := _MARK.match(lines[at]):
            quoted.append(lines[at][mark.end() :])
        elif _has_overflowed(lines, at):
            quoted[-1] += " " + lines[at]
        else:
            break
        at += 1
    quoted.append("")
    return at


def _has_overflowed(lines: list[str], at: int) -> bool:
    """Some programs wrap a quoted line again, and leave its last words with no mark."""
    above, line = lines[at - 1].rstrip(), lines[at]
    between = at + 1 < len(lines) and _MARK.match(lines[at + 1])
    cut = _FULL_LINE <= len(above) <= 80 and above[-1] not in ".?!:"
    return bool(between and cut and 0 < len(line.split()) <= 3)
