"""Regenerate docs/papers.md: each paper's main comparison, published and reproduced.

python -m benchmarks.papers DATA [--cache DIR] [--only NAME]
"""

from importlib import import_module
from pathlib import Path

from benchmarks.runs import make_parser
from spacy_nonlocal.utils import files

PAPERS = ("dalton2011", "krishnan2006", "wong2007", "mccallum2003", "freitag2004")
PAGE = Path(__file__).parents[2] / "docs" / "papers.md"
INTRODUCTION = """\
# The five papers, reproduced

Each published system is a preset, trained and used like `default` (`train --preset NAME`). This
page compares each with its paper, and says where it departs from the paper and why. To change one
choice, save the output of `train --show-preset NAME`, edit it, and give it to `train --config`;
`evaluate --against` then compares the two models.

| Term | Meaning |
|---|---|
| Scores | F1 over whole entities, in per cent, from the words alone |
| eng.train, testa, testb | The training, development and test sets of CoNLL-2003's English news |
| PER, ORG, LOC, MISC | Its labels: person, organisation, location and miscellaneous |
| Gain | The difference in F1 from the baseline |
| Fewer errors | The gain as a share of the baseline's `100 - F1` |
| p | The chance of so large a difference, either way, between equally good systems |
| CRF | Conditional random field, a linear model of tag sequences |
| BILOU | Tags for a name's beginning, inside and last word, outside, and a one-word unit |
| L-BFGS | A standard gradient-based optimiser |

No preset reads CoNLL-2003's part-of-speech or chunk columns. The p-values come from
[approximate randomisation](evaluation.md#comparing-two-models) with 10,000 shuffles, so none can
be under 0.0001. Training times are elapsed times on two cores, with nothing else running.

This command writes the page from the [benchmark data](benchmarks.md#running-the-benchmarks). It
keeps models and results in the cache, and resumes from there if it is stopped. `--only NAME` prints
one section instead.

```text
python -m benchmarks.papers DATA [--cache DIR] [--only NAME]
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
