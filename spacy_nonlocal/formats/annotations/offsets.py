"""Checking a file's character offsets, and converting those that count something else."""

import re
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.mentions import Mention

_ASTRAL = re.compile("[\U00010000-\U0010ffff]")


class Claim(NamedTuple):
    """A span as the file gives it, with the text that it is said to cover, if any.

    One with no label marks a stretch about which nothing is known.
    """

    start: int
    end: int
    label: str
    quoted: str | None
    place: str
    group: str = ""
    link: tuple[tuple[str, Any], ...] = ()  # further fields of its Mention


def settle(text: str, claims: list[Claim], reading: Reading, place: str) -> list[Mention]:
    """The spans in code points. All the spans of a record are taken to count in the same way."""
    spans, fault = _best_fit(text, claims)
    if fault:
        reading.repair(fault, "converted", place)
    for claim, (start, end, *_) in zip(claims, spans):
        if not 0 <= start <= end <= len(text):
            raise InputError(
                f"{claim.place}: the span from {claim.start} to {claim.end} does not lie within "
                f"the text, which has {len(text)} characters. Mend its offsets."
            )
        if _matches(text[start:end], claim.quoted):
            continue
        if not _was_resized(text, start, end, claim.quoted or ""):
            raise InputError(
                f"{claim.place}: the span from {start} to {end} covers {shown(text[start:end])}, "
                f"but is said to be {shown(claim.quoted)}. Mend its offsets or its text."
            )
        where = f"{claim.place}: {shown(claim.quoted)} for {shown(text[start:end])}"
        reading.repair("span whose text is out of date", "read by its offsets", where)
    return spans


def misfits(text: str, claims: list[Claim]) -> list[bool]:
    """Whether each span is impossible or empty, differs from its quoted text, or cuts a word."""
    return [
        not 0 <= start < end <= len(text)
        or not _matches(text[start:end], claim.quoted)
        or (claim.quoted is None and (_cuts_word(text, start) or _cuts_word(text, end)))
        for claim, (start, end, *_) in zip(claims, _best_fit(text, claims)[0])
    ]


def _best_fit(text: str, claims: list[Claim]) -> tuple[list[Mention], str]:
    """The spans, and the name of the counting that they were converted from, if any."""
    best = spans = [Mention(*claim[:3], group=claim.group, **dict(claim.link)) for claim in claims]
    doubt, fault = _doubt(text, claims, spans), ""
    if any(doubt):
        for name, convert in _other_countings(text):
            moved = [s._replace(start=convert(s.start), end=convert(s.end)) for s in spans]
            other = _doubt(text, claims, moved)
            # Line ends are blamed only where that leaves nothing in doubt.
            if other < doubt and (name == "offsets in UTF-16 units" or not any(other)):
                doubt, fault, best = other, name, moved
    return (spans, "") if doubt[0] else (best, fault)


def _cuts_word(text: str, at: int) -> bool:
    """Only scripts with capitals are judged. Most others join names to their neighbours."""
    pair = text[max(0, at - 1) : at + 1]
    return len(pair) == 2 and all(c.islower() or c.isupper() or c.isdigit() for c in pair)


def _was_resized(text: str, start: int, end: int, quoted: str) -> bool:
    """Label Studio keeps a span's first text when its edges are dragged to other words."""
    around = text[max(0, start - len(quoted) + 1) : end + len(quoted) - 1]
    covered = text[start:end]
    return (
        quoted in around
        and 0 < len(covered) != len(quoted)
        and covered == covered.strip()
        and not any(at and text[at - 1 : at + 1].isalnum() for at in {start, end} - {len(text)})
    )


def _matches(covered: str, quoted: str | None) -> bool:
    if quoted is None or covered == quoted:
        return True
    # Some corpora blank the quotation marks inside a name.
    if len(covered) == len(quoted) and covered.replace('"', " ") == quoted.replace('"', " "):
        return True
    # Label Studio writes a line break in a span's text as a backslash and an n.
    return "".join(covered.split()) in (
        "".join(quoted.split()),
        "".join(quoted.replace("\\n", "").split()),
    )


def _doubt(text: str, claims: list[Claim], spans: list[Mention]) -> tuple[int, int]:
    """How many spans are impossible, and how many edges are not where a word's would be."""
    impossible = ragged = 0
    for claim, (start, end, *_) in zip(claims, spans):
        if not 0 <= start <= end <= len(text) or not _matches(text[start:end], claim.quoted):
            impossible += 1
        elif start < end and text[start:end] != claim.quoted:
            ragged += text[start].isspace() + text[end - 1].isspace()
            ragged += start > 0 and text[start - 1 : start + 1].isalnum()
            ragged += end < len(text) and text[end - 1 : end + 1].isalnum()
    return impossible, ragged


def _other_countings(text: str) -> list[tuple[str, Callable[[int], int]]]:
    countings: list[tuple[str, Callable[[int], int]]] = []
    pairs = [match.start() + i for i, match in enumerate(_ASTRAL.finditer(text))]
    if pairs:
        countings.append(("offsets in UTF-16 units", lambda at: at - bisect_left(pairs, at)))
    ends = [match.start() - i for i, match in enumerate(re.finditer("\r\n", text))]
    if ends:
        countings.append(("offsets that count CR LF as one", lambda at: at + bisect_left(ends, at)))
    return countings
