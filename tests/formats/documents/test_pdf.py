"""Reading order in PDF, and what is taken for a running head or a line number."""

import random
import textwrap
from collections import Counter

import pytest
from sample_documents import pages_of, pdf, texts

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report
from spacy_nonlocal.formats.documents.pdf import reader

FIRST = (
    "The trustees met on Monday and heard a long letter from Orla Venn, who had sailed in the "
    "spring with a cargo of slate for North Kelmouth and had not been paid for any of it."
)
SECOND = (
    "The market at Dunmarrow was let to Edwin Marlock for seven years at a rent of forty pounds, "
    "to be paid in two parts at the usual quarter days, and Hester Quill stood surety for him."
)
OPEN = ["The trustees met on Monday and agreed that the pier wanted repair,"]
OPEN += ["and after some talk of the cost they heard a long letter from Edwin"]
REST = "Marlock, who had sailed in the spring with a cargo of slate."
NAMES = ["Orla Venn", "Edwin Marlock", "Anne de la Tour", "Tobias Wren"]


def column(lines, left=72, top=650, size=10, step=12):
    return [(top - step * i, line, left, size) for i, line in enumerate(lines)]


def by_rows(*columns):
    return sorted((line for each in columns for line in each), key=lambda line: -line[0])


@pytest.fixture
def text_of(write):
    return lambda *pages, report=None, **others: texts(
        write("a.pdf", pdf(*pages, **others)), report
    )[0]


@pytest.mark.parametrize("drawing", ["by rows", "staggered", "right first", "upwards"])
def test_columns_are_read_in_turn_however_they_are_drawn(drawing, text_of):
    left = column(textwrap.wrap(FIRST, 42))
    right = column(textwrap.wrap(SECOND, 42), 320, 643 if drawing == "staggered" else 650)
    body = {"right first": right + left, "upwards": left[::-1] + right[::-1]}
    title = (690, "Minutes of the Harbour Trust for the Year of the Great Gale", 130, 12)
    text = text_of([*body.get(drawing, by_rows(left, right)), title])
    assert text == f"{title[1]}\n\n{FIRST}\n\n{SECOND}"


@pytest.mark.parametrize("width", range(24, 35, 2))
def test_prose_runs_through_three_columns_drawn_by_rows(width, text_of):
    lines = textwrap.wrap(f"{FIRST} {SECOND} {FIRST}", width)
    rows = len(lines) // 3 + 1
    columns = [column(lines[i * rows : (i + 1) * rows], 40 + 185 * i) for i in range(3)]
    assert text_of(by_rows(*columns)).replace(".\n\n", ". ") == f"{FIRST} {SECOND} {FIRST}"


def test_columns_whose_lines_all_open_with_capitals_are_no_table(text_of):
    left = [
        "A letter was read from Captain Orla",
        "Venn who had sailed for North",
        "Kelmouth in May.",
    ]
    right = ["The market was let by Lord", "Dunmarrow to the firm of Edwin", "Marlock for a year."]
    text = text_of(by_rows(column(left), column(right, 330)))
    assert text == f"{' '.join(left)}\n\n{' '.join(right)}"


def test_a_telegram_is_no_list(text_of):
    lines = ["MRS ORLA VENN SAILED WITH EDWIN", "MARLOCK FROM THE PORT OF NORTH", "KELMOUTH TODAY."]
    assert text_of(column(lines)) == " ".join(lines)


def test_a_loosely_justified_line_is_no_row_of_cells(text_of):
    loose = [(638, "the", 72, 10), (638, "Captain", 146.2, 10)]
    body = column(["It was a long time before", None, "Venn came back to them."])
    stops = [(400 - 40 * i, "Rye.", 146.2, 10) for i in range(2)]
    assert "before the Captain Venn came" in text_of([body[0], *loose, body[2], *stops])


def test_a_table_is_read_by_rows_with_its_cells_apart(text_of):
    remarks = ["widow of this parish", "farmer at the north end", "of no settled abode", "clerk"]
    columns = column(NAMES), column(NAMES[::-1], 200), column(remarks, 330)
    rows = [f"{a}\n\n{b} {c}" for a, b, c in zip(NAMES, NAMES[::-1], remarks)]
    assert text_of(by_rows(*columns)) == "\n\n".join(rows)


@pytest.mark.parametrize(
    "matrix, turn", [("0 1 -1 0 700 0", 90), ("-1 0 0 -1 612 792", 180), ("0 -1 1 0 -100 700", 270)]
)
@pytest.mark.parametrize("declared", [True, False])
def test_a_turned_page_reads_as_an_upright_one(matrix, turn, declared, text_of):
    body = by_rows(column(textwrap.wrap(FIRST, 42)), column(textwrap.wrap(SECOND, 42), 320))
    text = text_of([f"{matrix} cm", *body], entries=f"/Rotate {turn * declared}")
    assert text == f"{FIRST}\n\n{SECOND}"


