"""Running the commands as a user would, for the benchmarks of scale and of faults."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.results import made
from benchmarks.runs import make_parser, trained_folder
from spacy_nonlocal.utils import files


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # the peak resident size of the largest process


def parser_with_model(description: str | None) -> argparse.ArgumentParser:
    parser = make_parser(description)
    parser.add_argument("--model", type=Path, help="a trained model, in place of the default one")
    return parser


def model_of(arguments: argparse.Namespace) -> Path:
    return arguments.model or trained_folder(arguments.data, arguments.cache) / "model"


def books(data: Path) -> list[Path]:
    return sorted((data / "books" / "text").iterdir())


def command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "spacy_nonlocal", *map(str, arguments)]


# A child's peak memory starts from its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(code)
"""


def measure(*arguments: object) -> Cost:
    line = [sys.executable, "-c", _MEASURE, *command(*arguments)]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, cpu_seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, cpu_seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def clusters_file(data: Path, cache: Path, *texts: Path) -> Path:
    """What the `clusters` command learns from some texts."""

    def learn(folder: Path) -> None:
        measure("clusters", *texts, "-o", folder / "clusters.paths")

    return made(data, cache, "clusters", learn, texts) / "clusters.paths"


def contents(path: Path) -> dict[str, str]:
    """The checksum of a file, or of every file in a folder."""
    found = [path] if path.is_file() else path.rglob("*")
    return {os.path.relpath(each, path): files.checksum(each) for each in found if each.is_file()}


def note(message: str) -> None:
    print(f"{time.strftime('%H:%M:%S')} {message}", file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
