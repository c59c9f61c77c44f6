"""Check WikiGold's checksum, which weasel reports but does not enforce, and split it by article."""

import hashlib
import sys
from pathlib import Path

import spacy
import typer

from spacy_nonlocal.formats import read_annotated, write_documents

TEST_EVERY = 4


def split(source: Path, md5: str, output: Path) -> None:
    found = hashlib.md5(source.read_bytes(), usedforsecurity=False).hexdigest()
    if found != md5:
        # Or the next step, run alone, would train on an earlier file's articles.
        for part in ("train", "test"):
            (output / f"{part}.conll").unlink(missing_ok=True)
        sys.exit(f"Error: {source} has the checksum {found}, not {md5}. Delete it and fetch again.")
    articles = list(read_annotated([source], spacy.blank("en")))
    test = articles[TEST_EVERY - 1 :: TEST_EVERY]
    del articles[TEST_EVERY - 1 :: TEST_EVERY]
    write_documents(output / "train.conll", articles)
    write_documents(output / "test.conll", test)
    print(f"{len(articles)} articles to train on and {len(test)} to test on, in {output}.")


if __name__ == "__main__":
    typer.run(split)
