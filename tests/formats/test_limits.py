"""A small file that unpacks to too much is refused by name, before a parser builds it."""

import gzip
import io
import zipfile
import zlib

import openpyxl
import pytest
from sample_documents import pdf, texts, zipped

from spacy_nonlocal.entities.decisions import read_decisions
from spacy_nonlocal.entities.registers import read_registers
from spacy_nonlocal.errors import InputError, ModelError, NonlocalError, NonlocalWarning
from spacy_nonlocal.formats import ReadOptions
from spacy_nonlocal.formats.reading import InputFile, read_file
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.jobs.training.configs import read_config
from spacy_nonlocal.recogniser.collection.manifest import Manifest
from spacy_nonlocal.recogniser.resources.clustering.paths import read_paths
from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import read_lexicon
from spacy_nonlocal.recogniser.resources.weblisting.saved_pages import read_pages
from spacy_nonlocal.utils.storage import StoredModel

MILLION = 10**6


def packed(text):
    return gzip.compress(text.encode(), 1)


def epub(*chapters):
    spine = "".join(
        f'<item id="{n}" href="{n}.html"/><itemref idref="{n}"/>' for n in range(len(chapters))
    )
    return zipped(
        {
            "META-INF/container.xml": '<container><rootfile full-path="p.opf"/></container>',
            "p.opf": f"<package>{spine}</package>",
            **{f"{n}.html": chapter for n, chapter in enumerate(chapters)},
        }
    )


def docx(*parts):
    return zipped({f"word/document{n}.xml": f"<d>{part}</d>" for n, part in enumerate(parts)})


def workbook(rows="", styles=""):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "label", "text"])
    book.active.append(["Ann", "PER", "Ann was here."])
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for end, added in (("</sheetData>", rows), ("</cellXfs>", styles)):
        parts = {name: part.replace(end, added + end) for name, part in parts.items()}
    return zipped(parts)


def row(number, column, value="<v>1</v>"):
    return f'<row r="{number}"><c r="{column}{number}">{value}</c></row>'


def earlier_texts(path):
    reading = Reading(ReadOptions(), False, earlier=True)
    return [record.text for record in read_file(InputFile(path, path.name, False), reading)]


TOO_MUCH = {
    "chapters.epub": (lambda: epub(*["<br>" * 3 * MILLION] * 2), "5,000,000 elements"),
    "parts.docx": (lambda: docx(*["<p/>" * 3 * MILLION] * 2), "5,000,000 elements"),
    "tags.html.gz": (lambda: packed("<html>" + "<p>" * 5_000_001), "5,000,000 elements"),
    "lines.html.gz": (lambda: packed("<html>" + "a\n" * 5_000_001), "5,000,000 lines"),
    "fonts.html": (lambda: "".join(f"<p><font id={n}>a" for n in range(4000)), "elements"),
    "bold.html": (lambda: "<b>" * 50_000, "levels, added up"),
    "tags.xml.gz": (lambda: packed("<TEI>" + "<p/>" * 5_000_001), "5,000,000 elements"),
    "quoted.md": (lambda: ">" * 100 + " Ann", "100 levels"),
    "listed.md": (lambda: "- " * 50 + "Ann\n\nBob", "100 levels"),
    "items.md": (lambda: "- a\n" * 500_001, "lines and marks"),
}
TOO_MUCH_TODAY = {
    "cues.srt": (lambda: "00:01,000 --> 00:02,000\n" + "a\n" * MILLION, "1,000,000 lines"),
    "crowd.eml": (lambda: f"From: a@b.example\nTo: {'c@d, ' * 200_000}\n\nHi", "1,000,000 bytes"),
    "wide.csv": (lambda: "a," * 2_000_001, "2,000,000 cells"),
    "late.csv": (lambda: "id,text\n" + f"1,{'a ' * 9000}\n" * 20 + "," * 2_000_001, "cells"),
    "lists.json.gz": (lambda: packed("[" * 20_000_001), "lists and objects"),
    "far.xlsx": (lambda: workbook(row(2000, "XFD")), "20,000,000 cells"),
    "styles.xlsx": (lambda: workbook(styles="<xf/>" * 5 * MILLION), "5,000,000 elements"),
}


@pytest.mark.parametrize(
    "name, read",
    [(name, texts) for name in TOO_MUCH | TOO_MUCH_TODAY]
    + [(name, earlier_texts) for name in ("chapters.epub", "parts.docx", "listed.md")],
)
def test_a_document_past_a_limit_is_refused(name, read, write):
    make, limit = (TOO_MUCH | TOO_MUCH_TODAY)[name]
    with pytest.raises(InputError, match=f"{name}.*over the limit of .*{limit}"):
        read(write(name, make()))


