"""Time and memory of index and tag on the books, and what a billion words would need."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks import commands
from benchmarks.commands import Cost, contents, measure, note, print_table
from spacy_nonlocal.formats import read_texts
from spacy_nonlocal.recogniser.collection.passage_index import SAMPLED, PassageIndex

BILLION = 1_000_000_000
MEMORY_AIM = "under 600"  # megabytes


@dataclass(frozen=True)
class Run:
    words: int
    index: Cost
    tag: Cost
    collection: Path
    output: Path

    @property
    def seconds(self) -> float:
        return self.index.seconds + self.tag.seconds

    @property
    def megabytes(self) -> float:
        return max(self.index.megabytes, self.tag.megabytes)


def run(model: Path, inputs: list[Path], words: int, processes: int, folder: Path) -> Run:
    note(f"{words:,} words with --n-process {processes}")
    collection, output = folder / "collection", folder / "tagged.jsonl"
    shared = model, *inputs, "--n-process", processes
    index = measure("index", *shared, "-o", collection)
    tag = measure("tag", *shared, "-o", output, "--collection", collection)
    return Run(words, index, tag, collection, output)


def a_tenth(words: dict[Path, int]) -> list[Path]:
    """Whole books, taken in order while they fit in a tenth of the words."""
    room, chosen = sum(words.values()) / 10, []
    for book, count in words.items():
        if count <= room:
            chosen.append(book)
            room -= count
    return chosen or [min(words, key=words.__getitem__)]


def long_documents(model: Path, books: list[Path], letters: int, folder: Path) -> None:
    texts = [record.text for record in read_texts(books)]
    joined = "".join(texts)[:letters]
    documents = {
        "The longest novel": max(texts, key=len),
        "Novels joined": joined,
        "With no full stops or breaks": " ".join(
            joined.translate(str.maketrans(".!?", ",,,")).split()
        ),
    }
    rows = []
    for number, (name, text) in enumerate(documents.items()):
        note(f"one long document: {name.lower()}")
        path, output = folder / "long.txt", folder / f"long-{number}.jsonl"
        path.write_text(text, encoding="utf-8")
        cost = measure("tag", model, path, "-o", output)
        figures = output.read_bytes().count(b"\n"), f"{cost.seconds:.1f}", f"{cost.megabytes:,.0f}"
        rows.append([name, f"{len(text):,}", *figures, MEMORY_AIM])
    print_table(
        ["One document", "Characters", "Documents out", "Both passes, s", "MB", "Aim"], rows
    )


def print_runs(tenth: Run, one: Run, two: Run, start_up: float) -> None:
    print_table(
        ["Words", "Processes", "index, s", "tag, s", "Words/s", "index, MB", "tag, MB"],
        (
            [f"{each.words:,}", processes, f"{each.index.seconds:.1f}", f"{each.tag.seconds:.1f}"]
            + [f"{each.words / each.seconds:,.0f}"]
            + [f"{each.index.megabytes:,.0f}", f"{each.tag.megabytes:,.0f}"]
            for each, processes in ((tenth, 1), (one, 1), (two, 2))
        ),
    )
    tenfold = 10 * tenth.words / one.words
    net = (one.seconds - start_up) / (tenth.seconds - start_up)
    same = [contents(each.output) | contents(each.collection) for each in (one, two)]
    print_table(
        ["Figure", "Measured", "Aim"],
        [
            ["Largest process, MB", f"{max(one.megabytes, two.megabytes):,.0f}", MEMORY_AIM],
            ["Time for ten times the text", f"{tenfold * one.seconds / tenth.seconds:.1f}", "12"],
            [f"The same, less {start_up:.1f} s of start-up", f"{tenfold * net:.1f}", ""],
            ["Speed of two processes", f"{one.seconds / two.seconds:.2f}", "1.6"],
            ["Same bytes from two processes", "yes" if same[0] == same[1] else "NO", "yes"],
        ],
    )


def print_costs(one: Run, index_start: Cost, tag_start: Cost) -> None:
    def size(path: Path) -> int:
        return sum(each.stat().st_size for each in (path, *path.rglob("*")) if each.is_file())

    def row(name: str, amount: float, unit: str, large: float, large_unit: str) -> list[str]:
        each = amount / one.words
        return [name, f"{each * 1e6:,.1f} {unit}", f"{each * BILLION / large:,.1f} {large_unit}"]

    shards = one.collection / "shards"
    print_table(
        ["Cost", "A million words", "A billion, in proportion"],
        [
            row("index", one.index.cpu_seconds - index_start.cpu_seconds, "core-s", 3600, "core-h"),
            row("tag", one.tag.cpu_seconds - tag_start.cpu_seconds, "core-s", 3600, "core-h"),
            row("Passages", size(shards) / 1e6, "MB", 1000, "GB"),
            row("Counts", (size(one.collection) - size(shards)) / 1e6, "MB", 1000, "GB"),
            row("JSONL output", size(one.output) / 1e6, "MB", 1000, "GB"),
        ],
    )


def print_shard_costs(collection: Path) -> None:
    """These matter once a collection has far more shards than a process keeps open."""
    largest = max(collection.glob("shards/*/passages/*.seg"), key=lambda path: path.stat().st_size)
    index = PassageIndex(largest.parent)
    names = list(index.names(SAMPLED))
    start = time.process_time()
    index.read([number for (number,) in index.find_first((name, 1) for name in names)])
    drawing, start = (time.process_time() - start) / len(names), time.process_time()
    for _ in range(20):
        PassageIndex(largest.parent).read([0])
    opening = (time.process_time() - start) / 20
    print_table(
        ["In the largest shard", "Measured"],
        [
            ["Size", f"{largest.stat().st_size / 1e6:.1f} MB"],
            ["Opening it", f"{opening * 1e3:.1f} ms"],
            ["Finding and reading one passage", f"{drawing * 1e3:.2f} ms"],
        ],
    )


def main() -> None:
    parser = commands.parser_with_model(__doc__)
    parser.add_argument("--books", type=int, help="use only the first so many")
    parser.add_argument("--letters", type=int, default=3_000_000, help="in the long document")
    parser.add_argument("--only-long", action="store_true", help="only the long documents")
    arguments = parser.parse_args()
    model, books = commands.model_of(arguments), commands.books(arguments.data)[: arguments.books]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        long_documents(model, books, arguments.letters, folder)
        if arguments.only_long:
            return
        words = {book: sum(len(each.text.split()) for each in read_texts(book)) for book in books}
        few = a_tenth(words)
        (folder / "line.txt").write_text("Ada Lovelace lived in London.")
        start = run(model, [folder / "line.txt"], 5, 1, folder / "start")
        tenth = run(model, few, sum(words[book] for book in few), 1, folder / "tenth")
        one, two = (run(model, books, sum(words.values()), n, folder / str(n)) for n in (1, 2))
        print_runs(tenth, one, two, start.seconds)
        print_costs(one, start.index, start.tag)
        print_shard_costs(one.collection)


if __name__ == "__main__":
    main()
