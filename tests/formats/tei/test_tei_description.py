"""What a TEI file says of itself, whole or split into its letters or entries."""

import json
import re

import pytest
from reviewing import Review
from sample_documents import tei
from support import run_command

import spacy_nonlocal
from spacy_nonlocal.errors import NonlocalError, NonlocalWarning
from spacy_nonlocal.formats import ReadOptions, Report, read_texts
from spacy_nonlocal.formats.metadata import Metadata, Named
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.jobs import tagging

SENT = """<correspDesc xml:id="c1"><correspAction type="sent">
<persName ref="#venn"><forename>Orla</forename><surname>Venn</surname></persName>
<orgName>Hale &amp; Sons</orgName><placeName key="k1">Kelmouth<note>Tarn</note></placeName>
<date notBefore="1852-05-03" notAfter="1852-06"/></correspAction><correspAction type="received">
<persName ref="#em">Marlock, Edwin</persName><placeName>Rye</placeName><date when="1853"/>
</correspAction></correspDesc>"""
LETTERS = """<head>Papers</head><pb n="7"/>
<div type="letter" xml:id="first"><opener><dateline><placeName ref="#k">Kelmouth</placeName>,
<date when="1852-05-03">3rd</date></dateline>
<salute>Dear <persName>Edwin</persName></salute></opener>
<p>I met Mr. John Smith in London.<note>See Mr. Peter Brown.</note></p><pb/>
<closer><signed>Orla Venn.</signed></closer></div>
<div type="letter"><head><persName>Edwin</persName> to <persName>Ann</persName>, 9 June 1852</head>
<p>Mrs. Mary Jones has gone to Paris.</p></div>"""


def edition(body="<p>Rye</p>", title="<title>Papers</title>", source="", profile=""):
    header = f"""<teiHeader><fileDesc><titleStmt>{title}</titleStmt><publicationStmt>
    <date when="2020"/></publicationStmt><sourceDesc>{source}</sourceDesc></fileDesc>
    <profileDesc>{profile}</profileDesc></teiHeader>"""
    return f"<TEI>{header}<text><body>{body}</body></text></TEI>"


def records(path, report=None, **options):
    return list(read_texts(path, ReadOptions(**options), report=report or Report()))


def test_a_letters_header_comes_back_from_the_tagged_output(write, mark):
    expected = Metadata(
        "Papers",
        "1852-05-03/1852-06",
        (Named("Orla Venn", "venn"), Named("Hale & Sons")),
        (Named("Marlock, Edwin", "em"),),
        (Named("Kelmouth", "k1"),),
    )
    source = write("a.xml", edition(profile=SENT))
    for path in (source, *(mark(source, f"b.{suffix}") for suffix in ("jsonl", "spacy", "xml"))):
        assert records(path)[0].metadata == expected


@pytest.mark.parametrize(
    "parts, said",
    [
        ({}, {}),
        ({"title": '<title level="s">All</title><title level="a">One</title>'}, {"title": "One"}),
        ({"title": "<title>Papers</title><author>A Novelist</author>"}, {}),
        ({"profile": '<creation><date from="1850" to="1852"/><country>UK</country></creation>'},
         {"date": "1850/1852", "place": "UK"}),
        ({"source": """<msDesc><msIdentifier><settlement>Deal</settlement></msIdentifier><history>
          <provenance><date when="1990"/></provenance><origin><origDate>Mai 1852</origDate>
          <origPlace>Rye</origPlace></origin></history></msDesc>"""},
         {"date": "1852-05", "place": "Rye"}),
        ({"source": '<bibl><pubPlace>Rye</pubPlace><date when="1870"/></bibl>'}, {"date": "1870"}),
        ({"title": "<title>Letter</title>", "source": '<bibl>Life <date when="1870"/></bibl>'},
         {"title": "Letter"}),
        ({"body": '<div type="letter"><p>So</p></div>', "source": """<biblStruct><monogr><imprint>
          <date when="1870-01-02"/></imprint></monogr></biblStruct>"""}, {}),
        ({"body": '<div type="letter"><p>So</p></div>',
          "source": '<bibl>Autograph, <date when="1852-05-03"/></bibl>'}, {"date": "1852-05-03"}),
        ({"title": '<title>Letter to <persName ref="#e">Ed</persName>, May 3, 1852</title>'
                   '<author ref="#o">Orla</author>'},
         {"title": "Letter to Ed, May 3, 1852", "date": "1852-05-03", "sender": "Orla",
          "sender_ref": "o", "recipient": "Ed", "recipient_ref": "e"}),
        ({"body": "<div><opener><dateline>Rye, 3 May 1852</dateline></opener><p>So</p></div>"},
         {"date": "1852-05-03", "place": "Rye"}),
        ({"profile": """<correspDesc><correspAction type="sent"><persName ref="#o"/></correspAction>
          </correspDesc><particDesc><person xml:id="o"><persName>Orla</persName></person>
          </particDesc>"""},
         {"sender": "Orla", "sender_ref": "o"}),
        ({"body": LETTERS}, {}),
        ({"title": "<title>Papers</title><title>3. Mai 1852</title>"}, {"date": "1852-05-03"}),
        ({"title": "<title>Papers</title><author>Orla</author>",
          "body": '<div><head><date when="1852-05-03"/></head>So</div>'}, {"date": "1852-05-03"}),
    ],
)  # fmt: skip
def test_the_places_in_which_editions_say_it(parts, said, write):
    [record] = records(write("a.xml", edition(**parts)))
    assert record.metadata.fields() == {"title": "Papers"} | said


