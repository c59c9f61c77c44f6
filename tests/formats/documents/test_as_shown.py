"""Pages, cells, Word files and names in archives are read as their own programs show them."""

import csv
import datetime
import io
import json
import struct
import zipfile
import zlib

import openpyxl
import pytest
from sample_documents import pages_of, texts, zipped

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Report, read_texts


@pytest.mark.parametrize(
    "html, text",
    [
        ('<p class="pagebreak">Mary Jones</p><h2 class="pagebreak">II</h2>', "Mary Jones\n\nII"),
        ('<p class="contentinfo">Rye<p role="contentinfo">Us', "Rye"),
        ('<p class="navigation">By <a href="a">Rye</a> we steer', "By Rye we steer"),
        ('<p class="navigation"><a href="a">Home</a> | <a href="b">Next</a><p>Rye', "Rye"),
        ('<div class="navigation">The Trust Papers <a href="a">Up</a></div><p>Rye', "Rye"),
        ('Rye<a class="noteref">1</a> <i class="noteref">See Mary Jones</i>', "Rye See Mary Jones"),
        ('<p hidden="false">A<p style="VISIBILITY:hidden">B<p hidden="until-found">Rye', "Rye"),
    ],
)
def test_a_class_is_only_a_hint(html, text, write):
    assert texts(write("a.html", html)) == [text]


@pytest.mark.parametrize(
    "mark, page", [("[Pg 12]", 12), ("{xiv}", "xiv"), ("S. 7", 7), ("3v", "3v")]
)
def test_a_page_number_is_no_text(mark, page, write):
    path = write("a.html", f'<p>Orla <span class="pagebreak">{mark}</span>Venn')
    assert texts(path) == ["Orla Venn"] and pages_of(path, "Venn") == [page]


def test_gutenbergs_older_wrapper_is_left_out_of_pages_and_books(write):
    pages = [
        "<pre>For the United States\n\n*** START OF THIS PROJECT GUTENBERG EBOOK THE\nPIER ***\n\n"
        "Produced by Silas\nThorne\n\nHythe\n\nRye</pre>",
        "<p>Deal</p><pre>End of Project Gutenberg's The Pier, by Orla Venn\n\n"
        "*** END OF THIS PROJECT GUTENBERG EBOOK THE PIER ***\nUtah</pre>",
        "<p>Salt Lake City</p>",
    ]
    items = "".join(f'<item id="{n}" href="{n}"/><itemref idref="{n}"/>' for n in "012")
    book = {"META-INF/container.xml": '<c><rootfile full-path="p"/></c>', "p": f"<p>{items}</p>"}
    paths = write("a.html", "".join(pages)), write("a.epub", zipped(book | dict(zip("012", pages))))
    assert texts(paths) == ["Hythe\n\nRye\n\nDeal"] * 2


def table(*rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "cell, text",
    [
        ("To <b>Anna</b>\nat <illegible> Rye", "To Anna\nat <illegible> Rye"),
        ('<p>Orla\nVenn</p><p><a href="x">Rye</a>', "Orla Venn\n\nRye"),
        ("Hale &amp; Sons, R&D; M&#225;laga &copy", "Hale & Sons, R&D; Málaga &copy"),
        ("Ro<b>ert  <r@example.org> 1 < 2", "Ro<b>ert  <r@example.org> 1 < 2"),
    ],
)
def test_html_in_a_cell_is_not_text(cell, text, write):
    assert texts(write("a.csv", table(["id", "text"], [1, cell]))) == [text]


@pytest.mark.parametrize("column", ["spans", "entities", "label"])
def test_spans_still_count_a_cell_as_it_was_typed(column, read, write):
    cell = "To <b>Anna</b>"
    content = table(["text", column], [cell, json.dumps([[6, 10, "PER"]])], [cell, "[]"])
    result = read("a.csv", content)
    assert result.names == [("Anna", "PER")]
    assert [doc.text for doc in result.docs] == texts(write("a.csv", content)) == [cell, cell]


def test_a_table_of_short_cells_lists_its_columns(write):
    path = write(
        "a.csv", table(["Letters", "", ""], ["ref", "writer", "place"], ["A", "Venn", "Rye"])
    )
    with pytest.raises(InputError, match="--text-field.*'ref', 'writer', 'place'"):
        texts(path)
    assert texts(path, text_field="writer") == ["Venn"]


def cell_fields(write, column, value, code):
    book = openpyxl.Workbook()
    book.active.append(["text", column])
    book.active.append(["To Rye", value])
    book.active["B2"].number_format = code
    book.save(data := io.BytesIO())
    return next(read_texts(write("a.xlsx", data.getvalue()), report=Report())).fields


DAY = datetime.datetime(1921, 3, 4, 15, 7)


