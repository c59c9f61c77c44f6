"""Passing over the words of a text that begin no name, without looking at them one by one."""

from collections.abc import Iterable, Iterator

import numpy as np

from spacy_nonlocal.recogniser.text.spelling import normalize

_GAP, _ODD = 0, 255
_ENOUGH, _FIRST, _SECOND = 1, 2, 4  # what a word may be in a name
_MARKS = "\t\n\r !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~“”„‘’«»—–"
_SLOTS = 262_139  # a prime
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_AT_ONCE = 100_000  # characters


class Sieve:
    def __init__(self, keys: Iterable[str]) -> None:
        """The pieces of each name are parted by spaces."""
        openings = [(*key.split(" ")[:2], "") for key in keys]
        words = {opening[0] for opening in openings}
        self._bytes = np.full(ord(max(_MARKS)) + 2, _ODD, dtype=np.uint8)
        plain = [code for code in range(128) if chr(code).isalnum()]
        self._bytes[plain] = plain
        self._bytes[[ord(mark) for mark in _MARKS if normalize(mark) not in words]] = _GAP
        self._slots = np.zeros(_SLOTS, dtype=np.uint8)
        for first, second, *_ in openings:
            is_pair = second.isascii() and second.isalnum()
            self._slots[_slot(first)] |= _FIRST if is_pair else _ENOUGH
            self._slots[_slot(second)] |= _SECOND

    def stretches(self, text: str) -> Iterator[tuple[int, int]]:
        """The runs of letters with which a name may begin, and all that are not plain ASCII."""
        start = 0
        while start < len(text):
            end = text.find(" ", start + _AT_ONCE) + 1 or len(text)
            yield from zip(*(self._kept(text[start:end]) + start).tolist())
            start = end

    def _kept(self, text: str) -> np.ndarray:
        padded = f" {text}{' ' * 8}".encode("utf-32-le", "surrogatepass")
        codes = self._bytes.take(np.frombuffer(padded, dtype="<u4"), mode="clip")
        filled = codes != _GAP
        starts, ends = runs = np.flatnonzero(filled[1:] != filled[:-1]).reshape(-1, 2).T
        eights = np.ndarray(len(text), "<u8", codes, offset=1, strides=(1,))
        keys = eights[starts] & _FIRST_BYTES[np.minimum(ends - starts, 8)]
        parts = self._slots[keys % np.uint64(_SLOTS)]
        parts[starts.searchsorted(np.flatnonzero(codes == _ODD)) - 1] = _ENOUGH | _SECOND
        goes_on = np.append(parts[1:] & _SECOND > 0, True)[: len(parts)]
        return runs[:, (parts & _ENOUGH > 0) | (parts & _FIRST > 0) & goes_on]


def _slot(word: str) -> int:
    return int.from_bytes(word.encode(errors="replace")[:8], "little") % _SLOTS
