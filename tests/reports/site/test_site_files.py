import json
import posixpath
import re
from collections import Counter
from pathlib import PureWindowsPath

import pytest
from selectolax.lexbor import LexborHTMLParser
from support import contents, run_command

import spacy_nonlocal
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import Link, RegisterEntry
from spacy_nonlocal.formats import Record
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.site import write_site, writing

LETTER = [{"id": "a", "text": "[[Ann Lee|PER]] wrote."}]


def pages_of(folder):
    found = folder.rglob("*.html")
    return {p.relative_to(folder).as_posix(): LexborHTMLParser(p.read_bytes()) for p in found}


@pytest.fixture(scope="module")
def pages(site):
    return pages_of(site)


def target_of(page, address):
    path, _, anchor = address.partition("#")
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path)), anchor


def squeezed(text):
    return "".join(text.replace("\0", "").split())


def test_every_link_leads_somewhere_and_every_page_is_linked(site, pages):
    ids = {name: Counter(n.id for n in page.css("[id]")) for name, page in pages.items()}
    assert {count for each in ids.values() for count in each.values()} == {1}
    reached, outside = set(), set()
    for name, page in pages.items():
        links = [
            (name, node.attributes[key])
            for key in ("href", "src", "action")
            for node in page.css(f"[{key}]")
        ]
        for data in page.css("script[type='application/json']"):
            links += [("", each) for each in re.findall(r'"address": "(.*?)"', data.text())]
        for base, address in links:
            if ":" in address:
                outside.add(address)
                continue
            path, anchor = target_of(base, address) if address[0] != "#" else (name, address[1:])
            assert not path.startswith(("/", "..")) and (site / path).is_file(), (name, address)
            assert not anchor or anchor in ids[path], (name, address)
            reached.update({path} - {name})
    assert reached >= set(pages)
    assert outside == {"data:,", "https://www.wikidata.org/entity/Q42"}


def test_every_mention_is_listed_once_and_leads_to_its_place_and_back(site, pages):
    listed = Counter()
    for name, page in pages.items():
        for link in page.css(".quoted li > a") if not name.startswith("together/") else ():
            path, anchor = target_of(name, link.attributes["href"])
            in_text = pages[path].css_first(f"#{anchor}")
            assert squeezed(in_text.text()) == squeezed(link.text())
            assert target_of(path, in_text.attributes["href"])[0] == re.sub(r"--\d+", "", name)
            listed[page.css_first("h1 bdi").text(), squeezed(link.text())] += 1
    rows = spacy_nonlocal.names(
        site.with_name("tagged.jsonl"), register=site.with_name("register.csv")
    )
    assert listed == Counter((r["name"], squeezed(m["text"])) for r in rows for m in r["mentions"])
    assert "people/ivo--2.html" in pages


def test_the_texts_are_whole_and_long_ones_are_in_parts(site, pages):
    published = []
    for link in pages["documents.html"].css(".documents a"):
        first = link.attributes["href"]
        parts = [first, *(f"{first[:-5]}--{number}.html" for number in range(2, 9))]
        texts = [pages[part].css_first("#text").text() for part in parts if part in pages]
        assert max(map(len, texts)) < 55_000
        published.append(squeezed("".join(texts)))
    lines = site.with_name("tagged.jsonl").read_text("utf-8").splitlines()
    given = [squeezed(json.loads(line)["text"]) for line in lines]
    assert published == [given[1], given[0], *given[2:]]  # by date


def test_an_entry_has_its_register_details_and_its_mentions_by_date(pages):
    page = pages["people/ann.html"]
    assert page.css_first("h1").text() == "Ann Lee 1801–1870"
    assert "Nan Lee" in page.css_first("aside").text()
    headings = [each.text() for each in page.css(".quoted h3")]
    assert headings[:2] == ["early February 1821", "Ann Lee to Ivo Pell 4 March 1850"]
    assert page.css_first(".counted li").text() == "Ivo Pell 2 times"
    assert "47.3700° N, 8.5400° E" in pages["places/zurich.html"].body.text()
    filed = [each.text() for each in pages["people.html"].css(".columns a")]
    assert filed.index("Hart, Rose") < filed.index("Lee, Ann") < filed.index("Чехов")


def test_users_text_stays_text(pages, hostile):
    for page in pages.values():
        assert not page.css("img, [onerror], [style]")
        assert page.css_first("title").text().endswith(hostile)
        for script in page.css("script:not([src])"):
            assert json.loads(script.text())
    assert hostile in pages["documents.html"].css_first("main").text()


