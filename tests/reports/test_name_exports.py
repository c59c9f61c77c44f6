import json
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import run_command

import spacy_nonlocal
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import RegisterEntry, read_registers
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.name_tables import writer_for

MARKUP = '</persName><script>alert("&amp;")</script>]]>'
GEXF = {"": "http://www.gexf.net/1.2draft"}


def entry(name, label, places=(("a", 0),), known=None, **more):
    mentions = [Mention(at, at + 1, label, name, document=document) for document, at in places]
    if known:
        more |= {"id": known.id, "latitude": known.latitude, "longitude": known.longitude}
    more.setdefault("new_id", "" if known else f"new-{len(name)}-{label.lower()}")
    return Entry(name, name, label, Counter([name]), mentions, registered=known, **more)


def written(path, entries):
    writer_for(path)(path, entries)
    return path


def test_a_register_is_read_again_as_it_was(tmp_path):
    known = [
        RegisterEntry(
            "17",
            ("Mary Russell Mitford", "Miss Mitford"),
            "person",
            -70,
            855,
            "f",
            authorities=(("gnd", "118609807"), ("viaf", "19709107"), ("wikidata", "Q2636")),
            forenames=("Mary", "Russell"),
            surnames=("Mitford",),
        ),
        RegisterEntry(
            "Čáslav",
            ("Čáslav", "Tschaslau"),
            "place",
            latitude=49.91,
            longitude=-0.00001,
            authorities=(("geonames", "3077920"),),
            within=("Bohemia",),
        ),
        RegisterEntry("https://example.org/org?id=1&x", ("Ticknor & Fields",), "body"),
    ]
    entries = [entry(e.name, label, known=e) for e, label in zip(known, ("PER", "GPE", "ORG"))]
    path = written(tmp_path / "index.xml", [*entries, entry("Tory", "MISC")])
    assert list(read_registers(path, strict=True).entries) == known
    assert "Tory" in path.read_text("utf-8")


def test_a_new_entry_has_its_id_its_forms_and_its_dates(tmp_path):
    ann = entry("Ann Lee", "PER", new_id="person-ann-lee", first_date="1819~", last_date="1820-03")
    ann.variants["Mrs. Lee"] = 1
    path = written(tmp_path / "index.xml", [ann])
    assert read_registers(path).entries[0][:2] == ("person-ann-lee", ("Ann Lee", "Mrs. Lee"))
    dates = ElementTree.parse(path).iterfind(".//{*}date")
    assert [(d.get("type"), d.get("when-iso"), d.text) for d in dates] == [
        ("first", "1819", "1819~"),
        ("last", "1820-03", "1820-03"),
    ]


def test_a_person_and_a_place_may_have_had_the_same_id(tmp_path):
    known = RegisterEntry("a", ("Ann",), "person"), RegisterEntry("a", ("Bath",), "place")
    entries = [entry("Ann", "PER", known=known[0]), entry("Bath", "LOC", known=known[1])]
    read = read_registers(written(tmp_path / "index.xml", entries), strict=True).entries
    assert [each.name for each in read] == ["Ann", "Bath"] and read[0].id == "a" != read[1].id


