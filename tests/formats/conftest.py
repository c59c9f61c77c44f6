from types import SimpleNamespace

import pytest
import spacy

from spacy_nonlocal.formats import ReadOptions, Report, read_annotated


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
