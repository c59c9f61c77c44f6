"""A shard: some whole documents' passages and counts, written once and never changed."""

import os
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spacy_nonlocal import files
from spacy_nonlocal.arrays import Counts, Indices, Keys, Table, Tags, bounds_of, mix, rank_in_run
from spacy_nonlocal.collection.passage_index import StoredPassage, write_index
from spacy_nonlocal.collection.tables import DOCUMENTS, SAMPLE, write_tables
from spacy_nonlocal.settings import ExpansionSettings
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.spelling import normalize
from spacy_nonlocal.text.triggers import find_matchable, name_keys, spell_name

SHARDS, PASSAGES, COUNTS = "shards", "passages", "counts"
# For the window scope: a table of each document's shard, first word and end, and a file of each
# passage's first word, end and number, in text order, whose last row has the shard's length.
POSITIONS, ORDER = "positions", "order"


@dataclass(frozen=True)
class ShardPart:
    """What one batch of documents adds to a collection."""

    passages: list[StoredPassage]
    priorities: Indices
    # One entry for each name in each passage.
    holders: Indices
    names: Keys
    spellings: list[str]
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
    at = np.flatnonzero(matchable)
    names = name_keys(batch.words, settings)[batch.word[at]]
    first = np.sort(np.unique(mix(batch.sentence[at], names), return_index=True)[1])
    at, names = at[first], names[first]
    sentences, holders = np.unique(batch.sentence[at], return_inverse=True)
    starts, ends = batch.bounds[sentences], batch.bounds[sentences + 1]
    docs = batch.doc[starts]
    offsets = starts - batch.doc_bounds[docs]
    texts = [batch.words.texts[word] for word in batch.word.tolist()]
    spaced, marks, all_tags = batch.spaced.tobytes(), matchable.tobytes(), tags.tolist()
    digests, sources = batch.digests.tolist(), [batch.source(d) for d in range(len(batch.docs))]
    passages = [
        StoredPassage(texts[a:b], spaced[a:b], all_tags[a:b], marks[a:b], digests[d], sources[d], o)
        for a, b, d, o in zip(starts.tolist(), ends.tolist(), docs.tolist(), offsets.tolist())
    ]
    for row in np.flatnonzero(matchable & (batch.word != batch.written)).tolist():
        number = sentences.searchsorted(batch.sentence[row])
        own = (row - int(starts[number]), batch.words.texts[batch.written[row]])
        if own[1] != texts[row]:  # training conceals words under their own spelling
            passages[number] = passages[number]._replace(mended=(*passages[number].mended, own))
    forms = batch.words.forms
    documents = Table.summing(batch.digests, np.ones((len(batch.docs), 1), dtype=np.int64))
    return ShardPart(
        passages,
        priority_of(batch.digests[docs], offsets),
        holders,
        names,
        [spell_name(forms[word], settings.fold_case) for word in batch.word[at].tolist()],
        {**tables, DOCUMENTS: documents},
        batch.digests,
        np.diff(batch.doc_bounds),
        starts,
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
    passages = [passage for part in parts for passage in part.passages]
    spellings = [spelling for part in parts for spelling in part.spellings]
    firsts = np.cumsum([0] + [len(part.passages) for part in parts])
    holders = np.concatenate([part.holders + first for part, first in zip(parts, firsts)])
    names = np.concatenate([part.names for part in parts])
    priorities = np.concatenate([part.priorities for part in parts])
    digests = np.array([passage.document for passage in passages], dtype=np.uint64)

    in_document = mix(digests[holders], names)
    drawn = np.lexsort((priorities[holders], in_document))
    drawn = drawn[rank_in_run(in_document[drawn]) < settings.candidates]
    drawn = drawn[np.lexsort((priorities[holders[drawn]], names[drawn]))]
    drawn = drawn[rank_in_run(names[drawn]) < sample_size(settings)]
    rows = np.stack([priorities[holders[drawn]], np.full(len(drawn), int(name, 16))], axis=1)
    tables = {SAMPLE: Table(names[drawn], rows)}
    for table in parts[0].tables:
        keys = np.concatenate([part.tables[table].keys for part in parts])
        values = np.concatenate([part.tables[table].values for part in parts])
        tables[table] = Table.summing(keys, values)

    unsampled = np.ones(len(names), dtype=np.int64)
    unsampled[drawn] = 0
    terms: list[tuple[list[str], list[str]]] = [([], []) for _ in passages]
    for holder, field, spelling in zip(holders.tolist(), unsampled.tolist(), spellings):
        terms[holder][field].append(spelling)
    for passage, (sampled, rest) in zip(passages, terms):  # so that a search finds either spelling
        for _, word in passage.mended:
            spelling = spell_name(normalize(word), settings.fold_case)
            if spelling not in sampled and spelling not in rest:
                rest.append(spelling)

    target = collection / SHARDS / name
    scratch = target.with_name(f"{name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        # In order of priority, so that a name's first postings are those drawn first.
        order = np.argsort(priorities).tolist()
        write_index(scratch / PASSAGES, ((passages[i], *terms[i]) for i in order))
        if "window" in settings.scopes:
            tables[POSITIONS] = _write_order(scratch / PASSAGES / ORDER, name, parts, order)
        write_tables(scratch / COUNTS, tables)
        files.sync(scratch)
        try:
            os.rename(scratch, target)
        except OSError:
            if not target.is_dir():  # else another worker wrote the same shard first
                raise
    finally:
        files.remove(scratch)


def _write_order(path: Path, name: str, parts: Sequence[ShardPart], order: list[int]) -> Table:
    """Record where the passages stand in the shard's text, and return where the documents do."""
    firsts = bounds_of([int(part.lengths.sum()) for part in parts])
    starts = np.concatenate([part.starts + first for part, first in zip(parts, firsts)])
    sizes = [len(passage.words) for part in parts for passage in part.passages]
    rows = np.stack([starts, starts + sizes, np.argsort(order)], axis=1)
    path.write_bytes(np.vstack([rows, [firsts[-1]] * 3]).astype("<i8").tobytes())
    bounds = bounds_of(np.concatenate([part.lengths for part in parts]))
    digests, doc = np.unique(np.concatenate([part.digests for part in parts]), return_index=True)
    shard = np.full(len(doc), int(name, 16))
    return Table(digests, np.stack([shard, bounds[doc], bounds[doc + 1]], axis=1))
