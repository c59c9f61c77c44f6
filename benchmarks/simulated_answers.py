"""A reviewer who answers from gold annotation, and plain ways to use the same answers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from spacy.tokens import Doc

from spacy_nonlocal.entities.decisions import (
    NOT_A_NAME,
    Decision,
    likely_missed,
    name_key,
    plain_name,
    rank_questions,
)
from spacy_nonlocal.entities.decisions.matching import NameFinder
from spacy_nonlocal.mentions import Mention

Mentions = list[list[Mention]]  # by document


def mentions_of(docs: Iterable[Doc]) -> Mentions:
    return [
        [Mention(e.start_char, e.end_char, e.label_, e.text, e._.ner_confidence) for e in doc.ents]
        for doc in docs
    ]


def answer_questions(
    texts: Sequence[str], found: Mentions, gold: Mentions, count: int, mend: bool = True
) -> list[Decision]:
    """One decision, for everywhere, on each of the first names that the review asks about.

    It is what the gold says of most of the mentions shown. Without `mend`, a name with the wrong
    boundaries is called no name.
    """
    shown = [[*own, *likely_missed(text, own)] for text, own in zip(texts, found)]
    verdicts: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for own, right in zip(shown, gold):
        for mention in own:
            verdicts[name_key(mention.text)][_verdict(mention, right, mend)] += 1
    answers = []
    for question in rank_questions(m for own in shown for m in own)[:count]:
        (label, becomes), _ = verdicts[name_key(question.name)].most_common(1)[0]
        answers.append(Decision(question.name, label, becomes=becomes))
    return answers


def _verdict(mention: Mention, gold: list[Mention], mend: bool) -> tuple[str, str]:
    for right in gold:
        if right[:2] == mention[:2]:
            return right.label, ""
        overlaps = right.start < mention.end and right.end > mention.start
        if mend and overlaps and not Decision(mention.text, becomes=right.text).fault():
            return right.label, plain_name(right.text)
    return NOT_A_NAME, ""


def replaced(texts: Sequence[str], found: Mentions, answers: Sequence[Decision]) -> Mentions:
    """Plain replacement. The names' mentions go, and what they should be is marked where it fits.

    With nothing found, this is plain matching: the longest name first.
    """
    asked = {name_key(answer.name) for answer in answers}
    labels = {name_key(a.becomes or a.name): a.label for a in answers if a.label != NOT_A_NAME}
    finder, result = NameFinder(labels), []
    for text, own in zip(texts, found):
        kept = [mention for mention in own if name_key(mention.text) not in asked]
        taken = {at for mention in kept for at in range(mention.start, mention.end)}
        for start, end, key in sorted(finder.find(text), key=lambda match: match[0] - match[1]):
            if taken.isdisjoint(range(start, end)):
                taken.update(range(start, end))
                kept.append(Mention(start, end, labels[key], text[start:end]))
        result.append(sorted(kept))
    return result


def count_errors(
    gold: Mentions, found: Mentions, ignore: Sequence[str] = (), without: Iterable[Decision] = ()
) -> tuple[int, float]:
    """The missed and the spurious mentions together, and F1. `without` leaves decided names out."""
    decided = {name_key(name) for row in without for name in (row.name, row.becomes)}
    right, own = (
        {
            (number, *mention[:3])
            for number, mentions in enumerate(side)
            for mention in mentions
            if mention.label not in ignore and name_key(mention.text) not in decided
        }
        for side in (gold, found)
    )
    return len(right ^ own), 200 * len(right & own) / max(len(right) + len(own), 1)
