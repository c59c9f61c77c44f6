import csv
import io
import json
import random
from pathlib import Path

import pytest
from spacy.tokens import Doc, DocBin, Span

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import (
    ReadOptions,
    Record,
    Report,
    output_format,
    read_annotated,
    read_texts,
    write_documents,
)

WORDS = [
    "Oslo",
    "é",
    "🎉",
    "#",
    "#a",
    '"',
    '"a"',
    ",",
    "O",
    "B-X",
    "1",
    "2",
    "-",
    "a b",
    "word",
    "=1",
]
BLANKS = ["\n", "\r\n", " ", "\t", "\u2028"]


def random_pairs(seed, vocab, columns):
    """Random documents. Column files can hold neither the spacing nor blank tokens at will."""
    rng = random.Random(seed)
    pairs = []
    for _ in range(rng.randint(1, 4)):
        words, tags, starts = [], [], []
        for _ in range(rng.randint(1, 12)):
            label = rng.choice(["", "", None, "PER", "creative-work"])
            for i in range(rng.randint(1, 3) if label else 1):
                blank = label == "" and not columns and rng.random() < 0.2
                starts.append(not words or (i == 0 and rng.random() < 0.2))
                words.append(rng.choice(BLANKS if blank else WORDS))
                tags.append(
                    f"{'I' if i else 'B'}-{label}" if label else "O" if label == "" else None
                )
        # A space before a blank token would be one of two equally good readings.
        spaces = [columns or (word != " " and rng.random() < 0.7) for word in words[1:]] + [False]
        spaces = [space and word != " " for space, word in zip(spaces, words)]
        doc = Doc(vocab, words, spaces, ents=tags, sent_starts=[1 if s else -1 for s in starts])
        tokens = [(token.idx, token.idx + len(token)) for token in doc]
        sentences = [token.idx for token in doc if token.is_sent_start]
        pairs.append((Record(doc.text, "s", "p", {"n": seed}, tokens, sentences), doc))
    return pairs


def contents(doc):
    return doc.text, [(t.text, t.is_sent_start, t.ent_iob_, t.ent_type_) for t in doc]


@pytest.mark.parametrize("name", ["a.jsonl", "a.jsonl.gz", "a.conll", "a.spacy"])
def test_random_documents_read_back_unchanged(name, blank, tmp_path):
    for seed in range(100):
        pairs = random_pairs(seed, blank.vocab, name == "a.conll")
        write_documents(tmp_path / name, pairs)
        back = list(read_annotated(tmp_path / name, blank, report=Report(), plain="reported"))
        assert [contents(doc) for _, doc in back] == [contents(doc) for _, doc in pairs], seed
        assert name == "a.conll" or back[0][0].fields["n"] == seed


def test_random_mentions_read_back_from_csv(blank, tmp_path):
    for seed in range(30):
        pairs = random_pairs(seed, blank.vocab, False)
        write_documents(tmp_path / "a.csv", pairs)
        with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as stream:
            rows = list(csv.DictReader(stream))
        assert [
            (int(r["start"]), int(r["end"]), r["label"], r["text"].lstrip("'")) for r in rows
        ] == [(e.start_char, e.end_char, e.label_, e.text) for _, doc in pairs for e in doc.ents]
        assert not any(cell.startswith(tuple("=+-@\t\r ")) for r in rows for cell in r.values())


@pytest.mark.parametrize("name", ["a.jsonl", "a.conll.gz", "a.csv", "a.csv.gz", "a.spacy"])
def test_chunking_makes_no_difference(name, blank, tmp_path):
    pairs = [pair for seed in range(5) for pair in random_pairs(seed, blank.vocab, False)]
    write_documents(tmp_path / name, pairs)
    form = output_format(name)
    for size in (1, 3, 100):
        chunks = [form.encode(pairs[i : i + size]) for i in range(0, len(pairs), size)]
        form.join([form.encode([]), *chunks], stream := io.BytesIO())
        assert stream.getvalue() == (tmp_path / name).read_bytes()