def test_an_ambiguous_dateline_is_kept_as_text(write, blank):
    path = write("a.xml", edition("<opener><dateline>Rye 03/04/1850</dateline></opener>"))
    with pytest.warns(NonlocalWarning, match="ambiguous"):
        assert spacy_nonlocal.read(path, blank)[0].user_data["date"] == "03/04/1850"


def test_each_letter_has_its_own_date_correspondents_notes_and_pages(write):
    path = write("a.xml", edition(LETTERS))
    rest, first, second = found = records(path, split_tei=True)
    assert [each.source for each in found] == ["a.xml", "a.xml:first", "a.xml:2"]
    assert rest.text == "Papers" and first.text.endswith("See Mr. Peter Brown.")
    assert first.metadata == Metadata(
        "Papers", "1852-05-03", (Named("Orla Venn"),), (Named("Edwin"),), (Named("Kelmouth", "k"),)
    )
    assert second.metadata == Metadata(
        "Edwin to Ann, 9 June 1852", "1852-06-09", (Named("Edwin"),), (Named("Ann"),)
    )
    assert [Pages(each.fields).at(0) for each in found] == [6, 7, 8]
    words = [word for each in found for word in each.text.split()]
    assert sorted(words) == sorted(records(path)[0].text.split())


def test_a_letter_takes_the_description_that_it_points_to(write):
    body = '<div><p>Rye</p></div><div decls="#c1"><p>Deal</p></div>'
    path = write("a.xml", edition(body, profile=SENT + "<correspDesc/>"))
    assert [each.fields.get("recipient") for each in records(path, split_tei=True)] == [
        None,
        "Marlock, Edwin",
    ]


DAYS = ["1852-05-03", "1852-05-04"]


@pytest.mark.parametrize(
    "entry, around, dates",
    [
        ('<div type="entry"><p><date when="1852-05-0{0}"/>Rye</p></div>', "{}", DAYS),
        ("<div><head>{0} May 1852</head><div><p>Rye</p></div></div>", "{}", DAYS),
        ("<div><dateline><date>{0}.5.1852</date></dateline>Rye</div>", "<div>{}</div>", DAYS),
        ('<div type="entry" n="1852-05-0{0}"><p>Rye</p></div>', "{}", DAYS),
        ("<div><head>Monday, May {0}</head><p>Rye</p></div>", "<div><head>1852</head>{}</div>",
         ["", *DAYS]),
        ('<div type="entry"><p>Rye {0}</p></div>', "<div><head>May 1852</head>{}</div>",
         ["", "1852-05", "1852-05"]),
        ('<p><date when="1852-05-0{0}">Mon.</date> Rye</p><p>Deal</p>', "<div>{}</div>", DAYS),
        ("<dateline>{0} May 1852</dateline><p>Rye</p>", "{}", DAYS),
        ('<floatingText><body><opener><date when="1852-05-0{0}"/></opener></body></floatingText>',
         "<div><p>She wrote: {}</p></div>", ["", *DAYS]),
        ("<div><head>{0} May 1852</head></div>", '<div type="document">{}</div>', DAYS),
        ('<p><date when="1852-05-0{0}"/>Rye</p>', "<div>{}<closer>Orla</closer></div>", [""]),
        ("<div><head>Chapter {0}</head><p>Rye</p></div>", "{}", [""]),
    ],
)  # fmt: skip
def test_diaries_are_split_however_their_entries_are_marked(entry, around, dates, write):
    path = write("a.xml", tei(around.format(entry.format(3) + entry.format(4))))
    assert [each.metadata.date for each in records(path, split_tei=True)] == dates


