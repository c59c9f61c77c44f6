"""Our PDF reader beside layout libraries: which test cases each reads rightly, and its speed.

It needs `pip install pdfminer.six pdfplumber pdftext`.
"""

import argparse
import json
import logging
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pypdfium2

from spacy_nonlocal.formats import Report, read_texts

CASES = Path(__file__).parent.parent / "tests/formats/documents/inputs/layout"
Reader = Callable[[str], str]


def ours(path: str) -> str:
    return "".join(record.text for record in read_texts(Path(path), report=Report()))


def readers() -> dict[str, list[Reader]]:
    """A library gets a case right if any of its settings does, and is timed with the fastest."""
    import pdfplumber
    from pdfminer.high_level import extract_text
    from pdfminer.layout import LAParams
    from pdftext.extraction import plain_text_output

    def plumbed(path: str, **settings: bool) -> str:
        with pdfplumber.open(path) as document:
            return "\n".join(page.extract_text(**settings) for page in document.pages)

    return {
        "spacy_nonlocal": [ours],
        "pdfminer.six": [
            partial(extract_text, laparams=LAParams(boxes_flow=flow, all_texts=True))
            for flow in (0.5, None)
        ],
        "pdfplumber": [partial(plumbed, use_text_flow=flow) for flow in (False, True)],
        "pdftext": [partial(plain_text_output, sort=sort) for sort in (False, True)],
    }


def is_right(text: str, case: dict[str, list[str]]) -> bool:
    text = " ".join(text.split())
    return all(part in text for part in case["contains"]) and not any(
        part in text for part in case["lacks"]
    )


def seconds(read: Reader, paths: list[str]) -> float:
    start = time.process_time()
    for path in paths:
        read(path)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pdfs", nargs="+", help="files to time the readers on")
    paths = parser.parse_args().pdfs
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    expected = json.loads((CASES / "expected.json").read_text("utf-8"))
    cases = {name: case for name, case in expected.items() if name.startswith("pdf-")}
    pages = sum(len(pypdfium2.PdfDocument(path)) for path in paths)
    print(f"{pages} pages\n\n| Reader | Cases right | Pages a second | Which |\n|---|---|---|---|")
    for reader, settings in readers().items():
        right = [
            name[4:-4]
            for name, case in cases.items()
            if any(is_right(read(str(CASES / name)), case) for read in settings)
        ]
        speed = pages / min(seconds(read, paths) for read in settings)
        print(f"| {reader} | {len(right)} of {len(cases)} | {speed:.0f} | {', '.join(right)} |")


if __name__ == "__main__":
    main()