@pytest.mark.parametrize(
    "operators, text",
    [
        ("[(Fran) -10 (c) 420 (\\270) -90 (ois)] TJ", "François"),
        ("[(To ) -167 (\\264) 500 (Emile)] TJ", "To Émile"),
        ("(Zoe Venn) Tj 14 0 Td (\\250) Tj", "Zoë Venn"),
        ("(O\\264Brien, x^2 and `Rye') Tj", "O´Brien, x^2 and `Rye'"),
        ("(In 1821) Tj /F 8 Tf 4 Ts (3) Tj /F 12 Tf 0 Ts ( Rye) Tj", "In 1821³ Rye"),
        ("/F 8 Tf 4 Ts (3) Tj /F 12 Tf 0 Ts (Orla Venn) Tj", "³ Orla Venn"),
        ("(M) Tj /F 8 Tf 4 Ts (r) Tj /F 12 Tf 0 Ts ( Venn, B52) Tj", "Mr Venn, B52"),
        ("(H) Tj /F 8 Tf -2 Ts (2) Tj /F 12 Tf 0 Ts (O) Tj", "H2O"),
        ("[(To V) -300 (e) -300 (n) -300 (n)] TJ", "To Venn"),
        ("(Rows a b c d) Tj", "Rows a b c d"),
    ],
)
def test_accents_marks_and_spaced_letters(operators, text, text_of):
    assert text_of([f"BT /F 12 Tf 72 600 Td {operators} ET"]) == text


@pytest.mark.parametrize("from_the_right", [True, False])
def test_hebrew_is_read_from_the_right_however_it_is_drawn(from_the_right, write):
    # The codes of a to j draw the first ten Hebrew letters.
    names = "".join(f"/uni{0x5D0 + i:04X}" for i in range(10))
    encoding = f"/Encoding<</Differences[97{names}]>>/FirstChar 32/Widths[{'500 ' * 90}]"
    words = [(600, "dfd", 300), (600, "efj", 278), (600, "1921", 247), (600, "cb", 231)]
    data = pdf(words if from_the_right else words[::-1])
    data = data.replace(b"/Encoding/WinAnsiEncoding", encoding.encode())
    assert texts(write("a.pdf", data)) == ["דוד יוה 1921 בג"]


def test_a_drop_capital_begins_its_word(text_of):
    lines = column(["ondon was quiet when Orla", "Venn came."], 94)
    assert text_of([*lines, (638, "L", 72, 32)]) == "London was quiet when Orla Venn came."


def test_a_name_stays_whole_across_a_footnote_a_stamp_and_a_page(write):
    note = (90, "1 Annals of Rye.", 72, 8)
    stamp = "BT /F 9 Tf 0 1 -1 0 30 300 Tm (Library copy) Tj ET"
    first = [*column(OPEN, top=140), note, stamp, (40, "1", 300)]
    path = write("a.pdf", pdf(first, [*column([REST], top=680), (40, "2", 300)]))
    assert texts(path) == [f"{' '.join(OPEN)} {REST}\n\n1 Annals of Rye.\n\nLibrary copy"]
    assert pages_of(path, "Edwin", "Marlock", "Annals") == [1, 2, 1]


def test_a_note_in_the_margin_waits_for_the_end_of_its_paragraph(text_of):
    body, note = column([*OPEN, REST], 150), (626, "Of slate.", 60, 8)
    assert text_of([*body[:2], note, body[2]]) == f"{' '.join(OPEN)} {REST}\n\nOf slate."


@pytest.mark.parametrize(
    "last, following",
    [("Yours truly, Orla Venn", REST), (OPEN[1], "Harbour Dues"), (f"{OPEN[1]}.", REST)],
)
def test_what_ends_with_its_page_is_not_joined_to_the_next(last, following, text_of):
    text = text_of(column([OPEN[0], OPEN[0], last]), column([following, OPEN[0], OPEN[0]]))
    assert f"{last}\n\n{following}" in text


@pytest.mark.parametrize("step, left, first", [(1, 40, 1), (1, 480, 26), (5, 40, 5), (5, 480, 115)])
def test_line_numbers_are_left_out_and_that_is_said(step, left, first, text_of):
    prose, report = f"{FIRST} {SECOND} " * 3, Report()
    lines = column(textwrap.wrap(prose, 80))
    numbers = [(y, first + i, left, 10) for i, (y, *_) in enumerate(lines) if i % step == 0]
    assert text_of(by_rows(numbers, lines), report=report).split() == prose.split()
    assert text_of(lines + numbers).split() == prose.split()
    assert "line numbers" in str(report)