@pytest.mark.parametrize(
    "value, code, shown",
    [
        (7, "0000", "0007"),
        (7, '"MS "000\\a', "MS 007a"),
        (5550123, "000-0000", "555-0123"),
        (1234567.125, "#,##0.00", "1,234,567.13"),
        (-1200, "[$£-809]#,##0_);[Red](#,##0)", "(1,200)"),
        (-0.5, "#.0#", "-.5"),
        (0.256, "0.0%", "25.6%"),
        (0, '0;-0;"none"', "none"),
        (1500000, '0.0,,"m"', "1.5m"),
        (1.5, "# ?/?", "1.5"),
        (DAY, "d mmmm yyyy", "4 March 1921"),
        (DAY, "ddd, mmm d, yy h:mm AM/PM", "Fri, Mar 4, 21 3:07 PM"),
        (DAY, "[$-407]d\\.\\ mmmm\\ yyyy;@", "4. März 1921"),
        (DAY, "DD/MM/YYYY", "04/03/1921"),
        (DAY.date(), "mm-dd-yy", "1921-03-04"),
        (DAY.time(), "hh:mm", "15:07"),
    ],
)
def test_a_cell_is_read_in_its_format(value, code, shown, write):
    assert cell_fields(write, "note", value, code)["note"] == shown


def test_a_format_does_not_make_the_documents_date_ambiguous(write):
    assert cell_fields(write, "Date", DAY.date(), "dd/mm/yyyy")["date"] == "1921-03-04"
    assert cell_fields(write, "Date", DAY.date(), "mmmm yyyy")["date"] == "1921-03"


STYLES = """<w:styles>
<w:style w:styleId="Secret"><w:rPr><w:vanish/></w:rPr></w:style>
<w:style w:styleId="Aside"><w:basedOn w:val="Secret"/></w:style>
<w:style w:styleId="Loud"><w:basedOn w:val="Loud"/><w:rPr><w:caps w:val="on"/></w:rPr></w:style>
<w:style w:styleId="Mark"><w:rPr><w:vertAlign w:val="superscript"/></w:rPr></w:style>
</w:styles>"""


@pytest.mark.parametrize(
    "style, settings, shown",
    [
        ("", '<w:rStyle w:val="Aside"/>', ""),
        ("Aside", "", ""),
        ("Aside", '<w:vanish w:val="0"/>', "Straße 2"),
        ("", "<w:caps/>", "STRAßE 2"),
        ("Loud", "", "STRAßE 2"),
        ("Loud", '<w:rStyle w:val="Loud"/>', "Straße 2"),
        ("", "<w:smallCaps/>", "Straße 2"),
        ("", '<w:rStyle w:val="Mark"/>', "Straße ²"),
    ],
)
def test_word_styles_hide_text_and_put_it_in_capitals(style, settings, shown, write):
    body = f"""<w:document><w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>
    <w:r><w:rPr>{settings}</w:rPr><w:t>Straße 2</w:t></w:r></w:p></w:document>"""
    content = zipped({"word/document.xml": body, "word/styles.xml": STYLES})
    assert texts(write("a.docx", content)) == [shown]


def name_read(write, name, extra=b"", **options):
    entry = zipfile.ZipInfo("#" * len(name))
    entry.extra = extra
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(entry, "To Rye")
    path = write("a.zip", data.getvalue().replace(b"#" * len(name), name))
    return next(read_texts(path, ReadOptions(**options))).source.removeprefix("a.zip/")


@pytest.mark.parametrize(
    "name, page",
    [
        ("Письмо.txt", "cp866"),
        ("Иван/дом №2.txt", "cp866"),
        ("Письмо.txt", "cp1251"),
        ("Müller à Málaga.txt", "cp437"),
        ("Søren Ørsted.txt", "cp850"),
        ("Dvořák.txt", "cp852"),
        ("表の手紙.txt", "cp932"),
        ("书信.txt", "gbk"),
        ("편지.txt", "cp949"),
    ],
)
def test_names_in_a_zip_file_are_read_in_their_code_page(name, page, write):
    assert name_read(write, name.encode(page)) == name
    assert name_read(write, name.encode(page), encoding=page) == name
    assert name_read(write, name.encode(page), encoding="utf-8") == name


def test_the_encoding_of_the_texts_tells_that_of_the_names(write):
    assert name_read(write, "Письмо.txt".encode("cp866"), encoding="cp1251") == "Письмо.txt"
    assert name_read(write, "Şişli.txt".encode("cp857"), encoding="cp1254") == "Şişli.txt"


def test_a_unicode_name_beside_the_old_one_is_used(write):
    old, real = b"____.txt", "Ἀθῆναι.txt".encode()
    extra = struct.pack("<HHBI", 0x7075, 5 + len(real), 1, zlib.crc32(old)) + real
    assert name_read(write, old, extra) == real.decode()
