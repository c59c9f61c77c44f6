"""The variants of each kind of export, beyond the one of each in inputs/exports."""

import json

import pytest
from export_variants import FILES, NAMED_ENTITY, NAMES, PLACE, TEXT, WEBANNO, task
from spacy.tokens import DocBin

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import read_texts


@pytest.mark.parametrize("name", FILES)
def test_each_variant_is_read_and_can_be_tagged(name, read, write):
    assert read(name, FILES[name]).names == NAMES
    [record] = read_texts(write(name, FILES[name]))
    assert ("New York" in record.text or "fields" in name) and record.spans is None


def test_regions_in_html_keep_their_place(read):
    value = {"start": "/p[2]/text()[1]", "end": "/p[2]/text()[1]", "startOffset": 3, "endOffset": 7}
    value |= {"globalOffsets": {"start": 16, "end": 20}, "text": "Oslo", "hypertextlabels": ["LOC"]}
    html = "<style>p {}</style><p>Oslo &amp; <b>we</b></p><p>To Oslo</p>"
    [doc] = read("a.json", json.dumps(task(value, page=html))).docs
    assert (doc.text, [e.start_char for e in doc.ents]) == ("Oslo & we\nTo Oslo", [13])


def test_an_address_is_refused_until_the_text_is_put_in_its_place(read):
    export = json.dumps(task({**PLACE, "labels": ["LOC"]}, text="s3://letters/first.txt"))
    with pytest.raises(InputError, match="Label Studio.*in place of the address"):
        read("a.json", export)
    assert read("a.json", export.replace("s3://letters/first.txt", TEXT)).names == NAMES


@pytest.mark.parametrize(
    "record, seems",
    [
        ({"text": TEXT, "entities": ["New York"]}, "no offsets"),
        ({"text": TEXT, "entities": {"LOC": ["New York"]}}, "no offsets"),
        ({"text": TEXT, "entities": "[(7, 15, 'LO"}, "broken list"),
        ({"text": "To Oslo.", "labels": ["O", "B-LOC", "O"]}, '3 tags.*under "tokens"'),
        ({"tokens": "['New', 'York'", "tags": ["B-X", "I-X"]}, "no field 'text'"),
        ({"%TYPES": {}, "%FEATURE_STRUCTURES": []}, "UIMA.*WebAnno TSV 3"),
    ],
)
def test_annotation_that_cannot_be_read_does_not_vanish(record, seems, read):
    with pytest.raises(InputError, match=f"a.jsonl, line 2.*{seems}"):
        read("a.jsonl", json.dumps({"text": "Rain", "entities": []}) + "\n" + json.dumps(record))


def test_span_groups_beside_entities_set_to_none(read, blank):
    doc = blank(TEXT)
    doc.ents = []
    doc.spans["sc"] = [doc.char_span(7, 15, "LOC"), doc.char_span(11, 15, "PER")]
    doc.spans["coref_clusters_1"] = [doc[:1]]
    assert read("a.spacy", DocBin(docs=[doc]).to_bytes()).names == NAMES
    assert read("a.json", json.dumps(doc.to_json())).names == NAMES


def test_one_of_several_webanno_layers_is_chosen(read):
    content = WEBANNO.format("#T_SP=webanno.custom.Mood|value\n#T_SP=webanno.custom.Name|value")
    content += "1-1\t0-4\tOslo\tglad\tbig\\_town\t\n"
    with pytest.raises(InputError, match="WebAnno.*--tag-column: 4 for 'Mood value', 5 for 'Name"):
        read("a.tsv", content)
    for choice in ("5", "Name"):
        assert read("a.tsv", content, tag_column=choice).names == [("Oslo", "big_town")]


def test_a_span_with_no_label_is_not_outside(read):
    content = WEBANNO.format(NAMED_ENTITY) + "1-1\t0-2\tTo\t_\t_\n1-2\t3-7\tOslo\t*\t*\n"
    assert [token.ent_iob_ for token in read("a.tsv", content).docs[0]] == ["O", ""]


