"""One file of each kind, as users bring them, and what becomes of it when it is damaged."""

import gzip
import io
import json
import random
import re
import sys
import zipfile
from pathlib import Path

import pytest
from sample_documents import texts, zipped

import spacy_nonlocal
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, output_format, read_annotated

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))
FILES = [name for name, case in EXPECTED.items() if "." in name and "refused" not in case]


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_is_read_or_refused(name, blank):
    case = EXPECTED[name]
    if "refused" in case:
        with pytest.raises(InputError, match=f"{name}.*{case['refused']}"):
            texts(INPUTS / name)
    elif "entities" in case:
        docs = spacy_nonlocal.read(INPUTS / name, blank)
        assert [[e.text, e.label_] for doc in docs for e in doc.ents] == case["entities"]
    else:
        text = " ".join(" ".join(texts(INPUTS / name)).split())
        assert all(part in text for part in case["contains"])
        assert not any(part in text for part in case["lacks"])


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_the_same_packed_misnamed_or_piped(name, write, monkeypatch):
    data, expected = (INPUTS / name).read_bytes(), texts(INPUTS / name)
    assert texts(write(f"{name}.gz", gzip.compress(data))) == expected
    assert texts(write("all.zip", zipped({f"box/{name}": data}))) == expected
    if name != "notes.md":  # only its name tells Markdown from plain text
        assert texts(write("a.txt", data)) == texts(write("a.doc", data)) == expected
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        assert texts("-") == expected


def damage(data, rng):
    if zipfile.is_zipfile(io.BytesIO(data)) and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(sorted(members))
        members[name] = damage(members[name], rng)
        return zipped({key: part for key, part in members.items() if rng.random() < 0.95})
    for _ in range(rng.randint(1, 3)):
        # Damage that leaves XML well formed gets past the parser, to the readers behind it.
        parts = list(re.finditer(rb'<(\w+)[^<>]*>[^<>]*</\1>|<[^<>]*/>|(?<==")[^"]*|\d+', data))
        if parts and rng.random() < 0.7:
            start, end = rng.choice(parts).span()
            new = rng.choice([b"", b"-1", b"9" * 30, "²".encode(), b"-", rng.choice(parts)[0]])
        else:
            start = rng.randint(0, len(data))
            end = start + rng.choice([0, 1, 1, 5, 9999])
            new = rng.choice([b"", b"<", b">", b"&", b"\0", b"\xff", b"\n", b'"', b"</", b"[^"])
        data = data[:start] + new + data[end:]
    return data


@pytest.mark.parametrize("seed", range(3))
def test_damaged_documents_give_results_or_our_own_errors(seed, write, blank):
    rng = random.Random(seed)
    outcomes = set()
    for name in FILES * 20:
        path = write(name, damage((INPUTS / name).read_bytes(), rng))
        try:
            pairs = list(read_annotated(path, blank, report=Report(), plain="reported"))
        except InputError as error:
            assert name in str(error)
            outcomes.add("refused")
            continue
        assert all(doc.text == record.text for record, doc in pairs)
        form = output_format("a.xml" if pairs[0][0].tei else rng.choice(["a.jsonl", "a.csv"]))
        form.join([form.encode(pairs)], io.BytesIO())
        outcomes.add("read")
    assert outcomes == {"read", "refused"}
