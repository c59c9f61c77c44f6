"""WebAnno TSV 3, as WebAnno and INCEpTION export it."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS, MAX_DOCUMENT_ROWS
from spacy_nonlocal.formats.records import Range, Record, too_long
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.mentions import Mention

_ROW = re.compile(r"(\d+)-\d+(\.\d+)?\t(\d{1,12})-(\d{1,12})\t([^\t]*)(?:\t(.*))?")
_STACKED = re.compile(r"(?:\\.|[^|\\])+")
_NUMBERED = re.compile(r"(.*?)(?<!\\)\[(\d+)\]")
_ESCAPED = re.compile(r"\\(->|[\\\[\]|_;*tnr])")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r"}
_LABEL_FEATURE = re.compile(r"value|label|type|tag|category|class|entity|ne|ner", re.IGNORECASE)
_OTHER_FEATURE = re.compile(r"ROLE_.*|.*\..*|(.*_)?id|identifier|comments?|notes?", re.IGNORECASE)
_LONGEST_GAP = 1000


class _Column(NamedTuple):
    """One feature of a span layer. A layer with no features still has a column."""

    layer: str
    feature: str

    @property
    def layer_name(self) -> str:
        return self.layer.rpartition(".")[2]


class _Row(NamedTuple):
    line: int
    sentence: str
    # Whether this is a part of the token above, which an annotation begins or ends inside.
    is_part: bool
    start: int
    end: int
    word: str
    cells: list[str]


def read_webanno(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record]:
    """A file is one document, unless several were joined end to end."""
    columns: list[_Column] = []
    rows: list[_Row] = []
    name = file.name
    for number, line in file.lines():
        line = line.rstrip("\r\n\t").lstrip("\ufeff")
        if line.startswith("#FORMAT=") and rows:
            yield _record(name, columns, rows, file, reading)
            name, columns, rows = f"{file.name}:{number}", [], []
        elif line.startswith("#T_SP="):
            layer, *features = line.removeprefix("#T_SP=").rstrip("|").split("|")
            columns += [_Column(layer, feature) for feature in features or [""]]
        elif match := _ROW.fullmatch(_unquoted(line)):
            sentence, part, start, end, word, cells = match.groups("")
            # Tokens are escaped only by some versions, and the offsets tell which.
            word = word if len(word) == int(end) - int(start) else _unescape(word)
            row = _Row(number, sentence, bool(part), int(start), int(end), word, cells.split("\t"))
            if word:
                rows.append(row)
            if len(rows) > MAX_DOCUMENT_ROWS:
                raise too_long(file.place(number))
        elif line.strip() and not line.lstrip('"').startswith("#"):
            raise InputError(
                f"{file.place(number)}: {shown(line)} is not a row of WebAnno TSV 3, such as "
                "'1-1<tab>0-4<tab>Oslo<tab>LOC'. Mend it, or export the document again."
            )
    if rows:
        yield _record(name, columns, rows, file, reading)


def _unquoted(line: str) -> str:
    """A row without the padding or the quotation marks that a spreadsheet gave its cells."""
    cells = [cell.strip(" ") or cell for cell in line.split("\t")]
    if line.startswith('"') or '\t""""\t' in line:
        cells = [c[1:-1].replace('""', '"') if c[:1] == c[-1:] == '"' else c for c in cells]
    return "\t".join(cells)


def _unescape(value: str) -> str:
    return _ESCAPED.sub(lambda match: _CONTROLS.get(match[1], match[1]), value)


def _record(
    name: str, columns: list[_Column], rows: list[_Row], file: TextFile, reading: Reading
) -> Record:
    record = Record("", name, file.place(rows[0].line), {"id": name})
    places = _lay_out(record, rows, file)
    if not reading.annotated or not (chosen := _label_columns(columns, rows, file, reading)):
        return record
    found = [span for at in chosen for span in _spans(columns[at], at, rows, places)]
    record.spans = [span for span in found if span.label]
    for span in found:
        if not span.label:
            place = f"{record.place}: {shown(record.text[span.start : span.end])}"
            reading.repair("span with no label", "left unannotated", place)
            record.unannotated.append(span[:2])
    return record


