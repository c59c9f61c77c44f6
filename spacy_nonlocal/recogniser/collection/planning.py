"""The one way in which documents become shards, in this process or in workers."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ShardPart, write_shard
from spacy_nonlocal.recogniser.collection.writer import CollectionWriter
from spacy_nonlocal.utils.chunking import in_chunks, in_tapering_chunks

LETTERS_IN_SHARD = 2_500_000  # about; also the most work that an interruption can lose
_LETTERS_IN_WORD = 5


class Pending(NamedTuple):
    """Something still to be indexed: a document, or a batch that is already labelled."""

    item: Any
    letters: int
    identity: bytes  # all that its part of a shard depends on, besides the model


def plan_shards(
    pending: Iterable[Pending], *, model: str = "", tapering: bool = False
) -> Iterator[tuple[str, list[Any]]]:
    """Shards are named for what they hold, so that a resumed run finds those already written."""
    cut = in_tapering_chunks if tapering else in_chunks
    for chunk in cut(pending, lambda each: each.letters, LETTERS_IN_SHARD):
        digest = hashlib.sha256(model.encode())
        for each in chunk:
            digest.update(each.identity)
        yield digest.hexdigest()[:15], [each.item for each in chunk]


def add_shards(
    writer: CollectionWriter,
    pending: Iterable[Pending],
    make_parts: Callable[[list[Any]], list[ShardPart]],
) -> None:
    shards = []
    for name, items in plan_shards(pending):
        if not writer.is_written(name):
            write_shard(writer.folder, name, make_parts(items), writer.manifest.signature.settings)
        shards.append(name)
    writer.commit(shards)


def index_parts(
    folder: Path, signature: CollectionSignature, parts: Iterable[ShardPart]
) -> Collection:
    """Add batches that are already labelled, as training does."""
    pending = (
        Pending(part, _LETTERS_IN_WORD * int(part.lengths.sum()), part.digests.tobytes())
        for part in parts
    )
    with CollectionWriter(folder, signature) as writer:
        add_shards(writer, pending, list)
    return Collection(folder, writer.manifest)
