"""Which names to ask about first: those where an answer should mend most."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from spacy_nonlocal.entities.decisions.matching import (
    MAYBE_CAPITALISED,
    PIECE,
    NameFinder,
    name_key,
    plain_name,
    starts_sentence,
)
from spacy_nonlocal.entities.decisions.table import NOT_A_NAME, Decisions
from spacy_nonlocal.mentions import Mention

# The chance that the tagger was right to leave these out.
_TAGGED_ELSEWHERE, _CAPITALISED = 0.5, 0.85
_DISPUTED = 0.25  # errors for each mention that differs from the rest
_SEVERAL_WORDS = 1.4  # such a name's boundaries may be wrong as well as its label
_MISCELLANEOUS = 0.3  # these names matter less to an index than people, places and bodies


class Question(NamedTuple):
    name: str
    label: str  # the likeliest answer, which may be NOT_A_NAME
    tagged: int  # how many mentions the tagger found
    missed: int  # and how many more it may have missed
    gain: float  # roughly, the errors that an answer is expected to mend


def likely_missed(text: str, mentions: Iterable[Mention]) -> list[Mention]:
    """What may be names in a document, though none of its mentions touches them.

    They have the label NOT_A_NAME, and as their confidence the chance that this is right.
    """
    taken = bytearray(len(text))
    keys = set()
    for mention in mentions:
        taken[mention.start : mention.end] = b"\1" * (mention.end - mention.start)
        keys.add(name_key(mention.text))
    words = set(PIECE.findall(" ".join({*text.split()})))
    repeats = sorted(NameFinder(keys).find(text), key=lambda found: found[0] - found[1])
    candidates = [(start, end, _TAGGED_ELSEWHERE) for start, end, _ in repeats]
    missed = []
    for start, end, chance in [*candidates, *_capitalised_runs(text, taken)]:
        name = text[start:end]
        ordinary = name.istitle() and name.lower() in words and starts_sentence(text, start)
        if taken.find(1, start, end) < 0 and len(name) > 1 and not ordinary:
            taken[start:end] = b"\1" * (end - start)
            missed.append(Mention(start, end, NOT_A_NAME, name, chance))
    return sorted(missed)


def _capitalised_runs(text: str, taken: bytearray) -> Iterator[tuple[int, int, float]]:
    runs: list[list[int]] = []
    for piece in MAYBE_CAPITALISED.finditer(text):
        start, end = piece.span()
        if text[start].isupper() and end - start > 1 and not piece[0].isupper():
            if runs and start - runs[-1][1] <= 2 and text[runs[-1][1] : start].isspace():
                runs[-1][1] = end
            elif not starts_sentence(text, start):
                runs.append([start, end])
    for start, end in runs:
        # One that stands before a name is a title.
        if taken.find(1, start, end + 3) < 0:
            yield start, end, _CAPITALISED


@dataclass
class _NameDoubt:
    spellings: Counter[str] = field(default_factory=Counter)
    support: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    labels: Counter[str] = field(default_factory=Counter)
    doubt: float = 0.0


def rank_questions(
    mentions: Iterable[Mention], decisions: Decisions | None = None
) -> list[Question]:
    """One question for each name, the most useful first, less those decided everywhere.

    `mentions` are those of all the documents, found without decisions, and `likely_missed` ones.
    An answer changes no other name's place, so the list need not be made again after each.
    """
    tallies: defaultdict[str, _NameDoubt] = defaultdict(_NameDoubt)
    doubts: defaultdict[str, float] = defaultdict(float)
    counts: Counter[str] = Counter()
    for mention in mentions:
        tally = tallies[name_key(mention.text)]
        confidence = 0.5 if mention.confidence is None else mention.confidence
        tally.spellings[mention.text] += 1
        tally.labels[mention.label] += 1
        if mention.label != NOT_A_NAME:
            doubts[mention.label] += 1 - confidence
            counts[mention.label] += 1
            tally.doubt += 1 - confidence
            tally.support[mention.label] += confidence
    # A label that is often doubted in this collection is also more often wrong where it is not.
    weights = {label: 0.5 + 2 * doubts[label] / count for label, count in counts.items()}
    questions = [_question(tally, weights) for tally in tallies.values()]
    open_ones = [q for q in questions if decisions is None or not decisions.resolve(q.name)]
    return sorted(open_ones, key=lambda question: (-question.gain, question.name))


def _question(tally: _NameDoubt, weights: dict[str, float]) -> Question:
    name = min(tally.spellings, key=lambda text: (-tally.spellings[text], text))
    label = min(tally.support, key=lambda key: (-tally.support[key], key), default=NOT_A_NAME)
    missed = tally.labels[NOT_A_NAME]
    tagged = tally.labels.total() - missed
    if tagged:
        # Where it was mostly left out, the few that were tagged are the likelier mistakes.
        disputed = tagged - tally.labels[label] + min(missed, 2 * tagged)
        gain = tally.doubt * weights[label] + disputed * _DISPUTED
        gain *= _MISCELLANEOUS if label == "MISC" else 1
        gain *= _SEVERAL_WORDS if len(name.split()) > 1 else 1
    else:
        # Each time that the tagger passes it over makes it less likely to be a name.
        gain = (1 - _CAPITALISED) * missed**0.5
    return Question(plain_name(name), label, tagged, missed, round(gain, 4))
