import csv
import gzip
import socket

import pytest
from support import run_command

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import read_lexicon
from spacy_nonlocal.recogniser.resources.weblisting.growing import grow_lists
from spacy_nonlocal.recogniser.resources.weblisting.saved_pages import SavedPage, read_pages

SEEDS = {"LOC": ["Paris", "New York", "Rome"], "PER": ["Ann Roe", "Bo Li", "Cy Poe"]}


def each(template, *names):
    return "".join(template.format(name) for name in names or ("Paris", "New York", "Le Mans"))


def listing(*names):
    return f"<ul>{each('<li>{}</li>', *names)}</ul>"


def grow(*pages, **settings):
    return grow_lists(SEEDS, [SavedPage(f"p{n}", html) for n, html in enumerate(pages)], **settings)


MENU = listing("Paris", "Rome", "Cheap Flights")
LAYOUTS = {
    "list": listing() + "<h2>See also</h2>" + listing("Tourism", "Maps"),
    "links in items": "<ol>" + each("<li><a href=x>{}</a> is a fine place</li>") + "</ol>",
    "comments": listing("Paris (France)", "New York – a port", "3. Le Mans: racing"),
    "commas": listing("Paris, France", "New York, USA", "Le Mans, France"),
    "later links": "<ul>" + each("<li><a>Museum</a> in <a>{}</a>") + "</ul>",
    "column": "<table><tr><th>No<th>City<th>Note" + each("<tr><td>1<td>{}<td>Big"),
    "bold header": "<table><tr><td><b>City</b>" + each("<tr><td>{}"),
    "row headers": "<table><thead><tr><td>City<td>Note" + each("<tr><th>{}<td>Big"),
    "spans": "<table><tr><td rowspan=2>West<td>Paris<td>Seine<tr><td>Le Mans<td>Sarthe"
    "<tr><td colspan=3>Further Afield<tr><td>South<td>Rome<td>Tiber",
    "run of links": "<p>" + each("<a href=x>{}</a> | "),
    "line breaks": "<table><tr><td><font>" + each("{}<br>") + "</font><td>Advert",
    "cards": each("<div class=card><p class=name>{}</p><p class=note>Visit Soon</p></div>"),
    "definitions": "<dl>" + each("<dt>{}<dd>A Town"),
    "options": "<select>" + each("<option>{}"),
    "index": "".join(f"<h2>{n[0]}</h2>{listing(n)}" for n in ["Le Mans", "Paris", "Rome"])
    + f"<h2>Links</h2>{listing('Maps')}",
    "nested": f"<ul><li>Europe{listing()}<li>Asia</ul>",
    "footnotes": listing("Paris<sup><a>1</a></sup>", "Rome[b]", "Le&nbsp;Mans*<sup>2</sup> †"),
    "hidden": listing("Paris", "Rome", "<i style='display:none'>Mans</i>Le Mans<script>x</script>"),
    "menus": f"<nav>{MENU}</nav><div id=mainMenu>{MENU}</div><footer>{MENU}</footer>{listing()}",
    "bare menu": listing("Home", "Paris", "Rome", "Contact Us") + listing(),
    "wrapper": f"<div class=with-sidebar><h1>Towns</h1>{listing()}</div>",
    "open menu": f"<nav><a>Shop</a><h1>Towns</h1>{listing()}",
    "broken": "<UL><li><b>Paris<li>New York</i></b></p><li><a href='x'>Le Mans",
    "deep": listing() + "<div>" * 3000,
}


@pytest.mark.parametrize("html", LAYOUTS.values(), ids=LAYOUTS)
def test_only_the_name_formatted_like_the_seeds_is_collected(html):
    assert [(entry.name, entry.label) for entry in grow(html)] == [("Le Mans", "LOC")]


