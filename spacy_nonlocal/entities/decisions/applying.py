"""What decisions make of one document's mentions."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple

from spacy_nonlocal.entities.decisions.matching import has_piece, starts_sentence
from spacy_nonlocal.entities.decisions.table import NOT_A_NAME, Decision, Decisions, mended_range
from spacy_nonlocal.mentions import Mention

# A mention that goes beyond a name by no more than this is not a longer name.
_TRIMMINGS = re.compile(r"""(?:\s*['’]s)?[\s,;:!?"“”'‘’()\[\]_*—-]*""")
# Inside an address or a contraction, as in "York@example.org" and "Don't".
_JOINED_BEFORE = re.compile(r"(?:@|[a-z]\.(?=[a-z])|\bO['’])")
_JOINED_AFTER = re.compile(r"@\w|\.[a-z]{2}|['’]t\b")


class Ruling(NamedTuple):
    """A range of a text that a decision settles, as a name or with the label NOT_A_NAME."""

    start: int
    end: int
    label: str
    decision: Decision


def apply_decisions(
    decisions: Decisions, document: str, text: str, mentions: Iterable[Mention]
) -> list[Mention]:
    """A document's mentions once the decisions are applied, in order.

    `document` is its id, and `mentions` are those found without decisions; any with the label
    NOT_A_NAME are ignored. Decided mentions have `decided` set and a confidence of 1, and the
    `group` and `ref` of a row that is about them alone.
    """
    found = sorted(mention for mention in mentions if mention.label != NOT_A_NAME)
    rulings = find_rulings(decisions, document, text, found)
    result = _unsettled(found, rulings)
    for start, end, label, decision in rulings:
        if label != NOT_A_NAME:
            group, ref = (decision.group, decision.ref) if decision.start is not None else ("", "")
            result.append(Mention(start, end, label, text[start:end], 1.0, True, group, ref))
    return sorted(result)


def _unsettled(mentions: Iterable[Mention], rulings: Sequence[Ruling]) -> list[Mention]:
    """The mentions that no ruling touches."""
    settled, exact = _Ranges(rulings), {ruling[:2] for ruling in rulings}
    return [m for m in mentions if m[:2] not in exact and not settled.overlapping(m.start, m.end)]


def find_rulings(
    decisions: Decisions, document: str, text: str, mentions: Sequence[Mention]
) -> list[Ruling]:
    """What the decisions settle in a text, in order and without overlaps.

    `mentions`, in order, tell where an occurrence is only part of a longer name.
    """
    page = _TaggedText(text, mentions)
    trimmed: list[Ruling] = []
    for _, _, _, _, low, high, ruling in _claims(decisions, document, text):
        start, end, label, decision = ruling
        if start >= end or not page.is_open(start, end):
            continue
        if not label:
            ruling = ruling._replace(label=page.label_at(start, end))
        if ruling.label and (decision.start is not None or page.stands_alone(low, high, ruling)):
            page.settle(ruling)
            if low != start or high != end:
                edges = (low, start), (end, high)
                trimmed += [Ruling(*edge, NOT_A_NAME, decision) for edge in edges]
    # What a mending cuts off is not a name, unless another decision has said that it is.
    for ruling in trimmed:
        if ruling.start < ruling.end and page.is_open(ruling.start, ruling.end):
            page.settle(ruling)
    return sorted(page.rulings, key=itemgetter(0))


# The narrowest decision goes first, of equals the longest name, and then the first occurrence.
# After those four numbers come the range of the name before and after its mending, and the ruling.
_Claim = tuple[int, int, int, int, int, int, Ruling]


def _claims(decisions: Decisions, document: str, text: str) -> list[_Claim]:
    claims: list[_Claim] = []
    pointed_at = decisions.pointed_at(document)
    for name, starts in decisions.wordings(document, text).items():
        size, usual = len(name), decisions.resolve(name, document)
        rank = -usual.narrowness if usual else 0
        for start in starts:
            end = start + size
            if start in pointed_at or (usual and usual.becomes):
                claims += filter(None, [_claim(decisions, document, text, start, end)])
            elif usual:
                ruling = Ruling(start, end, usual.label, usual)
                claims.append((rank, -size, start, end, start, end, ruling))
    return sorted(claims)


def _claim(decisions: Decisions, document: str, text: str, start: int, end: int) -> _Claim | None:
    for decision in decisions.fitting(text[start:end], document, start):
        label, mended = decision.label, (start, end)
        if decision.becomes:
            if not (found := mended_range(decision, text, start, end)):
                continue
            mended, other = found, decisions.resolve(decision.becomes, document, found[0])
            if other and other.label and (not label or other.narrowness > decision.narrowness):
                label = other.label
        elif not label:
            continue
        low, high = min(start, mended[0]), max(end, mended[1])
        ruling = Ruling(*mended, label, decision)
        return -decision.narrowness, low - high, start, end, low, high, ruling
    return None


class _Ranges:
    """Ranges that are in order and do not overlap."""

    def __init__(self, ranges: Sequence[Mention] | Sequence[Ruling]) -> None:
        self._starts, self._ends = [r.start for r in ranges], [r.end for r in ranges]

    def overlapping(self, start: int, end: int) -> range:
        return range(bisect_right(self._ends, start), bisect_left(self._starts, end))


class _TaggedText:
    def __init__(self, text: str, mentions: Sequence[Mention]) -> None:
        self._text, self._mentions, self._ranges = text, mentions, _Ranges(mentions)
        self.rulings: list[Ruling] = []
        self._settled = bytearray(len(text))
        self._exact = {mention[:2] for mention in mentions}
        self._words: dict[str, bool] = {}

    def is_open(self, start: int, end: int) -> bool:
        return self._settled.find(1, start, end) < 0

    def settle(self, ruling: Ruling) -> None:
        self._settled[ruling.start : ruling.end] = b"\1" * (ruling.end - ruling.start)
        self.rulings.append(ruling)

    def _overlapping(self, start: int, end: int) -> list[Mention]:
        return [self._mentions[at] for at in self._ranges.overlapping(start, end)]

    def label_at(self, start: int, end: int) -> str:
        return next((mention.label for mention in self._overlapping(start, end)), "")

    def _has(self, word: str) -> bool:
        if word not in self._words:
            self._words[word] = has_piece(self._text, word)
        return self._words[word]

    def stands_alone(self, start: int, end: int, ruling: Ruling) -> bool:
        """Whether an occurrence is the name itself: no part of a longer one, nor another word."""
        text = self._text
        if (start, end) in self._exact and self.is_open(start, end):
            return True
        if found := [m for m in self._overlapping(start, end) if self.is_open(m.start, m.end)]:
            beyond = text[found[0].start : start], text[end : found[-1].end]
            return all(map(_TRIMMINGS.fullmatch, beyond))
        joined = _JOINED_BEFORE.finditer(text, max(0, start - 2), start + 1)
        if _JOINED_AFTER.match(text, end) or any(match.end() == start for match in joined):
            return False
        name = text[start:end]
        if ruling.label == NOT_A_NAME or not name.isalpha():
            return True
        # "Will you come?" and "I WILL NOT"
        opens = name.istitle() and starts_sentence(text, start)
        shouted = name.isupper() and not ruling.decision.name.isupper()
        return not ((opens or shouted) and self._has(name.lower()))
