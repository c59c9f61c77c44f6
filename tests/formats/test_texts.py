import gzip
import json

import pytest
import spacy

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Report, read_texts

RUSSIAN = "Вчера вечером она приехала из Москвы в небольшой город на берегу реки и осталась там. "
GREEK = "Το πλοίο έφτασε το πρωί στο λιμάνι και οι επιβάτες κατέβηκαν στην πόλη για να την δουν. "


def texts(path, **options):
    return [record.text for record in read_texts(path, ReadOptions(**options))]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text_is_untouched_in_any_encoding(encoding, pack, write):
    text = " “Málaga”\r\n\r\nis\rfar\x0c.\n"
    assert texts(write("a.txt", pack(text.encode(encoding)))) == [text]


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("Wałęsa był w Gdańsku", "cp1250"),
        (RUSSIAN * 2, "cp1251"),
        (RUSSIAN * 2, "koi8-r"),
        (GREEK * 2, "cp1253"),
        ("plain " * 60_000 + "\nMálaga", "cp1252"),
    ],
    ids=range(5),
)
def test_a_code_page_is_told_and_stated(text, encoding, write):
    report = Report()
    [record] = read_texts(write("a.txt", text.encode(encoding)), report=report)
    assert record.text == text and encoding in str(report)


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("Dvořák a Čapek", "cp1250"),
        ("Омск", "cp1251"),
        ("Málaga", "mac-roman"),
        ("東京へ行く", "shift_jis"),
    ],
)
def test_a_doubtful_code_page_is_asked_for(text, encoding, write):
    path = write("a.txt", f"\n{text}".encode(encoding))
    with pytest.raises(InputError, match="a.txt, line 2.*--encoding"):
        texts(path)
    assert texts(path, encoding=encoding) == [f"\n{text}"]


@pytest.mark.parametrize(
    "text",
    [
        "[Illustration]\nA ship.",
        "{Aside} A ship.",
        "O wind, O rain\nO night of storms and stars\nO sea\n",
        "Oslo 3\nBergen 2\nRome 0\n",
        "text\nand more",
        "",
    ],
)
def test_prose_is_not_mistaken_for_data(text, write):
    assert texts(write("a.txt", text)) == [text]


def test_folders_are_read_in_order(write, tmp_path):
    for name in ["b.txt", "a/z.txt", "a/y.txt", ".git/config", "c.png"]:
        write(name, name)
    assert [record.source for record in read_texts(tmp_path)] == ["a/y.txt", "a/z.txt", "b.txt"]


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.jsonl", '{"id": "7", "story": "One, two\\r\\n3", "year": "1900"}'),
        ("a.csv", 'id,story,year\r\n7,"One, two\r\n3",1900\r\n'),
        ("a.csv", 'Stories;;\n\nid;story;year\n7;"One, two\r\n3";1900\n;;\n'),
        ("a.tsv", 'id\tstory\tyear\n7\t"One, two\r\n3"\t1900\n'),
        ("piped", 'id,story,year\n7,"One, two\r\n3",1900\n'),
    ],
)
def test_a_chosen_field_is_the_text_and_the_rest_pass_through(name, content, write):
    [record] = read_texts(write(name, content), ReadOptions(text_field="story"))
    assert (record.text, record.source, record.fields["year"]) == ("One, two\r\n3", "7", "1900")


@pytest.mark.parametrize(
    "name, content, expected",
    [
        ("a.csv", "text,label\nGood,1\nBad,0\nFine,1\n", ["Good", "Bad", "Fine"]),
        ("a.csv", 'text\n"One, two"\nThree\n', ["One, two", "Three"]),
        ("a.tsv", 'id\ttext\n1\t"Go," she said\n', ['"Go," she said']),
        ("piped", "id,text\n1,We went to sea\n", ["We went to sea"]),
        ("a.conll", "To\nOslo\n\nNow\n", ["To Oslo Now"]),
        ("a.jsonl", '{"tokens": ["To", "Oslo"], "ner_tags": [0, 5]}', ["To Oslo"]),
    ],
)
def test_texts_need_no_options(name, content, expected, write):
    assert texts(write(name, content)) == expected


def test_an_unknown_field_is_asked_for(write):
    with pytest.raises(InputError, match="--text-field.*'title', 'story'"):
        texts(write("a.csv", "title,story\nA day out,We went to sea\n"))


def test_reading_can_go_on_past_a_bad_document(write, tmp_path):
    good = '{"text": "é"}\n'.encode()
    write("a.jsonl", b'{"text": "cut\n' + good + b'{"text": "\xff"}\n{"id": 1}\n' + good)
    write("b.txt", "é".encode() + b"\xff")
    write("c.txt.gz", gzip.compress(b"cut off")[:-6])
    write("d.txt", "last")
    errors = []
    assert [r.text for r in read_texts(tmp_path, on_error=errors.append)] == ["é", "é", "last"]
    places = ["a.jsonl, line 1", "a.jsonl, line 3", "a.jsonl, line 4", "b.txt, line 1", "c.txt.gz"]
    assert len(errors) == 5 and all(place in str(e) for place, e in zip(places, errors))


def test_a_document_may_be_longer_than_spacys_limit(write):
    nlp = spacy.blank("xx")
    nlp.max_length = 5
    [record] = read_texts(write("a.txt", "One. Two."))
    doc = record.to_doc(nlp)
    assert doc.text == "One. Two." and not doc.has_annotation("SENT_START")


@pytest.mark.parametrize(
    "name, piece, limit",
    [
        ("a.txt.gz", b"x" * 99 + b"\n", "20,000,000"),
        ("a.jsonl.gz", b"x", "64,000,000"),
        ("a.jsonl.gz", b"\n", "2,000,000"),
    ],
    ids=["document", "line", "blank lines"],
)
def test_size_limits_hold_inside_gzip(name, piece, limit, write):
    gigabyte = gzip.compress(piece * (1_000_000 // len(piece))) * 1000
    with pytest.raises(InputError, match=f"limit of {limit}"):
        texts(write(name, gigabyte))


@pytest.mark.parametrize("depth", [100, 100_000])
def test_json_nesting_is_limited(depth, write):
    line = '{"text": "a", "meta": %s}'
    assert texts(write("a.jsonl", line % ("[" * 99 + "]" * 99))) == ["a"]
    assert texts(write("a.jsonl", json.dumps({"text": "[" * depth}))) == ["[" * depth]
    with pytest.raises(InputError, match="line 1.*100 levels"):
        texts(write("a.jsonl", line % ("[" * depth + "]" * depth)))
