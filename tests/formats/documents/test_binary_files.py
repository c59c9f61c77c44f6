import datetime
import io
import json
import sys
import zipfile

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest
from sample_documents import pages_of, pdf, texts, zipped
from support import run_python

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_texts
from spacy_nonlocal.formats.opening import archives


def run(text, settings=""):
    return f"<w:r><w:rPr>{settings}</w:rPr><w:t>{text}</w:t></w:r>"


def test_word_files_are_read_with_their_changes_accepted(write):
    box = f"<w:txbxContent><w:p>{run('Boxed')}</w:p></w:txbxContent>"
    body = f"""<w:document><w:body>
    <w:p>{run("Orla ")}<w:del><w:r><w:delText>Quill</w:delText></w:r></w:del>
      <w:r><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback></w:r>
      <w:moveFrom>{run("Moved")}</w:moveFrom><w:ins>{run("Venn")}</w:ins>
      {run("Hidden", "<w:vanish/>")}{run("2", '<w:vertAlign w:val="superscript"/>')}
      <w:r><w:instrText>PAGE</w:instrText><w:tab/></w:r>{run("sailed")}</w:p>
    <w:p><w:pPr><w:rPr><w:del/></w:rPr></w:pPr>{run("Kel")}</w:p><w:p>{run("mouth")}</w:p>
    <w:tbl><w:tr><w:tc><w:p>{run("Rye")}</w:p></w:tc><w:tc><w:p>{run("Deal")}</w:p></w:tc></w:tr></w:tbl>
    </w:body></w:document>"""
    parts = {
        "word/document2.xml": body,
        "word/footnotes.xml": f"<w:footnotes><w:p>{run('Noted')}</w:p></w:footnotes>",
        "word/header1.xml": f"<w:hdr><w:p>{run('Header')}</w:p></w:hdr>",
    }
    [text] = texts(write("a.docx", zipped(parts)))
    assert text.split("\n\n") == ["Orla Venn² sailed", "Kelmouth", "Rye", "Deal", "Boxed", "Noted"]


BOOK = {
    "META-INF/container.xml": '<container><rootfile full-path="OPS/book.opf"/></container>',
    "OPS/book.opf": """<package><item id="a" href="../a%20b.xhtml"/><item id="z" href="z.xhtml"/>
        <item id="n" href="nav.xhtml" properties="nav"/>
        <spine><itemref idref="n"/><itemref idref="z"/><itemref idref="a"/></spine></package>""",
    "OPS/nav.xhtml": "<p>Contents</p>",
    "OPS/z.xhtml": '<p>Rye<a epub:type="noteref">1</a></p>',
    "a b.xhtml": '<p><span epub:type="pagebreak" title="9"/>Deal</p>',
}
LOCK = '<encryption><CipherReference URI="{}"/></encryption>'


def test_a_book_follows_its_spine(write):
    path = write("a.epub", zipped({**BOOK, "META-INF/encryption.xml": LOCK.format("font.otf")}))
    assert texts(path) == ["Rye\n\nDeal"] and pages_of(path, "Deal") == [9]


def test_a_pdf_gives_paragraphs_and_pages_without_running_headers(write):
    bodies = [
        [(650, "She sailed to Kel-"), (636, "mouth with Orla"), (622, "Venn."), (590, "To Dun-")],
        [(650, "marrow, then Málaga.")],
        [(650, "Rye")],
    ]
    pages = [[(760, "THE VOYAGE"), *body, (30, f"- {n} -")] for n, body in enumerate(bodies, 1)]
    path = write("a.pdf", pdf(*pages))
    expected = "She sailed to Kelmouth with Orla Venn.\n\nTo Dunmarrow, then Málaga.\n\nRye"
    assert texts(path) == [expected]
    assert pages_of(path, "Dunmarrow", "Málaga", "Rye") == [1, 2, 3]


def test_a_short_line_in_a_pdf_ends_its_paragraph(write):
    lines = ["Orla Venn", "Kelmouth is a port from which one sails to Port", "Ansel in a day."]
    path = write("a.pdf", pdf(list(zip((600, 586, 572), lines))))
    assert texts(path) == ["{}\n\n{} {}".format(*lines)]


