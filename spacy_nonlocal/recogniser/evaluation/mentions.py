"""A document's entities as character offsets, and how predicted ones pair with gold ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from spacy.tokens import Doc, Span

from spacy_nonlocal.mentions import Mention

ERROR_KINDS = ("label", "boundary", "missed", "spurious")


class Mistake(NamedTuple):
    """A gold mention that was not found as it is, or a prediction that touches no gold one."""

    document: int
    kind: str
    gold: Mention | None
    predicted: tuple[Mention, ...]


def confidence_of(span: Span) -> float | None:
    value = span._.ner_confidence if Span.has_extension("ner_confidence") else None
    return None if value is None else float(value)


def name_of(text: str) -> str:
    """A name is the same name when a line break falls inside it."""
    return " ".join(text.split())


def mentions_of(doc: Doc, label_map: Mapping[str, str], ignore: Collection[str]) -> list[Mention]:
    mentions = []
    for span in doc.ents:
        label = label_map.get(span.label_, span.label_)
        if label not in ignore and span.label_ not in ignore:
            mentions.append(
                Mention(span.start_char, span.end_char, label, span.text, confidence_of(span))
            )
    return mentions


def judgeable(predicted: Sequence[Mention], gold_doc: Doc) -> list[Mention]:
    """Leave out what touches an unannotated token: it is neither right nor wrong."""
    unknown = [token for token in gold_doc if token.ent_iob == 0]
    starts = [token.idx for token in unknown]
    ends = [token.idx + len(token) for token in unknown]
    return [mention for mention in predicted if not _overlapping(starts, ends, mention)]


def find_mistakes(
    document: int, gold: Sequence[Mention], predicted: Sequence[Mention]
) -> Iterator[Mistake]:
    starts = [mention.start for mention in predicted]
    ends = [mention.end for mention in predicted]
    untouched = set(range(len(predicted)))
    for wanted in gold:
        indices = _overlapping(starts, ends, wanted)
        untouched.difference_update(indices)
        found = tuple(predicted[index] for index in indices)
        if not found:
            yield Mistake(document, "missed", wanted, found)
        elif (found[0].start, found[0].end) != (wanted.start, wanted.end):
            yield Mistake(document, "boundary", wanted, found)
        elif found[0].label != wanted.label:
            yield Mistake(document, "label", wanted, found)
    for index in sorted(untouched):
        yield Mistake(document, "spurious", None, (predicted[index],))


def _overlapping(starts: Sequence[int], ends: Sequence[int], mention: Mention) -> range:
    """Which of some ordered, disjoint stretches share a character with `mention`."""
    return range(bisect_right(ends, mention.start), bisect_left(starts, mention.end))
