"""One pass of a first model over unlabelled text, for its names, its words and its passages."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from spacy.tokens import Doc

from spacy_nonlocal.collection.shards import WORDS_IN_SHARD, shard_name, write_shard
from spacy_nonlocal.collection.writer import CollectionWriter
from spacy_nonlocal.features.base import Context, TrainingData
from spacy_nonlocal.progress import track
from spacy_nonlocal.resources.gazetteers.majority_tags import Name, majority_tags
from spacy_nonlocal.resources.word_profiles import ProfileCounter
from spacy_nonlocal.tagging.tagger import Tagger
from spacy_nonlocal.text.batch import WORDS_AT_ONCE, digest_of, in_groups


def learn_from_text(
    tagger: Tagger, docs: Iterable[Doc], data: TrainingData, folder: Path | None
) -> None:
    """Fill in the material's word lists. Given a folder, the text is indexed there as well."""
    mentions: Counter[tuple[Name, str]] = Counter()
    profiles = ProfileCounter()
    seen = set(data.batch.digests.tolist())

    def is_new(doc: Doc) -> bool:
        count = len(seen)
        seen.add(digest_of(doc.text))
        return len(seen) > count

    def label(group: list[Doc]) -> Context:
        analysis = tagger.analyse(group, None)
        batch, first = analysis.batch, analysis.label_first()
        for start, end, number in zip(*(column.tolist() for column in first.entities)):
            name = tuple(batch.words.forms[word] for word in batch.word[start:end].tolist())
            mentions[name, tagger.labels[number - 1]] += 1
        profiles.add(batch, analysis.context.triggers, first.probabilities)
        return analysis.context

    fresh = filter(is_new, track(docs, "Labelling the unlabelled text", "docs"))
    if folder is None:
        for group in in_groups(fresh):
            label(group)
    else:
        _index(tagger, map(label, in_groups(fresh)), folder)
    data.majority_tags = majority_tags(mentions.elements())
    data.word_profiles = profiles.profiles()


def _index(tagger: Tagger, contexts: Iterable[Context], folder: Path) -> None:
    featuriser, shards = tagger.featuriser, []
    parts = ((featuriser.shard_part(context), context.batch.digests) for context in contexts)
    with CollectionWriter(folder, featuriser.signature()) as writer:
        while chunk := list(islice(parts, WORDS_IN_SHARD // WORDS_AT_ONCE)):
            shards.append(shard_name(d for _, digests in chunk for d in digests.tolist()))
            write_shard(
                folder, shards[-1], [part for part, _ in chunk], featuriser.settings.expansion
            )
        writer.commit(shards)