def test_blank_lines_part_the_articles_of_wikiner(read):
    article = "To|TO|O Oslo|NNP|I-LOC\n" * 12 + "\n"
    assert [len(doc.ents) for doc in read("wp3", "\n" + article * 2).docs] == [12, 12]


def test_prose_with_slashes_stays_prose(write):
    text = "Input/O and I/O are slow, and/or so we heard.\n"
    assert [record.text for record in read_texts(write("a.txt", text))] == [text]


@pytest.mark.parametrize("label", ["Public Body", "Work of Art", "Type 2", "Vitamin B", "R & D"])
def test_a_label_keeps_its_spaces(label, read):
    prefixed = f"Tarn -X- _ B-{label}\nTrust -X- _ I-{label}\npaid -X- _ O\n"
    bare = f"The\tO\nTarn\t{label}\nTrust\t{label}\npaid\tO\n"
    assert read("a.conll", prefixed).names == read("a.tsv", bare).names == [("Tarn Trust", label)]


def test_bare_labels_with_spaces_need_tabs(read):
    rows = [("To", "O"), ("Oslo", "LOC"), ("the", "O"), ("Trust", "Public Body"), ("went", "O")]
    with pytest.raises(InputError, match="line 4.*tabs"):
        read("a.conll", "\n".join(map(" ".join, rows)))
    assert read("a.conll", "\n".join(map("\t".join, rows))).names == [rows[1], rows[3]]


def conllu(*rows):
    return "".join(f"{n}\t{word}" + "\t_" * 7 + f"\t{misc}\n" for n, word, misc in rows)


def test_contractions_are_joined_only_if_their_parts_spell_them(read):
    content = conllu(
        ("1-2", "Orla's", "SpaceAfter=No"),
        (1, "Orla", "NE=B-PER"),
        (2, "'s", "_"),
        (3, ",", "_"),
        ("4-5", "zum", "_"),
        (4, "zu", "_"),
        (5, "dem", "_"),
    )
    assert read("a.conllu", content).docs[0].text == "Orla's, zu dem"


def test_a_flagged_sentence_end_does_not_cut_a_name(read):
    rows = "St\tB-LOC\tNoSpaceAfter\n.\tI-LOC\tEndOfSentence\n"
    rows += "Gallen\tI-LOC\tEndOfLine|EndOfSentence\nJa\tO\t_\n"
    assert [sentence.text for sentence in read("a.tsv", rows).docs[0].sents] == ["St. Gallen", "Ja"]


@pytest.mark.parametrize(
    "words, text",
    [
        ("我 在 New York 的 I B M 工作 。", "我在New York的IBM工作。"),
        ("東京 へ 行き ます", "東京へ行きます"),
        ("ไป กรุงเทพ", "ไปกรุงเทพ"),
        ("서울 에서 왔다", "서울 에서 왔다"),
        ("the word 北京 means capital", "the word 北京 means capital"),
    ],
)
def test_scripts_without_spaces_are_joined_without_them(words, text, read):
    tokens = words.split()
    as_json = json.dumps({"tokens": tokens, "tags": ["O"] * len(tokens)})
    for name, content in [("a.conll", "".join(f"{w}\tO\n" for w in tokens)), ("a.json", as_json)]:
        [doc] = read(name, content).docs
        assert (doc.text, [token.text for token in doc]) == (text, tokens)


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("stray", ["road", "the long road"])
def test_a_stray_row_is_unannotated_and_counted(gap, stray, read):
    result = read("a.bio", f"To{gap}O\nOslo{gap}B-LOC\n" * 3 + f"{stray}\nand{gap}O\n")
    assert [(t.text, t.ent_iob_) for t in result.docs[0][-2:]] == [(stray, ""), ("and", "O")]
    assert result.report.repairs == {"token with no tag, left unannotated": 1}


def test_a_file_of_stray_rows_has_been_misunderstood(read):
    with pytest.raises(InputError, match="line 7: 'road', like most of the file"):
        read("a.bio", "To O\nOslo B-LOC\n" * 3 + "road\n" * 20)
