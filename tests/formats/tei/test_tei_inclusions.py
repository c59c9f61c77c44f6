"""XInclude: followed inside the input's folder or archive, and nowhere else."""

import zipfile

import pytest
from sample_documents import tei, texts, zipped

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats import Report, check_output, read_texts


def include(href, more="", fallback=""):
    opening = f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}" {more}>'
    return f"{opening}<xi:fallback>{fallback}</xi:fallback></xi:include>"


FILES = {
    "main/book.xml": tei(f"<p>Rye</p>{include('../a%20part/one.xml')}<p>Dover</p>"),
    "a part/one.xml": f"<div><p>Zoë at Deal</p>{include('two.xml')}</div>",
    "a part/two.xml": "<p>Hythe</p>",
}
WHOLE = "Rye\n\nZoë at Deal\n\nHythe\n\nDover"


@pytest.fixture
def folder(write, tmp_path):
    for name, content in FILES.items():
        write(f"in/{name}", content)
    return tmp_path / "in"


def test_parts_are_read_once_and_in_their_place(folder, write):
    assert texts(folder) == texts(write("all.zip", zipped(FILES))) == [WHOLE]


def test_parts_that_are_also_given_by_name_are_read_once(write):
    paths = write("a.xml", "<p>Rye</p>"), write("b.xml", tei(include("a.xml")))
    assert texts(paths) == texts(paths[1]) == ["Rye"]


def test_the_texts_of_a_corpus_keep_the_names_of_their_files(write, tmp_path):
    write("in/box/a.xml", tei("Rye")), write("in/box/b.xml", tei("Deal"))
    write("in/all.xml", f"<teiCorpus>{include('box/a.xml')}{include('box/b.xml')}</teiCorpus>")
    assert [each.source for each in read_texts(tmp_path / "in")] == ["box/a.xml", "box/b.xml"]


def test_text_and_single_elements_can_be_included(write):
    write("a.txt", "Rye <&>"), write("a.xml", '<div><p>Tarn</p><p xml:id="d">Deal</p></div>')
    body = include("a.txt", 'parse="text"') + include("a.xml", 'xpointer="d"')
    assert texts(write("b.xml", tei(body))) == ["Rye <&>\n\nDeal"]


@pytest.mark.parametrize(
    "href", ["../out.xml", "%2E%2E/out.xml", "ABSOLUTE", "file:out.xml", "link.xml", ".hidden.xml",
             "missing.xml", "book.xml", ""],
)  # fmt: skip
def test_any_other_file_is_left_out_with_a_warning(href, write, tmp_path):
    outside = write("out.xml", "<p>Tarn</p>")
    write("in/.hidden.xml", "<p>Tarn</p>")
    (tmp_path / "in/link.xml").symlink_to(outside)
    body = include(href.replace("ABSOLUTE", str(outside)), fallback="Rye")
    path, report = write("in/book.xml", tei(body)), Report()
    assert texts(path, report) == ["Rye"] and "xi:include" in str(report)
    with pytest.raises(InputError, match="book.xml.*xi:include"):
        texts(path, strict=True)


def test_files_that_include_each_other_are_read_once(write, tmp_path):
    write("in/a.xml", tei("Rye " + include("b.xml"))), write("in/b.xml", tei(include("a.xml")))
    assert texts(tmp_path / "in") == ["Rye"]


def test_inclusions_that_multiply_stop_at_a_limit(write, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.formats.documents.tei.inclusions.MAX_INCLUDED_FILES", 50)
    for number in range(9):
        write(f"{number}.xml", f"<div>{include(f'{number + 1}.xml') * 9}</div>")
    with pytest.raises(InputError, match="over the limit"):
        texts(write("a.xml", tei(include("0.xml"))))


def test_names_are_marked_in_the_file_that_holds_them(folder, mark):
    with zipfile.ZipFile(mark(folder, "out.zip", ("Deal|Hythe|Dover", "LOC"))) as archive:
        marked = {name: archive.read(name).decode() for name in archive.namelist()}
    for name, place in zip(FILES, ("Dover", "Deal", "Hythe"), strict=True):
        assert marked[name] == FILES[name].replace(place, f"<placeName>{place}</placeName>")
    with pytest.warns(NonlocalWarning, match=r"includes are not marked \(1\).*\.zip"):
        mark(folder, "out.xml", ("Deal|Dover", "LOC"))


def test_an_included_file_is_never_overwritten(folder):
    part = folder / "main/part.xml"
    part.write_text("<p>Rye</p>")
    (folder / "main/book.xml").write_text(tei(include("part.xml")))
    with pytest.raises(InputError, match="also an input"):
        check_output(part, folder / "main/book.xml")
