"""A damaged document, register or decisions file is read, or refused by name.

FUZZ_ROUNDS and FUZZ_SEED in the environment make a longer or another run.
"""

import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pytest
from sample_documents import tei, texts, zipped

from spacy_nonlocal.entities.decisions import Decision, change_decisions, read_decisions
from spacy_nonlocal.entities.registers import read_registers
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Report, read_texts
from spacy_nonlocal.formats.dates import parse_date
from spacy_nonlocal.formats.earlier.texts import changed_texts

pytestmark = pytest.mark.filterwarnings("ignore::spacy_nonlocal.errors.NonlocalWarning")

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", "4")), os.environ.get("FUZZ_SEED", "")
HERE = Path(__file__).parent
MAILBOX = """From a@b.example Mon May  3 10:00:00 1999
From: =?iso-8859-1?q?Ren=E9?= Venn <a@b.example>
To: "Lee, Ann" <c@d.example>, Crew: e@f.example;
Date: Mon, 3 May 1999 10:00:00 +0100
Subject: =?utf-8?b?UsOp?=
Content-Type: multipart/mixed; boundary="x"

--x
Content-Type: text/plain; charset="utf-8"; format="flowed"
Content-Transfer-Encoding: quoted-printable

Yes, Ren=C3=A9.
On 2 May 1999, at 09:15, Ann Lee <c@d.example> wrote:
> Has he come?
--x
Content-Type: text/html; charset="cp1252"

<p>Soon</p><blockquote type="cite"><b>From:</b> Ann<br>Sent: 1 May 1999<br>Why?</blockquote>
--x
Content-Type: message/rfc822

From: g@h.example
Content-Disposition: attachment; filename*="utf-8''a%20b"
Content-Transfer-Encoding: base64

SGVsbG8=
--x--
"""
LETTER = """<div type="letter" n="1" xml:id="a"><head>To Ann Lee, 3 May 1852</head><opener>
<dateline><placeName ref="#rye">Rye</placeName> <date when="1852-05-03" notBefore="1850"/>
</dateline></opener><p>Edwin Mar<lb break="no"/>lock <choice><abbr>&amp;</abbr><expan>and</expan>
</choice> <hi rend="sup">Orla</hi> Venn<note n="1">See Deal</note><pb n="2"/><gap/></p></div>"""
DOCUMENTS = {
    **{
        path.name: path.read_bytes()
        for folder in (HERE / "documents" / "inputs", HERE / "tei" / "inputs")
        for path in sorted(folder.rglob("*.*"))
        if path.suffix not in ("", ".json", ".parquet", ".rtf", ".txt")
    },
    "box.mbox": MAILBOX.encode(),
    "talk.vtt": b"WEBVTT\n\n1\n00:01.000 --> 00:02.000\n<v Ann>Hello <00:01.500>Orla...\n\n"
    b"NOTE x\n\n00:02.000 --> 00:09.000\n- ...Venn\n- ANN: {\\an8}<i>Yes</i>\n",
    "letters.xml": tei(LETTER * 2).encode(),
}
REGISTERS = {
    "people.csv": b"id,name,variants,born,died,dates,sex,latitude,longitude,viaf,father\n"
    b'a,"Lee, Ann",Nan;Annie,c. 1790,1852-05-03,1790-1852,f,,,123,b\n'
    b"b,Rye,,,,,,50\xc2\xb057N,0.73,,\n",
    "people.xml": tei(
        '<person xml:id="a" sex="2"><persName type="main"><forename>Ann</forename> <surname>Lee'
        '</surname></persName><birth when="1790"/><death>1852</death><idno type="viaf">1</idno>'
        '</person><place xml:id="b"><placeName>Rye</placeName><location><geo>50.9 0.7</geo>'
        '</location></place><relation name="parent" active="#a" passive="#b"/>'
    ).encode(),
}
PIECES = [
    *"\t\n\r \"'<>/\\=:;,.-&#%?()[]{}\0", "", "", "\n\n", "-1", "0", "9" * 30, "9" * 5000, "1e999",
    "nan", "inf", "²", "٣", "🎉", "İ", "ß", "\xad", "\xa0", "\u0301", "\u2028", "\ufeff", "¬",
    "&#0;", "&#10;", "idna", "utf-16", "rot13", "0000", "13", "1852-02-30", "9999-12-31",
]  # fmt: skip
PARTS = [  # what is replaced, or repeated somewhere else
    re.compile(pattern)
    for pattern in (
        rb'(?<==")[^"]*(?=")',
        rb"(?<=>)[^<>]+(?=<)",
        rb"-?\d[\d.]*",
        rb"\w+",
        rb"(?s)<([\w:]+)\b[^<>]*(?:/>|>.*?</\1>)",
        rb' [\w:]+="[^"]*"',
        rb".*\n",
        rb"(?s).",
    )
]


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if "theme" not in name])
        return zipped(members | {name: damaged(members[name], rng)})
    for _ in range(rng.randint(1, 4)):
        kind = rng.choice(PARTS if b"</" not in data else PARTS[:6] + PARTS[4:5] * 2)
        start = rng.randrange(len(data) + 1) * (rng.random() < 0.7)
        if found := list(kind.finditer(data, start, start + 5000)):
            part, other = rng.choice(found), rng.choice(found)[0]
            new = rng.choice([b"", other, part[0] + other, *[rng.choice(PIECES).encode()] * 2])
            data = data[: part.start()] + new + data[part.end() :]
    return data


