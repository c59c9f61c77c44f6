"""List the runs of ten words that the ready models' corpora share with the files of a data folder.

    python -m benchmarks.corpus_overlap DATA

A word is a run of letters, in lower case, so punctuation, figures, line breaks and tokenisation
hide nothing. Every shared run is printed, for the reader to judge whether it is a stock phrase.
"""

import argparse
import gzip
import json
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from pathlib import Path

from scripts.english_corpus import CORPUS, read_file

CORPORA = CORPUS, CORPUS.parent / "multilingual"
RUN_LENGTH = 10
WORD = re.compile(r"[^\W\d_]+")
COLUMN_SUFFIXES = {".conll", ".train", ".testa", ".testb", ".annotated"}

Run = tuple[str, ...]


def runs(lines: Iterable[str]) -> Iterator[Run]:
    window: deque[str] = deque(maxlen=RUN_LENGTH)
    for line in lines:
        # Tokenised files have "do n't" where plain text has "don't".
        for word in WORD.findall(line.lower().replace("n't", " n't").replace("n’t", " n't")):
            window.append(word)
            if len(window) == RUN_LENGTH:
                yield tuple(window)


def read_lines(path: Path) -> Iterator[str]:
    """Yield a file's text: the first column of a CoNLL file, and the strings of a JSON line."""
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rt", encoding="utf-8", errors="replace") as lines:
        if COLUMN_SUFFIXES.intersection(path.suffixes):
            yield from (line.split()[0] for line in lines if line.strip())
        elif ".jsonl" in path.suffixes:
            for line in filter(str.strip, lines):
                yield from (value for value in json.loads(line).values() if isinstance(value, str))
        else:
            yield from lines


def find_shared(corpus: list[Path], data: list[Path]) -> dict[tuple[str, Run], set[Path]]:
    """Return the data files in which each shared run occurs, by corpus document and run."""
    sources = defaultdict(set)
    for path in corpus:
        for document in read_file(path):
            for run in runs([document.text]):
                sources[run].add(document.id)
    shared = defaultdict(set)
    for path in data:
        for run in filter(sources.__contains__, runs(read_lines(path))):
            for source in sources[run]:
                shared[source, run].add(path)
    return shared


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="every file under this folder is read")
    folder = parser.parse_args().data
    data = sorted(path for path in folder.rglob("*") if path.is_file())
    if not data:
        parser.error(f"there are no files under {folder}")
    shared = find_shared([path for each in CORPORA for path in sorted(each.glob("*.txt"))], data)
    for source, run in sorted(shared, key=lambda key: key[0]):
        first, *others = sorted(shared[source, run])
        more = f" and {len(others)} more" if others else ""
        print(f"{source}: {' '.join(run)} ({first.relative_to(folder)}{more})")
    print(f"{len({run for _, run in shared})} runs are shared with {len(data)} files")


if __name__ == "__main__":
    main()
