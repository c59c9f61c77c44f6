"""Time on odd text, at two lengths. Where it is linear, twice the text takes twice the time."""

import argparse
import time

import spacy

# What is repeated, and how often in the longer text.
TEXTS = [
    *((mark, 40_000) for mark in "=_*-.(’$😀"),
    *((unit, 20_000) for unit in ("=-", "a.", "a@", "a:", "'s", "I. ", "[1]", "A\t")),
    ("word-\n", 60_000),
    ("Word\n", 60_000),
    ("x", 200_000),
]


def seconds(model: str, text: str) -> float:
    nlp = spacy.load(model)  # afresh, so that nothing is cached
    nlp("A first sentence.")
    start = time.process_time()
    nlp(text)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a trained pipeline")
    model = parser.parse_args().model
    print("| Repeated | Times | Seconds | Seconds for half |\n|---|---|---|---|")
    for unit, times in TEXTS:
        whole, half = (seconds(model, unit * count) for count in (times, times // 2))
        print(f"| `{unit!r}` | {times:,} | {whole:.2f} | {half:.2f} |", flush=True)


if __name__ == "__main__":
    main()
