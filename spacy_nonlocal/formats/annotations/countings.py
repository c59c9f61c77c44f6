"""Finding what a file's offsets count: characters, bytes or tokens, with or without their end.

One record can seldom tell, so the first records of a file decide for all of it.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, chain
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.offsets import Claim, misfits, settle
from spacy_nonlocal.formats.annotations.spacing import join_tokens
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS
from spacy_nonlocal.formats.records import Range, Record
from spacy_nonlocal.formats.report import Reading, shown

_SAMPLE_SPANS = 500
_SAMPLE_RECORDS = 5000
# Fewer spans than this may all cut words on purpose, as in "Bergens" and "OsloRome".
_ENOUGH_SPANS = 3
_ATTACHED_PUNCTUATION = re.compile(r"\w[,;:!?)](\s|$)|[^\W\d]{4}\.\s*$")
_REMEDY = (
    "Make start and end count characters from 0, with the end left out; or call them "
    '"token_start" and "token_end" if they number the first and last of "tokens" from 0; or give '
    'each span its "text".'
)


@dataclass
class ClaimedRecord(Record):
    """A record whose spans are still `claims`, until `settle_file` has seen enough of them."""

    claims: list[Claim] = field(default_factory=list)
    # The file's tokens, even if they do not match its text.
    words: list[str] | None = None
    # Whether the text was made from them.
    joined: bool = False


class Counting(NamedTuple):
    unit: str
    inclusive: bool = False


_USUAL, _BYTES = Counting("characters"), Counting("bytes")


def settle_file(records: Iterable[Record], reading: Reading) -> Iterator[Record]:
    """The records of one file, with their claims turned into spans."""
    rest = iter(records)
    sample = _sample(rest) if reading.annotated else []
    claimed = [r for r in sample if isinstance(r, ClaimedRecord) and r.claims]
    counting = _choose(claimed)
    if counting != _USUAL:
        end = "included" if counting.inclusive else "left out"
        reading.note(f"the offsets count {counting.unit}, with the end {end}", claimed[0].place)
    fit = _Fit()
    for record in claimed:
        fit.add(record, counting)
    fit.check()
    for number, item in enumerate(chain(sample, rest)):
        if isinstance(item, ClaimedRecord) and item.claims:
            if number >= len(sample):
                fit.add(item, counting)
            _settle(item, counting, reading)
        yield item
    fit.check()


def _sample(records: Iterator[Record]) -> list[Record]:
    sample = []
    spans = characters = 0
    for record in records:
        sample.append(record)
        if not isinstance(record, ClaimedRecord):
            break
        spans += len(record.claims)
        characters += len(record.text)
        full = spans >= _SAMPLE_SPANS or len(sample) >= _SAMPLE_RECORDS
        if full or characters > MAX_DOCUMENT_CHARACTERS:
            break
    return sample


class _Fit:
    """How many of a file's spans fit their text. If most do not, the file is misunderstood."""

    def __init__(self) -> None:
        self.spans = self.wrong = 0
        self.example = ""

    def add(self, record: ClaimedRecord, counting: Counting) -> None:
        text, claims = _in_characters(record, counting)
        self.spans += len(claims)
        for given, claim, wrong in zip(record.claims, claims, misfits(text, claims)):
            self.wrong += wrong
            if wrong and not self.example:
                covered = shown(text[max(0, claim.start) : max(0, claim.end)])
                self.example = f"{given.place}: {given.start} to {given.end} covers {covered}"

    def check(self) -> None:
        if self.wrong >= _ENOUGH_SPANS and 2 * self.wrong > self.spans:
            raise InputError(
                f"{self.example}, and {self.wrong:,} of {self.spans:,} spans fit their words no "
                f"better. The offsets seem to count something else, or another text. {_REMEDY}"
            )


def _settle(record: ClaimedRecord, counting: Counting, reading: Reading) -> None:
    text, claims = _in_characters(record, counting)
    for given, claim in zip(record.claims, claims):
        if min(claim[:2]) < 0 and counting.unit != "characters":
            raise InputError(
                f"{given.place}: the span from {given.start} to {given.end} does not fit the "
                f"text in {counting.unit}, which this file's other offsets count. Mend it."
            )
    if text != record.text:
        reading.repair("text that does not match its tokens", "rebuilt from them", record.place)
        record.text, record.tokens = join_tokens(record.words or [])
    spans = settle(text, claims, reading, record.place)
    record.spans = [span for span in spans if span.label]
    record.unannotated += [span[:2] for span in spans if not span.label]
    record.claims, record.words = [], None


