"""Read and check the inline markup of corpus/english, which corpus/GUIDELINES.md describes.

python scripts/english_corpus.py check [FILE...]     broken markup, and the size
python scripts/english_corpus.py doubts [FILE...]    labels that deserve a second look
"""

import argparse
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from spacy.tokens import Doc, Span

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
        elif label == "PER" and re.search(r",(?!\s(Jr|Sr|jun|sen)\b)", words):
            yield fault(name.start(), "the parts of an inverted name are marked separately")


def check(paths: list[Path]) -> int:
    """Print the faults and the size of the files, and return an exit status."""
    faults = [fault for path in paths for fault in find_faults(path)]
    documents = [document for path in paths for document in read_file(path)]
    labels = Counter(label for document in documents for *_, label in document.spans)
    words = sum(len(document.text.split()) for document in documents)
    print(*faults, sep="\n")
    print(f"{len(documents)} documents, {words} words, {labels.total()} names: {dict(labels)}")
    return bool(faults)


def find_mixed_labels(documents: list[Document]) -> Iterator[str]:
    """Yield a line for each name that has several labels, the most evenly divided first."""
    labels: dict[str, Counter[str]] = defaultdict(Counter)
    for document in documents:
        for start, end, label in document.spans:
            labels[" ".join(document.text[start:end].split())][label] += 1
    for name in sorted(labels, key=lambda name: max(labels[name].values()) - labels[name].total()):
        if len(labels[name]) > 1:
            yield f"{name}: " + ", ".join(f"{label} {n}" for label, n in labels[name].most_common())


def cross_validate(documents: list[Document], folds: int) -> Iterator[tuple[Document, "Doc"]]:
    """Yield each document with the prediction of a model that was not trained on it."""
    # Imported here, so that `check` starts at once.
    import spacy

    import spacy_nonlocal

    blank = spacy.blank("en")
    docs = [blank(document.text) for document in documents]
    for doc, document in zip(docs, documents):
        spans = [doc.char_span(*span, alignment_mode="expand") for span in document.spans]
        doc.set_ents(spacy.util.filter_spans(span for span in spans if span))
    for fold in range(folds):
        others = [doc for index, doc in enumerate(docs) if index % folds != fold]
        nlp = spacy_nonlocal.train(others, preset="local")
        for document in documents[fold::folds]:
            yield document, nlp(document.text)


def describe_dispute(document: Document, entity: "Span") -> str | None:
    """Return a line that sets a predicted name against the markup, or None if they agree."""
    start, end = entity.start_char, entity.end_char
    if (start, end, entity.label_) in document.spans:
        return None
    text = document.text
    marked = [f"{{{text[a:b]}|{label}}}" for a, b, label in document.spans if a < end and start < b]
    passage = f"{text[max(start - 30, 0) : start]}[{entity.text}|{entity.label_}]{text[end:][:30]}"
    return " ".join(f"{document.id}: {passage} <- {' '.join(marked) or 'not marked'}".split())


def doubts(paths: list[Path], folds: int, confidence: float) -> None:
    """Print the names that have several labels, then the disputed labels, surest first."""
    documents = [document for path in paths for document in read_file(path)]
    print("Names with several labels", *find_mixed_labels(documents), sep="\n", flush=True)
    disputes = [
        (entity._.ner_confidence, line)
        for document, predicted in cross_validate(documents, folds)
        for entity in predicted.ents
        if entity._.ner_confidence >= confidence and (line := describe_dispute(document, entity))
    ]
    print("\nDisputed labels: confidence, document, [prediction] <- markup")
    for sureness, line in sorted(disputes, reverse=True):
        print(f"{sureness:.3f} {line}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("command", choices=["check", "doubts"])
    parser.add_argument("files", nargs="*", type=Path, help="by default, the whole corpus")
    parser.add_argument("--folds", type=int, default=3, help="how many models `doubts` trains")
    parser.add_argument("--confidence", type=float, default=0.9, help="list disputes this sure")
    arguments = parser.parse_args()
    if arguments.folds < 2:
        parser.error("--folds must be at least 2")
    paths = arguments.files or sorted(CORPUS.glob("*.txt"))
    if arguments.command == "check":
        return check(paths)
    doubts(paths, arguments.folds, arguments.confidence)
    return 0


if __name__ == "__main__":
    sys.exit(main())
