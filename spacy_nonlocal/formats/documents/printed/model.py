"""Pages, their blocks and their lines."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from statistics import median
from typing import NamedTuple

from spacy_nonlocal.formats.documents.flow import Gap


class Box(NamedTuple):
    """Measured from the top left corner of the page, as it is held for reading."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*boxes)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def shares_column(self, other: "Box") -> bool:
        return self.left < other.right and other.left < self.right

    def shares_row(self, other: "Box") -> bool:
        overlap = min(self.bottom, other.bottom) - max(self.top, other.top)
        return overlap > 0.5 * min(self.height, other.height)


NOWHERE = Box(0, 0, 0, 0)  # for files that give no positions


class Role(Enum):
    BODY = auto()
    HEADING = auto()
    CELL = auto()  # of a table or a form
    ASIDE = auto()  # a note or a caption, which may stand in the middle of a sentence
    INITIAL = auto()  # a drop capital
    RUNNING = auto()  # a running head, a page number or a catchword


@dataclass(slots=True, eq=False)
class PrintedLine:
    text: str  # in which a tab parts the cells of a row
    box: Box = NOWHERE
    gap: Gap | None = None  # ahead of it, where the file says


@dataclass(slots=True, eq=False)
class PrintedBlock:
    lines: list[PrintedLine]
    role: Role = Role.BODY
    linked: bool = False  # the file names it as the sequel of the block before

    @property
    def box(self) -> Box:
        return Box.around(line.box for line in self.lines)

    @property
    def type_size(self) -> float:
        return median(line.box.height for line in self.lines)


@dataclass(slots=True, eq=False)
class PrintedPage:
    label: str
    blocks: list[PrintedBlock]
    height: float = 0

    @property
    def lines(self) -> list[PrintedLine]:
        return [line for block in self.blocks for line in block.lines]

    def remove(self, lines: Iterable[PrintedLine]) -> None:
        unwanted = set(lines)
        for block in self.blocks:
            block.lines = [line for line in block.lines if line not in unwanted]
        self.blocks = [block for block in self.blocks if block.lines]
