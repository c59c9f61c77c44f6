"""Damaged annotation is read into sound Docs or refused by name, and never crashes a reader."""

import json
import os
import random
from pathlib import Path

import pytest
from export_variants import FILES

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_annotated, read_texts, write_documents
from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import read_lexicon

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "8"))
SAMPLES = {
    **{name: content.encode() for name, content in FILES.items()},
    **{
        path.name: path.read_bytes()
        for path in sorted((Path(__file__).parent / "inputs").rglob("*.*"))
        if path.is_file() and path.name not in ("expected.json", ".gitattributes")
    },
}
LEXICONS = {
    "a.csv": b'Towns;\n;\nname;label\nRye;LOC\n"Deal; Kent";LOC\n',
    "a.txt": b"Rye\tLOC\nDeal\tLOC\n",
    "a.jsonl": b'{"label": "A", "pattern": [{"LOWER": {"IN": ["a", "b"]}, "OP": "?"}]}',
}
PIECES = [
    *"\t\n\r \"'|/\\[](){},;*_#-.0\0", "", "\n\n", "O", "B-", "I-X|B-Y", "-1", "9" * 30,
    "🎉", "林", "²", "\\ud83d", "-DOCSTART-", "<![x", "[1]",
]  # fmt: skip
VALUES = [
    None,
    True,
    -1,
    0,
    3,
    10**30,
    1.5,
    "",
    " ",
    "1",
    "O",
    "[",
    "\ud83d",
    [],
    [[]],
    [None],
    {},
    [{}],
]


def damage_bytes(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(data))
        if rng.random() < 0.25:
            lines = data.splitlines(keepends=True) or [b""]
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
            del lines[rng.randrange(len(lines))]
            data = b"".join(lines)
        else:
            cut = rng.choice([0, 0, 1, 1, 5, 40, len(data)])
            data = data[:at] + rng.choice(PIECES).encode() + data[at + cut :]
    return data


def slots(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def damage_values(data, rng):
    """Damaged bytes seldom get past the JSON parser, so the values are changed too."""
    try:
        records = [json.loads(data)]
    except ValueError:
        records = [json.loads(line) for line in data.splitlines()]
    for _ in range(rng.randint(1, 2)):
        if places := list(slots(records)):
            holder, key = rng.choice(places)
            if rng.random() < 0.2:
                del holder[key]
            else:
                other, other_key = rng.choice(places)
                holder[key] = json.loads(json.dumps(rng.choice([*VALUES, other[other_key]])))
    return "\n".join(map(json.dumps, records)).encode()


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_annotation(name, write, blank, tmp_path):
    rng = random.Random(name)
    write("brat.txt", SAMPLES["brat.txt"])
    is_json = ".json" in name and name != "cut-off.jsonl"
    for _ in range(ROUNDS):
        damage = damage_values if is_json and rng.random() < 0.8 else damage_bytes
        path = write(name, damage(SAMPLES[name], rng))
        try:
            list(read_texts(path, report=Report()))
            pairs = list(read_annotated(path, blank, report=Report(), plain="reported"))
        except InputError as error:
            assert path.stem in str(error)
            continue
        assert all(doc.text == record.text for record, doc in pairs)
        write_documents(tmp_path / "out.jsonl", pairs)
        back = read_annotated(tmp_path / "out.jsonl", blank, report=Report(), plain="reported")
        assert [names(doc) for _, doc in back] == [names(doc) for _, doc in pairs]


def names(doc):
    return [(span.start_char, span.text, span.label_) for span in doc.ents]


@pytest.mark.filterwarnings("ignore::spacy_nonlocal.errors.NonlocalWarning")
@pytest.mark.parametrize("name", LEXICONS)
def test_damaged_lexicons(name, write):
    rng = random.Random(name)
    for _ in range(10 * ROUNDS):
        damage = damage_values if ".json" in name and rng.random() < 0.5 else damage_bytes
        try:
            lists = read_lexicon(write(name, damage(LEXICONS[name], rng)))
        except InputError as error:
            assert name in str(error)
        else:
            assert all(entry and entry == entry.strip() for e in lists.values() for entry in e)
