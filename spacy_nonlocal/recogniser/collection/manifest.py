"""The one file that says what a collection holds. Replacing it is what commits a change."""

import json
import os
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.validation import from_config

FORMAT = 2  # 1 pickled each passage. It is still read, and its shards may stand beside newer ones.
MANIFEST = "collection.json"
_SIGNATURE = "maker"  # its key in the file
REBUILD = "Restore the collection from a copy, or delete it and index the documents again."
_SHARD = re.compile("[0-9a-f]{15}")
_FILE = re.compile(rf"(counts-\d+|shards/{_SHARD.pattern}/passages)/[^/\\:\0]*[^/\\:\0. ]")


def refuse_links(folder: Path) -> None:
    """A link could make reading, or the tidying after an addition, reach someone's other files."""
    inside = folder.resolve()
    for parent, folders, names in os.walk(folder):
        for path in (Path(parent, name) for name in (*folders, *names)):
            if os.path.islink(path) and not Path(os.path.realpath(path)).is_relative_to(inside):
                raise CollectionError(
                    f"{path} is a link that leads out of the collection. Put a copy in its place."
                )


def _unreadable(path: Path, error: OSError) -> CollectionError:
    return CollectionError(f"{path} cannot be read ({error.strerror}). Check its permissions.")


@dataclass(frozen=True)
class CollectionSignature:
    """The model whose first stage labelled a collection."""

    fingerprint: str
    lang: str
    labels: list[str]
    stop_words: list[str]
    expansion: dict[str, Any]

    @property
    def settings(self) -> ExpansionSettings:
        return from_config(ExpansionSettings, self.expansion)


@dataclass(frozen=True)
class Manifest:
    signature: CollectionSignature
    generation: int = 0
    documents: int = 0
    shards: list[str] = field(default_factory=list)  # in the order of their documents
    checksums: dict[str, str] = field(default_factory=dict)

    @property
    def counts(self) -> str:
        return f"counts-{self.generation}"

    def write(self, folder: Path) -> None:
        content = asdict(self)
        content = {_SIGNATURE: content.pop("signature"), **content}
        with files.replacing(folder / MANIFEST) as scratch:
            scratch.write_text(
                json.dumps({"format": FORMAT, "seal": files.seal(content), **content})
            )

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        if not path.is_file():
            raise CollectionError(
                f"There is no collection at {folder}: {MANIFEST} is missing. "
                "Make one with build_collection or the index command."
            )
        if path.stat().st_size > files.MAX_SETTINGS_BYTES:
            limit = f"{files.MAX_SETTINGS_BYTES:,} bytes"
            raise CollectionError(f"{path} is over the limit of {limit}. {REBUILD}")
        try:
            content = json.loads(path.read_bytes())
            version, seal = int(content.pop("format")), content.pop("seal", None)
        except OSError as error:
            raise _unreadable(path, error) from None
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            raise CollectionError(f"{path} is damaged. {REBUILD}") from None
        if version > FORMAT:
            raise CollectionError(
                f"{path} has format {version}, which is newer than this release's {FORMAT}. "
                "Upgrade spacy-nonlocal."
            )
        if version < 1 or seal != files.seal(content):
            raise CollectionError(f"{path} has been altered. {REBUILD}")
        # Anyone can make a seal, so it does not vouch for the names.
        with suppress(KeyError, TypeError, AttributeError):
            manifest = cls(CollectionSignature(**content.pop(_SIGNATURE)), **content)
            if manifest._names_own_files():
                return manifest
        raise CollectionError(f"{path} holds a name or a field that no collection has. {REBUILD}")

    def _names_own_files(self) -> bool:
        return (
            isinstance(self.generation, int)
            and all(map(_SHARD.fullmatch, self.shards))
            and all(map(_FILE.fullmatch, self.checksums.keys()))
        )

    def verify(self, folder: Path) -> None:
        refuse_links(folder)
        for name, checksum in self.checksums.items():
            path = folder / name
            if not path.is_file():
                raise CollectionError(f"{path} is missing. {REBUILD}")
            try:
                found = files.checksum(path)
            except OSError as error:
                raise _unreadable(path, error) from None
            if found != checksum:
                raise CollectionError(f"{path} is damaged: its checksum differs. {REBUILD}")

    def require(self, signature: CollectionSignature, folder: Path) -> None:
        if self.signature.fingerprint != signature.fingerprint:
            raise CollectionError(
                f"The collection {folder} was made with another model, whose counts would mislead "
                "this one. Index the documents again with this model, into a new folder."
            )
