"""Checking a file's character offsets, and converting those that count something else."""

import re
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.records import Mention
from spacy_nonlocal.formats.report import Reading, shown

_ASTRAL = re.compile("[\U00010000-\U0010ffff]")


class Claim(NamedTuple):
    """A span as the file gives it, with the text that it is said to cover, if any."""

    start: int
    end: int
    label: str
    quoted: str | None
    place: str


def settle(text: str, claims: list[Claim], reading: Reading, place: str) -> list[Mention]:
    """The spans in code points. All the spans of a record are taken to count in the same way."""
    spans = [Mention(*claim[:3]) for claim in claims]
    doubt = _doubt(text, claims, spans)
    if any(doubt):
        fault = ""
        for name, convert in _other_countings(text):
            moved = [Mention(convert(s.start), convert(s.end), s.label) for s in spans]
            other = _doubt(text, claims, moved)
            # Line ends are blamed only where that leaves nothing in doubt.
            if other < doubt and (name == "offsets in UTF-16 units" or not any(other)):
                doubt, fault, best = other, name, moved
        if fault and not doubt[0]:
            reading.repair(fault, "converted", place)
            spans = best
    for claim, (start, end, _) in zip(claims, spans):
        if not 0 <= start <= end <= len(text):
            raise InputError(
                f"{claim.place}: the span from {claim.start} to {claim.end} does not lie within "
                f"the text, which has {len(text)} characters. Mend its offsets."
            )
        if not _matches(text[start:end], claim.quoted):
            raise InputError(
                f"{claim.place}: the span from {start} to {end} covers {shown(text[start:end])}, "
                f"but is said to be {shown(claim.quoted)}. Mend its offsets or its text."
            )
    return spans


def _matches(covered: str, quoted: str | None) -> bool:
    if quoted is None or covered == quoted:
        return True
    # Label Studio writes a line break in a span's text as a backslash and an n.
    return "".join(covered.split()) in (
        "".join(quoted.split()),
        "".join(quoted.replace("\\n", "").split()),
    )


def _doubt(text: str, claims: list[Claim], spans: list[Mention]) -> tuple[int, int]:
    """How many spans are impossible, and how many edges are not where a word's would be."""
    impossible = ragged = 0
    for claim, (start, end, _) in zip(claims, spans):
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
