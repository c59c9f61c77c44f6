"""Reading the lists of words that lie beside this file."""

from collections.abc import Iterator
from importlib.resources import files


def sections(name: str) -> Iterator[tuple[list[str], list[list[str]]]]:
    """The words of each heading, and of each line under it. An indented line goes on the last."""
    text = (files(__package__) / name).read_text(encoding="utf-8")
    for section in text.replace("\n  ", " ").split("\n# ")[1:]:
        heading, *lines = (line.split() for line in section.splitlines() if line)
        yield heading, lines
