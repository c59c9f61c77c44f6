"""A shard: some whole documents' passages and counts, written once and never changed."""

import os
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spacy_nonlocal.recogniser.collection.passage_index import write_index
from spacy_nonlocal.recogniser.collection.stored_passages import Passages
from spacy_nonlocal.recogniser.collection.sums import sorted_sums
from spacy_nonlocal.recogniser.collection.tables import DOCUMENTS, SAMPLE, write_tables
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.triggers import find_matchable, name_keys, spell_name
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import (
    Counts,
    Indices,
    Keys,
    Mask,
    Table,
    Tags,
    bounds_of,
    first_of_each,
    mix,
    rank_in_run,
    within,
)

SHARDS, PASSAGES, COUNTS = "shards", "passages", "counts"
# For the window scope: a table of each document's shard, first word and end, and a file of each
# passage's first word, end and number, in text order, whose last row has the shard's length.
POSITIONS, ORDER = "positions", "order"
_SEAL = "seal"


@dataclass(frozen=True)
class ShardPart:
    """What one batch of documents adds to a collection."""

    passages: Passages
    # One entry for each name in each passage.
    holders: Indices
    names: Keys
    drawable: Mask  # false for a respelt name's own spelling, which is there for searches
    spellings: dict[int, str]  # by the name's key
    tables: dict[str, Table]
    # The documents in order, each with its number of words, and where each passage starts.
    digests: Keys
    lengths: Counts
    starts: Indices


def make_part(
    batch: Batch, tags: Tags, settings: ExpansionSettings, tables: Mapping[str, Table]
) -> ShardPart:
    """Only the sentences that hold a name are passages; the counts cover all of them."""
    matchable = find_matchable(batch, settings)
    at, respelt = (
        np.flatnonzero(matchable),
        np.flatnonzero(matchable & (batch.word != batch.written)),
    )
    sentence = batch.sentence[np.concatenate([at, respelt])]
    word = np.concatenate([batch.word[at], batch.written[respelt]])
    names = name_keys(batch.words, settings)[word]
    first = first_of_each(within(sentence, names))
    sentences, holders = np.unique(sentence[first], return_inverse=True)
    distinct = np.flatnonzero(np.bincount(word))
    spellings = (spell_name(batch.words.forms[w], settings.fold_case) for w in distinct.tolist())
    documents = Table.summing(batch.digests, np.ones((len(batch.docs), 1), dtype=np.int64))
    return ShardPart(
        Passages.of_sentences(batch, sentences, tags, matchable),
        holders,
        names[first],
        first < len(at),
        dict(zip(name_keys(batch.words, settings)[distinct].tolist(), spellings)),
        {**tables, DOCUMENTS: documents},
        batch.digests,
        np.diff(batch.doc_bounds),
        batch.bounds[sentences],
    )


def priority_of(digests: Keys, offsets: Indices) -> Indices:
    """A passage's place in the draw: a hash of its document and position, and of nothing else."""
    return (mix(digests, offsets) >> np.uint64(1)).astype(np.int64)


def sample_size(settings: ExpansionSettings) -> int:
    """A document has at most `candidates` of these, so as many remain when its own are left out."""
    return 2 * settings.candidates


def write_shard(
    collection: Path, name: str, parts: Sequence[ShardPart], settings: ExpansionSettings
) -> None:
    """Any process may call this. The shard appears whole, but counts only once it is committed."""
    passages = Passages.joining([part.passages for part in parts])
    firsts = bounds_of([len(part.passages) for part in parts])
    holders = np.concatenate([part.holders + first for part, first in zip(parts, firsts)])
    names = np.concatenate([part.names for part in parts])
    digests, offsets = passages.places()
    priorities = priority_of(digests, offsets)
    # Passages are numbered in order of priority, so a name's first postings are drawn first.
    order = np.argsort(priorities)
    numbers = np.argsort(order)
    distinct, which = np.unique(names, return_inverse=True)

    drawn = np.flatnonzero(np.concatenate([part.drawable for part in parts]))
    drawn = drawn[np.argsort(which[drawn] * len(passages) + numbers[holders[drawn]])]
    in_document = mix(digests[holders[drawn]], names[drawn])
    by_document = np.argsort(in_document, kind="stable")
    drawn = np.delete(
        drawn, by_document[rank_in_run(in_document[by_document]) >= settings.candidates]
    )
    drawn = drawn[rank_in_run(names[drawn]) < sample_size(settings)]
    rows = np.stack([priorities[holders[drawn]], np.full(len(drawn), int(name, 16))], axis=1)
    tables = {SAMPLE: Table(names[drawn], rows)}
    for table in parts[0].tables:
        keys = np.concatenate([part.tables[table].keys for part in parts])
        values = np.concatenate([part.tables[table].values for part in parts])
        tables[table] = sorted_sums(keys, values)

    sampled = np.zeros(len(names), dtype=bool)
    sampled[drawn] = True
    spelt = {key: spelling for part in parts for key, spelling in part.spellings.items()}
    terms = [spelt[key] for key in distinct.tolist()], which, numbers[holders], sampled

    target = collection / SHARDS / name
    scratch = target.with_name(f"{name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        write_index(scratch / PASSAGES, passages.take(order), *terms)
        if "window" in settings.scopes:
            tables[POSITIONS] = _write_order(scratch / PASSAGES / ORDER, name, parts, numbers)
        files.sync(scratch)
        # These many files last only until they are merged, so they are not pushed to the disk.
        write_tables(scratch / COUNTS, tables)
        (scratch / COUNTS / _SEAL).write_bytes(_seal_of(scratch / COUNTS))
        try:
            os.rename(scratch, target)
        except OSError:
            if not target.is_dir():  # else another worker wrote the same shard first
                raise
    finally:
        files.remove(scratch)


def has_whole_counts(shard: Path) -> bool:
    """A loss of power may have cut short those of a shard that was not yet committed."""
    seal = shard / COUNTS / _SEAL
    return seal.is_file() and seal.read_bytes() == _seal_of(shard / COUNTS)


def _seal_of(counts: Path) -> bytes:
    tables = (path for path in counts.iterdir() if path.name != _SEAL)
    return files.seal({path.name: files.checksum(path) for path in tables}).encode()


def _write_order(path: Path, name: str, parts: Sequence[ShardPart], numbers: Indices) -> Table:
    """Record where the passages stand in the shard's text, and return where the documents do."""
    firsts = bounds_of([int(part.lengths.sum()) for part in parts])
    starts = np.concatenate([part.starts + first for part, first in zip(parts, firsts)])
    sizes = np.concatenate([part.passages.lengths() for part in parts])
    rows = np.stack([starts, starts + sizes, numbers], axis=1)
    path.write_bytes(np.vstack([rows, [firsts[-1]] * 3]).astype("<i8").tobytes())
    bounds = bounds_of(np.concatenate([part.lengths for part in parts]))
    digests, doc = np.unique(np.concatenate([part.digests for part in parts]), return_index=True)
    shard = np.full(len(doc), int(name, 16))
    return Table(digests, np.stack([shard, bounds[doc], bounds[doc + 1]], axis=1))