def test_short_pages_that_are_alike_are_not_taken_for_headers(write):
    assert texts(write("a.pdf", pdf(*[[(720, "To Rye.")]] * 3))) == ["To Rye.\n\n" * 2 + "To Rye."]


def test_scanned_pages_among_others_are_reported(write):
    report = Report()
    assert texts(write("a.pdf", pdf([(600, "Rye")], [None], [])), report) == ["Rye"]
    assert "OCR" in str(report) and [*report.places.values()][0][0].endswith("a.pdf, page 2")


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_every_sheet_of_texts_is_read_below_its_title(write):
    content = workbook(
        About=[["Made by the record office in the spring"], ["Ask at the desk for the boxes"]],
        Letters=[
            ["Letters of the Trust"],
            [],
            ["Shelfmark", "Date", "Text", "Leaves"],
            ["MS 1", datetime.date(1921, 5, 2), 'To Rye,\n"by sea"', 2.0],
            ["MS 2", None, "To Deal"],
        ],
        Empty=[],
        Deeds=[["text"], ["Hythe, Kent"]],
    )
    report = Report()
    records = list(read_texts(write("a.xlsx", content), report=report))
    assert [(r.source, r.text) for r in records] == [
        ("a.xlsx:Letters:4", 'To Rye,\n"by sea"'),
        ("a.xlsx:Letters:5", "To Deal"),
        ("a.xlsx:Deeds:2", "Hythe, Kent"),
    ]
    assert {"Shelfmark": "MS 1", "Date": "1921-05-02", "Leaves": "2"}.items() <= records[
        0
    ].fields.items()
    assert "sheet 'About'" in str(report)


def test_a_sheet_of_tokens_is_annotation(read):
    rows = [["token", "tag"], ["To", "O"], ["Port", "B-LOC"], ["Ansel", "I-LOC"], [",", "O"]]
    assert read("a.xlsx", workbook(Tokens=rows)).names == [("Port Ansel", "LOC")]


def test_a_sheets_column_can_be_named(write):
    path = write(
        "a.xlsx", workbook(Items=[["Box 1"], ["Ref", "Scope"], ["MS 1", "A letter sent to Rye"]])
    )
    with pytest.raises(InputError, match="sheet 'Items', row 3.*--text-field.*'Scope'"):
        texts(path)
    assert texts(path, text_field="scope") == ["A letter sent to Rye"]


def test_a_lone_column_of_texts_needs_no_header(write):
    given = ["We went by sea to Rye", "Then on by road to Deal"]
    assert texts(write("a.xlsx", workbook(Items=[[text] for text in given]))) == given


def parquet(columns, metadata=None):
    pyarrow.parquet.write_table(pyarrow.table(columns, metadata=metadata), data := io.BytesIO())
    return data.getvalue()


def test_parquet_tags_are_named_by_the_schema_or_the_option(read):
    columns = {"tokens": [["To", "Rye"]], "ner_tags": [[0, 1]]}
    features = {"tokens": {}, "ner_tags": {"feature": {"names": ["O", "B-LOC"]}}}
    metadata = {"huggingface": json.dumps({"info": {"features": features}})}
    assert read("a.parquet", parquet(columns, metadata)).names == [("Rye", "LOC")]
    assert read("a.parquet", parquet(columns), labels=("O", "B-GPE")).names == [("Rye", "GPE")]


def test_parquet_fields_become_json_and_the_extra_is_named(write, monkeypatch):
    columns = {"text": ["Rye"], "day": [datetime.date(1921, 5, 2)], "scan": [b"\xff"]}
    [record] = read_texts(path := write("a.parquet", parquet(columns)))
    assert (record.text, record.fields) == ("Rye", {"day": "1921-05-02", "scan": None})
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"spacy-nonlocal\[parquet\]"):
        texts(path)


