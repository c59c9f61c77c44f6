"""The tagging report: documents, an index of names, and the evidence for each mention."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Span

from spacy_nonlocal.formats.metadata import KEYS, Metadata
from spacy_nonlocal.recogniser.evaluation.mentions import confidence_of, name_of
from spacy_nonlocal.recogniser.explanation.types import Vote
from spacy_nonlocal.recogniser.learning.tags import OUTSIDE
from spacy_nonlocal.recogniser.retrieval.passages import Passage
from spacy_nonlocal.reports import excerpts
from spacy_nonlocal.reports.explanations import Explanation
from spacy_nonlocal.reports.templates import label_colours, source_of, write_page
from spacy_nonlocal.utils.progress import count_of, tell, track
from spacy_nonlocal.utils.terminal import printable

Explainer = Callable[[Doc, list[Span]], Sequence[Explanation]]

# The page's sliders move by this many thousandths, so unshown mentions need be no more exact.
_CONFIDENCE_STEP = 50
_MANY_EXPLANATIONS = 1_000  # these take some seconds


@dataclass(frozen=True)
class Limits:
    """What one page holds at most. They bound its size, and the memory needed to write it."""

    documents: int = 5_000
    characters: int = 5_000_000
    mentions: int = 100_000
    explanations: int = 12_000
    names: int = 50_000  # once reached, text that is not shown adds no new name


def write_tagging_report(
    path: str | Path,
    docs: Iterable[Doc],
    explain: Explainer | None = None,
    *,
    limits: Limits | None = None,
    total: int | None = None,
) -> None:
    """Write one self-contained page. `explain` is called at most once for each document.

    `total` is the number of documents, for the progress bar. What the page leaves out is told.
    """
    report = _Report(explain, limits or Limits())
    for doc in track(docs, "Laying out the report", "documents", total):
        report.add(doc)
    report.add_evidence()
    omissions = list(report.omissions())
    write_page(
        Path(path),
        "tagging",
        ["reader.js", "evidence.js", "tagging.js"],
        report.to_json(),
        omissions=omissions,
    )
    if omissions:
        tell(" ".join(["The report leaves something out.", *map(printable, omissions)]))


class _Numbering(dict[Hashable, int]):
    """Numbers values as they are first looked up, so that the page holds each once."""

    def __missing__(self, value: Hashable) -> int:
        self[value] = len(self)
        return self[value]


class _Report:
    """Gathers the page's data. `tagging.js` and `evidence.js` unpack its rows."""

    def __init__(self, explain: Explainer | None, limits: Limits) -> None:
        self.explain = explain
        self.limits = limits
        self.documents: list[dict[str, Any]] = []
        self.shown: list[tuple[Doc, list[Span]]] = []  # for each of `documents`
        self.labels, self.names, self.strings = _Numbering(), _Numbering(), _Numbering()
        self.votes, self.passages = _Numbering(), _Numbering()
        self.unshown: Counter[tuple[int, int, int | None]] = Counter()
        self.total: Counter[str] = Counter()
        self.kept: Counter[str] = Counter()
        self.full = False

    def add(self, doc: Doc) -> None:
        text, spans = doc.text, list(doc.ents)
        self.total.update(documents=1, characters=len(text), mentions=len(spans))
        shown = []
        if not self.full:
            end = self._room(text, spans)
            shown = [span for span in spans if span.end_char <= end]
            if end or not text:
                self._show(doc, text[:end], shown, cut=end < len(text))
            self.full = end < len(text) or len(self.documents) >= self.limits.documents
        for span in spans[len(shown) :]:
            self._count(span)

    def _room(self, text: str, spans: list[Span]) -> int:
        """How many characters of a document fit, without cutting a mention."""
        end = min(len(text), self.limits.characters - self.kept["characters"])
        mentions = self.limits.mentions - self.kept["mentions"]
        for index, span in enumerate(spans):
            if index >= mentions or span.end_char > end:
                return min(end, span.start_char)
        return end

    def _show(self, doc: Doc, text: str, spans: list[Span], cut: bool) -> None:
        mentions = [
            [
                start,
                end,
                self.names[name_of(span.text)],
                self.labels[span.label_],
                _thousandths(confidence_of(span)),
                None,  # its evidence
            ]
            for span, (start, end) in zip(spans, _utf16_offsets(text, spans))
        ]
        source = source_of(doc, self.total["documents"])
        about = Metadata.of(doc.user_data).fields()
        self.documents.append(
            {
                "source": source,
                "about": [[key, about[key]] for key in KEYS if key in about],
                "text": text,
                "mentions": mentions,
                "cut": cut,
            }
        )
        self.kept.update(characters=len(text), mentions=len(spans))
        self.shown.append((doc, spans))

    def _count(self, span: Span) -> None:
        name = name_of(span.text)
        if name not in self.names and len(self.names) >= self.limits.names:
            self.total["unindexed"] += 1
            return
        confidence = _thousandths(confidence_of(span))
        if confidence is not None:
            confidence -= confidence % _CONFIDENCE_STEP
        self.unshown[self.names[name], self.labels[span.label_], confidence] += 1

    def add_evidence(self) -> None:
        """If room is short, it goes to the least certain mentions, in whichever document."""
        if self.explain is None:
            return
        by_doubt = sorted(
            (confidence_of(span) or 0.0, number, index)
            for number, (_, spans) in enumerate(self.shown)
            for index, span in enumerate(spans)
        )
        chosen: dict[int, list[int]] = {}
        for number, index in sorted(each[1:] for each in by_doubt[: self.limits.explanations]):
            chosen.setdefault(number, []).append(index)
        count = self.kept["explanations"] = sum(map(len, chosen.values()))
        if count > _MANY_EXPLANATIONS:
            tell(f"Gathering the evidence for {count:,} mentions in {count_of(len(chosen))}.")
        for number, indices in track(chosen.items(), "Explaining", "documents", len(chosen)):
            doc, spans = self.shown[number]
            found = self.explain(doc, [spans[index] for index in indices])
            for index, explanation in zip(indices, found, strict=True):
                self.documents[number]["mentions"][index][-1] = self._pack(explanation)

    def _pack(self, found: Explanation) -> list[Any]:
        return [
            self.labels[found.runner_up],
            _thousandths(found.runner_up_confidence),
            self.labels[found.local_label],
            [
                [self.strings[each.feature], round(100 * float(excerpts.lead(each)))]
                for each in excerpts.main_contributions(found)
            ],
            [self._vote(vote) for vote in found.votes if excerpts.vote_counts(vote)],
            [
                [self._passage(passage), _thousandths(passage.weight)]
                for passage in found.passages[: excerpts.PASSAGES_SHOWN]
            ],
            len(found.passages),
        ]

    def _vote(self, vote: Vote) -> int:
        counts = tuple((self.labels[label], n) for label, n in excerpts.vote_counts(vote))
        return self.votes[self.strings[excerpts.vote_subject(vote)], counts]

    def _passage(self, passage: Passage) -> int:
        source = self.strings[passage.source or f"this {passage.scope}"]
        pieces = excerpts.in_context(passage.text, passage.start, passage.end)
        return self.passages[(*pieces, source, self.labels[passage.label])]

    def omissions(self) -> Iterator[str]:
        total, kept, limits = self.total, self.kept, self.limits
        if kept["characters"] < total["characters"] or len(self.documents) < total["documents"]:
            yield (
                f"{self._extent()} That is {kept['characters']:,} of {total['characters']:,} "
                f"characters. A page holds up to {count_of(limits.documents)}, "
                f"{limits.characters:,} characters and {count_of(limits.mentions, 'mention')}; "
                "the review command has no such limit."
            )
            if not total["unindexed"]:
                yield "The index also counts the rest."
        if total["unindexed"]:
            yield (
                f"The index is full at {len(self.names):,} names, and lacks "
                f"{count_of(total['unindexed'], 'mention')} of others."
            )
        if self.explain and kept["explanations"] < kept["mentions"]:
            yield (
                f"Evidence is included for the {kept['explanations']:,} least certain of the "
                f"{kept['mentions']:,} mentions shown. The explain command gives it for any other."
            )

    def _extent(self) -> str:
        cut = [each["source"] for each in self.documents[-1:] if each["cut"]]
        whole, absent = (
            len(self.documents) - len(cut),
            self.total["documents"] - len(self.documents),
        )
        parts = [f"{whole:,} shown whole"] * bool(whole)
        parts += [f"“{source}” cut short" for source in cut] + [f"{absent:,} not shown"] * bool(
            absent
        )
        return f"Of {count_of(self.total['documents'])}: {', '.join(parts)}."

    def to_json(self) -> dict[str, Any]:
        colours = label_colours(map(str, self.labels))
        return {
            "labels": [[label, colours[str(label)]] for label in self.labels],
            "outside": OUTSIDE,
            "names": list(self.names),
            "strings": list(self.strings),
            "votes": list(self.votes),
            "passages": list(self.passages),
            "documents": self.documents,
            "unshown": [[*key, count] for key, count in self.unshown.items()],
            "totals": {what: self.total[what] for what in ("documents", "mentions")},
            "explained": self.explain is not None,
        }


def _thousandths(share: float | None) -> int | None:
    """Rounded down, so that nothing short of certain is shown as certain."""
    if share is None or not math.isfinite(share):
        return None
    return math.floor(1000 * float(share) + 1e-6)


def _utf16_offsets(text: str, spans: Iterable[Span]) -> Iterator[tuple[int, int]]:
    """The spans' offsets as JavaScript counts them, with two units for an emoji."""
    done = end = 0
    for span in spans:
        start = end + _utf16_length(text[done : span.start_char])
        end = start + _utf16_length(text[span.start_char : span.end_char])
        done = span.end_char
        yield start, end


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
