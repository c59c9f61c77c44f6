"""Regenerate docs/code/papers.md: each paper's main comparison, published and reproduced.

python -m benchmarks.papers DATA [--cache DIR] [--only NAME]
"""

from importlib import import_module
from pathlib import Path

from benchmarks.runs import make_parser
from spacy_nonlocal.utils import files

PAPERS = ("dalton2011", "krishnan2006", "wong2007", "mccallum2003", "freitag2004")
PAGE = Path(__file__).parents[2] / "docs" / "code" / "papers.md"
INTRODUCTION = """\
# The five papers, reproduced

Each published system is a preset (`train --preset NAME`). This page compares each with its paper,
and says where it departs and why. It uses the terms of [Methods](methods.md).

Scores are F1 on CoNLL-2003's development and test sets, testa and testb, from the words alone.
"Fewer errors" is the gain as a share of the baseline's `100 - F1`. The
[p-values](../training/evaluation.md#comparing-two-models) cannot be under 0.0001. Training times
are on two cores. This command writes the page from the
[benchmark data](../benchmarks.md#running-the-benchmarks). With `--only NAME` it prints one section.

```sh
python -m benchmarks.papers DATA
```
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
