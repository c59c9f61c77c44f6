"""Finding, from the first rows of a token-per-row file, what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.formats.tag_schemes import (
    NUMBER,
    OUTSIDE,
    UNKNOWN,
    begins_with_b,
    is_marked,
    split_tag,
)

Cells = list[str]
Column = Sequence[str]

ROW_NUMBER = re.compile(r"\d{1,9}([-.]\d+)?")
# CoNLL-U has no column for names, so they are kept among the last column's features.
FEATURE_TAG = re.compile(r"(?:^|\|)(?:NE|NER|ner|name)=([^|]+)")
_TOKEN_NAME = re.compile(r"(tokens?|words?|form|orth|text|wordform|tokentext)")
_ENTITY_NAME = re.compile(r"(ne|ner|bio|iob2?|entity|entities|ent)(tags?|labels?|type|coarselit)?")
_TAG_NAME = re.compile(rf"{_ENTITY_NAME.pattern}|tags?|labels?|class")
_SENTENCE_NAME = re.compile(r"(sentence|sent)(id|idx|no|nr|num|number|index)?")
_DOCUMENT_NAME = re.compile(r"(document|doc|article|file)(id|idx|no|nr|num|number|index|name)?")
_BARE_LABEL = re.compile(r"[^\W\d][\w./:-]*( \w+)?")
_PHRASES = {"NP", "VP", "PP", "ADJP", "ADVP", "SBAR", "PRT", "CONJP", "INTJ"}
_USUAL_LABELS = {"O", "PER", "PERSON", "LOC", "LOCATION", "GPE", "ORG", "ORGANIZATION", "MISC"}
TITLE_ROWS = 12


@dataclass(frozen=True)
class ColumnLayout:
    width: int
    token: int
    tag: int | None = None
    header: Cells | None = None
    # Columns that number the rows, and that name a row's sentence and its document.
    number: int | None = None
    sentence: int | None = None
    document: int | None = None
    # How tags are spelt: "prefixed", "bare", "numeric" or "feature".
    style: str = "prefixed"
    seen_tags: frozenset[str] = frozenset()
    expect_b: bool = False


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def is_document_mark(cells: Cells) -> bool:
    return any(cell.strip().upper() in ("-DOCSTART-", "-DOCSTART") for cell in cells[:3])


def find_layout(sample: list[Cells], path: str, reading: Reading) -> ColumnLayout | None:
    """The layout, or None if no column holds tags and none was named. A break is an empty row."""
    options = reading.options
    header, rows = _find_header([c for c in sample if c and not is_document_mark(c)], reading)
    rows = [c for c in rows if not c[0].startswith("#")] or [
        c for c in rows if _has_tag(c) or c[1:] == ["-"]
    ]
    if not rows:
        return None
    widths = Counter(len(cells) for cells in rows if _has_tag(cells)) or Counter(map(len, rows))
    width = max(widths, key=lambda n: (widths[n], -n))
    regular = [cells for cells in rows if len(cells) == width]
    columns: list[Column] = [[cell.strip() for cell in column] for column in zip(*regular)]
    names = [plain_name(name) for name in (header or [])[:width]]

    token = _chosen(options.token_column, "--token-column", names, width, path)
    tag = _chosen(options.tag_column, "--tag-column", names, width, path)
    if token is None:
        token = _named(_TOKEN_NAME, names, tag)
    if tag is None:
        tag = _find_tags(columns, names, token, path, reading)
    if tag is None and options.token_column is None:
        return None
    if token is None:
        token = _find_tokens(columns, tag, path)
    if token == tag:
        raise InputError(f"{path}: --token-column and --tag-column must be different columns.")

    others = [i for i in range(width) if i not in (token, tag)]
    counters = [i for i in others if i < token and _counts_rows(columns[i])]
    sentence, document = _find_groups(columns, names, others, token, sample)
    tags = [] if tag is None else columns[tag]
    style = _style(tags) or ("numeric" if _numeric(tags) else "bare")
    if style == "feature":
        tags = [feature_tag(cell) for cell in tags]
    elif set(tags) == {"O"}:
        # The first name is yet to come, and may be spelt in either way.
        style = "bare"
    return ColumnLayout(
        width=width,
        token=token,
        tag=tag,
        header=header,
        number=next((i for i in reversed(counters) if i not in (sentence, document)), None),
        sentence=sentence,
        document=document,
        style=style,
        seen_tags=frozenset(tags),
        expect_b=begins_with_b(tags),
    )


def feature_tag(cell: str) -> str:
    match = FEATURE_TAG.search(cell)
    return match[1] if match else "O"


def _has_tag(cells: Cells) -> bool:
    return len(cells) > 1 and any(is_marked(cell.strip()) for cell in cells)


def _find_header(rows: list[Cells], reading: Reading) -> tuple[Cells | None, list[Cells]]:
    """The row of column names, if there is one, and the rows below it."""
    chosen = (reading.options.token_column, reading.options.tag_column)
    wanted = {plain_name(name) for name in chosen if isinstance(name, str) and not _is_int(name)}
    for i, cells in enumerate(rows[:TITLE_ROWS]):
        tagged = any(cell in OUTSIDE or (len(cell) > 1 and is_marked(cell)) for cell in cells)
        if tagged or cells[-1] in ("-", "_"):
            break
        names = [plain_name(cell) for cell in cells]
        following = max(map(len, rows[i + 1 : i + 20]), default=0)
        known = [any(map(name.fullmatch, names)) for name in (_TOKEN_NAME, _TAG_NAME)]
        if cells[0].startswith("#") and (len(cells) > following or "=" in cells):
            continue
        # "Word ORG" is a row like any other, and so is "word person" if that label recurs.
        labelled = cells[-1].isupper() > cells[0].isupper() or any(
            row[-1] == cells[-1] for row in rows[i + 1 :]
        )
        likely = all(known) or (any(known) and not labelled and len(cells) <= following + 1)
        if (likely and len(cells) > 1) or (wanted and wanted <= set(names)):
            return cells, rows[i + 1 :]
    return None, rows


def _is_int(choice: str | int) -> bool:
    return re.fullmatch(r"-?\d{1,9}", str(choice)) is not None


def _chosen(
    choice: str | int | None, option: str, names: list[str], width: int, path: str
) -> int | None:
    if choice is None:
        return None
    if _is_int(choice):
        if 0 < abs(number := int(choice)) <= width:
            return number - 1 if number > 0 else width + number
    elif plain_name(str(choice)) in names:
        return names.index(plain_name(str(choice)))
    raise InputError(
        f"{path}: {option} {choice} matches no column. "
        f"Give a name from the header, or a number from 1 to {width}."
    )


def _named(pattern: re.Pattern[str], names: list[str], *taken: int | None) -> int | None:
    return next((i for i, n in enumerate(names) if i not in taken and pattern.fullmatch(n)), None)


def _numeric(column: Column) -> bool:
    return bool(column) and all(map(NUMBER.fullmatch, column))


def _style(column: Column) -> str | None:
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
    if total and counts.keys() <= _USUAL_LABELS:
        return "bare"
    if outside * 5 >= total > 0 and labels >= 0.9 * total - 1:
        return "bare"
    if prefixed and counts["0"] + prefixed + outside >= 0.9 * total:
        return "prefixed"
    return None


def _find_tags(
    columns: list[Column], names: list[str], token: int | None, path: str, reading: Reading
) -> int | None:
    if len(columns) < 2:
        return None
    free = [i for i in range(len(columns)) if i != token]
    styles = {i: style for i in free if (style := _style(columns[i]))}
    untagged = len(columns) == 2 and set(columns[1]) == {"-"}
    if 0 in styles and (untagged or len(styles) == len(columns)):
        del styles[0]
    if not styles:
        return _find_unmarked_tags(columns, names, free)
    labels = {i: [split_tag(cell)[1] for cell in columns[i]] for i in styles}
    found = [i for i in styles if not _PHRASES & set(labels[i])] or list(styles)
    for pattern in (_ENTITY_NAME, _TAG_NAME):
        if len(named := [i for i in found if names[i:] and pattern.fullmatch(names[i])]) == 1:
            found = named
    found = [i for i in found if any(labels[i])] or found[-1:]
    found = [i for i in found if styles[i] != "bare"] or found
    first = found[0]
    rivals = [i for i in found[1:] if columns[i] != columns[first]]
    if not rivals or not reading.annotated:
        return first
    if all(_nested(labels[i], labels[first]) for i in rivals):
        reading.note("a column of nested names was left out; --tag-column chooses", path)
        return first
    listed = " and ".join(str(i + 1) for i in [first, *rivals])
    raise InputError(f"{path}: columns {listed} all look like tags. Choose with --tag-column.")


def _find_unmarked_tags(columns: list[Column], names: list[str], free: list[int]) -> int | None:
    """Tags with no O among them: numbers, or labels and blanks."""
    named = [i for i in free if names[i:] and _TAG_NAME.fullmatch(names[i])]
    for i in named or free[-1:]:
        column = columns[i]
        if _numeric(column) and len(set(column)) <= 100 and not _counts_rows(column):
            return i
        blank = sum(cell in UNKNOWN for cell in column)
        if set(column) == {"-"} or (named and 5 * blank >= len(column)):
            return i
    return None


def _nested(inner: list[str], outer: list[str]) -> bool:
    """Whether one column is a second level of names inside another's, as in GermEval."""
    pairs = [(label, around) for label, around in zip(inner, outer) if label]
    within = sum(bool(around) for _, around in pairs)
    differing = sum(label != around for label, around in pairs)
    sparse = len(pairs) < sum(map(bool, outer))
    return sparse and within >= 0.9 * len(pairs) and 3 * differing >= len(pairs)