def test_one_letter_written_on_two_days_stays_whole(write):
    body = "".join(f"<div><dateline>{day} May 1852</dateline></div>" for day in (3, 4))
    report = Report()
    [record] = records(write("a.xml", edition(body, profile=SENT)), report, split_tei=True)
    assert record.source == "a.xml" and "stays whole" in str(report)


def test_an_address_is_not_split_from_its_letter(write):
    path = write("a.xml", tei('<div type="letter">Rye</div><div type="address">Deal</div>'))
    assert len(records(path, split_tei=True)) == 1


def test_text_field_names_the_elements_that_are_documents(write, blank):
    path = write("a.xml", edition(LETTERS))
    found = records(path, text_field="div")
    assert [each.metadata.date for each in found] == ["1852-05-03", "1852-06-09"]
    assert [each.source for each in records(path, text_field="body")] == ["a.xml"]
    with pytest.warns(NonlocalWarning, match="--text-field.*read whole"):
        assert len(spacy_nonlocal.read(path, blank, text_field="story")) == 1


@pytest.mark.parametrize("options", [["--split-tei"], ["--text-field", "div"], []])
def test_the_options_work_with_tei_output(options, write, tmp_path):
    source, options = write("a.xml", edition(LETTERS)), [*options, "--omit-notes"]
    for output in ("b.xml", "b.jsonl"):
        run_command("tag", "english", source, "-o", tmp_path / output, *options)
    marked = (tmp_path / "b.xml").read_text("utf-8")
    lines = map(json.loads, (tmp_path / "b.jsonl").read_text("utf-8").splitlines())
    names = {span["text"] for line in lines for span in line["spans"]}
    assert {"John Smith", "Mary Jones"} <= names & set(re.findall("<persName>(.*?)<", marked))
    assert "<note>See Mr. Peter Brown.</note>" in marked and "Peter Brown" not in names


@pytest.mark.parametrize("then", [[], ["--omit-notes"]])
def test_a_split_run_carries_on_with_the_present_options(then, write, tmp_path, monkeypatch):
    line = "tag", "english", write("a.xml", edition(LETTERS)), "--split-tei", "--no-collection"
    real = tagging.TagChunk.__call__

    def stop_at_the_last(task, pipeline):
        if task.records[0].source == "a.xml:2":
            raise NonlocalError("stopped")
        return real(task, pipeline)

    monkeypatch.setattr(tagging, "LETTERS_IN_CHUNK", 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tagging.TagChunk, "__call__", stop_at_the_last)
        run_command(*line, "-o", tmp_path / "resumed.xml", status=1)
    for output in ("resumed.xml", "fresh.xml"):
        run_command(*line, *then, "-o", tmp_path / output)
    marked = (tmp_path / "resumed.xml").read_text("utf-8")
    assert marked == (tmp_path / "fresh.xml").read_text("utf-8")
    assert ("<persName>Peter Brown" in marked) == (not then)


@pytest.mark.slow
def test_the_review_reads_with_the_options(write, tmp_path):
    source = write("in/a.xml", edition(LETTERS))
    with Review(tmp_path, "english", source, "--split-tei", "--omit-notes") as review:
        review.get("question")
        exported = review.send("POST", "/api/export/tagged.jsonl")[1]
    dates = [json.loads(line).get("date") for line in exported.splitlines()]
    assert dates == [None, "1852-05-03", "1852-06-09"] and b"Peter Brown" not in exported


def test_the_report_shows_what_a_document_says_of_itself(write, tmp_path):
    run_command("tag", "english", write("a.xml", edition(profile=SENT)), "-o", tmp_path / "a.html")
    assert '["recipient","Marlock, Edwin"]' in (tmp_path / "a.html").read_text("utf-8")
