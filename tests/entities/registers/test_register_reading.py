import gzip
import random
import re

import openpyxl
import pytest

from spacy_nonlocal.entities.registers import RegisterEntry, made_id, read_registers
from spacy_nonlocal.entities.registers.values import point_of, year_of, years_of
from spacy_nonlocal.errors import InputError, NonlocalWarning

TEI = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><standOff>
<listPerson>
<person xml:id="vénn" sex="2"><persName type="alt">Orla Marlock</persName>
  <persName type="main"><surname>Venn</surname><forename>Orla</forename>
    <roleName>Lady</roleName><addName>Birdie</addName></persName>
  <persName type="maiden">Quill</persName>
  <birth when="1820-03-01"><placeName ref="#aix">Aix</placeName></birth>
  <death><date notBefore="1880" notAfter="1884"/></death>
  <idno type="URL">https://d-nb.info/gnd/11860980X</idno><idno type="VIAF">42</idno></person>
<person xml:id="tom"><persName ref="http://www.wikidata.org/entity/Q7">Tom Venn</persName>
  <sex value="male"/><birth>about 1790</birth></person>
<listRelation><relation name="parent" active="#tom" passive="#vénn"/></listRelation>
</listPerson>
<listPlace><place xml:id="aix"><placeName>Aix</placeName><country>France</country>
  <location><placeName>Provence</placeName><geo>44 6</geo></location>
  <location><geo>43,53 5,45</geo></location>
  <place xml:id="inn"><placeName>The Swan</placeName></place></place></listPlace>
