import random

import pytest

from spacy_nonlocal.entities.linking.towns import link_towns
from spacy_nonlocal.entities.registers import Candidate, Link, RegisterEntry, read_registers
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import Mention

TEXAS = "Dallas; Tyler; Sulphur Springs; Texarkana"


def mentions_of(documents):
    """The names of a text are parted by semicolons and commas."""
    mentions = []
    for document, text in documents.items():
        at = 0
        for name in text.replace(", ", "; ").split("; "):
            end = at + len(name)
            mentions.append(Mention(at, end, "LOC", name, document=document, before=text[:at]))
            at = end + 2
    return mentions


def linked(documents, known=None, metadata=None):
    mentions = mentions_of(documents)
    given = [(known or {}).get(mention.text, Link()) for mention in mentions]
    links = link_towns(mentions, given, metadata or {})
    return {(mention.document, mention.text): link for mention, link in zip(mentions, links)}


@pytest.mark.parametrize(
    "name, expected",
    [
        ("Wien", "Vienna"),
        ("VIENNA", "Vienna"),
        ("Москва", "Moscow"),
        ("Sankt\nPetersburg", "Saint Petersburg"),
        ("Munich's", "Munich"),
        ("Frankreich", "France"),
        ("England", "England"),
        ("Calif.", "California"),
        ("Afrika", "Africa"),
    ],
)
def test_a_well_known_place_is_found_under_its_other_names(name, expected):
    assert linked({"a": name})["a", name].entry.name == expected


def test_an_entry_has_its_id_and_its_point():
    link = linked({"a": "Paris"})["a", "Paris"]
    assert (link.entry.id, link.entry.within) == ("geonames-2988507", ("France",))
    assert (link.entry.latitude, link.entry.longitude) == pytest.approx((48.85, 2.35), abs=0.01)
    assert 0.9 < link.confidence <= 1 and "best-known" in link.reason


def test_the_other_places_of_the_document_choose_among_namesakes():
    link = linked({"a": f"Greenville; {TEXAS}"})["a", "Greenville"]
    assert link.entry.within[0] == "Texas" and "document" in link.reason


def test_each_folder_has_its_own_town_of_a_name():
    links = linked(
        {
            "north/1": "Greenville",
            "north/2": "Grand Rapids; Lansing; Ionia; Big Rapids",
            "south/1": "Greenville",
            "south/2": TEXAS,
        }
    )
    assert links["north/1", "Greenville"].entry.within[0] == "Michigan"
    assert links["south/1", "Greenville"].entry.within[0] == "Texas"
    assert "folder" in links["south/1", "Greenville"].reason


def test_a_state_after_a_comma_says_where_a_town_lies():
    link = linked({"a": "Paris, Texas", "b/c": "Paris; Berlin"})
    assert link["a", "Paris"].reason == "the text puts it in Texas"
    assert link["b/c", "Paris"].entry.within == ("France",)
    one_span = Mention(0, 11, "LOC", "Paris, Tex.")
    assert link_towns([one_span], [Link()], {})[0].entry == link["a", "Paris"].entry


def test_the_place_of_writing_is_evidence():
    def newport(place):
        metadata = {("a", 0): Metadata.of({"place": place})}
        return linked({"a": "Newport"}, metadata=metadata)["a", "Newport"].entry.within[0]

    assert (newport("Cardiff"), newport("Providence")) == ("Wales", "Rhode Island")


def test_the_users_links_stay_and_their_points_are_evidence():
    farm = RegisterEntry("farm", ("The Farm",), "place", latitude=33.2, longitude=-96.0)
    own = RegisterEntry("paris", ("Paris",), "place")
    known = {
        "The Farm": Link(farm, 1.0),
        "Paris": Link(own, 0.9),
        "London": Link(candidates=(Candidate(own, 0.4),)),
    }
    links = linked({"a": "The Farm; Greenville; Paris; London"}, known)
    assert {name: links["a", name] for name in known} == known
    assert links["a", "Greenville"].entry.within[0] == "Texas"


def test_a_doubtful_name_stays_open_with_its_candidates():
    link = linked({"a": "Springfield"})["a", "Springfield"]
    assert link.entry is None and len(link.candidates) == 5
    assert {"Illinois", "Missouri"} < {each.entry.within[0] for each in link.candidates}


@pytest.mark.parametrize("name", ["Bavaria", "Bohemia", "Bertram House", "I.", "\ud800", " "])
def test_what_geonames_lacks_is_not_put_on_a_small_namesake(name):
    assert linked({"a": f"London; Oxford; The Mill; Elm Walk; {name}"})["a", name].entry is None


def test_the_order_of_the_mentions_does_not_matter():
    rng = random.Random(0)
    names = f"{TEXAS}; Paris; Athens; Greenville; Newport; Oxford; Reading; Wien".split("; ")
    mentions = mentions_of({f"{n % 3}/{n}": "; ".join(rng.sample(names, 3)) for n in range(30)})
    shuffled = rng.sample(mentions, len(mentions))
    one, other = (dict(zip(m, link_towns(m, [Link()] * 90, {}))) for m in (mentions, shuffled))
    assert one == other and len({link.confidence for link in one.values()}) > 10


def test_a_ref_finds_a_town_and_the_users_entry_for_it_comes_first(tmp_path):
    (tmp_path / "places.csv").write_text("id,name,geonames\nw,Wien,2761369\n")
    register = read_registers(["geonames", tmp_path / "places.csv"])
    assert register.find("https://www.geonames.org/2988507/paris.html").name == "Paris"
    assert register.find("geonames-2761369").id == "w"
    assert register.find("geonames:1") is None
    assert read_registers(tmp_path / "places.csv").find("geonames:2988507") is None
