"""Krishnan and Manning's majority features, on the examples and the rules of their section 4."""

import re

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_nonlocal.recogniser.collection.planning import index_parts
from spacy_nonlocal.recogniser.learning.tags import Labelling, encode
from spacy_nonlocal.recogniser.settings import MajoritySettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser

LABELS = ["LOC", "MISC", "ORG"]


def labelled(featuriser, *documents):
    """A document is its mentions with commas between, such as "Bank of Australia/ORG"."""
    docs, spans, size = [], [], 0
    for document in documents:
        words = []
        for mention in document.split(", "):
            name, _, label = mention.partition("/")
            if label:
                start = size + len(words)
                spans.append((start, start + len(name.split()), LABELS.index(label) + 1))
            words += [*name.split(), ","]
        docs.append(Doc(Vocab(), words=words))
        size += len(words)
    context = featuriser.context(featuriser.read(docs))
    tags = encode(size, *np.array(spans, dtype=np.int64).reshape(-1, 3).T)
    return context.second_stage(Labelling.certain(tags, len(LABELS)))


def majorities(feature, document, collection=None, folder=None):
    """The feature's value for each word but the commas."""
    settings = Settings(("majority",), majority=MajoritySettings((feature,), "winner"))
    featuriser = Featuriser(settings, LABELS, {}, set())
    context = labelled(featuriser, document)
    if collection:
        indexed = labelled(featuriser, *collection)
        held = index_parts(folder, featuriser.signature(), [featuriser.shard_part(indexed)])
        context = context.second_stage(context.first, featuriser.view(held, context.batch))
    (block,) = featuriser.second_stage_features(context)
    said = [block.describe(t.i)[0].description for t in context.batch.docs[0] if t.text != ","]
    return " ".join(re.sub(".* is ", "", text).replace("no vote", "-") for text in said)


BANK, CUP = "Bank of Australia", "Australia Cup"


@pytest.mark.parametrize(
    ("kind", "document", "expected"),
    [
        ("token", "Australia/LOC, Australia/ORG, Australia/LOC", "LOC LOC LOC"),
        ("token", f"{BANK}/ORG, {CUP}/ORG, Australia/LOC", "ORG ORG ORG ORG ORG ORG"),
        ("token", "May/LOC, may, may", "O O O"),
        ("entity", f"{BANK}/ORG, {BANK}/LOC, {BANK}/ORG", " ".join(["ORG"] * 9)),
        ("entity", f"{CUP}/MISC, {CUP}/MISC, Australia/LOC", "MISC MISC MISC MISC LOC"),
        (
            "superentity",
            f"Australia/LOC, {BANK}/ORG, {BANK}/ORG, {CUP}/MISC",
            "ORG - - - - - - - -",
        ),
        ("superentity", f"{CUP}/MISC, {CUP} Trust/ORG, Cup Australia/LOC", "ORG ORG - - - - -"),
        # A word outside any entity asks about entities of that one word, or all that hold it.
        ("entity", f"Australia, Australia/LOC, {CUP}/MISC, Cup", "LOC LOC MISC MISC -"),
        (
            "superentity",
            f"Australia, Australia/LOC, Australia/LOC, {CUP}/MISC",
            "LOC MISC MISC - -",
        ),
        # Case is ignored.
        ("token", "AUSTRALIA/ORG, Australia/LOC, australia/LOC", "LOC LOC LOC"),
        ("entity", f"AUSTRALIA CUP/ORG, {CUP}/MISC, {CUP}/MISC", " ".join(["MISC"] * 6)),
        ("superentity", f"AUSTRALIA/LOC, {CUP}/MISC", "MISC - -"),
        # In a tie a mention keeps its own label, if that is among the tied.
        ("token", "Australia/LOC, Australia/ORG, Australia", "LOC ORG O"),
        ("entity", "Rye/ORG, Rye/LOC, Rye/ORG, Rye/LOC, Rye/MISC", "ORG LOC ORG LOC LOC"),
        (
            "superentity",
            f"Australia/ORG, Australia/MISC, {CUP}/MISC, Air Australia/ORG",
            "ORG MISC - - - -",
        ),
    ],
)
def test_in_a_document(kind, document, expected):
    assert majorities(f"document_{kind}", document) == expected


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize(
    ("kind", "others", "expected"),
    [
        ("token", ["Rye/LOC", "RYE/LOC, Rye Bay/LOC"], "LOC LOC"),
        ("entity", ["Rye/LOC, Rye/LOC", "RYE/LOC"], "LOC LOC"),
        ("entity", ["Rye/LOC", "RYE/LOC, Rye Bay/LOC"], "ORG ORG"),
        ("superentity", ["Rye Bay/LOC", "Rye Cup/MISC, Old Rye/LOC"], "LOC LOC"),
    ],
)
def test_a_collection_counts_each_document_once(kind, others, expected, indexed, tmp_path):
    document = "Rye/ORG, Rye/ORG"
    collection = others + [document] * indexed
    assert majorities(f"collection_{kind}", document, collection, tmp_path / "c") == expected


def test_shares_leave_out_a_mentions_own_vote():
    settings = Settings(("majority",), majority=MajoritySettings(("document_entity",), "shares"))
    featuriser = Featuriser(settings, LABELS, {}, set())
    context = labelled(featuriser, "Rye/ORG, Rye/LOC, Rye/LOC, Deal/LOC", "Rye/MISC")
    votes = featuriser.families["majority"].others_votes(context, "document", "entity")
    assert votes[:, 1:].tolist() == [[2, 0, 0], [1, 0, 1], [1, 0, 1], [0, 0, 0], [0, 0, 0]]