def _tokens(record: ClaimedRecord) -> tuple[str, list[Range]]:
    if record.tokens is not None:
        return record.text, record.tokens
    if record.words is not None:
        return join_tokens(record.words)
    # Spaces do not show where another program cut "Oslo," but a span's own text will.
    if _ATTACHED_PUNCTUATION.search(record.text) and not all(c.quoted for c in record.claims):
        return record.text, []
    return record.text, [match.span() for match in re.finditer(r"\S+", record.text)]


def _in_characters(record: ClaimedRecord, counting: Counting) -> tuple[str, list[Claim]]:
    """The text and the claims as they would be read. An impossible offset becomes -1."""
    text, claims = record.text, record.claims
    if counting.inclusive:
        claims = [claim._replace(end=claim.end + 1) for claim in claims]
    if counting.unit == "bytes":
        sizes = (len(character.encode()) for character in text)
        at = {offset: i for i, offset in enumerate(accumulate(sizes, initial=0))}
        claims = [c._replace(start=at.get(c.start, -1), end=at.get(c.end, -1)) for c in claims]
    elif counting.unit == "tokens":
        text, tokens = _tokens(record)
        claims = [
            c._replace(start=tokens[c.start][0], end=tokens[c.end - 1][1])
            if 0 <= c.start < c.end <= len(tokens)
            else c._replace(start=-1, end=-1)
            for c in claims
        ]
    return text, claims


def _count_misfits(records: list[ClaimedRecord], counting: Counting, strict: bool = True) -> int:
    """Unless `strict`, a span may have a space too many, as people often select one."""
    count = 0
    for record in records:
        text, claims = _in_characters(record, counting)
        edges = set(chain.from_iterable(record.tokens or ())) if record.joined else None
        for claim, wrong in zip(claims, misfits(text, claims)):
            covered = text[claim.start : claim.end]
            spaced = (strict or record.joined) and covered != covered.strip()
            off_tokens = edges is not None and not {claim.start, claim.end} <= edges
            count += wrong or (claim.quoted is None and (spaced or off_tokens))
    return count


def _choose(records: list[ClaimedRecord]) -> Counting:
    if not _count_misfits(records, _USUAL):
        return _USUAL
    claims = [claim for record in records for claim in record.claims]
    quoted = all(claim.quoted for claim in claims)
    if (quoted or len(claims) >= _ENOUGH_SPANS) and not _count_misfits(records, _BYTES):
        return _BYTES
    if not (wrong := _count_misfits(records, _USUAL, strict=False)):
        return _USUAL

    def explains(counting: Counting) -> bool:
        return 10 * _count_misfits(records, counting) <= wrong

    has_tokens = all(record.words is not None or record.tokens for record in records)
    most = 2 * wrong > len(claims) and (has_tokens or quoted or wrong >= _ENOUGH_SPANS)
    by_tokens = list(filter(explains, (Counting("tokens"), Counting("tokens", True))))
    if by_tokens and all(record.joined for record in records):
        return _choose_end(records, by_tokens)
    if quoted or (wrong > 1 and 50 * wrong >= len(claims)):
        for counting in (Counting("characters", True), _BYTES):
            if explains(counting):
                return counting
    return _choose_end(records, by_tokens) if by_tokens and most else _USUAL


def _choose_end(records: list[ClaimedRecord], countings: list[Counting]) -> Counting:
    """Whether token offsets include their end, by which reading gives likelier names."""
    if len(countings) == 1:
        return countings[0]
    without, including = (_oddness(records, counting) for counting in countings)
    if abs(without - including) < 2:
        raise InputError(
            f"{records[0].place}: the offsets seem to count tokens, but there are too few to "
            f"tell whether they include their end. {_REMEDY}"
        )
    return countings[including < without]


def _oddness(records: list[ClaimedRecord], counting: Counting) -> float:
    odd = 3.0 * _count_misfits(records, counting)
    # Corpora that list a document's sentences, such as SciERC, include the end.
    if not counting.inclusive and all(r.joined and r.sentence_starts for r in records):
        odd += 1
    lengths = []
    for record in records:
        text, tokens = _tokens(record)
        initials = [text[start] for start, _ in tokens] + [""]
        for claim in record.claims:
            start, end = claim.start, claim.end + counting.inclusive
            if 0 <= start < end <= len(tokens):
                first, last, following = initials[start], initials[end - 1], initials[end]
                odd += last in ".,;:(" or (first.isupper() and last.islower())
                odd += last.isupper() and following.isupper()
                lengths.append(end - start)
    # Any sizeable set of names has some of one word.
    if len(lengths) >= 10 and 20 * lengths.count(1) < len(lengths):
        odd += len(lengths) / 2
    return odd
