"""A pipeline's dealings with a collection: making one, and attaching one."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.pipeline.bundled import bundled_of, keep_bundled
from spacy_nonlocal.pipeline.correction.label_counts import Mentions
from spacy_nonlocal.pipeline.fingerprints import components_fingerprint
from spacy_nonlocal.pipeline.prf_expander import PrfExpander
from spacy_nonlocal.pipeline.upstream import run_through
from spacy_nonlocal.recogniser.collection.labels import LABELS, class_number, spell_labels
from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.collection.planning import Pending, add_shards
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ShardPart, make_part
from spacy_nonlocal.recogniser.collection.writer import CollectionWriter
from spacy_nonlocal.recogniser.learning.tags import encode
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.text.batch import Batch, digest_of, in_groups
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import Table
from spacy_nonlocal.utils.locking import PIPELINE_LOCK

Named = Sequence[tuple[str, Any]]


@runtime_checkable
class CollectionUser(Protocol):
    """A component to which a collection can be attached."""

    name: str
    collection: Collection | None

    def uses_collection(self) -> bool:
        """Whether, with its settings, a collection can change what it finds."""

    def signature(self) -> CollectionSignature: ...


@runtime_checkable
class PassageLabeller(CollectionUser, Protocol):
    """A user whose own labels the stored passages have."""

    def shard_part(self, docs: Sequence[Doc]) -> ShardPart: ...


def _users_among(components: Named) -> list[Any]:
    return [component for _, component in components if isinstance(component, CollectionUser)]


def collection_users(nlp: Language) -> list[Any]:
    """The components to which a collection can be attached."""
    return _users_among(nlp.pipeline)


def wants_collection(nlp: Language) -> bool:
    """Whether a collection can change what the pipeline finds."""
    return any(component.uses_collection() for component in collection_users(nlp))


@contextmanager
def attached(components: Named, collection: Collection | None) -> Iterator[None]:
    """For a while, these components have this collection in place of their own."""
    others = [(user, user.collection) for user in _users_among(components)]
    others = [(user, own) for user, own in others if own is not collection]
    try:
        for user, _ in others:
            user.collection = collection
        yield
    finally:
        for user, own in others:
            user.collection = own


@contextmanager
def undecided(components: Named) -> Iterator[None]:
    """For a while, these components have no decisions and no register: no index may hold them."""
    holders = (c for _, c in components if hasattr(c, "decisions"))
    names = "decisions", "register"
    held = [(c, name, own) for c in holders for name in names if (own := getattr(c, name, None))]
    try:
        for holder, name, _ in held:
            setattr(holder, name, None)
        yield
    finally:
        for holder, name, own in held:
            setattr(holder, name, own)


class Indexer:
    """Turns documents into shards for one pipeline, or for some of its components.

    All users share one index of passages, and each adds counts of its own. Each counts what the
    components before it find with no collection, so counts never depend on the order of indexing.
    """

    def __init__(self, nlp: Language, components: Named | None = None) -> None:
        components = list(nlp.pipeline if components is None else components)
        self.users = _users_among(components)
        if not self.users:
            raise ModelError(
                "No component of this pipeline uses a collection. Add prf_ner, corpus_majority "
                "or prf_expander."
            )
        last = next(i for i, (_, other) in enumerate(components) if other is self.users[-1])
        self._components = components[: last + 1]
        self._owner = _owner_of_passages(self.users)
        self.signature = self._make_signature(nlp)

    def _make_signature(self, nlp: Language) -> CollectionSignature:
        signature, earlier = self._owner.signature(), self._components[:-1]
        setters = [(n, c) for n, c in earlier if "doc.ents" in nlp.get_pipe_meta(n).assigns]
        if not isinstance(self._owner, PassageLabeller):
            declared = {label for _, other in setters for label in getattr(other, "labels", ())}
            signature = replace(signature, labels=sorted(declared))
        elif len(self.users) == 1 and not setters:
            return signature  # it counts its own labels alone
        marks = [user.signature().fingerprint for user in self.users]
        about = {"users": marks, "earlier": components_fingerprint(nlp, earlier)}
        return replace(signature, fingerprint=files.seal(about))

    def shard_parts(self, docs: Iterable[Doc]) -> list[ShardPart]:
        with PIPELINE_LOCK, attached(self._components, None), undecided(self._components[:-1]):
            return [self._shard_part(group) for group in in_groups(docs)]

    def _shard_part(self, docs: list[Doc]) -> ShardPart:
        tables: list[tuple[str, Table]] = []
        waiting: list[tuple[str, Any]] = []
        for name, component in self._components:
            if any(component is user for user in self.users):
                docs, waiting = list(run_through(waiting, docs)), []
                if component is self._owner:
                    part = self._passages(docs)
                    tables += part.tables.items()
                if not isinstance(component, PassageLabeller):
                    tables += component.tables(docs).items()
            waiting.append((name, component))
        return replace(part, tables=_joined(tables))

    def _passages(self, docs: list[Doc]) -> ShardPart:
        if isinstance(self._owner, PassageLabeller):
            return self._owner.shard_part(docs)
        batch = Batch(docs, WordTable(self._owner.stop_words))
        mentions = Mentions(batch)
        numbers = {
            label: class_number(label, self.signature.labels) for label in set(mentions.labels)
        }
        classes = np.array([numbers[label] for label in mentions.labels], dtype=np.int64)
        tags = encode(len(batch), mentions.starts, mentions.ends, classes)
        settings = self.signature.settings
        return make_part(batch, tags, settings, {LABELS: spell_labels(numbers)})


def _owner_of_passages(users: Sequence[Any]) -> Any:
    """The user whose settings and labels the stored passages have."""
    recognisers = [user for user in users if isinstance(user, PassageLabeller)]
    recognisers = [user for user in recognisers if user.uses_collection()] or recognisers[:1]
    if len(recognisers) > 1:
        names = " and ".join(repr(user.name) for user in recognisers)
        raise ModelError(
            f"{names} cannot share a collection, which holds one recogniser's labels. "
            "Disable all but one, or put each in a pipeline of its own."
        )
    expanders = [user for user in users if isinstance(user, PrfExpander)]
    owner = (recognisers or expanders or users)[0]
    for expander in expanders:
        wanted, indexed = expander.signature().expansion, owner.signature().expansion
        # Only a collection made for the window scope keeps the order of its passages.
        lacks_order = "window" in wanted["scopes"] and "window" not in indexed["scopes"]
        for setting in ("triggers", "fold_case", "candidates", *["scopes"] * lacks_order):
            if wanted[setting] != indexed[setting]:
                raise ModelError(
                    f"{expander.name!r} and {owner.name!r} cannot share a collection, as they "
                    f"differ in expansion.{setting}. Give it the same value in both."
                )
    return owner


def _joined(tables: Iterable[tuple[str, Table]]) -> dict[str, Table]:
    joined: dict[str, Table] = {}
    for name, table in tables:
        if name in joined:
            keys, values = (joined[name].keys, table.keys), (joined[name].values, table.values)
            table = Table.summing(np.concatenate(keys), np.concatenate(values))
        joined[name] = table
    return joined


def run_for_training(
    nlp: Language, earlier: Named, docs: Sequence[Doc], settings: TrainingSettings
) -> list[Doc]:
    """Training documents after the earlier components, which have them as their collection.

    Some are kept from it, so that the model learns to do without one too.
    """
    if not docs or not any(user.uses_collection() for user in _users_among(earlier)):
        return list(run_through(earlier, docs))
    order = np.random.default_rng(settings.seed).permutation(len(docs)).tolist()
    blind = round(settings.hide_collection * len(docs))
    done: dict[int, Doc] = {}
    with files.temporary_folder() as scratch:
        _build(nlp, Indexer(nlp, earlier), docs, scratch)
        with closing(Collection.open(scratch)) as whole:
            for numbers, collection in ((order[:blind], None), (order[blind:], whole)):
                with attached(earlier, collection):
                    done.update(zip(numbers, run_through(earlier, (docs[i] for i in numbers))))
    return [done[number] for number in range(len(docs))]


def build_collection(nlp: Language, texts: Iterable[str | Doc], path: str | Path) -> None:
    """Index documents in the folder `path`, which is created or added to.

    A document that is already there is left out. If the call fails, the collection stays as it
    was, and the same call carries on from where this one stopped.
    """
    folder = Path(path)
    with bundled_of(nlp, folder):
        indexer = Indexer(nlp)
        _build(nlp, indexer, texts, folder)
        keep_bundled(nlp, folder)
    current = indexer.users[0].collection
    if current is not None and current.folder == folder.resolve():
        use_collection(nlp, folder)


def _build(nlp: Language, indexer: Indexer, texts: Iterable[str | Doc], folder: Path) -> None:
    def make_parts(items: list[str | Doc]) -> list[ShardPart]:
        return indexer.shard_parts(nlp.tokenizer(i) if isinstance(i, str) else i for i in items)

    with CollectionWriter(folder, indexer.signature) as writer:
        add_shards(writer, _new_to(writer, texts), make_parts)


def _new_to(writer: CollectionWriter, items: Iterable[str | Doc]) -> Iterator[Pending]:
    listed: Iterable[str | Doc] = [items] if isinstance(items, str | Doc) else items
    for number, item in enumerate(listed, 1):
        if not isinstance(item, str | Doc):
            raise InputError(f"Document {number} is {type(item).__name__}. Give a str or a Doc.")
        text = item if isinstance(item, str) else item.text
        if writer.claim(digest := digest_of(text)):
            # A document costs something however short it is.
            yield Pending(item, len(text) + 100, digest.to_bytes(8, "little"))


def use_collection(nlp: Language, path: str | Path | None) -> None:
    """Attach the collection in the folder `path`, as it stands now. None detaches it."""
    with PIPELINE_LOCK, bundled_of(nlp, None if path is None else Path(path)) as undo:
        users, collection = _users_among(nlp.components), None
        if path is not None:
            indexer, collection = Indexer(nlp), Collection.open(Path(path))
            collection.manifest.require(indexer.signature, Path(path))
            users = indexer.users
        for component in users:
            if component.collection is not None:
                component.collection.close()
            component.collection = collection
        undo.pop_all()
