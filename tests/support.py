"""What the tests share."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
import spacy
from spacy.training import Example

from spacy_nonlocal.cli import main
from spacy_nonlocal.formats import read_annotated, without_entities

CORPUS = Path(__file__).parent.parent / "corpus"
STORED = Path(__file__).parent / "stored" / "format-1-presets"  # small models, ready to use
# The cheapest recogniser, for tests that must train one but are not about its features.
QUICK = {"features": ["words"], "training": {"iterations": 5, "members": 1}}


def corpus_docs(part):
    return [doc for _, doc in read_annotated([CORPUS / f"{part}.jsonl"], spacy.blank("en"))]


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
