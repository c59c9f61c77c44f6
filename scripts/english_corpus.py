"""Read and check the inline markup of corpus/english, which corpus/GUIDELINES.md describes."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

CORPUS = Path(__file__).parent.parent / "corpus" / "english"
HEADER = re.compile(r"^=== (\S+)\n", re.MULTILINE)
NAME = re.compile(r"\{([^{}|]+)\|(PER|LOC|ORG|MISC)\}")
TITLE = re.compile(r"(Mr|Mrs|Ms|Miss|Dr|Sir|Capt|Captain|Aunt|Uncle)\b\.? ")


class Document(NamedTuple):
    id: str
    text: str
    spans: list[tuple[int, int, str]]


def read_file(path: Path) -> Iterator[Document]:
    """Yield a file's documents, with the markup turned into offsets."""
    parts = HEADER.split(path.read_text(encoding="utf-8"))
    for name, marked in zip(parts[1::2], parts[2::2]):
        pieces = NAME.split(marked.strip())
        text, spans = pieces[0], []
        for words, label, after in zip(pieces[1::3], pieces[2::3], pieces[3::3]):
            spans.append((len(text), len(text) + len(words), label))
            text += words + after
        yield Document(f"{path.stem}/{name}", text, spans)


def find_faults(path: Path) -> Iterator[str]:
    """Yield a message for each place where a file breaks the markup or a plain rule."""
    marked = path.read_text(encoding="utf-8")

    def fault(offset: int, message: str) -> str:
        line = marked.count("\n", 0, offset) + 1
        return f"{path.name}:{line}: {message}: {marked[offset : offset + 50]!r}"

    if not HEADER.match(marked):
        yield fault(0, "the file must start with '=== some-id'")
    seen = set()
    for header in HEADER.finditer(marked):
        if header[1] in seen:
            yield fault(header.start(), "this id is used twice")
        seen.add(header[1])
    unmarked = NAME.sub(lambda name: " " * len(name[0]), marked)
    for brace in re.finditer(r"[{}]", unmarked):
        yield fault(brace.start(), "a brace outside {name|LABEL}")
    for name in NAME.finditer(marked):
        words, label = name.groups()
        touching = marked[name.start() - 1] + marked[name.end() : name.end() + 1]
        if words != words.strip() or "\n\n" in words:
            yield fault(name.start(), "white space at the edge of a name, or a blank line in it")
        elif any(character.isalnum() for character in touching):
            yield fault(name.start(), "a name starts or ends inside a word")
        elif label == "PER" and (TITLE.match(words) or words.endswith(("'s", "’s"))):
            yield fault(name.start(), "a title or a possessive belongs outside the name")


def check(paths: list[Path]) -> int:
    """Print the faults and the size of the files, and return an exit status."""
    faults = [fault for path in paths for fault in find_faults(path)]
    documents = [document for path in paths for document in read_file(path)]
    labels = Counter(label for document in documents for *_, label in document.spans)
    words = sum(len(document.text.split()) for document in documents)
    print(*faults, sep="\n")
    print(f"{len(documents)} documents, {words} words, {labels.total()} names: {dict(labels)}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(check([Path(name) for name in sys.argv[2:]] or sorted(CORPUS.glob("*.txt"))))
