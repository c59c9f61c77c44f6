"""What the tests share."""

from pathlib import Path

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


def run_command(*arguments):
    """Run a command in this process, and give its status."""
    with pytest.raises(SystemExit) as exit:
        main([str(each) for each in arguments])
    return exit.value.code or 0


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
