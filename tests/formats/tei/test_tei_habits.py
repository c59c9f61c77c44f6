"""What editions of letters and diaries do, beyond what the Guidelines' examples show."""

import pytest
from sample_documents import tei, texts

from spacy_nonlocal.formats import ReadOptions, Report, read_texts


@pytest.fixture
def parts(write):
    def parts(body):
        path = write("a.xml", tei(body))
        found = read_texts(path, ReadOptions(split_tei=True), report=Report())
        return [each.metadata.fields() for each in found if ":" in each.source]

    return parts


@pytest.mark.parametrize(
    "body, text",
    [
        ('<span type="incipit">Orla</span> came<span from="#a">a remark</span>', "Orla came"),
        ('Kel\n<lb break="no"/>-mouth, Anglo<lb break="no"/>-Saxon', "Kelmouth, Anglo-Saxon"),
        ("Kel:\n<lb/>:mouth, Dun-<lb/>=marrow, Mar–<lb/>–lock", "Kelmouth, Dunmarrow, Marlock"),
        ("Kel<pc>-</pc>\n<lb/><pc>-</pc>mouth", "Kelmouth"),
        ("Kel:<lb/>mouth or Kel<lb/>-mouth is Kelmouth", "Kelmouth or Kelmouth is Kelmouth"),
        ("thus:<lb/>to Rye<lb/>-and these:<lb/>-one", "thus: to Rye -and these: -one"),
        ("<choice><expan/><abbr>Wm</abbr></choice> Venn", "Wm Venn"),
        ('met <del xml:id="d">Orla</del><undo target="#d"/> <del xml:id="e">Ann</del>', "met Orla"),
        ("<restore><subst><del>Orla</del><add>Ann</add></subst></restore>", "Orla"),
        ('Rye<ref target="#n4">4</ref>, page <ref target="#p4">4</ref>', "Rye⁴, page 4"),
        ("<list><item><desc>Orla came</desc></item></list>", "Orla came"),
        ("Orla Venn<lb/>Jan de Vries<lb/>H. Quill", "Orla Venn\n\nJan de Vries\n\nH. Quill"),
        ("with<lb/>Captain Orla<lb/>Venn Esq<lb/>today", "with Captain Orla Venn Esq today"),
    ],
)
def test_what_is_read(body, text, write):
    assert texts(write("a.xml", tei(f"<p>{body}</p>"))) == [text]


def test_a_name_is_marked_across_a_hyphen_on_the_second_line(write, mark):
    path = write("a.xml", tei('<p>to Kel<lb break="no"/>-mouth, Dun<pc>:</pc><lb/>:row now</p>'))
    marked = mark(path, "b.xml", ("Kelmouth", "LOC"), ("Dunrow", "LOC")).read_text()
    assert '<placeName>Kel<lb break="no"/>-mouth</placeName>,' in marked
    assert "<placeName>Dun<pc>:</pc><lb/>:row</placeName> now" in marked


def test_notes_in_a_margin_are_the_writers_unless_they_say_otherwise(write):
    notes = '<note place="left">Own</note><note type="gloss" place="margin">Gloss</note>'
    notes += '<note place="marg" resp="#ed">Ed</note>'
    path = write("a.xml", tei(f'<p>Rye{notes}</p><div type="Anmerkungen"><p>Ed</p></div>'))
    assert texts(path, omit_notes=True) == ["Rye\n\nOwn\n\nGloss"]


def entries(*heads, kind="entry"):
    return "".join(f'<div type="{kind}"><head>{head}</head><p>So</p></div>' for head in heads)


