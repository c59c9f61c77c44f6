"""What a document says of itself, from columns and fields, through every output and back."""

import csv
import datetime
import json

import pytest
from spacy.tokens import DocBin

import spacy_nonlocal
from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.formats import Report, read_texts, records_of
from spacy_nonlocal.formats.metadata import Named

TABLE = (
    "Title,Date Sent,FROM,To,Place,text\n"
    'A boat,3 May 1852,"Venn, Orla",Edwin Marlock; Ann Hale,Kelmouth,We sail to Rye\n'
)
SAID = {
    "title": "A boat",
    "date": "1852-05-03",
    "sender": "Venn, Orla",
    "recipient": "Edwin Marlock; Ann Hale",
    "place": "Kelmouth",
}


def said_by(doc):
    return {key: value for key, value in doc.user_data.items() if key != "source"}


@pytest.mark.parametrize("output", ["b.jsonl", "b.spacy"])
def test_columns_reach_the_output_and_come_back(output, write, mark, blank):
    source = write("a.csv", TABLE)
    for path in (source, mark(source, output, ("Rye", "LOC"))):
        [doc] = spacy_nonlocal.read(path, blank)
        assert said_by(doc) == SAID
        [record] = read_texts(path)
        assert record.metadata.recipients == (Named("Edwin Marlock"), Named("Ann Hale"))
        assert record.metadata.when.earliest == datetime.date(1852, 5, 3)
        assert record.fields["Date Sent"] == "3 May 1852"


def test_other_programs_find_them_in_each_output(write, mark, blank):
    source, name = write("a.csv", TABLE), ("Rye", "LOC")
    with mark(source, "b.csv", name).open(encoding="utf-8-sig") as stream:
        [row] = csv.DictReader(stream)
    [doc] = DocBin().from_disk(mark(source, "b.spacy", name)).get_docs(blank.vocab)
    for found in (row, doc.user_data, json.loads(mark(source, "b.jsonl", name).read_bytes())):
        assert SAID.items() <= found.items()


def test_a_users_own_fields_are_written_as_they_were(write, mark, blank):
    own = {"text": "Rye", "date": "May 1852", "sender": ["Orla", "Ann"], "place": {"lat": 5}}
    source = write("a.jsonl", json.dumps(own))
    assert json.loads(mark(source, "b.jsonl").read_bytes()) == own | {"spans": []}
    assert next(read_texts(mark(source, "b.spacy"))).fields | {"text": "Rye"} == own
    [doc] = spacy_nonlocal.read(source, blank)
    assert said_by(doc) == {"date": "1852-05", "sender": "Orla; Ann"}


@pytest.mark.parametrize(
    "fields, said",
    [
        ({"from": "Orla"}, {}),
        ({"from": 3, "to": 9}, {}),
        ({"from": "May 1852", "to": "June 1852"}, {}),
        ({"from": "en", "to": "de"}, {}),
        ({"subject": "Boats"}, {}),
        ({"from": "o@k.example", "to": "", "subject": "Boats"},
         {"sender": "o@k.example", "title": "Boats"}),
        ({"meta": {"DATE": 1852.0}, "dc:title": "Boats"}, {"date": "1852", "title": "Boats"}),
        ({"Sender": "Ann", "sender": "Orla", "sender_ref": "#v"},
         {"sender": "Orla", "sender_ref": "v"}),
        ({"date": None, "title": True, "place": "N/A"}, {}),
        ({"date": "Easter"}, {"date": "Easter"}),
    ],
)  # fmt: skip
def test_only_fields_that_plainly_say_so_count(fields, said, write, blank):
    [doc] = spacy_nonlocal.read(write("a.jsonl", json.dumps({"text": "Rye", **fields})), blank)
    assert said_by(doc) == said


@pytest.mark.parametrize("strict", [False, True])
def test_an_ambiguous_date_is_kept_as_text_with_a_warning(strict, write, blank):
    source = write("a.csv", "date,text\n03/04/1850,Rye\n")
    with pytest.warns(NonlocalWarning, match="(?s)ambiguous.*a.csv, line 2: '03/04/1850'"):
        [doc] = spacy_nonlocal.read(source, blank, strict=strict)
    assert doc.user_data["date"] == "03/04/1850"
    assert next(read_texts(source, report=Report())).metadata.when is None


def test_what_a_program_sets_on_a_doc_is_read(blank):
    doc = blank("Rye")
    doc.user_data.update(date=datetime.date(1852, 5, 3), recipient=["Ann", "Orla"], other=1)
    [record] = records_of([doc], annotated=False)
    assert record.fields == {"date": "1852-05-03", "recipient": "Ann; Orla"}
