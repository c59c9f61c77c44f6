"""Joining DocBins into one without holding them all, as DocBin.merge would."""

import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import srsly
from spacy.tokens import DocBin

from spacy_nonlocal.errors import InputError

# A DocBin is a compressed MessagePack map. But for these, its values are bytes or lists that
# can be laid end to end. Strings may repeat: spaCy reads them into a set.
_SHARED = ("version", "attrs")
_BYTES, _LIST = b"\xc6", b"\xdd"  # each is followed by a length of 32 bits
_LARGEST = 2**31 - 1  # that spaCy's reader takes


def join_docbins(chunks: Iterable[bytes], stream: IO[bytes], scratch: Path) -> None:
    empty = _unpack(DocBin(store_user_data=True).to_bytes())
    lengths: Counter[str] = Counter()
    with ExitStack() as stack:
        parts = {
            name: stack.enter_context(tempfile.TemporaryFile(dir=scratch))
            for name in empty
            if name not in _SHARED
        }
        for chunk in chunks:
            message = _unpack(chunk)
            for name, part in parts.items():
                value = message[name]
                lengths[name] += len(value)
                part.writelines(
                    [value] if isinstance(value, bytes) else map(srsly.msgpack_dumps, value)
                )
            if sum(part.tell() for part in parts.values()) > _LARGEST:
                raise InputError(
                    "These documents are too many for one .spacy file, which spaCy could not "
                    "read back. Write .jsonl instead, or tag them in parts with --collection."
                )
        packer = zlib.compressobj()
        stream.write(packer.compress(b"\xde" + struct.pack(">H", len(empty))))
        for name, value in empty.items():
            stream.write(packer.compress(srsly.msgpack_dumps(name)))
            if name in _SHARED:
                stream.write(packer.compress(srsly.msgpack_dumps(value)))
                continue
            kind = _BYTES if isinstance(value, bytes) else _LIST
            stream.write(packer.compress(kind + struct.pack(">I", lengths[name])))
            parts[name].seek(0)
            while block := parts[name].read(1 << 20):
                stream.write(packer.compress(block))
        stream.write(packer.flush())


def _unpack(docbin: bytes) -> dict[str, bytes | list[object]]:
    return srsly.msgpack_loads(zlib.decompress(docbin))
