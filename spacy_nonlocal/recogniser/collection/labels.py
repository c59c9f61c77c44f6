"""Labels that are found only while a collection is written.

An arbitrary component need not declare its labels, and shards are written apart. So such a label's
class number is a hash, and a count table spells the labels out: a key for each byte of each.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.utils.arrays import Keys, Table

LABELS = "labels"
_POSITION_BITS, _BYTE_BITS = 16, 8
_SPELLING_BITS = _POSITION_BITS + _BYTE_BITS


def class_number(label: str, declared: Sequence[str] = ()) -> int:
    return declared.index(label) + 1 if label in declared else key_of(label) >> _SPELLING_BITS


def spell_labels(labels: Iterable[str]) -> Table:
    keys = []
    for label in labels:
        spelling = label.encode()
        if len(spelling) >> _POSITION_BITS:
            raise ModelError(f"The label {label[:40]!r}... is too long. Give it a shorter name.")
        high = class_number(label) << _SPELLING_BITS
        keys += [high | at << _BYTE_BITS | byte for at, byte in enumerate(spelling)]
    return Table(np.array(sorted(keys), dtype=np.uint64), np.ones((len(keys), 1), dtype=np.int64))


def read_labels(keys: Keys) -> dict[int, str]:
    spellings: dict[int, bytearray] = {}
    for key in keys.tolist():
        spellings.setdefault(key >> _SPELLING_BITS, bytearray()).append(key & 0xFF)
    return {number: spelling.decode() for number, spelling in spellings.items()}
