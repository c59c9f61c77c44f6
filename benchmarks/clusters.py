"""Time and peak memory of the `clusters` command on the news and the books.

    python -m benchmarks.clusters DATA

It needs a system that reports the memory of child processes, such as Linux or macOS.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds news/ and books/text/")
    parser.add_argument("--news-only", action="store_true", help="leave the books out")
    parser.add_argument("--output", type=Path, help="keep the paths file here")
    arguments = parser.parse_args()
    inputs = [arguments.data / "news"]
    if not arguments.news_only:
        inputs.append(arguments.data / "books" / "text")

    with tempfile.TemporaryDirectory() as folder:
        output = arguments.output or Path(folder, "clusters.paths")
        command = [sys.executable, "-m", "spacy_nonlocal", "clusters", *inputs, "-o", output]
        start = time.perf_counter()
        if status := subprocess.run(command).returncode:
            sys.exit(status)
        seconds = time.perf_counter() - start
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"\nElapsed time    {seconds:6.1f} s")
    print(f"Processor time  {usage.ru_utime + usage.ru_stime:6.1f} s")
    print(f"Peak memory     {peak / 1e6:6.0f} MB")


if __name__ == "__main__":
    main()