def _spans(column: _Column, at: int, rows: list[_Row], places: list[Range]) -> list[Mention]:
    """The values that share a number in brackets are pieces of one span."""
    pieces: dict[object, list[Mention]] = {}
    for row, (start, end) in zip(rows, places):
        for position, value in enumerate(_values(row, at)):
            numbered = _NUMBERED.fullmatch(value)
            label = numbered[1] if numbered else value
            if label == "*" or not _labels(column):
                label = "" if _labels(column) else column.layer_name
            own = pieces.setdefault(numbered[2] if numbered else (row.line, position), [])
            if row.is_part and own and own[-1].end > start:
                own.pop()
            own.append(Mention(start, end, _unescape(label).strip()))
    return [own[0]._replace(end=own[-1].end) for own in pieces.values()]


def _lay_out(record: Record, rows: list[_Row], file: TextFile) -> list[Range]:
    """Give the record its text, tokens and sentences, and return the place of each row.

    The offsets count UTF-16 units, so only the gaps between tokens are taken from them.
    """
    pieces, places = [], []
    record.tokens, record.sentence_starts = [], []
    length = 0
    token = None
    for row in rows:
        if row.is_part and token is not None:
            units = token.word.encode("utf-16-le")[: 2 * max(0, row.start - token.start)]
            start = record.tokens[-1][0] + len(units.decode("utf-16-le", "ignore"))
            places.append((min(start, length), min(start + len(row.word), length)))
            continue
        begins = token is None or row.sentence != token.sentence
        gap = 0 if token is None else row.start - token.end
        gap = 1 if gap < 0 else min(gap, _LONGEST_GAP)
        pieces.append(("\n" if begins and gap > 1 else " ") * gap + row.word)
        length += len(pieces[-1])
        if length > MAX_DOCUMENT_CHARACTERS:
            raise too_long(file.place(row.line))
        places.append((length - len(row.word), length))
        record.tokens.append(places[-1])
        if begins:
            record.sentence_starts.append(places[-1][0])
        token = row
    record.text = "".join(pieces)
    return places


def _values(row: _Row, at: int) -> list[str]:
    cell = row.cells[at].strip() if at < len(row.cells) else ""
    return [] if cell in ("", "_") else [value for value in _STACKED.findall(cell) if value != "_"]


def _labels(column: _Column) -> bool:
    """Whether the column's values are labels, and not links or remarks."""
    return bool(column.feature) and not _OTHER_FEATURE.fullmatch(column.feature)


def _label_columns(
    columns: list[_Column], rows: list[_Row], file: TextFile, reading: Reading
) -> list[int]:
    if (choice := reading.options.tag_column) is not None:
        wanted = str(choice).lower()
        named = [
            i
            for i, column in enumerate(columns)
            if wanted in (str(i + 4), column.layer_name.lower(), column.feature.lower())
        ]
        if not named:
            raise _choose(columns, range(len(columns)), f"--tag-column {choice} is no layer", file)
        return _one_a_layer(columns, named, file)
    built_in = [i for i, column in enumerate(columns) if column.layer.endswith(".NamedEntity")]
    custom = [i for i, column in enumerate(columns) if "dkpro" not in column.layer]
    used = [i for i in sorted({*built_in, *custom}) if any(_values(row, i) for row in rows)]
    if names := [i for i in used if i in built_in]:
        if names != used:
            reading.note("only the named-entity layer was read; --tag-column chooses", file.path)
        return _one_a_layer(columns, names, file)
    chosen = _one_a_layer(columns, used, file)
    if len(chosen) > 1 and any(_labels(columns[i]) for i in chosen):
        raise _choose(columns, chosen, "several layers may hold the names", file)
    return chosen or (built_in or custom)[:1]


def _one_a_layer(columns: list[_Column], among: list[int], file: TextFile) -> list[int]:
    chosen = []
    for layer in dict.fromkeys(columns[i].layer for i in among):
        own = [i for i in among if columns[i].layer == layer]
        likely = [i for i in own if _LABEL_FEATURE.fullmatch(columns[i].feature)][:1]
        likely = likely or [i for i in own if _labels(columns[i])] or own[:1]
        if len(likely) > 1:
            raise _choose(columns, likely, "several features may hold the labels", file)
        chosen += likely
    return chosen


def _choose(columns: list[_Column], among: Iterable[int], why: str, file: TextFile) -> InputError:
    names = {i + 4: f"{columns[i].layer_name} {columns[i].feature}".strip() for i in among}
    listed = ", ".join(f"{number} for {shown(name)}" for number, name in names.items())
    return InputError(
        f"{file.path}: in this WebAnno file, {why}. Choose with --tag-column: {listed or 'none'}."
    )
