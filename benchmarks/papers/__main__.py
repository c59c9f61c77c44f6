"""Regenerate docs/papers.md: each paper's main comparison, published and reproduced.

python -m benchmarks.papers DATA [--cache DIR] [--only NAME]
"""

from importlib import import_module
from pathlib import Path

from benchmarks.runs import make_parser
from spacy_nonlocal import files

PAPERS = ("dalton2011", "krishnan2006", "wong2007", "mccallum2003", "freitag2004")
PAGE = Path(__file__).parents[2] / "docs" / "papers.md"
INTRODUCTION = """\
# The five papers, reproduced

Each published system is a preset, trained and used like `default` (`train --preset NAME`). To
change one choice, copy its file from `spacy_nonlocal/presets/`, edit it, and give it to
`train --config`; `evaluate --against` then compares the two models.

This command writes the page. It keeps models and results in the cache, and goes on from there if
it is stopped. `--only NAME` prints one section instead.

```text
python -m benchmarks.papers DATA [--cache DIR] [--only NAME]
```

Scores are entity-level F1 in per cent, from tokens alone: no preset reads CoNLL-2003's
part-of-speech or chunk columns. A p-value is two-sided, by approximate randomisation over
documents with 10,000 shuffles, so 0.0001 is the least there can be. Training times are elapsed
times on two cores that other jobs were also using, so an idle machine can be several times faster.
"""


def main() -> None:
    parser = make_parser(__doc__.splitlines()[0])
    parser.add_argument("--only", choices=PAPERS, help="print this section; write nothing")
    arguments = parser.parse_args()

    def section(name: str) -> str:
        module = import_module(f"benchmarks.papers.{name}")
        return module.section(arguments.data, arguments.cache).strip() + "\n"

    if arguments.only:
        print(section(arguments.only), end="")
        return
    page = "\n".join([INTRODUCTION, *map(section, PAPERS)])
    with files.replacing(PAGE) as scratch:
        scratch.write_text(page, encoding="utf-8")
    print(f"Wrote {PAGE}")


if __name__ == "__main__":
    main()
