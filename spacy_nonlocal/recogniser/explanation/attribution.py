"""The evidence behind an analysis of one document: scores taken apart, votes and passages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.explanation.types import Contribution, Evidence, Vote
from spacy_nonlocal.recogniser.learning.decoding import Lattice
from spacy_nonlocal.recogniser.learning.tags import class_of, may_close, may_open
from spacy_nonlocal.recogniser.retrieval.feedback import Feedback
from spacy_nonlocal.recogniser.retrieval.passages import Passage
from spacy_nonlocal.recogniser.tagging.tagger import Analysis
from spacy_nonlocal.recogniser.tagging.verdicts import Verdicts
from spacy_nonlocal.recogniser.text.lines import Line
from spacy_nonlocal.recogniser.text.triggers import spell_name
from spacy_nonlocal.utils.arrays import AnyArray, Floats, Indices, ranges

SEQUENCE = "the sequence of labels, with those of the words on either side"
PRIOR = "the label's prior"
_LONGEST_LINK = 5  # characters between two matching words of one name, as in " and "


@dataclass(frozen=True)
class AskedSpan:
    """Why would words `start:end` of one sentence have this class? With none, the likeliest."""

    text: str
    start: int
    end: int
    wanted: int | None = None


def tags_of(size: int, number: int) -> list[int]:
    """The tags of a whole name of a class, or of words outside any."""
    if not number:
        return [0] * size
    begin, inside, last, unit = range(4 * number - 3, 4 * number + 1)
    return [unit] if size == 1 else [begin, *[inside] * (size - 2), last]


def explanations(analysis: Analysis, questions: Sequence[AskedSpan]) -> list[Evidence]:
    names = ("O", *analysis.tagger.labels)
    starts, ends = np.array([(q.start, q.end) for q in questions]).T
    final, lattice = analysis.verdicts(starts, ends), _local_lattice(analysis)
    local = Verdicts(lattice.class_probabilities(starts, ends))
    wanted = _choices(analysis.last, final, questions)
    wanted = [c if q.wanted is None else q.wanted for c, q in zip(wanted, questions)]
    confidences = final.confidences(analysis.tagger.calibration, np.array(wanted)).tolist()
    local_classes, output = _choices(lattice, local, questions), _OutputLabels(analysis)
    scorer, votes = _SpanScorer(analysis), _Votes(analysis, names)
    passages = _Passages(analysis, names, questions)
    answers = []
    for number, question in enumerate(questions):
        chosen, confidence = wanted[number], confidences[number]
        others = final.probabilities[number].copy()
        own, others[chosen] = others[chosen], -1
        rival = int(others.argmax())
        # Calibration settles how much is left over; the model says whose it is.
        share = others[rival] / max(1 - own, others[rival], 1e-12)
        pooled = final.pooled.of_span(number) if final.pooled else {}
        contributions = scorer.contributions(question, chosen, rival, pooled)
        answers.append(
            Evidence(
                text=question.text,
                label=names[chosen],
                confidence=confidence,
                runner_up=names[rival],
                runner_up_confidence=round(float((1 - confidence) * share), 6),
                local_label=names[local_classes[number]],
                score=scorer.score(question, chosen)
                + sum(odds[chosen] for odds in pooled.values()),
                contributions=contributions,
                votes=votes.on(question),
                passages=passages.retrieved_for(question),
                output_labels=output.of(question),
            )
        )
    return answers


def _choices(lattice: Lattice, verdicts: Verdicts, questions: Sequence[AskedSpan]) -> list[int]:
    """Each span's class as tagged, or the likeliest if decoding draws other boundaries."""
    choices = []
    for question, chances in zip(questions, verdicts.probabilities):
        decoded = lattice.best[question.start : question.end].tolist()
        found = int(class_of(lattice.best[question.start]))
        if decoded != tags_of(len(decoded), found):
            found = int(chances.argmax())
        elif found and verdicts.pooled:
            found = int(chances[1:].argmax()) + 1
        choices.append(found)
    return choices


class _OutputLabels:
    """How often the document's output has each name under each label."""

    def __init__(self, analysis: Analysis) -> None:
        found, batch = analysis.entities(), analysis.batch
        self._keys = batch.words.folded[batch.word]
        self._counts: dict[bytes, Counter[str]] = defaultdict(Counter)
        for start, end, number in zip(found.starts, found.ends, found.classes):
            self._counts[self._keys[start:end].tobytes()][analysis.tagger.labels[number - 1]] += 1

    def of(self, question: AskedSpan) -> dict[str, int]:
        return dict(self._counts[self._keys[question.start : question.end].tobytes()].most_common())


