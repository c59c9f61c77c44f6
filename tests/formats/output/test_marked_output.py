"""TEI with its names marked, and pages and a table's columns in the other outputs."""

import csv
import json
import random
import re
import zipfile
from xml.etree import ElementTree

import pytest
from sample_documents import tei
from support import STORED, run_command

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.formats import Report, read_annotated, write_documents
from spacy_nonlocal.mentions import Mention

MODEL = STORED / "default" / "model"
ELEMENTS = {"PER": "persName", "LOC": "placeName", "ORG": "orgName", "A&B": "A&B"}
DOCTYPE = '<!DOCTYPE TEI [<!ENTITY firm "Hale &amp; Sons"><!ENTITY town "Tarn">]>'


@pytest.mark.parametrize(
    "marked",
    [
        "<p n = '1'>Zoë &#38;\r\n[Orla\r\n Venn]<!-- Orla Venn --></p>",
        '[Or<lb break="no"/>la <hi>Venn</hi>]',
        "[<hi>O</hi>rla<note>A pilot</note> <choice><sic>Vnen</sic><corr>Venn</corr></choice>]",
        "<hi>[Orla Venn]</hi>",
        "[<w>Orla</w> <w>Venn</w>]",
        "[&#79;rla Ven&#x6e;]",
        '<persName ref="#v">Orla</persName> Venn',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1"])
def test_only_the_tags_of_new_names_are_added(marked, encoding, write, mark):
    prolog = f"<?xml version='1.0' encoding='{encoding.removesuffix('-sig')}'?>\n"
    source = write("a.xml", tei(re.sub(r"[\[\]]", "", marked), prolog).encode(encoding))
    expected = tei(marked.replace("[", "<persName>").replace("]", "</persName>"), prolog)
    assert mark(source, "b.xml", ("Orla Venn", "PER")).read_bytes() == expected.encode(encoding)


def test_a_name_inside_an_entity_is_reported(write, mark):
    source = write("a.xml", tei("&firm;", DOCTYPE))
    assert "<orgName>&firm;</orgName>" in mark(source, "b.xml", ("Hale & Sons", "ORG")).read_text()
    with pytest.warns(NonlocalWarning, match="a.xml.*not marked"):
        assert mark(source, "b.xml", ("Hale", "PER")).read_bytes() == source.read_bytes()


def random_content(rng, depth=0):
    words = ["Orla", "Venn", "to", "Málaga", "𝔎el", "&amp;", "&#233;", "&town;", ",", "Kel-", "2"]
    marks = ["<lb/>", '<lb break="no"/>', '<pb n="3"/>', "<!-- c -->", "<?pi x?>", "<gap/>", "\r\n"]
    wrappers = [
        *(f"<{name}>{{}}</{name}>" for name in ("hi", "note", "del", "l", "p", "s", "placeName")),
        '<hi rend="sup">{}</hi>',
        "<choice><sic>Vnen</sic> <corr>{}</corr></choice>",
        "<subst><del>a</del> <add>{}</add></subst>",
    ]
    parts = []
    for _ in range(rng.randint(1, 7)):
        kind = rng.random()
        if kind < 0.25 and depth < 3:
            parts.append(rng.choice(wrappers).format(random_content(rng, depth + 1)))
        elif kind < 0.45:
            parts.append(rng.choice([*marks, "<![CDATA[Rye <&> Deal]]>", "<w>Rye</w><w>Deal</w>"]))
        else:
            parts.append(rng.choice(words))
        parts.append(rng.choice([" ", " ", "\n  ", ""]))
    return "".join(parts)


def random_names(rng, doc, taken):
    words = [token.i for token in doc if not token.is_space]
    while words := words[rng.randint(0, 2) :]:
        size = rng.randint(1, 4)
        span, words = doc[words[0] : words[:size][-1] + 1], words[size:]
        # Two names that touch are read back with a space between them.
        if span.start_char and re.match(r"\S\w", doc.text[span.start_char - 1 :]):
            continue
        if re.match(r"\w", doc.text[span.end_char :]):
            continue
        if not any(start < span.end_char and span.start_char < end for start, end, *_ in taken):
            yield span.start_char, span.end_char, rng.choice(sorted(ELEMENTS))


@pytest.mark.parametrize("seed", range(4))
def test_random_tei_stays_well_formed_keeps_its_text_and_reads_back(seed, write, blank, tmp_path):
    def read(path):
        return list(read_annotated(path, blank, report=Report(), plain="reported"))

    rng, output, count = random.Random(seed), tmp_path / "b.xml", 0
    for _ in range(60):
        members = "".join(tei(random_content(rng)) for _ in range(rng.randint(1, 2)))
        source = write("a.xml", f"{DOCTYPE}<teiCorpus>{members}</teiCorpus>")
        pairs, expected = read(source), []
        for record, doc in pairs:
            names = list(random_names(rng, doc, record.spans or []))
            doc.ents = [*doc.ents, *(doc.char_span(*name) for name in names)]
            new = [Mention(start, end, ELEMENTS[label]) for start, end, label in names]
            expected.append((record.text, sorted([*new, *(record.spans or [])])))
            count += len(names)
        write_documents(output, pairs)
        before, after = (ElementTree.parse(path).getroot() for path in (source, output))
        assert "".join(after.itertext()) == "".join(before.itertext())
        kept = ((each.tag, each.attrib) for each in after.iter())
        assert all((each.tag, each.attrib) in kept for each in before.iter())
        assert [(record.text, record.spans or []) for record, _ in read(output)] == expected
    assert count > 100


def test_tag_writes_tei_for_one_file_or_a_folder(write, tmp_path, texts):
    for name, text in zip(("a.xml", "box/b.xml"), texts):
        write(f"in/{name}", tei(f"<p>{text.replace('&', '&amp;')}</p>"))
    folder = tmp_path / "in"
    run_command("tag", MODEL, folder / "a.xml", "-o", tmp_path / "a.xml")
    marked = (tmp_path / "a.xml").read_text("utf-8")
    assert marked.count("<persName>") > 1
    run_command("tag", MODEL, folder, "-o", tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert archive.namelist() == ["a.xml", "box/b.xml"]
        assert archive.read("box/b.xml").count(b"Name>") > 2
    for source, message in ((folder, ".zip"), (write("c.txt", "Rye"), "not TEI")):
        assert message in run_command("tag", MODEL, source, "-o", tmp_path / "no.xml", status=1).err
    assert not (tmp_path / "no.xml").exists()


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_mention_keeps_its_page_through_every_saved_form(write, mark):
    source, name = write("a.xml", tei('<pb n="4"/>Rye <pb n="4v"/>Rye')), ("Rye", "LOC")
    spans = json.loads(mark(source, "b.jsonl", name).read_bytes())["spans"]
    assert [span["page"] for span in spans] == [4, "4v"]
    for path in (source, mark(source, "b.jsonl", name), mark(source, "b.spacy", name)):
        rows = rows_of(mark([write("c.txt", "Rye"), path], "b.csv", name))
        assert [row["page"] for row in rows] == ["", "4", "4v"] and len(rows[0]) == 9


def test_csv_keeps_the_other_columns_of_every_table(write, mark):
    first = write("a.csv", "shelfmark,story,label,=sum\nMS 1,We went to Rye,old,@x\n")
    second = write("b.csv", "story,date,page\nRye again,1921,12\n")
    rows = rows_of(mark([first, second], "c.csv", ("Rye", "LOC"), text_field="story"))
    assert list(rows[0])[8:] == ["shelfmark", "input_label", "'=sum", "date", "page"]
    assert [list(row.values())[8:] for row in rows] == [
        ["MS 1", "old", "'@x", "", ""],
        ["", "", "", "1921", "12"],
    ]
    assert [row["label"] for row in rows] == ["LOC", "LOC"]
