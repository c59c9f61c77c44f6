"""A pipeline's dealings with a collection: making one, and attaching one."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.components.upstream import components_before, run_through
from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.retrieval.collection import Collection
from spacy_nonlocal.retrieval.shards import WORDS_IN_SHARD, shard_name, write_shard
from spacy_nonlocal.retrieval.writer import CollectionWriter
from spacy_nonlocal.settings import Expansion, from_config
from spacy_nonlocal.tagger import in_groups
from spacy_nonlocal.text.batch import digest_of

LETTERS_IN_SHARD = 5 * WORDS_IN_SHARD


def collection_users(nlp: Language) -> list[Any]:
    """The components to which a collection can be attached."""
    return [component for _, component in nlp.pipeline if hasattr(component, "shard_part")]


def wants_collection(nlp: Language) -> bool:
    """Whether a collection can change what the pipeline finds."""
    return any(component.uses_collection for component in collection_users(nlp))


class Indexer:
    """Turns documents into shards for one pipeline."""

    def __init__(self, nlp: Language) -> None:
        users = collection_users(nlp)
        if not users:
            raise ModelError(
                "No component of this pipeline uses a collection. Add prf_ner, corpus_majority "
                "or prf_expander."
            )
        self.users = users[:1]
        self.maker = users[0].maker()
        self._earlier = components_before(nlp, users[0], training=False)

    def write_shard(self, folder: Path, name: str, docs: Iterable[Doc]) -> None:
        groups = in_groups(run_through(self._earlier, docs))
        parts = [self.users[0].shard_part(group) for group in groups]
        write_shard(folder, name, parts, from_config(Expansion, self.maker.expansion))


def plan_shards(
    writer: CollectionWriter, texts: Iterable[tuple[str, Any]]
) -> Iterator[tuple[str, list[Any]]]:
    """Group the items whose texts are new. The same input always gives the same named groups."""
    items, digests, letters = [], [], 0
    for text, item in texts:
        digest = digest_of(text)
        if writer.claim(digest):
            items.append(item)
            digests.append(digest)
            letters += len(text) + 100  # a document costs something however short it is
        if letters >= LETTERS_IN_SHARD:
            yield shard_name(digests), items
            items, digests, letters = [], [], 0
    if items:
        yield shard_name(digests), items


def build_collection(nlp: Language, texts: Iterable[str | Doc], path: str | Path) -> None:
    """Index documents in the folder `path`, which is created or added to.

    A document that is already there is left out. If the call fails, the collection stays as it
    was, and the same call carries on from where this one stopped.
    """
    indexer, folder, shards = Indexer(nlp), Path(path), []
    with CollectionWriter(folder, indexer.maker) as writer:
        for name, items in plan_shards(writer, _with_texts(texts)):
            if not writer.is_written(name):
                docs = (item if isinstance(item, Doc) else nlp.tokenizer(item) for item in items)
                indexer.write_shard(folder, name, docs)
            shards.append(name)
        writer.commit(shards)
    attached = indexer.users[0].collection
    if attached is not None and attached.folder == folder.resolve():
        use_collection(nlp, folder)


def _with_texts(items: Iterable[str | Doc]) -> Iterator[tuple[str, str | Doc]]:
    listed: Sequence[str | Doc] | Iterable[str | Doc] = (
        [items] if isinstance(items, str | Doc) else items
    )
    for number, item in enumerate(listed, 1):
        if not isinstance(item, str | Doc):
            raise InputError(f"Document {number} is {type(item).__name__}. Give a str or a Doc.")
        yield item if isinstance(item, str) else item.text, item


def use_collection(nlp: Language, path: str | Path | None) -> None:
    """Attach the collection in the folder `path`, as it stands now. None detaches it.

    A Whoosh index holds pickles, so attach only a collection that you trust.
    """
    if path is None:
        for _, component in nlp.components:
            if hasattr(component, "shard_part"):
                component.collection = None  # type: ignore[attr-defined]
        return
    indexer, collection = Indexer(nlp), Collection.open(Path(path))
    collection.manifest.require(indexer.maker, Path(path))
    for component in indexer.users:
        component.collection = collection
