"""Measuring a list before it is read, so that one that is too long is refused at once."""

from pathlib import Path

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.streams import BLOCK, open_bytes
from spacy_nonlocal.formats.options import MAX_LIST_BYTES, MAX_LIST_LINES


def count_list_lines(path: Path) -> int:
    """Of a word list or a register's table, which is refused if it is over a limit."""
    size = feeds = returns = 0
    with open_bytes(path) as (_, stream):
        while block := stream.read(BLOCK):
            size += len(block)
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            if size > MAX_LIST_BYTES or max(feeds, returns) > MAX_LIST_LINES:
                raise InputError(
                    f"{path}: this list is over the limit of {MAX_LIST_BYTES:,} bytes or "
                    f"{MAX_LIST_LINES:,} lines. Keep the entries that your documents may name."
                )
    return max(feeds, returns)
