"""Passages as a collection stores them: columns of bytes, so that thousands are read at once."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import AnyArray, Counts, Indices, Keys, Mask, Tags, bounds_of

_END = b"\xff"  # follows each word; UTF-8 never has this byte
_SPACED, _MATCHABLE, _TAGGED = 1, 2, 4
_JOINED_AT_ONCE = 50_000  # words; joining takes 80 bytes for each
_PLACE = struct.Struct("<Qq")


class StoredPassage(NamedTuple):
    """One passage, for showing. Format 1 pickled these fields, in this order."""

    words: list[str]
    spaced: bytes  # whether whitespace follows each word
    tags: list[int]  # the first stage's
    matchable: bytes  # whether each word is indexed
    document: int  # its digest
    source: str
    offset: int  # of its first word in the document
    mended: tuple[tuple[int, str], ...] = ()  # the place and the own spelling of respelt words

    @property
    def written(self) -> list[str]:
        """The words as the document has them."""
        words = list(self.words)
        for at, word in self.mended:
            words[at] = word
        return words


@dataclass(frozen=True)
class Passages:
    """Each field is a column of the Whoosh index, with a value for each passage."""

    words: list[bytes]
    written: list[bytes]  # the same with respelt words as the document has them, if there are any
    marks: list[bytes]  # a byte of flags for each word
    tags: list[bytes]  # those of the words that are marked as tagged, in eight bytes each
    place: list[bytes]  # the document's digest, and the offset of the first word in it
    source: list[bytes]

    @classmethod
    def of(cls, passages: Iterable[StoredPassage]) -> "Passages":
        columns = cls([], [], [], [], [], [])
        for each in passages:
            tags = np.array(each.tags, dtype="<i8")
            spaced, matchable = (
                np.frombuffer(each.spaced, bool),
                np.frombuffer(each.matchable, bool),
            )
            columns.words.append(_encoded(each.words))
            columns.written.append(_encoded(each.written) if each.mended else b"")
            columns.marks.append(_marks(spaced, matchable, tags).tobytes())
            columns.tags.append(tags[tags != 0].tobytes())
            columns.place.append(_PLACE.pack(each.document, each.offset))
            columns.source.append(each.source.encode("utf-8", "surrogatepass"))
        return columns

    @classmethod
    def of_sentences(
        cls, batch: Batch, sentences: Indices, tags: Tags, matchable: Mask
    ) -> "Passages":
        starts, ends = batch.bounds[sentences], batch.bounds[sentences + 1]

        def cut(data: bytes, bounds: Indices) -> list[bytes]:
            """`bounds` says where each word's bytes start."""
            return [data[a:b] for a, b in zip(bounds[starts].tolist(), bounds[ends].tolist())]

        texts = batch.words.texts
        encoded = batch.words.column(
            "stored", lambda new: np.array([text.encode() + _END for text in texts[new]], object)
        )
        pieces = np.split(batch.word, range(_JOINED_AT_ONCE, len(batch), _JOINED_AT_ONCE))
        text = b"".join(b"".join(encoded[piece].tolist()) for piece in pieces)
        words = cut(
            text, np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == _END[0]) + 1)
        )

        written = [b""] * len(words)
        respelt = batch.sentence[batch.word != batch.written]
        for number in np.flatnonzero(np.isin(sentences, respelt)).tolist():
            spelt = b"".join(encoded[batch.written[starts[number] : ends[number]]].tolist())
            if spelt != words[number]:  # training conceals words under their own spelling
                written[number] = spelt

        marks = _marks(batch.spaced, matchable, tags).tobytes()
        docs = batch.doc[starts]
        places = batch.digests[docs].tolist(), (starts - batch.doc_bounds[docs]).tolist()
        sources = [batch.source(d).encode("utf-8", "surrogatepass") for d in range(len(batch.docs))]
        return cls(
            words,
            written,
            cut(marks, np.arange(len(batch) + 1)),
            cut(tags[tags != 0].astype("<i8").tobytes(), bounds_of(8 * (tags != 0))),
            list(map(_PLACE.pack, *places)),
            [sources[doc] for doc in docs.tolist()],
        )

    @classmethod
    def joining(cls, parts: Sequence["Passages"]) -> "Passages":
        return cls(*(list(chain(*(getattr(part, name) for part in parts))) for name in COLUMNS))

    def take(self, rows: Indices) -> "Passages":
        chosen = rows.tolist()
        return Passages(*([column[row] for row in chosen] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[StoredPassage]:
        texts = _decoded(b"".join(self.words))
        tags, bounds = self.all_tags().tolist(), bounds_of(self.lengths())
        spaced, matchable = self._marked(_SPACED).tobytes(), self.matchable().tobytes()
        rows = zip(bounds.tolist(), bounds[1:].tolist(), self.written, self.place, self.source)
        for start, end, written, place, source in rows:
            words, (document, offset) = texts[start:end], _PLACE.unpack(place)
            mended = tuple(
                (at, own) for at, own in enumerate(_decoded(written)) if own != words[at]
            )
            name = source.decode("utf-8", "surrogatepass")
            columns = spaced[start:end], tags[start:end], matchable[start:end]
            yield StoredPassage(words, *columns, document, name, offset, mended)

    def lengths(self) -> Counts:
        return np.fromiter(map(len, self.marks), np.int64, len(self))

    def places(self) -> tuple[Keys, Indices]:
        """Each passage's document and offset."""
        place = b"".join(self.place)
        return np.frombuffer(place, "<u8")[::2], np.frombuffer(place, "<i8")[1::2]

    # These give a value for each word, one passage after another.

    def all_words(self) -> list[bytes]:
        """In UTF-8. Looking them up as they are is three times as fast as decoding them first."""
        return b"".join(self.words).split(_END)[:-1]

    def all_tags(self) -> Tags:
        tagged = self._marked(_TAGGED)
        tags = np.zeros(len(tagged), dtype=np.int64)
        tags[tagged] = np.frombuffer(b"".join(self.tags), "<i8")
        return tags

    def matchable(self) -> Mask:
        return self._marked(_MATCHABLE)

    def _marked(self, flag: int) -> Mask:
        return np.frombuffer(b"".join(self.marks), np.uint8) & flag != 0


COLUMNS = tuple(Passages.__dataclass_fields__)


def _marks(spaced: Mask, matchable: Mask, tags: Tags) -> AnyArray:
    return (_SPACED * spaced + _MATCHABLE * matchable + _TAGGED * (tags != 0)).astype(np.uint8)


def _encoded(words: Sequence[str]) -> bytes:
    return _END.join([*map(str.encode, words), b""])


def _decoded(data: bytes) -> list[str]:
    return [word.decode() for word in data.split(_END)[:-1]]
