"""A trained set of wrappers: from detected boundaries to entities."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.learning.platt import calibrated
from spacy_nonlocal.recogniser.papers.freitag2004.bwi_settings import ExtractionSettings
from spacy_nonlocal.recogniser.papers.freitag2004.elements import Alphabet, ElementTable
from spacy_nonlocal.recogniser.papers.freitag2004.patterns import Detectors, TokenTable
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, STOP_WORD
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys, Mask, Table
from spacy_nonlocal.utils.storage import StoredModel

START, END = 0, 1  # also how far a word's boundary lies from the gap before it


class Extraction(NamedTuple):
    start: int
    end: int
    label: int  # counted from 1
    strength: float


@dataclass(frozen=True)
class Wrapper:
    """What finds one label. Each list of detectors has weights that sum to one."""

    plain: Sequence[Detectors]  # for the start and for the end
    marked: Sequence[Detectors]  # the same, but with the End and the Begin wildcard
    lengths: Floats  # the share of the names that have each number of words

    def candidates(
        self, batch: Batch, page: ElementTable, use_marks: bool
    ) -> tuple[Indices, Indices, Floats]:
        """The starts, ends and strengths of the spans whose boundaries and length are possible."""

        def detect(text: TokenTable, detectors: Detectors, side: int) -> Floats:
            allowed = np.zeros(len(text), dtype=bool)
            allowed[page.places + side] = True
            return text.votes(detectors, allowed)[page.places + side]

        first, last = (detect(page.text, self.plain[side], side) for side in (START, END))
        pairings = [(first, last)]
        if use_marks:
            pairings = [
                (first, detect(page.marked(first > 0), self.marked[END], END)),
                (detect(page.marked(last > 0), self.marked[START], START), last),
            ]
        sizes = np.flatnonzero(self.lengths)
        opening = np.flatnonzero(sum(first for first, _ in pairings))
        starts, ends = np.repeat(opening, len(sizes)), (opening[:, None] + sizes).ravel()
        inside = ends <= batch.bounds[batch.sentence[starts] + 1]
        starts, ends = starts[inside], ends[inside]
        products = np.max([first[starts] * last[ends - 1] for first, last in pairings], axis=0)
        kept = products > 0
        return starts[kept], ends[kept], (products * self.lengths[ends - starts])[kept]


@dataclass(frozen=True)
class Extractor:
    lang: str
    labels: Sequence[str]
    stop_words: Collection[str]
    alphabet: Alphabet
    wrappers: Sequence[Wrapper]
    typical: float  # the median strength of the mentions found in training
    curve: Floats
    seen_names: Keys

    def mentions(self, batch: Batch, settings: ExtractionSettings, taken: Mask) -> list[Extraction]:
        """Mentions that overlap neither one another nor the words that are taken."""
        page = ElementTable(
            batch, self.alphabet, self.wrappers[0].plain[START].patterns.shape[1] // 2
        )
        candidates = []
        for label, wrapper in enumerate(self.wrappers, 1):
            columns = wrapper.candidates(batch, page, settings.boundary_wildcards)
            spans = zip(*(column.tolist() for column in columns))
            candidates += [
                Extraction(start, end, label, strength) for start, end, strength in spans
            ]
        found = _settle(sorted(candidates, key=lambda mention: -mention.strength), taken)
        if settings.drop_stop_words:
            # "US" and "WHO" are stop words only when their case is ignored.
            stop_word = batch.has(STOP_WORD) & ~batch.has(ALL_CAPITALS)
            found = [m for m in found if m.end - m.start > 1 or not stop_word[m.start]]
        repeated = [m for m in found if self.labels[m.label - 1] in settings.repeat_labels]
        return sorted(_settle(found + _repeats(batch, repeated), taken))

    def find(self, batch: Batch, settings: ExtractionSettings, keep: bool) -> PredictedSpans:
        """With `keep`, the words that earlier components settled are left alone."""
        mentions = self.mentions(batch, settings, keep & (batch.iob % 2 == 1))
        starts, ends, classes = np.array([m[:3] for m in mentions], dtype=np.int64).reshape(-1, 3).T
        shares = relative(np.array([mention.strength for mention in mentions]), self.typical)
        return PredictedSpans(
            batch, starts, ends, classes, calibrated(shares, *self.curve).round(6)
        )

    def store(self) -> StoredModel:
        alphabet = self.alphabet
        description = {
            "lang": self.lang,
            "labels": self.labels,
            "stop_words": sorted(self.stop_words),
            "wildcards": alphabet.wildcards,
            "clusters": alphabet.cluster_names,
            "literals": alphabet.literals,
            "typical": self.typical,
        }
        arrays = {"cluster_keys": alphabet.clusters.keys, "clusters": alphabet.clusters.values}
        arrays |= {"calibration": self.curve, "seen_names": self.seen_names}
        for label, wrapper in enumerate(self.wrappers):
            arrays[f"lengths_{label}"] = wrapper.lengths
            for kind, detectors in enumerate([*wrapper.plain, *wrapper.marked]):
                arrays[f"patterns_{label}_{kind}"] = detectors.patterns
                arrays[f"weights_{label}_{kind}"] = detectors.weights
        return StoredModel.of(description, arrays)

    @classmethod
    def load(cls, stored: StoredModel) -> "Extractor":
        about, arrays = stored.description, stored.arrays()
        clusters = Table(arrays["cluster_keys"], arrays["clusters"])
        wrappers = []
        for label in range(len(about["labels"])):
            lists = [
                Detectors(arrays[f"patterns_{label}_{kind}"], arrays[f"weights_{label}_{kind}"])
                for kind in range(4)
            ]
            wrappers.append(Wrapper(lists[:2], lists[2:], arrays[f"lengths_{label}"]))
        return cls(
            about["lang"],
            about["labels"],
            set(about["stop_words"]),
            Alphabet(about["wildcards"], clusters, about["clusters"], about["literals"]),
            wrappers,
            about["typical"],
            arrays["calibration"],
            arrays["seen_names"],
        )


def relative(strengths: Floats, typical: float) -> Floats:
    """Strengths on a scale from 0 to 1, with a typical one in the middle."""
    return strengths / (strengths + typical)


def _settle(candidates: Sequence[Extraction], taken: Mask) -> list[Extraction]:
    """Each candidate in turn, unless it overlaps an earlier one or a word that is taken."""
    found, covered = [], bytearray(taken.tobytes())
    for mention in candidates:
        if not any(covered[mention.start : mention.end]):
            covered[mention.start : mention.end] = b"\1" * (mention.end - mention.start)
            found.append(mention)
    return found


def _repeats(batch: Batch, mentions: Sequence[Extraction]) -> list[Extraction]:
    """Where documents repeat their mentions, longest first. A name's first listing is copied."""
    word, doc = batch.word.tolist(), batch.doc.tolist()
    names: dict[tuple[int, ...], Extraction] = {}
    sizes: dict[tuple[int, int], set[int]] = {}
    for mention in mentions:
        names.setdefault((doc[mention.start], *word[mention.start : mention.end]), mention)
        opening = doc[mention.start], word[mention.start]
        sizes.setdefault(opening, set()).add(mention.end - mention.start)
    limits, repeats = batch.bounds[batch.sentence + 1].tolist(), []
    for start, opening in enumerate(zip(doc, word)):
        for end in (start + size for size in sizes.get(opening, ())):
            if end <= limits[start] and (name := names.get((doc[start], *word[start:end]))):
                repeats.append(name._replace(start=start, end=end))
    return sorted(repeats, key=lambda mention: (mention.start - mention.end, -mention.strength))