PASSWORD = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'1' * 64}>/U<{'2' * 64}>>>/ID[<00><00>]"
REFUSED = {
    "scan.pdf": (pdf([None], [None]), "scanned PDF.*OCR"),
    "stamped.pdf": (pdf(*[[None, (20, "Scanned by the library")]] * 2), "scanned PDF.*OCR"),
    "locked.pdf": (pdf([(600, "Rye")], trailer=PASSWORD), "password"),
    "locked.epub": (zipped({**BOOK, "META-INF/encryption.xml": LOCK.format("OPS/z.xhtml")}), "DRM"),
    "a.odt": (zipped({"content.xml": "<a/>", "META-INF/manifest.xml": "<a/>"}), "OpenDocument"),
    "a.pptx": (zipped({"ppt/presentation.xml": "<a/>"}), "PowerPoint"),
    "a.doc": (b"\xd0\xcf\x11\xe0" + bytes(600), r"\.doc.*docx"),
    "rtf.docx": (rb"{\rtf1 Rye}", "RTF"),
    "a.tar": (b"a.txt".ljust(257, b"\0") + b"ustar\x0000", "tar.*Unpack"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_other_kinds_are_refused_alone_and_reported_in_a_folder(name, write, tmp_path):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        texts(write(name, content))
    write("z.txt", "Rye")
    report = Report()
    assert texts(tmp_path, report) == ["Rye"] and report.repairs and name in str(report)
    with pytest.raises(InputError, match=message):
        texts(tmp_path, strict=True)


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("scan", b"\xff\xd8\xff\xe0JFIF", "image.*OCR"),
        ("a.pdf", pdf([(600, "Rye")])[:60], "damaged"),
        ("a.pdf", b"Not found", "not the .pdf file"),
        ("a.docx", zipped({"word/document.xml": "<a/>"})[:-30], "damaged"),
        ("a.zip", zipped({"a.txt": "Rye"}, 0).replace(b"Rye", b"Ryo"), "a.txt.*damaged"),
        ("a.zip", zipped({"a.txt": "Rye"}, zipfile.ZIP_BZIP2), "a.txt.*Unpack"),
    ],
    ids=range(6),
)
def test_unusable_files_are_refused(name, content, message, write):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        texts(write(name, content))


def test_a_folder_of_scans_is_said_to_need_ocr(write):
    report = Report()
    with pytest.raises(InputError, match="no documents"):
        texts(write("scans/1.tif", b"II*\0").parent, report)
    assert "needs OCR" in str(report)


def test_an_archive_is_read_as_a_folder_is(write, read, tmp_path):
    members = {
        "z.txt": "Last",
        "../up.txt": "Up",
        "box/in.zip": zipped({"é.txt": "Inner"}),
        "box/bad.xml": "<TEI><p>",
        "box/mets.xml": "<mets/>",
        "box/scan.jp2": "",
        "box/~$memo.docx": "lock",
    }
    errors = []
    records = read_texts(write("in/a.zip", zipped(members)), on_error=errors.append)
    assert [r.source for r in records] == [
        "a.zip/../up.txt",
        "a.zip/box/in.zip/é.txt",
        "a.zip/z.txt",
    ]
    assert len(errors) == 1 and "a.zip/box/bad.xml, line 1" in str(errors[0])
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "a.zip"]
    brat = zipped({"a.txt": "To Rye", "a.ann": "T1\tLOC 3 6\tRye\n"})
    assert read("brat.zip", brat).names == [("Rye", "LOC")]


def test_archives_have_limits_that_nesting_does_not_escape(write, monkeypatch):
    monkeypatch.setattr(archives, "ZIP_ALLOWANCE", 150_000)
    inner = zipped({"a.txt": "a" * 100_000})
    assert len(texts(write("a.zip", zipped({"1.zip": inner})))) == 1
    with pytest.raises(InputError, match="2.zip.*100 times"):
        texts(write("a.zip", zipped({"1.zip": inner, "2.zip": inner})))
    for _ in range(4):
        inner = zipped({"in.zip": inner})
    with pytest.raises(InputError, match="one inside another"):
        texts(write("a.zip", inner))
    monkeypatch.setattr(archives, "MAX_ZIP_MEMBERS", 1)
    with pytest.raises(InputError, match="limit of 1 files"):
        texts(write("a.zip", zipped({"a.txt": "", "b.txt": ""})))


def test_parsers_are_imported_only_when_a_file_needs_them():
    code = "import sys, spacy_nonlocal.formats; print(*sys.modules)"
    loaded = run_python(code).out.split()
    assert not {"openpyxl", "pypdfium2", "pyarrow", "selectolax", "markdown_it"} & set(loaded)