@pytest.mark.parametrize(
    "body, dates",
    [
        (entries("May 3, 1852", "May 4", "Wednesday 5th"), "1852-05-03 1852-05-04 1852-05-05"),
        (entries("Dec. 31, 1852", "Jan. 1"), "1852-12-31 1853-01-01"),
        ("<div><head>1852</head><div><head>May</head>"
         f"{entries('Monday 3rd', 'Tuesday 4th', kind='')}</div></div>", "1852-05-03 1852-05-04"),
        ("<head>May 1852</head><p><date>3rd</date> So</p><p>Tuesday, <date>June 1</date> So</p>"
         "<p><date>2nd</date> So</p>", "1852-05-03 1852-06-01 1852-06-02"),
        ("<p>May 3, 1852. So</p><p>May 9 was fixed.</p><p>May 4 - So</p>", "1852-05-03 1852-05-04"),
        ('<div xml:id="e1852-05-03">So</div><div xml:id="e1852-05-04">So</div>',
         "1852-05-03 1852-05-04"),
        ('<milestone unit="day" n="1852-05-03"/><p>So</p><milestone unit="day" n="1852-05-04"/>'
         "<p>So</p>", "1852-05-03 1852-05-04"),
        ('<div type="entry"><p>Rye, <date when="1852-05-03">3</date>.</p></div>'
         '<div type="entry"><p><date when="--06-04">4</date>.</p></div>', "1852-05-03 1852-06-04"),
    ],
)  # fmt: skip
def test_an_entry_gets_its_whole_date(body, dates, parts):
    assert [each["date"] for each in parts(body)] == dates.split()


@pytest.mark.parametrize(
    "heads, kind",
    [
        (["May 20, 1852", "Monday 3rd", "Friday 25th"], "entry"),
        (["May 3, 1852", "May 4"], "letter"),
    ],
)
def test_a_month_or_a_year_that_is_in_doubt_is_not_supplied(heads, kind, parts):
    assert [each["date"] for each in parts(entries(*heads, kind=kind))][1:] == heads[1:]


@pytest.mark.parametrize(
    "head, sender, recipient",
    [
        ("12. Orla Venn to Edwin Marlock, 3 May 1852", "Orla Venn", "Edwin Marlock"),
        ("Letter from Jan de Vries to the Bishop of Rye", "Jan de Vries", "Bishop of Rye"),
        ("TO MRS. QUILL.", None, "MRS. QUILL"),
        ("<hi>Mr. <persName>Venn</persName> to Mr. <persName>Lee</persName></hi>", "Venn", "Lee"),
        ("Reply to Edwin Marlock", None, "Edwin Marlock"),
        ("To the Same", None, None),
        ("On going to Kelmouth", None, None),
    ],
)
def test_a_letters_heading_says_who_wrote_to_whom(head, sender, recipient, parts):
    said = parts(entries(head, "Another", kind="letter"))[0]
    assert (said.get("sender"), said.get("recipient")) == (sender, recipient)


@pytest.mark.parametrize("name", ["{}", "<persName>{}</persName>"])
def test_a_salute_may_name_both(name, parts):
    salute = f"<salute>{name.format('ORLA')} TO {name.format('EDWIN')}</salute>"
    assert parts(2 * f'<div type="letter">{salute}</div>')[0] == {
        "sender": "ORLA",
        "recipient": "EDWIN",
    }


def test_an_entrys_heading_names_no_correspondents(parts):
    assert "recipient" not in parts(entries("Rye to Kelmouth", "Another"))[0]


@pytest.mark.parametrize("opening, place", [("North Rye", "North Rye"), ("Monday", None)])
def test_a_dateline_gives_its_place(opening, place, parts):
    letter = f'<div type="letter"><dateline>{opening}, 3 May 1852</dateline></div>'
    assert parts(2 * letter)[0].get("place") == place


def test_whoever_redirects_a_letter_is_no_correspondent(write):
    steps = [("sending", "", "Orla"), ("receiving", "redirecting", "Ann")]
    steps += [("sending", "redirecting", "Ann"), ("receiving", "", "Edwin")]
    action = '<correspAction type="{}" subtype="{}"><persName>{}</persName></correspAction>'
    said = "".join(action.format(*step) for step in steps)
    header = f"<teiHeader><correspDesc>{said}</correspDesc></teiHeader>"
    [record] = read_texts(write("a.xml", f"<TEI>{header}<text>So</text></TEI>"), report=Report())
    assert record.metadata.fields() == {"sender": "Orla", "recipient": "Edwin"}


def test_a_referring_string_of_a_names_parts_is_one_name(read):
    name = '<rs type="person" ref="#v"><forename>Orla</forename> <surname>Venn</surname></rs>'
    brother = '<rs type="person">the brother of <surname>Quill</surname></rs>'
    found = read("a.xml", tei(f"<p>{name} met {brother}</p>")).names
    assert found == [("Orla Venn", "person"), ("Quill", "surname")]
