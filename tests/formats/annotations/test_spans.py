import json
import pickle

import pytest
from spacy.tokens import Doc, DocBin

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats import Report, read_annotated, without_entities

TEXT = "We saw Oslo today"
SPAN = {"start": 7, "end": 11, "label": "LOC"}
VALUE = {"start": 7, "end": 11, "text": "Oslo", "labels": ["LOC"]}
RESULT = {"result": [{"type": "choices", "value": {"choices": ["x"]}}, {"value": VALUE}]}
WORDS = TEXT.split()
SHAPES = {
    "doccano data": {"id": 1, "data": TEXT, "label": [[7, 11, "LOC"]]},
    "doccano objects": {
        "text": TEXT,
        "entities": [{"start_offset": 7, "end_offset": 11, "label": "LOC"}],
        "relations": [],
    },
    "classes beside spans": {"text": TEXT, "label": ["travel"], "entities": [[7, 11, "LOC"]]},
    "old Label Studio": [{"data": {"title": "Day", "story": TEXT}, "completions": [RESULT]}],
    "flat Label Studio": [{"id": 3, "story": TEXT, "names": [VALUE], "annotator": 1}],
    "Prodigy tokens": {
        "text": TEXT,
        "tokens": [{"text": word} for word in WORDS],
        "spans": [{"token_start": 2, "token_end": 2, "label": "LOC"}],
    },
    "wrapped pairs": {"classes": ["LOC"], "annotations": [[TEXT, {"entities": [SPAN]}], None]},
    "one pair": [TEXT, {"entities": [[7, 11, "LOC"]]}],
    "to_json": {"text": TEXT, "ents": [SPAN], "spans": {}},
    "words and tags": {"words": WORDS, "tags": ["O", "O", "U-LOC", "O"]},
    "sentences of tokens": {"tokens": [WORDS[:2], WORDS[2:]], "ner": [["O", "O"], ["B-LOC", "O"]]},
    "capital keys": {"Text": TEXT, "Spans": [{"Start": "7", "End": 11.0, "Label": "LOC"}]},
}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name, indent", [("a.jsonl", None), ("a.json", 2), ("export", 1)])
def test_each_tools_export(shape, name, indent, read):
    result = read(name, json.dumps(SHAPES[shape], indent=indent))
    assert (result.names, result.docs[0].text) == ([("Oslo", "LOC")], TEXT)
    assert not result.report.repairs


@pytest.mark.parametrize(
    "record, names, repair",
    [
        ({"text": TEXT, "spans": [SPAN, SPAN]}, ["Oslo"], "duplicate"),
        ({"text": TEXT, "spans": [[3, 11, "A"], [7, 17, "B"]]}, ["Oslo today"], "overlapping"),
        ({"text": TEXT, "spans": [[6, 12, "A"]]}, ["Oslo"], "whitespace"),
        ({"text": TEXT, "spans": [[6, 7, "A"]]}, [], "empty"),
        ({"text": "OsloRome", "spans": [[0, 4, "A"], [4, 8, "A"]]}, ["Oslo", "Rome"], "inside a t"),
        (
            {"text": TEXT, "spans": [[3, 11, "A"]], "sents": [{"start": 0}, {"start": 7}]},
            ["saw Oslo"],
            "sentence break",
        ),
        ({"text": "🎉🎉 to Oslo now", "spans": [[8, 12, "A"]]}, ["Oslo"], "UTF-16"),
        (
            {"text": "🎉 We saw Oslo", "spans": [{**VALUE, "start": 10, "end": 14}]},
            ["Oslo"],
            "UTF-16",
        ),
        ({"text": "We\r\nsaw Oslo now", "spans": [SPAN]}, ["Oslo"], "CR LF"),
        ({"text": "We sa\ud83d Oslo", "spans": [SPAN]}, ["Oslo"], "surrogate"),
    ],
)
def test_spans_are_repaired_or_refused(record, names, repair, read):
    content = lines({"text": "Rain", "spans": []}, record)
    result = read("a.jsonl", content)
    assert [text for text, _ in result.names] == names
    assert repair in str(result.report) and "a.jsonl, line 2" in str(result.report)
    assert not any(t.is_sent_start and t.ent_iob_ == "I" for t in result.docs[1])
    with pytest.raises(InputError, match=f"line 2.*{repair}"):
        read("a.jsonl", content, strict=True)


