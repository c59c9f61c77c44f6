"""Keeping a decision with its mention, where a better reader has shifted the offsets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from os.path import commonprefix
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from spacy_nonlocal.entities.decisions.matching import NameFinder, name_key
from spacy_nonlocal.entities.decisions.sheet_table import CHECKED
from spacy_nonlocal.entities.decisions.table import Decision, Decisions, Scope
from spacy_nonlocal.entities.decisions.table_file import open_table
from spacy_nonlocal.formats import ReadOptions
from spacy_nonlocal.formats.earlier.texts import changed_texts
from spacy_nonlocal.formats.report import shown

_REACH = 300  # characters on each side of a name, by which its mentions are told apart
_LEAST_LEAD, _SURE_LEAD = 6, 40  # letters that agree, beyond those of the next best mention


class Moves(NamedTuple):
    """For some rows' scopes, the new `start`, or None if the row must not be used."""

    starts: dict[Scope, int | None]
    notes: list[str]
    doubts: list[str]  # of the rows that would now be about another mention

    def applied_to(self, decisions: Decisions) -> Decisions:
        if not self.starts:
            return decisions
        kept = [
            (row._replace(start=self.starts.get(row.scope, row.start)), place)
            for row, place in zip(decisions.rows, decisions.places)
            if self.starts.get(row.scope, 0) is not None
        ]
        return Decisions([row for row, _ in kept], [place for _, place in kept])


def find_moves(
    path: Path, decisions: Decisions, inputs: Sequence[Path], options: ReadOptions
) -> Moves:
    """A row does not say which release wrote it, but its name stands at `start` in that one's text.

    If it stands there in both texts, as two different mentions, only the user can tell.
    """
    placed = [row for row in decisions.rows if row.start is not None and inputs]
    checked = open_table(path, options.encoding).checked_scopes() if placed else set()
    by_document: defaultdict[str, list[Decision]] = defaultdict(list)
    for row in placed:
        if row.scope not in checked:
            by_document[row.document].append(row)
    moves = Moves({}, [], [])
    changed = changed_texts(list(inputs), options, by_document) if by_document else ()
    for document, earlier, text in changed:
        for row, start, is_ambiguous in _shifted(by_document[document], earlier, text):
            moves.starts[row.scope] = None if is_ambiguous else start
            told = moves.doubts if is_ambiguous else moves.notes
            told.append(f"{decisions.place_of(row)}: {_told(row, start, is_ambiguous)}")
    return moves


def _told(row: Decision, start: int | None, is_ambiguous: bool) -> str:
    name = f"{shown(row.document)} is read better than by earlier releases, and {shown(row.name)}"
    if start is not None and not is_ambiguous:
        return f"{name} has moved from {row.start} to {start}, where the row is applied."
    fate = "cannot be found again" if start is None else f"has moved to {start}"
    if not is_ambiguous:
        return f"{name} at {row.start} {fate}, so the row is not used. Decide it anew."
    return (
        f"{name} at {row.start} {fate}, while another now stands there. So the row is not used. "
        f"Give it the `start` that you mean, and write yes in a column `{CHECKED}`."
    )


def _shifted(
    rows: list[Decision], earlier: str, text: str
) -> Iterator[tuple[Decision, int | None, bool]]:
    """Each row whose mention is elsewhere now, that place, and whether another has its old one."""
    old, new = _surroundings(earlier, rows), _surroundings(text, rows)
    for row in rows:
        key = name_key(row.name)
        if row.start is not None and row.start in old[key]:
            start = _counterpart(row.start, old[key], new[key])
            if start != row.start:
                yield row, start, row.start in new[key]


Surroundings = dict[int, tuple[str, str]]  # by start: the letters before, backwards, and after


def _surroundings(text: str, rows: list[Decision]) -> defaultdict[str, Surroundings]:
    def letters(part: str) -> str:
        return "".join(filter(str.isalnum, normalize("NFKD", part).lower()))

    found: defaultdict[str, Surroundings] = defaultdict(dict)
    finder = NameFinder(name_key(row.name) for row in rows)
    # A row may point into the middle of words that were run together.
    pointed = (row.start for row in rows if row.start and text[row.start : row.start + 1].strip())
    inside = (each for start in pointed for each in finder.find_at(text, start))
    for start, end, key in sorted({*finder.find(text), *inside}):
        before, after = text[max(0, start - _REACH) : start], text[end : end + _REACH]
        found[key][start] = letters(before)[::-1], letters(after)
    return found


def _counterpart(start: int, old: Surroundings, new: Surroundings) -> int | None:
    """The mention whose surroundings are plainly this one's, if that holds both ways."""
    candidates = _most_like(old[start], new)
    rivals = _most_like(new[candidates[0]], old) if candidates else []
    # A passage may be repeated word for word, and then the order tells its copies apart.
    is_paired = start in rivals and len(rivals) == len(candidates)
    return candidates[rivals.index(start)] if is_paired else None


def _most_like(sides: tuple[str, str], others: Surroundings) -> list[int]:
    """Those that have the very same letters around them, or one that has far more than the rest."""
    if same := [start for start, other in others.items() if other == sides]:
        return same
    scores = [
        (sum(len(commonprefix(pair)) for pair in zip(sides, other)), start)
        for start, other in others.items()
    ]
    (best, start), (second, _) = nlargest(2, [*scores, (0, 0), (0, 0)])
    return [start] if best - second >= min(_LEAST_LEAD + second, _SURE_LEAD) else []
