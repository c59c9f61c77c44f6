"""As much of a plain input as training can take, in pieces drawn from all of it."""

import heapq
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacy_nonlocal.formats import Record
from spacy_nonlocal.recogniser.text.batch import digest_of
from spacy_nonlocal.utils.progress import tell, track

MOST_WORDS = 300_000
LONGEST_PIECE = 20_000  # characters: enough for names to recur, and light for a neural teacher
_BYTES_IN_WORD = 8  # counts the words of a script that is written without spaces


class Excerpt(NamedTuple):
    record: Record
    start: int  # its offset in its document


def sample_pieces(
    records: Iterable[Record], needed: Callable[[Excerpt], bool] = lambda _: False
) -> list[Excerpt]:
    """Those with the lowest digests: a repeatable draw in one pass. The `needed` ones go first."""
    kept: list[tuple[bool, int, int, int, Excerpt]] = []
    digests: set[int] = set()
    words = left_out = 0
    pieces = (piece for record in track(records, "Reading", "documents") for piece in _cut(record))
    for number, piece in enumerate(pieces):
        text = piece.record.text
        digest = digest_of(text)
        if digest in digests or not text.strip():
            continue
        size = max(len(text.encode("utf-8", "replace")) // _BYTES_IN_WORD, len(text.split()))
        heapq.heappush(kept, (needed(piece), -digest, number, size, piece))
        digests.add(digest)
        words += size
        while words > MOST_WORDS:
            _, negated, _, size, _ = heapq.heappop(kept)
            digests.remove(-negated)
            words, left_out = words - size, left_out + size
    if left_out:
        tell(
            f"Training uses {words:,} of about {words + left_out:,} words, drawn from all "
            f"of the input. The limit is {MOST_WORDS:,}.",
            warn=True,
        )
    return [piece for *_, piece in sorted(kept, key=lambda entry: entry[2])]


def _cut(record: Record) -> Iterator[Excerpt]:
    """Pieces that end with a paragraph, or failing that a sentence, a line or a word."""
    text, start = record.text, 0
    if len(text) <= LONGEST_PIECE:
        yield Excerpt(record, 0)
        return
    while start < len(text):
        end = start + LONGEST_PIECE
        for gap in ("\n\n", "\n\r\n", ".\n", ". ", "。", "\n", " ") if end < len(text) else ():
            if (found := text.rfind(gap, start + LONGEST_PIECE // 2, end)) >= 0:
                end = found + len(gap)
                break
        yield Excerpt(_part_of(record, start, end), start)
        start = end


def _part_of(record: Record, start: int, end: int) -> Record:
    """With the file's own tokens and sentences, as tagging will have them."""
    part = Record(record.text[start:end], record.source, record.place)
    if (tokens := record.tokens) is not None:
        inside = tokens[bisect_left(tokens, (start, 0)) : bisect_left(tokens, (end, 0))]
        part.tokens = [(first - start, min(last, end) - start) for first, last in inside]
    if (starts := record.sentence_starts) is not None:
        inside_starts = starts[bisect_left(starts, start) : bisect_left(starts, end)]
        part.sentence_starts = [each - start for each in inside_starts]
    return part
