"""Finding, from the first rows of a token-per-row file, what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.tag_columns import (
    TAG_NAME,
    Column,
    TagColumns,
    counts_rows,
    feature_tag,
    find_tag_columns,
    is_numeric,
    tag_style,
)
from spacy_nonlocal.formats.annotations.spacing import LANGUAGE_PREFIX
from spacy_nonlocal.formats.annotations.tag_schemes import (
    OUTSIDE,
    begins_with_b,
    is_marked,
    split_tag,
)
from spacy_nonlocal.formats.report import Reading, shown

Cells = list[str]

ROW_NUMBER = re.compile(r"\d{1,9}([-.]\d+)?")
_TOKEN_NAME = re.compile(r"(tokens?|words?|form|orth|text|wordform|tokentext)")
_SENTENCE_NAME = re.compile(r"(sentence|sent)(id|idx|no|nr|num|number|index)?")
_DOCUMENT_NAME = re.compile(r"(document|doc|article|file)(id|idx|no|nr|num|number|index|name)?")
NO_SPACE = re.compile("SpaceAfter=No|NoSpaceAfter")
_FLAG = re.compile(f"{NO_SPACE.pattern}|EndOfSentence")
# Weibo NER follows each character with its place in its word.
_POSITION = re.compile(r"(?<=^.)\d{1,2}$")
_LABEL_TAIL = re.compile(r"([^\W\d_]|[ &/()'-])+( \d)?|\d")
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
    layers: tuple[int, ...] = ()
    roles: int | None = None
    # The column that says where no space follows, or a sentence ends.
    flags: int | None = None
    # What is to be cut from every token.
    affix: re.Pattern[str] | None = None
    spaced_labels: bool = False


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
    width = _find_width(rows)
    regular = [cells for cells in rows if len(cells) == width]
    columns: list[Column] = [[cell.strip() for cell in column] for column in zip(*regular)]
    names = [plain_name(name) for name in (header or [])[:width]]

    token = _chosen(options.token_column, "--token-column", names, width, path)
    tag = _chosen(options.tag_column, "--tag-column", names, width, path)
    if token is None:
        token = _named(_TOKEN_NAME, names, tag)
    found = (
        find_tag_columns(columns, names, token, path, reading) if tag is None else TagColumns(tag)
    )
    tag = found.tag
    if tag is None and options.token_column is None:
        return None
    if token is None:
        token = _find_tokens(columns, tag, path)
    if token == tag:
        raise InputError(f"{path}: --token-column and --tag-column must be different columns.")

    others = [i for i in range(width) if i not in (token, tag)]
    counters = [i for i in others if i < token and counts_rows(columns[i])]
    sentence, document = _find_groups(columns, names, others, token, sample)
    tags = [] if tag is None else columns[tag]
    style = tag_style(tags) or ("numeric" if is_numeric(tags) else "bare")
    if style == "feature":
        tags = [feature_tag(cell) for cell in tags]
    elif found.roles is not None:
        style = "bare"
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
        layers=found.layers,
        roles=found.roles,
        flags=next(
            (i for i in range(width) if i != token and _FLAG.search(" ".join(columns[i]))), None
        ),
        affix=_find_affix(columns[token]),
        spaced_labels=tag == width - 1 and _has_spaced_labels(rows, token, width),
    )


def _find_affix(words: Column) -> re.Pattern[str] | None:
    for affix in (LANGUAGE_PREFIX,) if "".join(words).isascii() else (LANGUAGE_PREFIX, _POSITION):
        if sum(map(bool, map(affix.search, words))) > max(1, 0.95 * len(words)):
            return affix
    return None


def _find_width(rows: list[Cells]) -> int:
    tagged = [cells for cells in rows if _has_tag(cells)] or rows
    # A label may hold a space, and so make its row longer, but O does not.
    if outside := [cells for cells in tagged if cells[-1] == "O"]:
        width = _usual_width(outside)
        if sum(any(map(is_marked, c[width - 1 : width])) for c in tagged) >= 0.9 * len(tagged):
            return width
    return _usual_width(tagged)


def _usual_width(rows: list[Cells]) -> int:
    widths = Counter(map(len, rows))
    return max(widths, key=lambda n: (widths[n], -n))


def _has_spaced_labels(rows: list[Cells], token: int, width: int) -> bool:
    """Whether what follows a tag is the rest of its label, and not a link or a remark."""
    tails: dict[str, set[str]] = {}
    for cells in rows:
        if len(cells) > width and not is_marked(cells[-1]) and split_tag(cells[width - 1])[1]:
            tails.setdefault(split_tag(cells[width - 1])[1], set()).add(" ".join(cells[width:]))
    words = {cells[token] for cells in rows if len(cells) > width}
    every = [tail for some in tails.values() for tail in some]
    return (
        all(len(some) <= 6 for some in tails.values())
        and all(map(_LABEL_TAIL.fullmatch, every))
        and not (every and words.issuperset(every) and any(map(str.isupper, tails)))
    )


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
        known = [any(map(name.fullmatch, names)) for name in (_TOKEN_NAME, TAG_NAME)]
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
        and not counts_rows(columns[i])
        and not _groups_rows(columns[i][1:] or columns[i])
        and not _groups_rows(columns[i])
        and 2 * columns[i].count("") <= len(columns[i])
    ]
    if len(free) == 1:
        return free[0]
    found = found or [i for i in free if any(columns[i]) and not is_numeric(columns[i])]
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
