import pytest
from sample_documents import texts

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_texts


def srt(*cues, step=1):
    times = (f"00:00:{n * step:02},000 --> 00:00:{n * step + 1:02},000" for n in range(len(cues)))
    return "".join(f"{n}\n{time}\n{cue}\n\n" for n, (time, cue) in enumerate(zip(times, cues), 1))


def vtt(*cues):
    return "WEBVTT\nKind: captions\n\n" + srt(*cues).replace(",000", ".000")


@pytest.mark.parametrize("form", [srt, vtt])
@pytest.mark.parametrize(
    "cues, text",
    [
        (["To <i>Orla</i>", '{\\an8}<font color="red">Venn</font>\nat Rye'], "To Orla Venn at Rye"),
        (["To Orla...", "...Venn... in", "1921"], "To Orla Venn... in 1921"),
        (["Jean-", "Paul was-", "gone"], "Jean-Paul was- gone"),
        (["Hale &amp; Sons,\\N2 < 3"], "Hale & Sons, 2 < 3"),
        (["- Is it Orla\n- Venn is here."], "Is it Orla\n\nVenn is here."),
        (["No.", "No."], "No. No."),
        (
            ["to Orla", "to Orla\nVenn<00:00:01.500><c> at</c>", "Venn at\nRye"],
            "to Orla Venn at Rye",
        ),
        (["Ask Orla", "Venn: she knows.", "Yes."], "Ask Orla Venn: she knows. Yes."),
        (["<ruby>京<rt>きょう</rt></ruby>", "都へ"], "京都へ"),
    ],
)
def test_cues_are_joined(form, cues, text, write):
    assert texts(write("a.txt", form(*cues))) == [text]


@pytest.mark.parametrize(
    "cues",
    [
        ["<v Orla Venn>To Port", "<v Orla Venn>Ansel.</v>\n<v.loud Edwin>Why?"],
        ["Orla Venn: To Port", "Orla Venn: Ansel.", "Edwin: Why?"],
        [">> ORLA VENN: To Port", "Ansel.", "No", "- EDWIN:\nWhy?"],
    ],
)
def test_speakers_are_fields(cues, write):
    [record] = read_texts(write("a.vtt", vtt(*cues).replace("\nNo\n", "\n")))
    assert record.text == "To Port Ansel.\n\nWhy?"
    assert record.fields["speakers"].title() == "Orla Venn; Edwin"
    turns = [(turn["start"], turn["speaker"].title()) for turn in record.fields["turns"]]
    assert turns == [(0, "Orla Venn"), (16, "Edwin")]


def test_a_pause_ends_a_paragraph_only_after_a_sentence(write):
    assert texts(write("a.srt", srt("Orla", "Venn.", "Rye", step=9))) == ["Orla Venn.\n\nRye"]


def test_comments_styles_and_names_of_cues_are_left_out(write):
    content = (
        "WEBVTT - Deal\n\nSTYLE\n::cue { color: red }\n\nNOTE by Edwin\nMarlock\n\nfirst cue\n"
        "00:01.000 --> 00:02.000 align:start\nOrla\n\nNOTE\nHythe\n\n00:02.000 --> 00:03.000\nVenn"
    )
    assert texts(write("a.vtt", content)) == ["Orla Venn"]


@pytest.mark.parametrize(
    "old, new",
    [("\n", "\r\n"), ("\n", "\r"), ("\n", "\r\r\n"), ("\n", "\n\n"), ("\n\n", "\n"), ("-->", "->")],
)
def test_loosely_written_files_read_the_same(old, new, write):
    content = srt("To Orla", "Venn in", "Málaga").replace(old, new)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert texts(write("a.srt", content.encode(encoding))) == ["To Orla Venn in Málaga"]


def test_a_damaged_time_code_is_told(write):
    path, report = write("a.srt", srt("Orla", "Venn").replace("00:02,000", "")), Report()
    assert texts(path, report) == ["Orla Venn"] and "line 6" in str(report)
    with pytest.raises(InputError, match="line 6.*time code"):
        texts(path, strict=True)


def test_a_meetings_speakers_may_have_typed_their_names_in_lower_case(write):
    path = write("a.vtt", vtt("Orla Venn: I met Edwin", "Orla Venn: Marlock.", "hester q: Yes."))
    [record] = read_texts(path, report=Report())
    assert record.text == "I met Edwin Marlock.\n\nYes."
    assert record.fields["speakers"] == "Orla Venn; hester q"


def test_an_automatic_caption_that_stays_on_the_screen_is_read_once(write):
    assert texts(write("a.vtt", vtt("Orla<00:00:00.500><c> Venn</c>", "Orla Venn"))) == [
        "Orla Venn"
    ]
