"""File names that every system and server takes, and that depend on nothing but their subject."""

import hashlib
import re
from collections import Counter
from pathlib import PureWindowsPath

from spacy_nonlocal.entities.grouping.forms import fold

_LONGEST = 50
_PLAIN = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d|index")
_OUTSIDE = re.compile(r"(?i)[/\\~]|\.\.[/\\]|[a-z]:[/\\]|file:")
_ENDING = re.compile(
    r"(?i)\.(txt|xml|tei|md|x?html?|pdf|docx|odt|epub|rtf|eml|mbox|jsonl?|[ct]sv|conll|spacy|ann)"
    r"(\.gz)?(?=$|[:#])"
)


class FileNames:
    """A plain key is its own name. Any other gets a digest after "_", which no plain one has."""

    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def claim(self, folder: str, key: str) -> str:
        """The path with no ending. A key that comes again is numbered."""
        name = key
        if not _PLAIN.fullmatch(key) or _RESERVED.fullmatch(key) or len(key) > _LONGEST:
            words = "-".join(re.findall("[a-z0-9]+", fold(public_name(key))))
            digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:8]
            name = f"{words[:_LONGEST].rstrip('-') or 'x'}_{digest}"
        path = f"{folder}/{name}"
        self._taken[path] += 1
        return path if self._taken[path] == 1 else f"{path}_{self._taken[path]}"


def public_name(source: str) -> str:
    """A document's name without its ending, and without any folders of the user's machine."""
    return _ENDING.sub("", PureWindowsPath(source).name if _OUTSIDE.match(source) else source)


def page_address(path: str, number: int = 0) -> str:
    """The first page keeps its address when more follow."""
    return f"{path}--{number + 1}.html" if number else f"{path}.html"
