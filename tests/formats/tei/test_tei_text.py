"""The transcription elements, read as an editor would have them read."""

import json
from pathlib import Path

import pytest
from sample_documents import tei, texts

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_were_misread(name):
    text = " ".join(" ".join(texts(INPUTS / name)).split())
    assert all(part in text for part in EXPECTED[name]["contains"])
    assert not any(part in text for part in EXPECTED[name]["lacks"])


@pytest.mark.parametrize(
    "body, text",
    [
        ('Kel<gap unit="chars"/><supplied>mo</supplied>uth', "Kelmouth"),
        ('to<gap unit="word"/>go, to<gap/>Rye, to <gap/>go', "to go, to Rye, to go"),
        ("Kel=<lb/>=mouth, Kel¬<lb/>¬mouth, Anglo-<lb/>-Saxon", "Kelmouth, Kelmouth, Anglo-Saxon"),
        ('Kel<lb rend="hyphen"/>mouth', "Kelmouth"),
        ("<placeName>Rye</placeName><hi><date>den 3.</date></hi>", "Rye den 3."),
        ("Rye<date>3 May</date>My dear", "Rye 3 May My dear"),
        ("<author>Venn</author><title>Tides.</title><pubPlace>Rye</pubPlace>", "Venn Tides. Rye"),
        ("<seg>Hale.</seg><seg>Rye</seg> <seg>Kel</seg><seg>mouth</seg>", "Hale. Rye Kelmouth"),
        ("<placeName>Wien</placeName>er Mc<surname>Coy</surname>", "Wiener McCoy"),
        ('M<hi rend="sup">c</hi>Coy 3<hi rend="sup">rd</hi>1852', "McCoy 3rd 1852"),
        ("<placeName>東京</placeName><date>五月</date>", "東京五月"),
        ("so<pause/>we<vocal><desc>coughs</desc></vocal>went", "so we went"),
        ("<place><placeName>Rye</placeName><desc>A port</desc></place>", "Rye\n\nA port"),
        ("<listBibl><bibl>Venn</bibl> <bibl>Hale</bibl></listBibl>", "Venn\n\nHale"),
        ("<restore><del>Orla <del>Hale</del> Venn</del></restore>", "Orla Venn"),
        ("<del>Ann <restore>Orla</restore> Hale</del> Venn", "Orla Venn"),
        ('<p>To <delSpan spanTo="#e"/>Rye</p><p>Tarn <anchor xml:id="e"/>Deal</p>', "To\n\nDeal"),
        ('To <delSpan spanTo="#lost"/>Rye', "To Rye"),
        ('To <delSpan spanTo="#e"/>Rye <fw><anchor xml:id="e"/></fw>now', "To Rye now"),
        ("<abbr>Wm</abbr><expan>William</expan> <sic>Vnen</sic> <corr>x</corr>", "William Vnen x"),
        ("Ve<choice><am>~</am><ex>nn</ex></choice>", "Venn"),
        ("<expan><abbr>Ve<am>~</am></abbr><ex>nn</ex></expan>", "Venn"),
        ("<app><rdgGrp><rdg>Rye</rdg></rdgGrp><lem>Deal</lem></app>", "Deal"),
        ('Deal<app from="#a"><lem>Deal</lem><rdg>Rye</rdg></app>', "Deal"),
        ("<ruby><rb>東京</rb><rt>とうきょう</rt></ruby>", "東京"),
    ],
)  # fmt: skip
def test_transcription(body, text, write):
    assert texts(write("a.xml", tei(body))) == [text]


def test_a_name_keeps_the_editors_ref(read):
    body = """<p><persName ref="#venn">Orla</persName>, <placeName key="k12">Rye</placeName>,
    <rs ref="#a #b"><persName>Hales</persName></rs>, <rs ref="#son">son of <name>Ann</name></rs>,
    <orgName ref="https://example.org/o#1">Bank</orgName></p>"""
    [record] = read("a.xml", tei(body)).records
    assert [span.ref for span in record.spans] == [
        "venn",
        "k12",
        "a b",
        "",
        "https://example.org/o#1",
    ]


def test_the_editors_notes_and_back_matter_can_be_left_out(write):
    content = """<TEI><text><front><p>Preface</p></front><body>
    <p>Kel<note resp="#ed">Tarn</note>mouth
    <note type="authorial">Rye</note><note place="margin">Deal</note></p>
    <div type="notes"><p>Hythe</p></div></body><back><p>Dover</p></back></text></TEI>"""
    path = write("a.xml", content)
    assert texts(path)[0].split() == [
        "Preface",
        "Kelmouth",
        "Hythe",
        "Dover",
        "Tarn",
        "Rye",
        "Deal",
    ]
    assert texts(path, omit_notes=True)[0].split() == ["Preface", "Kelmouth", "Rye", "Deal"]
