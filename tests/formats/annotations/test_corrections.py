"""Our output is imported into a tool, corrected there and exported, perhaps more than once."""

import csv
import io
import json

import pytest

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_annotated, read_texts, write_documents

TEXT = "Orla left Kelmouth."
RIGHT = [[0, 4, "PER"], [10, 18, "LOC"]]
NAMES = [("Orla", "PER"), ("Kelmouth", "LOC")]


def regions(spans):
    return [{"start": s, "end": e, "text": TEXT[s:e], "labels": [label]} for s, e, label in spans]


def doccano(imported, spans, field="label"):
    others = {key: value for key, value in imported.items() if key not in ("text", field)}
    return {"id": 1, "text": imported["text"], **others, field: spans, "Comments": []}


def doccano_relations(imported, spans):
    objects = [{"id": s, "label": name, "start_offset": s, "end_offset": e} for s, e, name in spans]
    return {**doccano(imported, objects, "entities"), "relations": []}


def flat(imported, spans):
    control = {"ner": regions(spans)} if spans else {}
    number = imported.get("annotation_id", 0) + 1
    return {**imported, "id": 1, **control, "annotator": 1, "annotation_id": number, "lead_time": 2}


def task(imported, spans):
    results = [{"type": "labels", "value": region} for region in regions(spans)]
    return {"id": 1, "data": imported.get("data", imported), "annotations": [{"result": results}]}


def prodigy(imported, spans):
    objects = [{"start": s, "end": e, "label": label} for s, e, label in spans]
    others = {key: value for key, value in imported.items() if key != "answer"}
    return {**others, "spans": objects, "_input_hash": 5, "answer": "accept"}


TOOLS = [doccano, doccano_relations, flat, task, prodigy]


@pytest.fixture
def tag(write, blank, tmp_path):
    """What `tag` writes for a record, if the model takes Orla for an organisation."""

    def tag(given):
        [record] = read_texts(write("in.jsonl", json.dumps(given)))
        doc = record.to_doc(blank)
        doc.ents = [doc.char_span(0, 4, "ORG")]
        write_documents(tmp_path / "tagged.jsonl", [(record, doc)])
        return json.loads((tmp_path / "tagged.jsonl").read_bytes())

    return tag


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("spans, names", [(RIGHT, NAMES), ([], [])])
def test_corrections_win_and_survive_conversion(tool, spans, names, tag, read, tmp_path):
    result = read("export.jsonl", json.dumps(tool(tag({"text": TEXT}), spans)))
    assert result.names == names
    assert result.docs[0].has_annotation("ENT_IOB", require_complete=True)
    write_documents(tmp_path / "out.jsonl", zip(result.records, result.docs))
    assert read("again.jsonl", (tmp_path / "out.jsonl").read_bytes()).names == names


@pytest.mark.parametrize("first", TOOLS)
@pytest.mark.parametrize("second", TOOLS)
def test_the_newest_annotation_wins_in_a_second_round(first, second, tag, read):
    tagged = tag(first(tag({"text": TEXT}), [[5, 9, "OLD"]]))
    assert read("tagged.jsonl", json.dumps(tagged)).names == [("Orla", "ORG")]
    assert read("export.jsonl", json.dumps(second(tagged, RIGHT))).names == NAMES


def test_labels_that_a_person_left_as_they_were_still_win(tag, read):
    tagged = tag(doccano({"text": TEXT}, RIGHT))
    assert read("a.jsonl", json.dumps(doccano(tagged, RIGHT))).names == NAMES


@pytest.mark.parametrize(
    "extra", [{"labels": []}, {"label": ["travel"]}, {"annotation_id": 1, "annotator": 2}]
)
def test_other_fields_of_the_input_do_not_hide_predictions(extra, tag, read):
    assert read("a.jsonl", json.dumps(tag({"text": TEXT, **extra}))).names == [("Orla", "ORG")]


@pytest.mark.parametrize("spans, names", [(RIGHT, NAMES), ([], [])])
def test_label_studios_csv(spans, names, tag, read):
    record = {"ner": "", **flat(tag({"text": TEXT}), spans)}
    table = io.StringIO()
    cells = [json.dumps(v) if isinstance(v, list) else v for _, v in sorted(record.items())]
    csv.writer(table).writerows([sorted(record), cells])
    assert read("a.csv", table.getvalue()).names == names


def test_a_task_that_nobody_opened_is_not_gold(tag, read):
    unopened = {**flat(tag({"text": TEXT}), []), "annotation_id": None, "annotator": None}
    with pytest.raises(InputError, match="no annotation"):
        read("a.json", json.dumps([unopened]))


def test_the_latest_annotator_counts_wherever_the_record_stands(read):
    new = {**flat({"text": TEXT}, RIGHT), "created_at": "2024-02-01"}
    old = {**flat({"text": TEXT}, [[0, 4, "ORG"]]), "created_at": "2024-01-01"}
    assert read("a.json", json.dumps([new, old])).names == NAMES
    assert read("a.json", json.dumps([old, new, {**new, "id": 2}])).names == NAMES * 2


def test_prodigy_passes_are_merged_across_files(write, blank, tmp_path):
    other = {"text": "Rain", "_input_hash": 6, "answer": "accept", "spans": []}
    first = [prodigy({"text": TEXT}, [[0, 4, "ORG"], RIGHT[1]]), other]
    write("passes/1.jsonl", "\n".join(map(json.dumps, first)))
    write("passes/2.jsonl", json.dumps({**prodigy({"text": TEXT}, RIGHT[:1]), "_view_id": "ner"}))
    docs = [doc for _, doc in read_annotated(tmp_path / "passes", blank, report=Report())]
    assert [[(e.text, e.label_) for e in doc.ents] for doc in docs] == [NAMES, []]
    assert docs[0].has_annotation("ENT_IOB", require_complete=True)