def _local_lattice(analysis: Analysis) -> Lattice:
    """The sentence's own features, of its words as written: mending one uses other passages."""
    tagger, settings = analysis.tagger, analysis.tagger.featuriser.settings
    context, batch = analysis.context, analysis.batch
    if (batch.word != batch.written).any():
        context = tagger.featuriser.context_as_written(
            batch.respelt(batch.written), context.familiar
        )
    blocks = (block for block, borrowed in tagger.featuriser.features(context) if not borrowed)
    # A winner is always there in training, so that last stage cannot do without one.
    stage = tagger.first_stage if settings.majority.rule == "winner" else tagger.last_stage
    return analysis.lattice_of(blocks, stage)


class _SpanScorer:
    """The last stage's score for some words' tags, with their neighbours' as decoded."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._weights = analysis, analysis.tagger.weights
        stage = analysis.tagger.last_stage
        self._scores = analysis.scores
        self._state, self._prior = self._weights.state[:, stage], self._weights.prior[stage]
        self._moves = self._weights.transitions[:, stage].tolist()
        self._blocks = analysis.blocks()
        # A span may cut a decoded name, whose remainder must then end or begin at the cut.
        tags = np.arange(len(self._prior))
        self._closed = np.where(may_close(tags), tags, tags + np.where(may_open(tags), 3, 1))
        self._opened = np.where(may_open(tags), tags, tags + np.where(may_close(tags), 1, -1))

    def _sequence(self, question: AskedSpan, tags: list[int]) -> float:
        batch, best = self._analysis.batch, self._analysis.last.best
        if not batch.first[question.start]:
            tags = [self._closed[best[question.start - 1]], *tags]
        if question.end < len(batch) and not batch.first[question.end]:
            tags = [*tags, self._opened[best[question.end]]]
        return float(sum(self._moves[before][after] for before, after in zip(tags, tags[1:])))

    def score(self, question: AskedSpan, number: int) -> float:
        """From the scores that tagging decodes, not from the contributions."""
        tags = tags_of(question.end - question.start, number)
        own = self._scores[np.arange(question.start, question.end), tags].sum()
        return float(own) + self._sequence(question, tags)

    def contributions(
        self, question: AskedSpan, chosen: int, rival: int, pooled: Mapping[str, Floats]
    ) -> tuple[Contribution, ...]:
        batch, size = self._analysis.batch, question.end - question.start
        tags = np.array([tags_of(size, chosen), tags_of(size, rival)])
        texts = [SEQUENCE, PRIOR, *pooled]
        sequences = [self._sequence(question, each) for each in tags.tolist()]
        parts = [np.array([sequences, self._prior[tags].sum(axis=1)])]
        parts += [odds[None, [chosen, rival]] for odds in pooled.values()]
        for row, pair in enumerate(tags.T, question.start):
            features = [feature for block in self._blocks for feature in block.describe(row)]
            word = f"{batch.words.texts[batch.written[row]]}: " if size > 1 else ""
            for text, own in (each for block in self._blocks for each in block.own_scores(row)):
                parts.append(own[None, pair])
                texts.append(word + text)
            if features:
                described, keys, values = zip(*features)
                at = self._weights.index.find(np.array(keys, dtype=np.uint64))
                parts.append(self._state[at[:, None], pair] * np.array(values)[:, None])
                texts += [word + text for text in described]
        scores = np.concatenate(parts)
        order = np.argsort(scores[:, 1] - scores[:, 0], kind="stable")
        order = order[scores[order].any(axis=1)]
        listed = [texts[i] for i in order.tolist()]
        return tuple(map(Contribution, listed, *scores[order].T.tolist()))


class _Votes:
    """The other mentions' votes, for each majority feature that the model has."""

    def __init__(self, analysis: Analysis, names: Sequence[str]) -> None:
        self._batch, self._names, context = analysis.batch, names, analysis.second_context
        self._polls: list[tuple[str, str, AnyArray, AnyArray]] = []
        self._first = context.first.tags
        for family in analysis.tagger.featuriser.families.values():
            for scope, kind, rows, counts in family.polls(context):
                place = np.full(len(self._batch), -1)
                place[rows] = np.arange(len(rows))
                self._polls.append((scope, kind, place, counts))

    def on(self, question: AskedSpan) -> tuple[Vote, ...]:
        votes = {}
        for row in range(question.start, question.end) if self._polls else ():
            word, name = self._text(row, row + 1), self._text(*self._entity_at(row))
            for scope, kind, place, counts in self._polls:
                cast = counts[place[row]].tolist() if place[row] >= 0 else []
                if any(cast):
                    subject = word if kind == "token" else name
                    by_label = {label: n for label, n in zip(self._names, cast) if n}
                    votes[scope, kind, subject] = Vote(scope, kind, subject, by_label)
        return tuple(sorted(votes.values(), key=lambda vote: (vote.scope != "document", vote.kind)))

    def _entity_at(self, row: int) -> tuple[int, int]:
        """Votes are asked for under the first stage's name, which may differ from the last's."""
        start = last = row
        while self._first[start] and (self._first[start] - 1) % 4 in (1, 2):
            start -= 1
        while self._first[last] and (self._first[last] - 1) % 4 in (0, 1):
            last += 1
        return start, last + 1

    def _text(self, start: int, end: int) -> str:
        texts = [self._batch.words.texts[word] for word in self._batch.written[start:end].tolist()]
        return Line.of(texts, self._batch.spaced[start:end].tolist()).text