<listOrg><org><orgName>Royal Society<note>of London</note></orgName></org></listOrg>
</standOff></TEI>"""


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def read(folder, text, name="register.csv"):
    return read_registers(write(folder / name, text)).entries


def test_tei_lists(tmp_path):
    orla, tom, inn, aix, society = read(tmp_path, TEI, "register.xml")
    assert orla == RegisterEntry(
        "vénn", ("Orla Venn", "Birdie", "Orla Marlock"), "person", 1820, 1884, "f",
        authorities=(("gnd", "11860980X"), ("viaf", "42")),
        forenames=("Orla",), surnames=("Venn", "Quill"), titles=("Lady",),
        related=("aix",), relatives=(("parent", "tom"),),
    )  # fmt: skip
    assert (tom.sex, tom.born, tom.authorities) == ("m", 1790, (("wikidata", "Q7"),))
    assert tom.relatives == (("child", "vénn"),)
    assert (aix.latitude, aix.longitude, aix.within) == (43.53, 5.45, ("France", "Provence"))
    assert (inn.names, inn.within, inn.latitude) == (("The Swan",), ("Aix",), None)
    assert (society.id, society.names) == ("body-royal-society", ("Royal Society",))


@pytest.mark.parametrize(
    "table",
    [
        "id,name,other names,kind,born,died,sex,GND\n"
        "7,Orla Venn,Birdie; Lady V,person,1820,1884,f,12-3",
        "\ufeffID;Full Name;Aliases;Type;Life dates;Gender;gnd_id\r\n"
        "7.0;Orla Venn;Birdie, Lady V;PER;1820–1884;Female;https://d-nb.info/gnd/12-3\r\n",
        "Our people\n\nxml:id\tVorname\tNachname\tVariante 1\tVariante 2\tGeburtsdatum\tGestorben"
        "\tGeschlecht\tGND-Nr.\n#7\tOrla\tVenn\tBirdie\tLady V\t1.3.1820\tum 1884\tw\t12-3",
    ],
)
def test_tables_as_people_keep_them(tmp_path, table):
    (entry,) = read(tmp_path, table)
    assert entry[:6] == ("7", ("Orla Venn", "Birdie", "Lady V"), "person", 1820, 1884, "f")
    assert entry.authorities == (("gnd", "12-3"),)


def test_only_a_name_is_needed(tmp_path):
    entries = read(tmp_path, "Name\nVenn, Orla\nAix\n")
    assert [(e.id, e.name, e.kind) for e in entries] == [
        ("name-venn-orla", "Venn, Orla", None),
        ("name-aix", "Aix", None),
    ]
    assert read(tmp_path, "name\nAix", "places.csv")[0].kind == "place"


def test_each_sheet_of_a_workbook_has_its_own_ids(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Kept since 1990"])
    for title, rows in {
        "People": [["id", "name"], [1, "Orla Venn"]],
        "Sheet2": [["id", "name", "lat", "lon"], [1, "Aix", 43.5, "5,4"]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "register.xlsx")
    register = read_registers(tmp_path / "register.xlsx")
    assert register.find("1", "person").name == "Orla Venn"
    assert register.find("1", "place")[6:8] == (43.5, 5.4)


@pytest.mark.parametrize(
    "name, text, places",
    [
        ("r.csv", "id,name\na,Ann\nb,Bob\na,Al", r"line 4: the id 'a' .*'Ann' .*line 2"),
        ("r.xml", TEI.replace('"tom"', '"vénn"'), r"line 10: the id 'vénn' .*line 3"),
    ],
)
def test_a_duplicate_id_is_refused_with_both_places(tmp_path, name, text, places):
    with pytest.raises(InputError, match=places):
        read(tmp_path, text, name)


@pytest.mark.parametrize(
    "row, fault, kept",
    [
        ("b,,,,", "no name", 1),
        ("b,Bath,,95,2", "'95' is not a latitude", 2),
        ("b,Bath,,51,", "'' is not a longitude", 2),
        ("b,Bob,soon,,", "'soon' has no year", 2),
        ("b,Lee, Bob,1800,1,2", "more cells than the header", 1),
        ("a,Ann,,,", "there twice", 1),
    ],
)
def test_a_bad_row_is_reported_with_its_place(tmp_path, row, fault, kept):
    path = write(tmp_path / "r.csv", f"id,name,born,lat,lon\na,Ann,,,\n{row}\n")
    with pytest.warns(NonlocalWarning, match="r.csv, line 3") as caught:
        assert len(read_registers(path).entries) == kept
    assert fault in str(caught[0].message)
    with pytest.raises(InputError, match="r.csv, line 3"):
        read_registers(path, strict=True)


@pytest.mark.parametrize(
    "text, remedy",
    [("", "names its columns"), ("a,b\n1,2", "names its columns"), ("id,name\n", "no entries")]
    + [("id,kind\n1,person\n2,place", "names its columns")]
    + [("<TEI><text/></TEI>", "no entries"), ("<listPerson><person>", "not well formed")],
)
def test_what_is_no_register_is_refused(tmp_path, text, remedy):
    with pytest.raises(InputError, match=f"register.csv.*{remedy}"):
        read(tmp_path, text)


def test_nothing_that_a_register_points_to_is_read(tmp_path):
    other = write(tmp_path / "other.xml", "<person><persName>Hidden</persName></person>")
    text = (
        f'<!DOCTYPE listPerson [<!ENTITY more SYSTEM "{other.as_uri()}">]>'
        '<listPerson xmlns:xi="http://www.w3.org/2001/XInclude">&more;'
        '<xi:include href="other.xml"/><person><persName>Ann</persName></person></listPerson>'
    )
    with pytest.warns(NonlocalWarning, match="(?s)stands for another file.*includes another"):
        assert [entry.name for entry in read(tmp_path, text, "r.xml")] == ["Ann"]


def test_registers_are_combined_with_the_first_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "own.csv", "id,name,wikidata\na,Ann,Q5")
    (tmp_path / "more.csv.gz").write_bytes(gzip.compress(b"id,name\na,Al\nb,Bob"))
    with pytest.warns(NonlocalWarning, match="more.csv.gz, line 2: 'a'"):
        register = read_registers(["geonames", "own.csv", "more.csv.gz"])
    assert [(e.name, e.rank) for e in register.entries] == [("Ann", 0), ("Bob", 1)]
    assert register.has_geonames
    for ref in ("a", "own.xml#a", "psn:a", "https://www.wikidata.org/wiki/Q5"):
        assert register.find(ref).name == "Ann"
    assert register.find("https://example.org/a") is None
    write(tmp_path / "geonames", "name\nAix")
    assert not read_registers("geonames").has_geonames
    with pytest.raises(InputError, match="no such register"):
        read_registers("geoname")


@pytest.mark.parametrize(
    "text",
    ["48.5 -16.25", "48.5,-16.25", "48,5 -16,25", "48,5; −16,25", "48,5, -16,25", "48.5 -16.25 170"]
    + [
        "4.85E+01 -1.625e1",
        "48°30′N 16°15′W",
        "N 48.5 W 16.25",
        "Point(-16.25 48.5)",
        "(48.5, -16.25)",
    ],
)
def test_points(text):
    assert point_of(text) == (48.5, -16.25)


def test_years():
    texts = ["-0070-10-15", "70 BC", "c. 1455", "16.12.1787", "1787.0", "17871216", "?"]
    assert [*map(year_of, texts)] == [-70, -70, 1455, 1787, 1787, 1787, None]
    texts = ["1787–1855", "b. 1787", "–1855", "† 1855", "fl. 1800-1810", "70–19 BC"]
    lives = [(1787, 1855), (1787, None), (None, 1855), (None, 1855), (None, None), (-70, -19)]
    assert [*map(years_of, texts)] == lives


def test_made_ids_are_xml_ids_and_differ_as_the_names_do():
    generator = random.Random(0)
    names = {"".join(generator.choices("aЖ李9<", k=generator.randint(1, 90))) for _ in range(300)}
    names = {name for name in names if "<" not in name.strip("<") or "Ж" in name}
    ids = {made_id(name, "person") for name in names}
    assert len(ids) == len(names) > 200
    assert all(re.fullmatch(r"[a-z][a-z0-9-]{1,70}", each) for each in ids)


def test_what_a_spreadsheet_makes_of_numbers(tmp_path):
    (tmp_path / "r.csv").write_text('name,born,viaf\nOrla Venn,7305,"12,345,678"\n')
    with pytest.warns(NonlocalWarning, match="line 2: '7305' is no year"):
        [entry] = read_registers(tmp_path / "r.csv").entries
    assert (entry.born, entry.authorities) == (None, (("viaf", "12345678"),))
