"""Keeping count of what the readers mended or assumed."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.utils.progress import tell

PLACES_KEPT = 10


class Report:
    """Repairs, which changed the data, and notes, which say how it was understood.

    A warning is a note that a program must hear of too. All are counted by kind, and only the first
    few places of each kind are kept.
    """

    def __init__(self) -> None:
        self.repairs: Counter[str] = Counter()
        self.notes: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        self.places: dict[str, list[str]] = {}

    def add(self, kind: str, place: str, *, repair: bool = True) -> None:
        (self.repairs if repair else self.notes)[kind] += 1
        self._keep(kind, place)

    def warn(self, kind: str, place: str) -> None:
        self.warnings[kind] += 1
        self._keep(kind, place)

    @property
    def is_serious(self) -> bool:
        return bool(self.repairs or self.warnings)

    def _keep(self, kind: str, place: str) -> None:
        places = self.places.setdefault(kind, [])
        if len(places) < PLACES_KEPT:
            places.append(place)

    def __str__(self) -> str:
        lines = []
        titled = {"Note": self.notes, "Warning": self.warnings, "Repaired": self.repairs}
        for title, counts in titled.items():
            for kind, count in counts.items():
                places = self.places[kind]
                lines.append(f"{title}: {kind} ({count:,})")
                lines.extend(f"  {place}" for place in places)
                if count > len(places):
                    lines.append(f"  and {count - len(places):,} more")
        return "\n".join(lines)


@contextmanager
def reporting() -> Iterator[Report]:
    """Yield a report to read with. The user is told of it when the block ends."""
    report = Report()
    try:
        yield report
    finally:
        if summary := str(report):
            tell(summary, warn=report.is_serious)


@dataclass(frozen=True)
class Reading:
    """One pass over some files: what is wanted from them, and where trouble is told."""

    options: ReadOptions
    annotated: bool
    report: Report = field(default_factory=Report)
    on_error: Callable[[InputError], object] | None = None
    earlier: bool = False  # whether to read the text that earlier releases did

    def repair(self, fault: str, remedy: str, place: str) -> None:
        if self.options.strict:
            raise InputError(
                f"{place}: {fault}. Mend it, or leave out --strict to have it {remedy}."
            )
        self.report.add(f"{fault}, {remedy}", place)

    def note(self, kind: str, place: str) -> None:
        self.report.add(kind, place, repair=False)

    def warn(self, kind: str, place: str) -> None:
        """For a doubt that changes no data, so that --strict has nothing to refuse."""
        self.report.warn(kind, place)

    def fail(self, error: InputError) -> None:
        """Raise the error, unless the caller asked to hear of it and go on."""
        if self.on_error is None:
            raise error
        self.on_error(error)

    def warn_of_repairs(self) -> None:
        """For callers that keep no report of their own."""
        if self.report.is_serious:
            warnings.warn(str(self.report), NonlocalWarning, stacklevel=3)


def shown(value: object) -> str:
    """A piece of a user's file, made safe and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