def test_a_map_has_the_places_with_a_point_and_credits_geonames(tmp_path):
    vienna = read_registers("geonames").find("geonames:2761369")
    entries = [entry("Vienna", "LOC", known=vienna, first_date="1891"), entry("The Mill", "LOC")]
    found = json.loads(written(tmp_path / "map.geojson", entries).read_bytes())
    (feature,) = found["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx([16.37, 48.21], abs=0.01)
    assert feature["properties"].items() > {"id": vienna.id, "first_date": "1891"}.items()
    assert "CC BY 4.0" in found["attribution"]
    assert "CC BY 4.0" in written(tmp_path / "index.xml", entries).read_text("utf-8")
    own = [entry("Null Island", "LOC", latitude=0.0, longitude=0.0)]
    found = json.loads(written(tmp_path / "map.geojson", own).read_bytes())
    assert len(found["features"]) == 1 and "attribution" not in found


def edges_of(path):
    root = ElementTree.parse(path)
    names = {node.get("id"): node.get("label") for node in root.iterfind(".//node", GEXF)}
    edges = root.iterfind(".//edge", GEXF)
    return {(names[e.get("source")], names[e.get("target")]): int(e.get("weight")) for e in edges}


def test_people_appear_together_in_a_letter_or_in_a_passage_of_a_book(tmp_path):
    entries = [
        entry("Ann", "PER", [("1", 0), ("1", 5), ("2", 0), ("book", 0)]),
        entry("Bob", "PER", [("1", 9_000), ("2", 7), ("book", 50_000)]),
        entry("Cecily", "PERSON", [("3", 0), ("book", 50_100)]),
        entry("Bath", "LOC", [("1", 3)]),
    ]
    edges = edges_of(written(tmp_path / "people.gexf", entries))
    assert edges == {("Ann", "Bob"): 2, ("Bob", "Cecily"): 1}


def test_a_directory_does_not_join_everyone_to_everyone(tmp_path):
    entries = [entry(f"P{n}", "PER", [("list", n)], new_id=f"p{n}") for n in range(300)]
    assert len(edges_of(written(tmp_path / "people.gexf", entries))) == 3 * 4950


@pytest.mark.parametrize("name", [MARKUP, "a\x00b\x1b\ud800\uffff"])
def test_text_stays_text(tmp_path, name):
    entries = [entry(name, "PER", id=name), entry(name, "LOC", latitude=1.0, longitude=2.0)]
    entries.append(entry(name, name, new_id="other"))
    read = read_registers(written(tmp_path / "index.xml", entries), strict=True).entries
    node = ElementTree.parse(written(tmp_path / "people.gexf", entries)).find(".//node", GEXF)
    text = written(tmp_path / "map.geojson", entries).read_text("utf-8")
    assert "<" not in text and json.loads(text)["features"][0]["properties"]["name"] == name
    shown = {read[0].name, read[0].id, read[1].name, node.get("label")}
    assert shown == {name} if name == MARKUP else len(shown) == 1


@pytest.mark.parametrize("suffix", [".xml", ".gexf"])
def test_an_empty_index_is_well_formed(tmp_path, suffix):
    root = ElementTree.parse(written(tmp_path / f"empty{suffix}", []))
    assert root.find(".//{*}body/{*}p") is not None or root.find(".//{*}nodes") is not None


def test_from_tagged_letters_to_a_map_and_back_through_the_register(in_an_empty_folder):
    spans = [{"start": 0, "end": 7, "label": "PER"}, {"start": 14, "end": 18, "label": "LOC"}]
    row = {"text": "Ann Lee is in Wien.", "spans": spans}
    Path("t.jsonl").write_text(
        "".join(json.dumps(row | {"date": d}) + "\n" for d in ("1893", "1891"))
    )
    for output in ("map.geojson", "index.html", "index.xml"):
        assert (
            "CC BY" in run_command("names", "t.jsonl", "--register", "geonames", "-o", output).err
        )
        assert "CC BY" in Path(output).read_text("utf-8")
    (feature,) = json.loads(Path("map.geojson").read_bytes())["features"]
    assert [feature["properties"][key] for key in ("first_date", "last_date")] == ["1891", "1893"]
    again = spacy_nonlocal.names("t.jsonl", register="index.xml")
    assert {row["id"] for row in again} == {"person-ann-lee", "geonames-2761369"}
    assert "leaves out 1 place" in run_command("names", "t.jsonl", "-o", "none.geojson").err
    Path("geonames").write_text("id,name\nmine,Wien\n")
    assert {row["id"] for row in spacy_nonlocal.names("t.jsonl", register="geonames")} == {
        "mine",
        None,
    }
