"""The rows of a column file that are not like the rest: comments, titles and damaged rows."""

import re

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import split_at_spaces
from spacy_nonlocal.formats.annotations.columns.sniffing import TITLE_ROWS, Cells, ColumnLayout
from spacy_nonlocal.formats.annotations.columns.tag_columns import feature_tag
from spacy_nonlocal.formats.annotations.tag_schemes import (
    NUMBER,
    UNKNOWN,
    is_marked,
    name_number,
    split_tag,
)
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.report import Reading, shown

_SETTING_COMMENT = re.compile(r"#\s*[\w.:-]+ = ")
_MISSPELT_TAG = re.compile(r"\w{1,2}[-_][A-Z]\w*")
_ENOUGH_ROWS = 10


class RowMender:
    def __init__(
        self, file: TextFile, separator: str, layout: ColumnLayout, reading: Reading
    ) -> None:
        self.file = file
        self.separator = separator
        self.layout = layout
        self.reading = reading
        self.has_tags = reading.annotated and layout.tag is not None
        # With no O anywhere, a blank is how the file says "outside".
        self.blank_is_outside = not layout.seen_tags & {"O", "o", "0"}
        self.labels = {split_tag(tag)[1] for tag in layout.seen_tags} - {""}
        self.misshapen = 0
        self.first_misshapen = ""

    def mend(self, cells: Cells, line: int, begun: bool) -> Cells | None:
        """An unusual row in the usual shape, or None if it holds no token."""
        layout = self.layout
        if cells == layout.header or self._is_comment(cells):
            return None
        place = self.file.place(line)
        fitted = self._fit(cells, place)
        at_top = not begun and layout.header is None and line <= TITLE_ROWS
        if at_top and (fitted is None or self._is_title(fitted)):
            row = shown(self.separator.join(cells))
            self.reading.repair("row with no tag above the data", "skipped", f"{place}: {row}")
            return None
        if fitted is None and self._has_bad_tag(cells):
            return self._without_bad_tag(cells, place)
        fitted = fitted or self._without_tag(cells, place)
        if self.has_tags and layout.tag is not None:
            fitted[layout.tag] = self._spell_tag(fitted[layout.tag].strip(), place)
        return fitted

    def check_share(self, rows: int) -> None:
        """If most rows had to be mended, the columns were misunderstood."""
        if self.misshapen >= _ENOUGH_ROWS and 2 * self.misshapen > rows:
            raise self._refusal(f"{self.first_misshapen}, like most of the file,")

    def _refusal(self, row: str) -> InputError:
        layout = self.layout
        return InputError(
            f"{row} is not a row of {layout.width} columns with a token in column "
            f"{layout.token + 1} and a tag in column {(layout.tag or 0) + 1}. Give each row one "
            "token and its tag, with tabs between the columns if either holds a space; or choose "
            "the columns with --token-column and --tag-column."
        )

    def _count_misshapen(self, cells: Cells, place: str) -> None:
        self.misshapen += 1
        if self.misshapen == 1:
            self.first_misshapen = f"{place}: {shown(self.separator.join(cells))}"

    def _is_tag(self, cell: str, sure: bool = False) -> bool:
        """Whether the cell is a tag. Any word can be a bare label, but not a `sure` one."""
        cell = cell.strip()
        style = self.layout.style
        if style == "numeric":
            return NUMBER.fullmatch(cell) is not None
        if style == "feature":
            return True
        if is_marked(cell) or cell.startswith("O,"):
            return True
        if sure:
            return cell == "-" or (style == "bare" and cell in self.layout.seen_tags and cell != "")
        return cell in UNKNOWN or cell == "0" or (style == "bare" and any(map(str.isalnum, cell)))

    def holds_tag(self, cells: Cells, sure: bool = False) -> bool:
        at = self.layout.tag
        return at is None or (at < len(cells) and self._is_tag(cells[at], sure))

    def _is_comment(self, cells: Cells) -> bool:
        if not cells[0].startswith("#"):
            return False
        if self.layout.style == "feature" or (self.layout.number == 0 and cells[0] == "#"):
            return True
        if self.separator == " " and _SETTING_COMMENT.match(" ".join(cells)):
            return True
        if len(cells) != self.layout.width:
            # "#Oslo B-LOC" with spaces, in a file of tabs, is still a token.
            parts = split_at_spaces(" ".join(cells))
            return len(parts) != self.layout.width or not self.holds_tag(parts, sure=True)
        lone = cells[0] == "#" or " " in cells[0]
        return not self.holds_tag(cells, sure=lone and self.separator == " ") or (
            " " in cells[0] and not any(cells[1:])
        )

    def _is_title(self, cells: Cells) -> bool:
        """Whether a first row has no tag, or a word where other rows have a label in capitals."""
        if self.layout.tag is None:
            return False
        label = cells[self.layout.tag].strip()
        if not label:
            return not self.blank_is_outside
        others = self.layout.seen_tags - {label, "O", *UNKNOWN}
        in_capitals = 2 * sum(map(str.isupper, others)) > len(others)
        return self.layout.style == "bare" and in_capitals and label not in (label.upper(), "o")

    def _fit(self, cells: Cells, place: str) -> Cells | None:
        layout = self.layout
        if len(cells) == 1 and layout.width > 1 and self.separator == "\t":
            cells = split_at_spaces(cells[0])
            if len(cells) > 1 and not any(self._is_tag(cell, sure=True) for cell in cells[1:]):
                return None
        extra = len(cells) - layout.width
        if extra == 0:
            return list(cells) if self.holds_tag(cells) else None
        if len(cells) <= layout.token:
            return None
        if extra > 0:
            return self._fit_long(cells, extra, place)
        if self.holds_tag(cells, sure=True):
            return cells + [""] * -extra
        if layout.tag == layout.width - 1 and len(cells) > layout.token + 1:
            # With a phrase column before the tags, the missing cell may be the tag itself.
            certain = cells[-1] in layout.seen_tags - {"O"} or extra < -1 or layout.width == 3
            if certain and self._is_tag(cells[-1], sure=True):
                return [*cells[:-1], *[""] * -extra, cells[-1]]
        return None

    def _fit_long(self, cells: Cells, extra: int, place: str) -> Cells | None:
        layout, width = self.layout, self.layout.width
        spaced = self.separator == " "
        if spaced and len(cells) == 2 * width and self.holds_tag(cells[width:], sure=True):
            return None
        end = layout.token + extra + 1
        word = self.separator.join(cells[layout.token : end])
        joined = [*cells[: layout.token], word, *cells[end:]]
        in_place = self.holds_tag(cells, sure=True)
        if spaced and in_place and layout.spaced_labels and self._continues_label(cells):
            return [*cells[: width - 1], " ".join(cells[width - 1 :])]
        # In "Port Ansel NNP O B-LOC", the phrase column has moved to where the tag should be.
        moved = layout.tag == width - 1 and not any(map(is_marked, cells[layout.token + 1 : end]))
        if self.holds_tag(joined, sure=True) and (moved or not in_place):
            self._count_misshapen(cells, place)
            fault = "token that holds the column separator"
            self.reading.repair(fault, "kept as one token", f"{place}: {shown(word)}")
            return joined
        if in_place or (self.holds_tag(cells) and not any(cells[width:])):
            return cells[:width]
        return None

    def _continues_label(self, cells: Cells) -> bool:
        """Label Studio writes "B-Public Body" as it is, among columns that spaces separate."""
        tag, *rest = cells[self.layout.width - 1 :]
        return bool(split_tag(tag)[1]) and not any(
            is_marked(word) and word not in ("B", "I") for word in rest
        )

    def _has_bad_tag(self, cells: Cells) -> bool:
        layout = self.layout
        rest = cells[layout.token + 1 :]
        return len(cells) >= layout.width and (
            self.separator != " "
            or layout.style == "bare"
            or any(is_marked(c) or c in self.labels or _MISSPELT_TAG.fullmatch(c) for c in rest)
        )

    def _without_bad_tag(self, cells: Cells, place: str) -> Cells:
        layout, where = self.layout, f"{place}: {shown(self.separator.join(cells))}"
        row, bare = cells[: layout.width], layout.style == "bare" and self.separator == " "
        # A label that holds a space is no slip. Every name that has it would be lost.
        if self.has_tags and bare and len(cells) > len(row) and row[-1][:1].isupper():
            raise self._refusal(where)
        self._count_misshapen(cells, place)
        self.reading.repair("row with an unreadable tag", "read as one unannotated token", where)
        if layout.tag is not None:
            row[layout.tag] = "-"
        return row

    def _without_tag(self, cells: Cells, place: str) -> Cells:
        """A stray row's token, with a blank for its tag."""
        layout = self.layout
        short = len(cells) < layout.width
        if not self.blank_is_outside:
            self._count_misshapen(cells, place)
        row = [""] * layout.width
        if short and len(cells) > layout.token:
            row[: len(cells)] = cells
        else:
            row[layout.token] = cells[-1] if short else " ".join(cells[layout.token :])
        if layout.tag is not None:
            row[layout.tag] = ""
        return row

    def _spell_tag(self, tag: str, place: str) -> str:
        if tag and self.layout.style == "feature":
            return feature_tag(tag)
        if tag and self.layout.style == "numeric":
            return name_number(tag, self.reading, place)
        if tag == "0":
            self.reading.repair("zero for a tag", "read as the letter O", place)
            return "O"
        if tag in ("", "_") and self.blank_is_outside:
            self.reading.note("the file has no O tags, so a blank tag means outside", place)
            return "O"
        if tag == "":
            self.reading.repair("token with no tag", "left unannotated", place)
        return tag
