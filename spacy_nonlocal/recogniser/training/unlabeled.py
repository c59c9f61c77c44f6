"""One pass of a first model over unlabelled text, for its names, its words and its passages."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from spacy.tokens import Doc

from spacy_nonlocal.recogniser.collection.planning import index_parts
from spacy_nonlocal.recogniser.features.base import SecondStageContext
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.resources.gazetteers.majority_tags import Name, majority_tags
from spacy_nonlocal.recogniser.resources.word_profiles import ProfileCounter
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.text.batch import digest_of, in_groups
from spacy_nonlocal.utils.progress import track


def learn_from_text(
    tagger: Tagger, docs: Iterable[Doc], data: TrainingData, folder: Path | None
) -> TrainingData:
    """`data` with its word lists filled in. Given a folder, the text is indexed there as well."""
    mentions: Counter[tuple[Name, str]] = Counter()
    profiles = ProfileCounter()
    seen = set(data.batch.digests.tolist())

    def is_new(doc: Doc) -> bool:
        count = len(seen)
        seen.add(digest_of(doc.text))
        return len(seen) > count

    def label(group: list[Doc]) -> SecondStageContext:
        analysis = tagger.analyse(group, None)
        batch, first = analysis.batch, analysis.first
        for start, end, number in zip(*(column.tolist() for column in first.entities)):
            name = tuple(batch.words.forms[word] for word in batch.word[start:end].tolist())
            mentions[name, tagger.labels[number - 1]] += 1
        profiles.add(batch, analysis.context.triggers, first.probabilities)
        return analysis.context.second_stage(first)

    fresh = filter(is_new, track(docs, "Labelling the unlabelled text", "docs"))
    if folder is None:
        for group in in_groups(fresh):
            label(group)
    else:
        parts = (tagger.featuriser.shard_part(label(group)) for group in in_groups(fresh))
        index_parts(folder, tagger.featuriser.signature(), parts)
    names = majority_tags(mentions.elements())
    return replace(data, majority_tags=names, word_profiles=profiles.profiles())