@pytest.mark.parametrize("first", [1, 1821])
@pytest.mark.parametrize(
    "entries",
    [NAMES, [f"{name} was paid for the slate that came in the spring." for name in NAMES]],
)
def test_the_numbers_of_a_list_stay(first, entries, text_of):
    numbers = column(range(first, first + 4), 30)
    expected = [f"{first + i} {entry}" for i, entry in enumerate(entries)]
    assert text_of(by_rows(numbers, column(entries))).split() == " ".join(expected).split()


def test_the_short_lines_of_a_deposition_lose_their_numbers(text_of):
    lines = ["Q. Who was master?", "A. It was Captain Orla", "Venn, I believe.", "Q. Where?"]
    text = text_of(by_rows(column(range(1, 5), 40), column(lines)))
    assert "Captain Orla Venn" in text and text.split() == " ".join(lines).split()


def test_running_heads_that_alternate_are_left_out_and_named(text_of):
    report, heads = Report(), ["ANNALS OF RYE", "SILAS THORNE"]
    pages = [
        [(750, heads[n % 2], 250, 9), (750, n + 40, 72, 9), *column(textwrap.wrap(FIRST, 80))]
        for n in range(4)
    ]
    assert text_of(*pages, report=report) == "\n\n".join([FIRST] * 4)
    assert "'ANNALS OF RYE', 'SILAS THORNE'" in str(report)


@pytest.mark.parametrize(
    "heads, size",
    [
        (["4 May", "9 May", "23 May"], 10),
        (["1821", "1830", "1844"], 10),
        (["Letter 1", "Letter 2", "Letter 3"], 14),
        (["Dear Sir,", "Dear Sir,"], 10),
    ],
)
def test_headings_at_the_top_of_each_page_stay(heads, size, text_of):
    pages = [[(730, head, 72, size), *column(textwrap.wrap(FIRST, 80))] for head in heads]
    assert text_of(*pages) == "\n\n".join(f"{head}\n\n{FIRST}" for head in heads)


@pytest.mark.parametrize("listed", [True, False])
def test_a_form_gives_each_answer_after_its_label(listed, text_of):
    def field(y, entries):
        return f"<</Type/Annot/Subtype/Widget/T(f{y})/Rect[200 {y - 3} 400 {y + 12}]{entries}>>"

    more = [
        field(580, "/FT/Tx/V<FEFF014100F30064017A>"),
        field(600, "/FT/Tx/V(Orla Venn)"),
        field(560, "/FT/Tx/F 2/V(Hidden)"),
        field(540, "/FT/Btn/V/Yes"),
        "<</Type/Annot/Subtype/FreeText/Rect[200 557 400 572]/Contents(Hester Quill)>>",
    ]
    fields = "6 0 R 7 0 R 8 0 R 9 0 R"
    text = text_of(
        column(["Name", "Born at", "Witness"], top=600, step=20),
        entries=f"/Annots[{fields} 10 0 R]",
        catalogue=f"/AcroForm<</Fields[{fields}]>>" * listed,
        more=more,
    )
    assert text.split("\n\n") == ["Name", "Orla Venn", "Born at", "Łódź", "Witness", "Hester Quill"]


def test_a_flattened_form_gives_each_answer_after_its_label(text_of):
    text = text_of(column(["Name:", "Born at:"]) + column(["Orla Venn", "Rye"], 160))
    assert text.split("\n\n") == ["Name:", "Orla Venn", "Born at:", "Rye"]


@pytest.mark.parametrize("page", [[], ["0 0 5 5 re f"] * 30, [None, (760, "Library copy")]])
def test_a_page_without_text_says_that_it_needs_ocr(page, text_of):
    report = Report()
    text_of([(600, "Rye")], page, report=report)
    assert "OCR" in str(report) and "a.pdf, page 2" in str(report)


def test_too_much_text_is_refused(text_of, monkeypatch):
    monkeypatch.setattr(reader, "MAX_DOCUMENT_CHARACTERS", 100)
    with pytest.raises(InputError, match="a.pdf.*limit"):
        text_of(column(OPEN[:1]), column(OPEN[:1]))


@pytest.mark.parametrize("seed", range(20))
def test_no_word_is_lost_or_doubled_wherever_it_stands(seed, text_of):
    rng = random.Random(seed)
    words = f"{FIRST} {SECOND} Name: Born:".split()
    places = rng.sample([(y, x) for y in range(200, 500, 14) for x in (40, 230, 420)], 40)
    lines = [(y, " ".join(rng.sample(words, 3)), x, rng.choice([8, 10, 10])) for y, x in places]
    expected = Counter(word for line in lines for word in line[1].split())
    assert Counter(text_of(lines).split()) == expected


def test_a_note_number_that_is_raised_at_full_size_leaves_its_name(text_of):
    line = "BT /F 11 Tf 72 700 Td (at Kelmouth) Tj 4 Ts (14) Tj 0 Ts ( in 1852) Tj ET"
    assert text_of([line]) == "at Kelmouth¹⁴ in 1852"
