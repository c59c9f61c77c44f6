"""What the tests share."""

import io
import subprocess
import sys
import textwrap
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
import spacy
from spacy.training import Example

from spacy_nonlocal.cli import main
from spacy_nonlocal.formats import read_annotated, without_entities
from spacy_nonlocal.utils.files import checksum

ROOT = Path(__file__).parent.parent
CORPUS = ROOT / "corpus"
STORED = ROOT / "tests" / "stored" / "format-1-presets"  # small models, ready to use
# The cheapest recogniser, for tests that must train one but are not about its features.
QUICK = {"features": ["words"], "training": {"iterations": 5, "members": 1}}
QUICK_FLAGS = ["--set", "features=[words]", "--set", "training.iterations=3"]
QUICK_FLAGS += ["--set", "training.members=1", "--set", "training.folds=2"]


@cache
def _reader():
    return spacy.blank("en")


def corpus_docs(part):
    return [doc for _, doc in read_annotated([CORPUS / f"{part}.jsonl"], _reader())]


def examples_of(docs):
    return [Example(without_entities(doc), doc) for doc in docs]


def train(docs, config=None, factory="prf_ner", lang="en"):
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, config=config or {})
    nlp.initialize(lambda: examples_of(docs))
    return nlp


class Printed(NamedTuple):
    out: str
    err: str
    status: int


def command_line(*arguments):
    """For a test that starts the program itself, to signal it or to talk to it as it runs."""
    return [sys.executable, "-m", "spacy_nonlocal", *map(str, arguments)]


def run_command(*arguments, status=0, own_process=False, encoding="utf-8"):
    """Run a command, check its status unless that is None, and give what it printed.

    A process of its own costs seconds. It is for tests of processes, signals and streams.
    """
    __tracebackhide__ = True
    if own_process:
        done = subprocess.run(command_line(*arguments), capture_output=True)
        streams, ended = (done.stdout, done.stderr), done.returncode
    else:
        out, err = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in "12")
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as exit:
            main([str(each) for each in arguments])
        streams, ended = (out.buffer.getvalue(), err.buffer.getvalue()), exit.value.code or 0
    printed = Printed(*(each.decode(encoding) for each in streams), ended)
    assert status in (None, ended), f"{arguments} ended with {ended}:\n{printed.err}"
    return printed


def run_python(code, *arguments, status=0):
    """Run code in a new interpreter, as a test of what gets imported must."""
    __tracebackhide__ = True
    line = [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return Printed(done.stdout, done.stderr, done.returncode)


def contents(folder):
    """The checksum of each file, by its path within the folder."""
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): checksum(path) for path in found}


@contextmanager
def files_of_at_most(size):
    """Writes fail in the middle of a file, as they do on a full disk."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        # Python would keep a module's compiled form though it was cut off.
        patch.setattr(sys, "dont_write_bytecode", True)
        patch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def entities(doc):
    return [(e.start_char, e.end_char, e.label_, e._.ner_confidence) for e in doc.ents]


def write_format_1(folder, passages, opened=lambda: None):
    """An index as format 1 had it, by Whoosh's own writer. Each passage is under its words."""
    from spacy_nonlocal.recogniser.collection.whoosh_writing import (
        analysis,
        fields,
        formats,
        index,
        whoosh3,
    )

    codec = whoosh3.W3Codec()
    codec.new_segment = lambda _, name: whoosh3.W3Segment(codec, name, segid="passages")
    names = fields.FieldType(formats.Existence(), analysis.IDAnalyzer())
    folder.mkdir()
    schema = fields.Schema(name=names, passage=fields.STORED)
    writer = index.create_in(str(folder), schema).writer(codec=codec)
    del codec.new_segment
    opened()
    for passage in passages:
        writer.add_document(passage=tuple(passage), name=sorted(set(passage.words)))
    writer.commit()
