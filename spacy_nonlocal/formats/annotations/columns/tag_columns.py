"""Finding the column that holds the names' tags, or the columns if names are nested."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.tag_schemes import (
    NUMBER,
    OUTSIDE,
    UNKNOWN,
    decode_tags,
    is_marked,
    split_tag,
)
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Mention, kind_of

Column = Sequence[str]

# CoNLL-U has no column for names, so they are kept among the last column's features.
FEATURE_TAG = re.compile(r"(?:^|\|)(?:NE|NER|ner|name|NamedEntity)=([^|]+)")
_ENTITY_NAME = re.compile(r"(ne|ner|bio|iob2?|entity|entities|ent)(tags?|labels?|type|coarselit)?")
TAG_NAME = re.compile(rf"{_ENTITY_NAME.pattern}|tags?|labels?|class")
_BARE_LABEL = re.compile(r"[^\W\d][\w./:-]*( [\w&/-]+){0,4}")
_PHRASES = {"NP", "VP", "PP", "ADJP", "ADVP", "SBAR", "PRT", "CONJP", "INTJ", "NC", "VC"}


class TagColumns(NamedTuple):
    tag: int | None
    # Further layers of nested names.
    layers: tuple[int, ...] = ()
    # A column of B, I and O, where the tag column has only the label.
    roles: int | None = None


def feature_tag(cell: str) -> str:
    match = FEATURE_TAG.search(cell)
    return match[1] if match else "O"


def is_numeric(column: Column) -> bool:
    return bool(column) and all(map(NUMBER.fullmatch, column))


def tag_style(column: Column) -> str | None:
    """How the column spells its tags, or None if it holds something else."""
    counts = Counter(cell for cell in column if cell not in UNKNOWN)
    total = counts.total()
    outside = sum(counts[tag] for tag in OUTSIDE)
    prefixed = sum(n for tag, n in counts.items() if is_marked(tag)) - outside
    rest = total - outside - prefixed
    if any(map(FEATURE_TAG.search, counts)):
        return "feature"
    # Room is left for a header and for a few broken rows, which are named when they are reached.
    if prefixed and prefixed >= rest and (prefixed + outside > 2 * rest or total <= 4):
        return "prefixed"
    if outside and not rest:
        return "prefixed"
    labels = sum(n for tag, n in counts.items() if _BARE_LABEL.fullmatch(tag))
    if total and all(map(_is_usual, counts)):
        return "bare"
    if outside * 5 >= total > 0 and labels >= 0.9 * total - 1:
        return "bare"
    if prefixed and counts["0"] + prefixed + outside >= 0.9 * total:
        return "prefixed"
    return None


def find_tag_columns(
    columns: list[Column], names: list[str], token: int | None, path: str, reading: Reading
) -> TagColumns:
    if len(columns) < 2:
        return TagColumns(None)
    free = [i for i in range(len(columns)) if i != token]
    styles = {i: style for i in free if (style := tag_style(columns[i]))}
    untagged = len(columns) == 2 and set(columns[1]) == {"-"}
    if 0 in styles and (untagged or len(styles) == len(columns)):
        del styles[0]
    if not styles:
        return TagColumns(_find_unmarked_tags(columns, names, free))
    labels = {i: [split_tag(cell)[1] for cell in columns[i]] for i in styles}
    for pattern in (_ENTITY_NAME, TAG_NAME):
        named = [i for i in styles if names[i:] and pattern.fullmatch(names[i])]
        if (
            len(named) == 1
            and not _PHRASES & {*labels[named[0]]}
            and not _is_roles(columns[named[0]])
        ):
            return TagColumns(named[0])
    candidates = [i for i in styles if not _is_chunks(i, labels)] or list(styles)
    found = [i for i in candidates if any(labels[i])] or candidates[-1:]
    first, *others = sorted(found, key=lambda i: styles[i] == "bare")
    # A column of bare labels may repeat what the tags say, or complete them.
    repeats = [i for i in others if styles[i] != styles[first] and _agree(labels[i], labels[first])]
    if repeats and _is_roles(columns[first]):
        return TagColumns(repeats[0], roles=first)
    rivals = [i for i in others if i not in repeats and columns[i] != columns[first]]
    if not rivals or not reading.annotated:
        return TagColumns(first)
    if _are_layers([columns[i] for i in (first, *rivals)]):
        reading.note("of nested names the outermost were kept; --tag-column chooses a layer", path)
        # A deep layer may be empty in the first rows.
        empty = [i for i in candidates if i > first and not any(labels[i])]
        return TagColumns(first, (*rivals, *empty))
    listed = " and ".join(str(i + 1) for i in sorted([first, *rivals]))
    raise InputError(f"{path}: columns {listed} all look like tags. Choose with --tag-column.")


def _is_roles(column: Column) -> bool:
    return {"B"} <= set(column) <= {"B", "I", "O"}


def _agree(labels: list[str], others: list[str]) -> bool:
    differing = sum(bool(label) != bool(other) for label, other in zip(labels, others))
    return 10 * differing <= sum(map(bool, others))


def _is_chunks(at: int, labels: dict[int, list[str]]) -> bool:
    """Phrases have well-known labels, or cover most words with labels that names do not have."""
    own = set(labels[at]) - {""}
    covered = sum(map(bool, labels[at]))
    return bool(_PHRASES & own) or (
        covered > 0.7 * len(labels[at])
        and not any(map(_is_usual, own))
        and any(
            0 < sum(map(bool, labels[i])) < 0.7 * covered and own.isdisjoint(labels[i])
            for i in labels
        )
    )


def _is_usual(label: str) -> bool:
    return label in ("O", "MISC") or (
        label.isupper() and kind_of(label, subtypes=False) is not None
    )


def _spans(column: Column) -> list[Mention]:
    rows = [(i, i + 1) for i in range(len(column))]
    return decode_tags(column, rows, (), False, Reading(ReadOptions(), True), str)[0]


def _are_layers(columns: list[Column]) -> bool:
    """Whether the columns are levels of one annotation, and not two opinions on the same names."""
    for one, other in combinations(map(_spans, columns), 2):
        at_row = {row: span for span in one for row in range(span.start, span.end)}
        pairs = {(at_row[row], b) for b in other for row in range(b.start, b.end) if row in at_row}
        same = sum(a[:2] == b[:2] for a, b in pairs)
        crossing = sum((a.start - b.start) * (a.end - b.end) > 0 for a, b in pairs)
        fewer = min(len(one), len(other))
        # GermEval's second level may give the whole of a name another label.
        relabelled = 2 * len(other) <= len(one) and len(pairs) >= 0.9 * fewer
        if relabelled:
            same = sum(a == b for a, b in pairs)
        if 2 * same >= fewer > 0 or 10 * crossing > fewer:
            return False
    return True


def _find_unmarked_tags(columns: list[Column], names: list[str], free: list[int]) -> int | None:
    """Tags with no O among them: numbers, or labels and blanks."""
    named = [i for i in free if names[i:] and TAG_NAME.fullmatch(names[i])]
    for i in named or free[-1:]:
        column = columns[i]
        if is_numeric(column) and len(set(column)) <= 100 and not counts_rows(column):
            return i
        blank = sum(cell in UNKNOWN for cell in column)
        if set(column) == {"-"} or (named and 5 * blank >= len(column)):
            return i
    return None


def counts_rows(column: Column) -> bool:
    numbers = [int(cell) for cell in column if cell.isdecimal() and len(cell) < 10]
    steps = sum(b == a + 1 for a, b in zip(numbers, numbers[1:]))
    # CoNLL-U numbers a contraction "1-2".
    whole = sum(not re.fullmatch(r"\d+-\d+", cell) for cell in column)
    return len(numbers) >= 0.8 * whole and 2 * steps >= len(numbers) > 1
