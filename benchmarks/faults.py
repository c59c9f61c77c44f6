"""Kill index and tag at random moments, run them again, and compare with undisturbed runs."""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from benchmarks import commands
from benchmarks.commands import command, contents, measure, note, print_table
from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.formats import read_texts
from spacy_nonlocal.recogniser.collection.reader import Collection

_LETTERS_IN_DOCUMENT = 5_000


@dataclass(frozen=True)
class Job:
    """A command, the earlier result that it replaces or adds to, and what it should leave."""

    arguments: tuple[object, ...]
    name: str  # of its output
    earlier: Path
    undisturbed: Path

    def start(self, folder: Path, processes: int) -> tuple["subprocess.Popen[bytes]", float]:
        """Returns once the command has begun to write, since a kill before that shows nothing."""
        shutil.copytree(self.earlier, folder)
        before = self._activity(folder)
        process = subprocess.Popen(self.line(folder, processes), stderr=subprocess.DEVNULL)
        while process.poll() is None and self._activity(folder) == before:
            time.sleep(0.005)
        return process, time.perf_counter()

    def _activity(self, folder: Path) -> object:
        return sorted(folder.iterdir()), sorted(folder.glob("*/shards/*"))

    def line(self, folder: Path, processes: int) -> list[str]:
        return command(*self.arguments, "-o", folder / self.name, "--n-process", processes)

    def is_whole(self, folder: Path) -> bool:
        """Whether a reader finds the earlier result or the new one, and nothing in between."""
        path = folder / self.name
        if path.is_dir():
            try:
                Collection.open(path)
            except CollectionError:
                return False
            path /= "collection.json"
        known = (each / path.relative_to(folder) for each in (self.earlier, self.undisturbed))
        return contents(path) in map(contents, known)


def trial(job: Job, folder: Path, processes: int, moment: float) -> Counter[str]:
    while True:
        process, _ = job.start(folder, processes)
        time.sleep(moment)
        process.kill()  # the parent alone: its workers must leave by themselves
        if process.wait() < 0:
            break
        if process.returncode:
            sys.exit(f"{job.arguments[0]} failed before it was killed.")
        shutil.rmtree(folder)  # it had finished, which is no trial
        moment *= 0.7
    whole = job.is_whole(folder)
    again = subprocess.run(job.line(folder, 1), capture_output=True, text=True)
    equal = not again.returncode and contents(folder) == contents(job.undisturbed)
    if not (whole and equal):
        note(f"killed after {moment:.2f} s: whole {whole}, equal {equal}. {again.stderr}")
    shutil.rmtree(folder)
    return Counter(kills=1, whole=whole, equal=equal, reused="An earlier run" in again.stderr)


def try_job(job: Job, kills: int, chance: random.Random, scratch: Path) -> list[object]:
    note(f"{job.arguments[0]}, undisturbed")
    process, begun = job.start(job.undisturbed, 1)
    if process.wait():
        sys.exit(f"{job.arguments[0]} failed.")
    seconds = time.perf_counter() - begun
    note(f"{kills} kills, within {seconds:.1f} s of work")
    # One moment from each equal slice of the run, so that no stage of it is missed.
    moments = [(n + chance.random()) / kills * seconds for n in range(kills)]
    with ThreadPoolExecutor(2) as pool:
        trials = [
            pool.submit(trial, job, scratch / f"{job.name}-{n}", 1 + n % 2, moment)
            for n, moment in enumerate(moments)
        ]
        total = sum((each.result() for each in trials), Counter[str]())
    return [job.arguments[0], *(int(total[key]) for key in ("kills", "whole", "equal", "reused"))]


def write_input(books: list[Path], letters: int, folder: Path) -> tuple[Path, Path]:
    """Pieces of the books: a few for the earlier results, and then all of them."""
    lines: list[str] = []
    for record in read_texts(books):
        for at in range(0, min(len(record.text), letters // 8), _LETTERS_IN_DOCUMENT):
            lines.append(json.dumps({"text": record.text[at : at + _LETTERS_IN_DOCUMENT]}) + "\n")
        if len(lines) * _LETTERS_IN_DOCUMENT >= letters:
            break
    (folder / "few.jsonl").write_text("".join(lines[:10]))
    (folder / "all.jsonl").write_text("".join(lines))
    return folder / "few.jsonl", folder / "all.jsonl"


def main() -> None:
    parser = commands.parser_with_model(__doc__)
    parser.add_argument("--kills", type=int, default=20, help="of each command")
    # With much less, few kills of `tag` come after its first chunk, and there is nothing to resume.
    parser.add_argument("--letters", type=int, default=2_500_000, help="of input")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    model, chance, rows = commands.model_of(arguments), random.Random(arguments.seed), []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        few, everything = write_input(commands.books(arguments.data), arguments.letters, scratch)
        for verb, name in (("index", "collection"), ("tag", "tagged.jsonl")):
            earlier = scratch / f"{verb}-earlier"
            measure(verb, model, few, "-o", earlier / name)
            job = Job((verb, model, everything), name, earlier, scratch / f"{verb}-undisturbed")
            rows.append(try_job(job, arguments.kills, chance, scratch))
    header = ["Whole after the kill", "Resumed to the same bytes", "Took up earlier work"]
    print_table(["Command", "Kills", *header], rows)
    sys.exit(any(kills != whole or kills != equal for _, kills, whole, equal, _ in rows))


if __name__ == "__main__":
    main()
