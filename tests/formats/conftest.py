import re
from types import SimpleNamespace

import pytest
import spacy

from spacy_nonlocal.formats import ReadOptions, Report, read_annotated, read_texts, write_documents


@pytest.fixture(scope="session")
def blank():
    return spacy.blank("en")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write, blank):
    """Save a file and read it as annotated data."""

    def read(name, content, **options):
        report = Report()
        pairs = list(read_annotated(write(name, content), blank, ReadOptions(**options), report))
        docs = [doc for _, doc in pairs]
        assert [doc.text for doc in docs] == [record.text for record, _ in pairs]
        return SimpleNamespace(
            records=[record for record, _ in pairs],
            docs=docs,
            report=report,
            names=[(span.text, span.label_) for doc in docs for span in doc.ents],
        )

    return read


@pytest.fixture
def mark(blank, tmp_path):
    """Write a file's documents as if these names had been found in them."""

    def mark(path, output, *names, **options):
        pairs = []
        for record in read_texts(path, ReadOptions(**options), report=Report()):
            doc = record.to_doc(blank)
            found = [(m, label) for n, label in names for m in re.finditer(n, record.text)]
            doc.ents = [doc.char_span(*match.span(), label) for match, label in found]
            pairs.append((record, doc))
        write_documents(tmp_path / output, pairs)
        return tmp_path / output

    return mark
