"""Names are marked only where TEI allows them. `benchmarks.tei` checks this with the schema."""

import re
from pathlib import Path

import pytest
from sample_documents import tei

from spacy_nonlocal.errors import NonlocalWarning

INPUTS = Path(__file__).parent / "inputs/marking"
NAMES = ("John Smith|Mary", "PER"), ("London|Oxford|Baker Street", "LOC")


@pytest.mark.parametrize(
    "name, marked, unmarked",
    [
        ("address.xml", ["Baker Street", "Mary"], 1),
        ("bibl-indented.xml", ["John Smith", "Oxford"], 0),
        ("ex.xml", ["<ex>London</ex>"], 0),
        ("idno.xml", [], 1),
        ("sourcedoc.xml", [], 2),
        ("w.xml", ["<w>John</w> <w>Smith's</w>", "<w>London</w>"], 0),
    ],
)
def test_files_that_were_made_invalid(name, marked, unmarked, mark, recwarn):
    text = mark(INPUTS / name, "out.xml", *NAMES).read_text("utf-8")
    assert re.findall(r"<\w+Name>(.*?)</\w+Name>", text) == marked
    assert re.sub(r"</?\w+Name>", "", text) == (INPUTS / name).read_text("utf-8")
    told = [str(each.message) for each in recwarn if each.category is NonlocalWarning]
    assert re.findall(r"not marked \((\d+)\)", "".join(told)) == [str(unmarked)] * bool(unmarked)


@pytest.mark.parametrize(
    "body",
    [
        "<bibl><author>[John]</author> <editor>[Smith]</editor></bibl>",
        "<p>[John] <stage>[Smith]</stage></p>",
        "<cit><quote>[John]</quote> <ref>[Smith]</ref></cit>",
        "<p>[John]<listBibl/> [Smith]</p>",
    ],
)
def test_a_name_is_marked_in_parts_where_it_may_not_enclose_an_element(body, write, mark):
    source = write("a.xml", tei(re.sub(r"[\[\]]", "", body)))
    text = mark(source, "b.xml", (r"John\s+Smith", "PER")).read_text()
    assert re.sub("<persName xml:id[^>]*>", "[", text).replace("</persName>", "]", 3) == tei(
        body
    ).replace("</persName>", "]")


def test_two_names_in_one_word_element_do_not_overlap(write, mark):
    source = write("a.xml", tei("<p><w>Rye/Deal</w></p>"))
    with pytest.warns(NonlocalWarning, match=r"not marked \(2\)"):
        assert mark(source, "b.xml", ("Rye|Deal", "LOC")).read_bytes() == source.read_bytes()


@pytest.mark.parametrize(
    "label, tag",
    [("Public Body", 'name type="Public_Body" n="Public Body"'),
     ("eventName", 'name type="eventName"')],
)  # fmt: skip
def test_any_label_gives_a_valid_type_and_reads_back(label, tag, write, mark, read):
    text = mark(write("a.xml", tei("<p>Rye</p>")), "b.xml", ("Rye", label)).read_text()
    assert f"<{tag}>Rye</name>" in text and read("c.xml", text).names == [("Rye", label)]