def each_damaged(name, data, write, read):
    for number in range(ROUNDS):
        rng = random.Random(f"{SEED}{name}{number}")
        path = write(name, damaged(data, rng))
        try:
            read(path, rng)
        except InputError as error:
            assert name in str(error)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_damaged_documents(name, write, mark):
    def read(path, rng):
        options = {"split_tei": rng.random() < 0.5, "omit_notes": rng.random() < 0.5}
        records = list(read_texts(path, ReadOptions(**options), report=Report()))
        for record in records:
            json.dumps([record.text, record.fields], ensure_ascii=False, allow_nan=False).encode()
        list(changed_texts([path], ReadOptions(), [record.source for record in records]))
        if records[0].tei:
            words = {w for record in records for w in re.findall("[A-Z][a-z]+", record.text)}
            names = [(rf"(?<!\S){word}(?= [a-z]|$)", "PER") for word in sorted(words)]
            marked = mark(path, "marked.xml", *names, **options)
            again = read_texts(marked, ReadOptions(**options), report=Report())
            assert [record.text for record in again] == [record.text for record in records]

    each_damaged(name, DOCUMENTS[name], write, read)


@pytest.mark.parametrize("name", REGISTERS)
def test_damaged_registers(name, write):
    assert len(read_registers(write(name, REGISTERS[name])).entries) == 2
    each_damaged(name, REGISTERS[name], write, lambda path, _: read_registers(path))


@pytest.mark.parametrize("name", ["d.csv", "d.tsv", "d.xlsx"])
def test_an_answer_in_a_damaged_decisions_file_loses_no_other(name, write, tmp_path):
    rows = [Decision("York", "LOC", "a.txt", 18, group="York, city"), Decision("=Nile", "O")]
    change_decisions(tmp_path / name, add=rows)

    def answer(path, _):
        before, added = read_decisions(path).rows, Decision("Kelmouth", "LOC")
        change_decisions(path, add=[added])
        assert {*read_decisions(path).rows} == {*before, added}

    each_damaged(name, (tmp_path / name).read_bytes(), write, answer)


@pytest.mark.parametrize("charset", ["utf\0", "idna", "rot13", "undefined"])
def test_an_attachment_may_be_named_in_what_is_no_encoding(charset, write):
    mailbox = MAILBOX.replace("utf-8''", f"{charset}''")
    assert texts(write("a.mbox", mailbox)) == texts(write("b.mbox", MAILBOX))


def test_a_header_with_endless_parameters_is_reported_as_damaged(write):
    report = Report()
    found = texts(write("a.mbox", MAILBOX.replace("a%20b", ";" * 100_000)), report)
    assert found == texts(write("b.mbox", MAILBOX)) and "damaged" in str(report)


def test_a_cue_may_be_one_long_run_of_marks(write):
    cues = "00:01,000 --> 00:02,000\n" + "'" * 300_000 + "\n\n00:02,000 --> 00:03,000\nAnn"
    assert texts(write("a.srt", cues)) == ["'" * 300_000 + " Ann"]


def test_damaged_dates():
    rng = random.Random(SEED)
    dates = ["May 3rd, 1852", "3-5 May 1852", "3.5.1852", "1852-05-03T10:15", "[c. 1850s?]"]
    dates += ["3 February 1750/1", "before 1852", "1852-05/1853", "3 мая 1852 г.", "3. V. 1852"]
    for written in dates * 10 * ROUNDS:
        date = parse_date(damaged(written.encode(), rng).decode(errors="replace"))
        assert date is None or date.earliest <= date.latest