def _counts_rows(column: Column) -> bool:
    numbers = [int(cell) for cell in column if cell.isdecimal() and len(cell) < 10]
    steps = sum(b == a + 1 for a, b in zip(numbers, numbers[1:]))
    return len(numbers) >= 0.8 * len(column) and 2 * steps >= len(numbers) > 1


def _runs(column: Column) -> int:
    filled = [cell for cell in column if cell]
    return sum(a != b for a, b in zip(["", *filled], filled))


def _groups_rows(column: Column) -> bool:
    """Whether the column names groups of rows: a value comes in one run, or on its first row."""
    runs = _runs(column)
    values = set(column) - {""}
    return bool(column[0]) and 2 * runs <= len(column) and (runs == len(values) or _ids(values))


def _ids(values: set[str]) -> bool:
    return all(value[-1].isdigit() for value in values)


def _find_tokens(columns: list[Column], tag: int | None, path: str) -> int:
    free = [i for i in range(len(columns)) if i != tag]
    found = [
        i
        for i in free
        if sum(bool(ROW_NUMBER.fullmatch(cell)) for cell in columns[i]) < 0.9 * len(columns[i])
        and not _counts_rows(columns[i])
        and not _groups_rows(columns[i][1:] or columns[i])
        and not _groups_rows(columns[i])
        and 2 * columns[i].count("") <= len(columns[i])
    ]
    if len(free) == 1:
        return free[0]
    found = found or [i for i in free if any(columns[i]) and not _numeric(columns[i])]
    if not found:
        raise InputError(f"{path}: no column of tokens was found. Name it with --token-column.")
    variety = {i: len(set(columns[i])) for i in found}
    first, richest = found[0], max(found, key=variety.__getitem__)
    if variety[richest] <= 1.5 * variety[first] or len(columns[first]) < 8:
        return first
    if all(cell.isascii() and cell == cell.upper() for cell in columns[first]):
        return richest
    raise InputError(
        f"{path}: the tokens may be in column {first + 1} ({shown(columns[first][0])}) or "
        f"{richest + 1} ({shown(columns[richest][0])}). Choose with --token-column."
    )


def _find_groups(
    columns: list[Column], names: list[str], others: list[int], token: int, sample: list[Cells]
) -> tuple[int | None, int | None]:
    """The sentence column and the document column."""
    taken = [i for i in range(len(columns)) if i not in others]
    sentence = _named(_SENTENCE_NAME, names, *taken)
    document = _named(_DOCUMENT_NAME, names, *taken)
    if sentence is not None or document is not None:
        return sentence, document
    # The first row may be a header in a language that is not known here.
    runs = {
        i: _runs(column)
        for i in others
        for column in (columns[i][1:], columns[i])
        if column and (i < token or _ids(set(column) - {""})) and _groups_rows(column)
        if i < token or names[i:]
    }
    found = sorted((i for i in runs if runs[i] > 1), key=runs.__getitem__)
    if not found:
        return None, None
    blank_lines = sum(bool(a) and not b for a, b in zip(sample, sample[1:-1]))
    if blank_lines >= runs[found[-1]] + 1:
        return None, found[0]
    return found[-1], found[0] if runs[found[0]] < runs[found[-1]] else None