def test_predictions_keep_fields_offsets_and_confidence(write, blank, tmp_path):
    if not Span.has_extension("ner_confidence"):
        Span.set_extension("ner_confidence", default=None)
    given = {"id": "=1+1", "body": "To\r\n Oslo. Go", "text": "title", "label": [[0, 2, "OLD"]]}
    [record] = read_texts(write("a.jsonl", json.dumps(given)), ReadOptions(text_field="body"))
    doc = record.to_doc(blank)
    doc.ents = [doc.char_span(5, 9, "LOC")]
    doc.ents[0]._.ner_confidence = 0.75
    for name in ("b.jsonl", "b.csv", "b.conll", "b.spacy"):
        write_documents(tmp_path / name, [(record, doc)])
    span = {"start": 5, "end": 9, "label": "LOC", "text": "Oslo", "confidence": 0.75}
    expected = {**given, "input_text": "title", "text": given["body"], "spans": [span]}
    written = json.loads((tmp_path / "b.jsonl").read_bytes())
    assert written.pop("supersedes") and written == expected
    assert """"'=1+1",5,9,"LOC","Oslo",0.75,"To",". Go\"""" in (tmp_path / "b.csv").read_text(
        "utf-8"
    )
    conll = "-DOCSTART-\tO\n\nTo\tO\nOslo\tB-LOC\n.\tO\n\nGo\tO\n\n"
    assert (tmp_path / "b.conll").read_text() == conll
    [saved] = DocBin().from_disk(tmp_path / "b.spacy").get_docs(blank.vocab)
    assert saved.ents[0]._.ner_confidence == 0.75
    [(_, back)] = read_annotated(tmp_path / "b.jsonl", blank)
    assert [span.label_ for span in back.ents] == ["LOC"]


def damage(data, rng):
    pieces = [
        b"\n",
        b"\t",
        b" ",
        b",",
        b'"',
        b"[",
        b"{",
        b"#",
        b"\x00",
        b"\xff",
        b"-1",
        b"null",
        b"O",
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(data))
        other = rng.randint(0, len(data))
        inserted = rng.choice([b"", rng.choice(pieces), data[other : other + 12]])
        data = data[:at] + inserted + data[at + rng.choice([0, 0, 1, 5, 40, 9999]) :]
    return data


def reshape(value, rng):
    if rng.random() < 0.08:
        return rng.choice([None, True, -1, 1.5, 10**30, "", "x", "\ud800", [], [[]], {}, [{}]])
    if isinstance(value, dict):
        return {key: reshape(item, rng) for key, item in value.items()}
    return [reshape(item, rng) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize("seed", range(3))
def test_damaged_files_give_results_or_our_own_errors(seed, write, blank):
    rng = random.Random(seed)
    inputs = Path(__file__).parents[1] / "annotations" / "inputs"
    samples = {path.name: path.read_bytes() for path in sorted(inputs.glob("*.*"))}
    write("brat.txt", samples.pop("brat.txt"))
    for name in ("own.spacy", "own.jsonl"):
        samples[name] = output_format(name).encode(random_pairs(seed, blank.vocab, False))
    outcomes = set()
    for name, data in sorted(samples.items()) * 12:
        if (
            ".json" in name
            and name not in ("cut-off.jsonl", "expected.json")
            and rng.random() < 0.5
        ):
            data = json.dumps(reshape(json.loads(data.split(b"\n")[0]), rng)).encode()
        else:
            data = damage(data, rng)
        path = write(rng.choice([name, name, name, "unnamed"]), data)
        for annotated in (True, False):
            try:
                if annotated:
                    pairs = list(read_annotated(path, blank, report=Report()))
                else:
                    pairs = [(r, r.to_doc(blank)) for r in read_texts(path, report=Report())]
            except InputError as error:
                assert path.name in str(error)
                outcomes.add("refused")
                continue
            assert all(doc.text == record.text for record, doc in pairs)
            output_format(rng.choice(["a.jsonl", "a.conll", "a.csv", "a.spacy"])).encode(pairs)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