def test_code_point_offsets_after_an_emoji_are_left_alone(read):
    result = read("a.jsonl", lines({"text": "🎉 to Oslo now", "label": [[5, 9, "LOC"]]}))
    assert result.names == [("Oslo", "LOC")] and not result.report.repairs


@pytest.mark.parametrize(
    "record, cause",
    [
        ({"text": TEXT, "spans": [{**SPAN, "text": "Rome"}]}, "said to be 'Rome'"),
        ({"text": TEXT, "spans": [[9, 3, "LOC"]]}, "does not lie within"),
        ({"text": TEXT, "spans": [{"start": 7, "end": 11}]}, "not a span"),
        ({"text": None, "spans": []}, "not text"),
        ({"a": TEXT, "b": TEXT, "spans": []}, "--text-field"),
        ({"tokens": WORDS, "ner_tags": ["O"]}, "4 tokens, but 1 tags"),
    ],
)
def test_broken_records_are_named(record, cause, read):
    with pytest.raises(InputError, match=f"a.jsonl, line 1.*{cause}"):
        read("a.jsonl", lines(record))


def test_a_record_in_an_array_is_named_by_its_line(read):
    good, bad = json.dumps({"text": TEXT, "spans": []}), json.dumps({"text": "", "spans": [SPAN]})
    with pytest.raises(InputError, match="line 3"):
        read("a.json", f"[\n{good},\n{bad}\n]")


def test_no_annotation_is_not_the_same_as_no_names(read):
    result = read("a.jsonl", lines({"text": "Oslo"}, {"text": "Rain", "spans": []}))
    assert [doc[0].ent_iob_ for doc in result.docs] == ["", "O"]
    assert "no annotation" in str(result.report)
    with pytest.raises(InputError, match="no annotation"):
        read("a.jsonl", lines({"text": "Oslo"}))


def test_a_yes_to_one_span_says_nothing_of_the_rest(read):
    record = {"text": TEXT, "spans": [SPAN], "answer": "accept", "_view_id": "ner"}
    assert [t.ent_iob_ for t in read("a.jsonl", lines(record)).docs[0]] == ["", "", "B", ""]


def test_a_caller_with_no_report_is_warned(write, blank):
    path = write("a.jsonl", lines({"text": TEXT, "spans": [SPAN, SPAN]}))
    with pytest.warns(NonlocalWarning, match="duplicate"):
        list(read_annotated(path, blank))


def test_the_report_counts_all_and_keeps_few(read):
    report = read("a.jsonl", lines({"text": TEXT, "spans": [SPAN] * 501})).report
    assert report.repairs.total() == 500 and len(str(report).splitlines()) < 15


def test_a_brat_folder(write, blank, tmp_path):
    write("b/one.txt", "To New\r\nYork and Rome")
    write("b/one.ann", "T1\tLOC 3 6;8 12\tNew York\r\n#1\tAnnotatorNotes T1\tbig\r\n")
    write("b/two.txt", "Rain")
    write("b/two.ann", "")
    write("b/annotation.conf", "[entities]")
    docs = [doc for _, doc in read_annotated(tmp_path / "b", blank, report=Report())]
    assert [[span.text for span in doc.ents] for doc in docs] == [["New\r\nYork"], []]
    with pytest.raises(InputError, match="lost.ann.*txt"):
        list(read_annotated(write("lost.ann", ""), blank))


def test_a_docbin_keeps_attributes_and_unannotated_tokens(read, blank):
    given = {"tags": ["A", "B", "C", "D"], "pos": ["PRON", "VERB", "PROPN", "NOUN"]}
    doc = Doc(blank.vocab, WORDS, ents=["O", None, "B-LOC", "O"], morphs=["Case=Nom"] * 4, **given)
    result = read("a.spacy", DocBin(docs=[doc]).to_bytes())
    assert [token.ent_iob_ for token in result.docs[0]] == ["O", "", "B", "O"]
    record = pickle.loads(pickle.dumps(result.records[0]))
    for copy in (record.to_doc(blank), without_entities(result.docs[0])):
        assert [(t.tag_, t.pos_, str(t.morph)) for t in copy] == [
            (t.tag_, t.pos_, str(t.morph)) for t in doc
        ]
        assert not copy.has_annotation("ENT_IOB") and not copy.has_annotation("SENT_START")
        assert (copy.text, copy.user_data["source"]) == (doc.text, "a.spacy:1")