def test_file_names_are_safe_and_nothing_tells_of_the_machine(site):
    names = contents(site)
    for name in names:
        assert re.fullmatch(r"([a-z]+/)*[a-z0-9][a-z0-9_-]{0,70}\.[a-z]+", name)
        assert PureWindowsPath(name).stem not in ("con", "nul")
        if not name.startswith("assets/"):
            text = (site / name).read_text("utf-8")
            assert not re.search(rf"editor|private|{site.parent.name}|confidence", name + text)


def test_addresses_stay_when_documents_are_added(publish, collection, pages, tmp_path):
    publish(tmp_path / "fewer", [collection[0], collection[5]])
    fewer = pages_of(tmp_path / "fewer")
    assert len(fewer) > 15
    for name, page in fewer.items():
        if "/" in name:
            assert page.css_first("h1").text() == pages[name].css_first("h1").text()


def test_a_doubtful_link_is_not_shown_as_sure(pages, tmp_path):
    assert "has not been identified" in pages["people/person-rose-hart.html"].body.text()
    assert "people/rose-1.html" not in pages

    known = RegisterEntry("geonames-1", ("Bath",), "place", latitude=51.0, longitude=-2.0)
    mention = Mention(0, 4, "LOC", "Bath", document="a")
    entry = Entry("Bath", "Bath", "LOC", Counter(["Bath"]), [mention], id=known.id)
    entry.latitude, entry.longitude = known.latitude, known.longitude
    for confidence in (0.65, 0.95):
        entry.links = [Link(known, confidence, "a working note")]
        write_site(tmp_path / str(confidence), [entry], [Record("Bath", "a")])
        written = pages_of(tmp_path / str(confidence))
        for name in ("texts/a.html", "places/geonames-1.html", "map.html"):
            text = written[name].body.text()
            assert ("probabl" in text) == (confidence < 0.8)
            assert "GeoNames" in text and "working note" not in text
    entry.mentions.append(Mention(6, 11, "LOC", "Aquae", document="a"))
    entry.links.append(Link(known, 0.65))
    entry.variants["Aquae"] = 1
    write_site(tmp_path / "mixed", [entry], [Record("Bath, Aquae", "a")])
    page = pages_of(tmp_path / "mixed")["places/geonames-1.html"]
    assert page.css_first("aside dd").text() == "Aquae (probably)"
    assert [bool(each.css(".probably")) for each in page.css(".quoted li")] == [False, True]
    assert "GeoNames" not in pages["index.html"].body.text()


def test_long_lists_are_in_pages(publish, collection, tmp_path, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.reports.site.entry_pages._LINES", 2)
    monkeypatch.setattr("spacy_nonlocal.reports.site.text_pages._LISTED", 1)
    publish(tmp_path / "site", [*collection[:2], collection[6]])
    written = pages_of(tmp_path / "site")
    assert {"documents--3.html", "people-l.html", "people-cjk.html"} <= set(written)
    test_every_link_leads_somewhere_and_every_page_is_linked(tmp_path / "site", written)


def test_a_site_replaces_an_earlier_one_whole_or_not_at_all(publish, tmp_path, monkeypatch):
    folder = tmp_path / "site"
    publish(folder, [{"id": "old", "text": "No names."}])
    before = contents(folder)

    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(writing, "write_search", fill_the_disk)
        assert "No space left" in publish(folder, LETTER, status=1).err
    assert contents(folder) == before
    publish(folder, LETTER)
    assert [path.name for path in (folder / "texts").iterdir()] == ["a.html"]
    assert {path.name for path in tmp_path.iterdir()} == {"site", "tagged.jsonl", "register.csv"}


@pytest.mark.parametrize("is_site, own", [(False, "index.html"), (True, "texts/mine.html")])
def test_a_folder_with_other_files_is_refused(publish, tmp_path, is_site, own):
    folder = tmp_path / "site"
    folder.mkdir()
    if is_site:
        publish(folder, LETTER)
    (folder / own).write_text("mine")
    before = contents(folder)
    assert f"would delete {own}" in publish(folder, LETTER, status=1).err
    assert contents(folder) == before


def test_a_site_cannot_replace_its_input_and_only_a_site_has_a_title(publish, tmp_path):
    assert "--title is for" in publish(tmp_path / "a.csv", LETTER, "--title", "T", status=1).err
    refused = run_command("names", tmp_path / "tagged.jsonl", "-o", tmp_path / "..", status=1)
    assert "which is an input" in refused.err