@pytest.mark.parametrize("item", ["<tr><td><i><a href=x>{}</a></i><td>1990", "<tr><td>{}"])
@pytest.mark.parametrize("seeds", [["Salt Road", "Low Water"], ["Salt Road", "Night Mail: Post"]])
def test_a_title_is_whole_across_its_colon(item, seeds):
    titles = ["Salt Road", "Low Water", "Winter Ferry: The Return", "Night Mail: Post", "Ebb"]
    found = grow_lists({"FILM": seeds}, [SavedPage("films", "<table>" + each(item, *titles))])
    assert {entry.name for entry in found} == {*titles} - {*seeds}


@pytest.mark.parametrize(
    "item", ["{}: A Fine Place", "<b>{}:</b> Big", "<a href=x>{}: A Guide</a>"]
)
def test_a_remark_after_a_colon_is_left_out(item):
    assert [entry.name for entry in grow(f"<ul>{each('<li>' + item)}")] == ["Le Mans"]


@pytest.mark.parametrize(
    "html",
    [
        "",
        "<frameset></frameset>",
        listing("Paris", "PARIS", "Nicole"),
        listing("Paris", "Rome", "Ann Roe", "Bo Li", "Anything"),
        "<p>" + each("Much later, and by a long road, they came to <a>{}</a>. "),
    ],
)
def test_weak_or_mixed_evidence_gives_nothing(html):
    assert grow(html) == []


def test_one_seed_is_enough_if_asked():
    assert [entry.name for entry in grow(listing("Paris", "Lyon"), min_seeds=1)] == ["Lyon"]


def test_each_column_gets_its_own_label():
    rows = each("<tr><td>{0[0]}<td>{0[1]}", ("Ann Roe", "Rome"), ("Bo Li", "Paris"), ("Di", "Ely"))
    assert [(e.name, e.label) for e in grow("<table>" + rows)] == [("Ely", "LOC"), ("Di", "PER")]


def test_support_adds_up_across_pages_but_not_across_copies():
    first, second = listing("Paris", "Rome", "Ely", "Rye"), listing("Rome", "Paris", "Rye", "Ayr")
    found = {entry.name: (entry.score, entry.sources) for entry in grow(first, second, first)}
    assert list(found) == ["Rye", "Ayr", "Ely"]
    assert found["Rye"] == (2.0, ["p0", "p1", "p2"])
    assert found["Ely"] == (1.0, ["p0", "p2"])


@pytest.mark.parametrize(
    "declared, encoding, name",
    [
        ("<meta charset=windows-1251>", "cp1251", "Москва"),
        ("<meta http-equiv=Content-Type content='text/html; charset=Shift_JIS'>", "cp932", "東京"),
        ("<meta charset=iso-8859-1>", "cp1252", "L’Haÿ"),
        ("<meta charset=iso-8859-1>", "utf-8", "Nîmes"),
        ("<meta charset=utf-8>", "cp1252", "Nîmes"),
        ("<meta charset=nonsense>", "cp1252", "Nîmes"),
        ("", "utf-16", "Łódź"),
    ],
)
def test_encodings_declared_rightly_wrongly_or_not_at_all(tmp_path, declared, encoding, name):
    (tmp_path / "a.html").write_bytes((declared + listing("Paris", "Rome", name)).encode(encoding))
    assert [entry.name for entry in grow_lists(SEEDS, read_pages([tmp_path]))] == [name]


def test_an_undeclared_script_is_guessed_with_a_warning_or_can_be_named(tmp_path):
    html = "<p>Это список самых больших городов страны, в котором есть Москва и Новосибирск."
    (tmp_path / "a.html").write_bytes(html.encode("cp1251"))
    with pytest.warns(NonlocalWarning, match="guessed"):
        assert next(read_pages([tmp_path])).html == html
    assert next(read_pages([tmp_path], "windows-1251")).html == html


def record(name, body, status="200 OK", headers="Content-Type: text/html"):
    http = f"HTTP/1.1 {status}\r\n{headers}\r\n\r\n".encode() + body
    head = (
        f"WARC/1.0\r\nWARC-Type: response\r\nWARC-Target-URI: http://pages.invalid/{name}\r\n"
        f"Content-Type: application/http; msgtype=response\r\nContent-Length: {len(http)}\r\n\r\n"
    )
    return head.encode() + http + b"\r\n\r\n"