class _Passages:
    """The retrieved sentences. In each scope, a span's triggers share a weight of one."""

    def __init__(
        self, analysis: Analysis, names: Sequence[str], questions: Sequence[AskedSpan]
    ) -> None:
        self._analysis, self._names, self._questions = analysis, names, questions
        families = analysis.tagger.featuriser.families.values()
        scopes = [scope for family in families for scope in family.retrieval_scopes()]
        found = (analysis.second_context.feedback(scope) for scope in scopes)
        self._feedback = [each for each in found if each is not None]
        self._matches: dict[tuple[int, int], tuple[tuple[int, int], Passage]] = {}

    def retrieved_for(self, question: AskedSpan) -> tuple[Passage, ...]:
        passages = [each for found in self._feedback for each in self._merged(found, question)]
        return tuple(sorted(passages, key=lambda passage: -passage.weight))

    def _merged(self, found: Feedback, question: AskedSpan) -> Iterator[Passage]:
        """A sentence that several of a name's words retrieve is given once."""
        pairs = slice(*found.word.searchsorted([question.start, question.end]))
        weights = found.weight[pairs] / (found.weight[pairs].sum() or 1)
        merged: dict[tuple[int, int], tuple[Passage, int, float]] = {}
        for occurrence, weight in zip(found.occurrence[pairs].tolist(), weights.tolist()):
            if (id(found), occurrence) not in self._matches:
                self._matches[id(found), occurrence] = self._match(found, occurrence)
            sentence, match = self._matches[id(found), occurrence]
            first, end, before = merged.get(sentence) or (match, match.end, 0.0)
            near = 0 <= match.start - end <= _LONGEST_LINK
            merged[sentence] = first, match.end if near else end, before + weight
        for first, end, weight in merged.values():
            yield Passage(
                first.text, first.start, end, first.source, first.scope, weight, first.label
            )

    def _match(self, found: Feedback, occurrence: int) -> tuple[tuple[int, int], Passage]:
        """What tells an occurrence's sentence from others, and the sentence with no weight yet."""
        if found.from_collection is None or occurrence >= len(found.from_collection.label):
            assert found.matches is not None
            return self._in_document(int(found.matches[occurrence]))
        sentence = (
            int(found.from_collection.document[occurrence]),
            int(found.from_collection.offset[occurrence]),
        )
        line, source = self._collected[sentence]
        at, label = (
            int(found.from_collection.position[occurrence]),
            found.from_collection.label[occurrence],
        )
        start, end = line.offsets(at, at + 1)
        return sentence, Passage(line.text, start, end, source, "collection", 0, self._names[label])

    def _in_document(self, row: int) -> tuple[tuple[int, int], Passage]:
        batch, (text, starts, ends) = self._analysis.batch, self._document
        low, high = batch.bounds[batch.sentence[row] : batch.sentence[row] + 2].tolist()
        label = self._names[int(class_of(self._analysis.first.tags[row]))]
        start, end = int(starts[row] - starts[low]), int(ends[row] - starts[low])
        sentence = text[starts[low] : ends[high - 1]]
        return (0, low), Passage(sentence, start, end, batch.source(0), "document", 0, label)

    @cached_property
    def _document(self) -> tuple[str, Indices, Indices]:
        """The untouched text, and where each word starts and ends in it."""
        batch = self._analysis.batch
        starts, lengths = batch.docs[0].to_array(["IDX", "LENGTH"]).astype(np.int64).T
        return batch.docs[0].text, starts[batch.first_token], (starts + lengths)[batch.last_token]

    @cached_property
    def _collected(self) -> dict[tuple[int, int], tuple[Line, str]]:
        """Ranking keeps no text, so the samples of the names in question are read again."""
        batch, context = self._analysis.batch, self._analysis.second_context
        assert context.others is not None
        starts, ends = np.array([(q.start, q.end) for q in self._questions]).T
        rows = np.intersect1d(ranges(starts, ends - starts), context.triggers)
        fold_case = context.retriever.settings.fold_case
        names = {
            key: spell_name(batch.words.forms[word], fold_case)
            for key, word in zip(context.retriever.names[rows].tolist(), batch.word[rows].tolist())
        }
        passages = [each for _, each in context.others.collection.sampled(names)]
        passages += [each for found in self._feedback for each in found.beside]
        return {(p.document, p.offset): (Line.of(p.written, p.spaced), p.source) for p in passages}