@pytest.mark.parametrize("depth", [1, 48, 49])
@pytest.mark.parametrize("marks", ["- ", "1. ", "> > "])
def test_markdown_within_the_limit_keeps_its_text(marks, depth, write):
    assert texts(write("a.md", f"{marks * depth}Ann\n\nBob")) == ["Ann\n\nBob"]


def test_a_page_with_careless_tags_is_read(write):
    rows = "".join(f"<tr><td><font id={n}><b>a" for n in range(3000))
    paragraphs = "<p><font size=2><a name=x>b" * 3000
    (text,) = texts(write("old.html", f"<table>{rows}</table>{paragraphs}"))
    assert text.split() == ["a"] * 3000 + ["b"] * 3000


def test_formatted_cells_with_no_value_do_not_count_as_a_table(write):
    path = write("a.xlsx", workbook(row(3, "XFD", "") + row(1_048_576, "Z", "")))
    assert texts(path) == ["Ann was here."]
    assert [decision.name for decision in read_decisions(path).rows] == ["Ann"]


@pytest.mark.parametrize(
    "limit, value, name, content, read",
    [
        ("formats.documents.xml_tree.MAX_XML_NODES", 50, "a.xml", "<TEI>" + "a\n" * 30, texts),
        ("formats.documents.xml_tree.MAX_XML_NODES", 50, "a.xml", "<TEI>" + "<a/>" * 60,
         read_registers),
        ("formats.documents.xlsx.MAX_SHEET_ROWS", 50, "a.xlsx", workbook(row(60, "A", "")), texts),
        ("formats.documents.xlsx.MAX_SHEET_BLANKS", 50, "a.xlsx", workbook(row(3, "ZZ", "")),
         read_lexicon),
        ("formats.documents.pdf.sizes.MAX_PDF_PAGES", 1, "a.pdf", pdf([], []), texts),
        ("formats.documents.pdf.sizes.MAX_MARKUP_BYTES", 9000, "a.pdf",
         b"%PDF-1.4\n1 0 obj<<>>stream\n" + zlib.compress(bytes(9001)) + b"\nendstream", texts),
        ("formats.opening.sizes.MAX_LIST_LINES", 2, "a.txt.gz", packed("a\n" * 3), read_lexicon),
        ("formats.opening.sizes.MAX_LIST_BYTES", 5, "a.paths", "01\tword\n", read_paths),
        ("formats.opening.sizes.MAX_LIST_BYTES", 5, "a.csv", "name\nAnn\n", read_registers),
        # Rows that would be left out count too, since they take as long.
        ("entities.registers.reading.MAX_REGISTER_ENTRIES", 2, "a.csv", "name\n" + "Ann\n" * 3,
         read_registers),
        ("entities.registers.tei_lists.MAX_REGISTER_ENTRIES", 2, "a.xml", "<a>" + "<org/>" * 3,
         read_registers),
        ("jobs.training.configs.MAX_JSON_DEPTH", 2, "a.cfg", "[components.a.b]", read_config),
        ("jobs.training.configs.MAX_CONFIG_CHARACTERS", 9, "a.cfg", "[components.a]", read_config),
        ("utils.files.MAX_SETTINGS_BYTES", 1, "model.json", "{}",
         lambda path: StoredModel.from_disk(path.parent)),
        ("utils.files.MAX_SETTINGS_BYTES", 1, "collection.json", "{}",
         lambda path: Manifest.read(path.parent)),
    ],
    ids=lambda value: value.rpartition(".")[2] if isinstance(value, str) and "MAX" in value else "",
)  # fmt: skip
def test_other_limits_hold_when_lowered(limit, value, name, content, read, write, monkeypatch):
    monkeypatch.setattr(f"spacy_nonlocal.{limit}", value)
    with pytest.raises(NonlocalError, match=f"{name}.*over the limit of"):
        read(write(name, content))


def test_a_model_whose_arrays_unpack_to_too_much_is_refused(tmp_path, monkeypatch):
    StoredModel.of({"labels": []}, {"zeros": [0] * 10_000}).to_disk(tmp_path)
    monkeypatch.setattr("spacy_nonlocal.utils.storage.MAX_ARRAY_BYTES", 5000)
    with pytest.raises(ModelError, match=r"arrays\.npz is over the limit"):
        StoredModel.from_disk(tmp_path)


@pytest.mark.parametrize(
    "name, read",
    [
        ("model.json", lambda path: StoredModel.from_disk(path.parent)),
        ("collection.json", lambda path: Manifest.read(path.parent)),
    ],
)
def test_settings_that_are_nested_without_end_are_refused(name, read, write):
    with pytest.raises(NonlocalError, match=name):
        read(write(name, "[" * 100_000 + "]" * 100_000))


def test_a_saved_page_past_a_limit_is_skipped_with_a_warning(write):
    with pytest.warns(NonlocalWarning, match=r"a\.html.*5,000 levels"):
        assert not list(read_pages([write("a.html", "<div>" * 5001)], None))