PACKINGS = {
    "plain": b"".join,
    "whole": lambda records: gzip.compress(b"".join(records)),
    "by record": lambda records: b"".join(map(gzip.compress, records)),
}


@pytest.mark.parametrize("pack", PACKINGS.values(), ids=PACKINGS)
def test_archives_give_their_html_pages(tmp_path, pack):
    headers = "Content-Type: text/html; charset=koi8-r\r\nContent-Encoding: gzip"
    records = [
        record("gone", b"<p>Not found", status="404 Not Found"),
        record("logo", b"\x89PNG", headers="Content-Type: image/png"),
        record("list", gzip.compress("<p>Омск".encode("koi8-r")), headers=headers),
    ]
    (tmp_path / "a.warc.gz").write_bytes(pack(records))
    assert list(read_pages([tmp_path])) == [SavedPage("http://pages.invalid/list", "<p>Омск")]


@pytest.mark.parametrize("pack", PACKINGS.values(), ids=PACKINGS)
def test_an_archive_cut_short_gives_its_whole_pages_and_a_warning(tmp_path, pack):
    records = [record("a", b"<p>Whole"), record("b", str(list(range(500))).encode())]
    (tmp_path / "a.warc").write_bytes(pack(records)[:-100])
    with pytest.warns(NonlocalWarning, match="cut short"):
        assert [page.html for page in read_pages([tmp_path])] == ["<p>Whole"]


def test_an_archive_cut_inside_a_header_gives_a_warning(tmp_path):
    (tmp_path / "a.warc").write_bytes(record("a", b"<p>Whole") + record("b", b"<p>Lost")[:40])
    with pytest.warns(NonlocalWarning, match="cut short"):
        assert [page.html for page in read_pages([tmp_path])] == ["<p>Whole"]


def test_a_folder_gives_its_pages_and_not_their_assets(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "list.php").write_text("<!DOCTYPE html><p>One")
    (tmp_path / "site" / "style.css").write_text("p {}")
    (tmp_path / "two.HTM.gz").write_bytes(gzip.compress(b"Two"))
    assert [page.html[-3:] for page in read_pages([tmp_path])] == ["One", "Two"]
    with pytest.raises(InputError, match="none are downloaded"):
        list(read_pages([tmp_path / "missing.html"]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.html").write_text("<img src=//pages.invalid/a.png>" + listing())
    (tmp_path / "towns.csv").write_text("Paris\nNew York\n")
    (tmp_path / "other.txt").write_text("Oslo\n")
    (tmp_path / "gold.conll").write_text("Paris B-LOC\nand O\nNew B-LOC\nYork I-LOC\n")
    return tmp_path


@pytest.mark.parametrize(
    "flag, file, label", [("--seeds", "towns.csv", "towns"), ("--seeds-from", "gold.conll", "LOC")]
)
def test_the_command_writes_a_lexicon_offline(folder, monkeypatch, flag, file, label):
    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, lambda *_: pytest.fail("a connection was opened"))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: pytest.fail("a host was looked up"))
    run_command("lexicon", ".", flag, file, "-o", "out.csv")
    assert list(csv.reader((folder / "out.csv").read_text("utf-8-sig").splitlines())) == [
        ["name", "label", "score", "sources"],
        ["Le Mans", label, "1.155", "page.html"],
    ]
    assert read_lexicon("out.csv") == {label: ["Le Mans"]}


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("-o out.csv", "--seeds"),
        ("--seeds other.txt -o out.csv", "No new names"),
        ("--seeds towns.csv -o out.xlsx", ".csv"),
        ("--seeds towns.csv -o towns.csv", "also an input"),
        ("--seeds towns.csv -o out.csv --encoding nonsense", "not an encoding"),
    ],
)
def test_the_command_explains_and_changes_nothing(folder, arguments, message):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert message in run_command("lexicon", "page.html", *arguments.split(), status=1).err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
