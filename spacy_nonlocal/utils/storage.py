"""Models as files: a JSON description, and NumPy arrays that it holds the checksum of."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import AnyArray

FORMAT = 1
MAX_ARRAY_BYTES = 2_000_000_000
DESCRIPTION, ARRAYS = "model.json", "arrays.npz"
_RESTORE = "Restore the model from a copy, or train it again."


@dataclass(frozen=True)
class StoredModel:
    """A component's state. An empty description stands for a component that is not trained."""

    description: dict[str, Any]
    packed: bytes

    @classmethod
    def of(cls, description: Mapping[str, Any], arrays: Mapping[str, Any]) -> "StoredModel":
        stream = io.BytesIO()
        np.savez_compressed(stream, **arrays)
        return cls(json.loads(json.dumps(description)), stream.getvalue())

    def arrays(self) -> dict[str, AnyArray]:
        with np.load(io.BytesIO(self.packed), allow_pickle=False) as archive:
            return dict(archive)

    @cached_property
    def _header(self) -> dict[str, Any]:
        content = {"checksum": hashlib.sha256(self.packed).hexdigest(), "model": self.description}
        return {"format": FORMAT, "seal": files.seal(content), **content}

    @property
    def fingerprint(self) -> str:
        return self._header["seal"]

    def to_bytes(self) -> bytes:
        return json.dumps(self._header).encode() + b"\n" + self.packed

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> "StoredModel":
        header, _, packed = data.partition(b"\n")
        place = f"The serialised state of {name}"
        return cls._checked(header, packed, place, place)

    def to_disk(self, folder: Path) -> None:
        for name, data in ((ARRAYS, self.packed), (DESCRIPTION, json.dumps(self._header).encode())):
            with files.replacing(folder / name) as scratch:
                scratch.write_bytes(data)

    @classmethod
    def from_disk(cls, folder: Path) -> "StoredModel":
        paths = folder / DESCRIPTION, folder / ARRAYS
        if not paths[0].is_file():
            raise ModelError(f"{paths[0]} is missing. {_RESTORE}")
        for path, limit in zip(paths, (files.MAX_SETTINGS_BYTES, MAX_ARRAY_BYTES)):
            if path.is_file() and path.stat().st_size > limit:
                raise _over_limit(str(path), limit)
        packed = paths[1].read_bytes() if paths[1].is_file() else b""
        return cls._checked(paths[0].read_bytes(), packed, *map(str, paths))

    @classmethod
    def _checked(cls, header: bytes, packed: bytes, header_place: str, place: str) -> "StoredModel":
        try:
            content = json.loads(header)
            version, seal = int(content.pop("format")), content.pop("seal", None)
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            raise ModelError(f"{header_place} is damaged. {_RESTORE}") from None
        if version > FORMAT:
            raise ModelError(
                f"{header_place} has format {version}, which is newer than this release's "
                f"{FORMAT}. Upgrade spacy-nonlocal."
            )
        if version != FORMAT or seal != files.seal(content):
            raise ModelError(f"{header_place} has been altered. {_RESTORE}")
        stored = cls(content["model"], packed)
        if stored.fingerprint != seal:
            raise ModelError(f"{place} is missing or damaged: its checksum differs. {_RESTORE}")
        if packed and _unpacked_size(packed, place) > MAX_ARRAY_BYTES:
            raise _over_limit(place, MAX_ARRAY_BYTES)
        return stored


def _unpacked_size(packed: bytes, place: str) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            return sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise ModelError(f"{place} is damaged. {_RESTORE}") from None


def _over_limit(place: str, limit: int) -> ModelError:
    return ModelError(f"{place} is over the limit of {limit:,} bytes unpacked. {_RESTORE}")


UNTRAINED = StoredModel({}, b"")
