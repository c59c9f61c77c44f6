"""Order, zones, hyphens and pages in ALTO, PAGE XML and hOCR."""

import textwrap

import pytest
from sample_documents import pages_of, texts

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report

OPEN = [
    "The trustees met on Monday and agreed that the pier",
    "wanted repair, and then heard a letter from Edwin",
]
REST = "Marlock, who had sailed in the spring with slate."
WHOLE = " ".join([*OPEN, REST])


def alto_block(*lines, attributes=""):
    def line(text):
        words = "".join(f'<String CONTENT="{word}"/>' for word in text.split())
        return f"<TextLine>{text if text.startswith('<') else words}</TextLine>"

    return f"<TextBlock {attributes}>{''.join(map(line, lines))}</TextBlock>"


def alto(*pages, head=""):
    layout = "".join(f"<Page><PrintSpace>{page}</PrintSpace></Page>" for page in pages)
    return f"<alto>{head}<Layout>{layout}</Layout></alto>"


def region(*lines, attributes="", inner=""):
    says = "<TextLine><TextEquiv><Unicode>{}</Unicode></TextEquiv></TextLine>"
    return f"<TextRegion {attributes}>{inner}{''.join(map(says.format, lines))}</TextRegion>"


def page_xml(*pages):
    return f"<PcGts>{''.join(f'<Page>{page}</Page>' for page in pages)}</PcGts>"


def area(*lines, kind="ocr_carea", title=""):
    spans = "".join(f'<span class="ocr_line">{line}</span><br>\n' for line in lines)
    return f'<div class="{kind}" title="{title}">{spans}</div>'


def hocr(*pages):
    return "<html>" + "".join(f'<div class="ocr_page">{page}</div>' for page in pages)


each_format = pytest.mark.parametrize(
    "document, block", [(alto, alto_block), (page_xml, region), (hocr, area)]
)


@pytest.fixture
def text_of(write):
    return lambda content, report=None: texts(write("a.xml", content), report)[0]


@each_format
def test_a_name_stays_whole_across_a_column_or_a_page(document, block, text_of, write):
    assert text_of(document(block(*OPEN) + block(REST))) == WHOLE
    path = write("b.xml", document(block(*OPEN), block(REST)))
    assert texts(path) == [WHOLE] and pages_of(path, "Edwin", "Marlock") == [1, 2]


@each_format
def test_a_heading_is_not_joined_to_its_text(document, block, text_of):
    heading = "Minutes of the meeting that was held at Kelmouth"
    assert text_of(document(block(heading) + block(REST))) == f"{heading}\n\n{REST}"


@each_format
@pytest.mark.parametrize(
    "lines",
    [
        ["Orla Venn", "Edwin Marlock"],
        ["Venn, Orla", "Marlock, Edwin", "de Vries, Jan", "Quill, Hester"],
        ["Signed by the trustees then present", "Orla Venn", "Anne de la Tour", "T. Wren"],
        ["Orla Venn, widow, of Kelmouth", "Edwin Marlock, farmer, of Rye", "Tobias Wren, of Deal"],
        ["Иван Петров", "Анна Смирнова", "Пётр Орлов"],
        ["محمد علي", "أحمد حسن", "فاطمة سعيد"],
    ],
)
def test_a_list_gives_one_name_a_line(document, block, lines, text_of):
    assert text_of(document(block(*lines))) == "\n\n".join(lines)


@pytest.mark.parametrize(
    "prose",
    [
        "Present were Orla Venn, Edwin Marlock, Hester Quill, Tobias Wren, Silas Thorne, Mary Ann "
        "Evans, John Smith, Ann Lee, Peter Brook, Jane Hale and the clerk.",
        "Gestern kam Herr Karl Müller mit Frau Anna Schmidt aus Bad Homburg in die Stadt, wo Graf "
        "Otto Stein im Hotel Adler ein Fest für Fürst Georg Wied gab.",
    ],
)
def test_wrapped_prose_full_of_names_is_no_list(prose, text_of):
    for width in range(28, 70):
        assert text_of(page_xml(region(*textwrap.wrap(prose, width)))) == prose, width


def test_dialogue_in_a_narrow_column_is_no_list(text_of):
    lines = ["and so they went down to", "the quay, where the boat", "lay ready for the tide."]
    lines += [
        "“Good.”",
        "“Well.”",
        "“And what of Captain Orla",
        "Venn?”",
        "He did not know what to",
        "say.",
    ]
    assert "Orla Venn" in text_of(page_xml(region(*lines)))


@each_format
def test_an_empty_page_says_that_it_needs_ocr(document, block, text_of):
    report = Report()
    assert text_of(document(block("Rye"), ""), report) == "Rye"
    assert "needs OCR" in str(report) and "a.xml, page 2" in str(report)


@each_format
def test_nesting_is_limited(document, block, text_of):
    with pytest.raises(InputError, match="a.xml.*limit"):
        text_of(document("<div>" * 6000 + block("Rye") + "</div>" * 6000))


def test_zones_are_left_out_or_wait_for_the_end_of_the_sentence(text_of):
    labels = {"h": "RunningTitleZone", "n": "NumberingZone:page#1", "m": "MarginTextZone:note"}
    tags = "".join(f'<OtherTag ID="{key}" LABEL="{label}"/>' for key, label in labels.items())
    zones = {"m": "Of Rye.", "n": "7", "h": "ANNALS"}
    between = "".join(alto_block(zones[key], attributes=f'TAGREFS="{key}"') for key in zones)
    kinds = {"footnote": "Of Rye.", "catch-word": "Mar", "header": "ANNALS"}
    classes = {"ocr_textfloat": "Of Rye.", "ocr_pageno": "7", "ocr_header": "ANNALS"}
    for content in (
        alto(alto_block(*OPEN) + between, alto_block(REST), head=f"<Tags>{tags}</Tags>"),
        page_xml(
            region(*OPEN) + "".join(region(t, attributes=f'type="{k}"') for k, t in kinds.items()),
            region(REST),
        ),
        hocr(area(*OPEN) + "".join(area(t, kind=k) for k, t in classes.items()), area(REST)),
    ):
        report = Report()
        assert text_of(content, report) == f"{WHOLE}\n\nOf Rye." and "'ANNALS'" in str(report)


def test_unmarked_running_heads_are_found_by_their_place(text_of):
    def page(number, *lines):
        placed = [(40, f"Annals of Rye {number}"), *zip((200, 230), lines)]
        spans = (
            f'<p><span class="ocr_line" title="bbox 9 {y} 800 {y + 25}">{t}</span>'
            if y < 210
            else f'<span class="ocr_line" title="bbox 9 {y} 800 {y + 25}">{t}</span>'
            for y, t in placed
        )
        return f'<div class="ocr_page" title="bbox 0 0 900 1400">{"".join(spans)}</div>'

    assert text_of(page(7, *OPEN) + page(8, REST) + page(9, "Fine.")) == f"{WHOLE}\n\nFine."


def test_alto_follows_chains_of_blocks_even_in_a_ring(text_of):
    def block(name, following):
        return alto_block(f"{name}.", attributes=f'ID="{name}" IDNEXT="{following}"')

    group = f'<ComposedBlock ID="g" IDNEXT="D">{block("C", "")}{block("B", "C")}</ComposedBlock>'
    assert text_of(alto(block("D", "") + group + block("A", "g"))).split() == [
        "A.",
        "B.",
        "C.",
        "D.",
    ]
    assert text_of(alto(block("A", "C") + block("B", "A") + block("C", "B"))).split() == [
        "A.",
        "C.",
        "B.",
    ]


def test_alto_joins_a_word_across_a_page_and_its_running_head(text_of):
    part = '<String CONTENT="{}" SUBS_TYPE="HypPart{}" SUBS_CONTENT="Kelmouth"/>'
    head = f"<TopMargin>{alto_block('ANNALS')}</TopMargin><PrintSpace>"
    second = alto_block(part.format("mouth,", 2) + '<String CONTENT="Kent"/>')
    content = alto(alto_block(part.format("Kel", 1)), "@" + second).replace("<PrintSpace>@", head)
    assert text_of(content) == "Kelmouth, Kent"


def test_a_word_that_is_broken_across_two_files_is_whole_in_both(write, tmp_path):
    part = '<String CONTENT="{}" SUBS_TYPE="HypPart{}" SUBS_CONTENT="{}"/>'.format
    write("1.xml", alto(alto_block("He left", part("Kel", 1, "Kelmouth") + "<HYP/>")))
    write("2.xml", alto(alto_block(part("mouth.", 2, "Kelmouth"), "Then he slept.")))
    # The words that leave a page and that enter it are not one, in whatever order they stand.
    write("3.xml", alto(alto_block(part("Mar", 1, "Marlock"), part("by,", 2, "Ulverby"))))
    found = [text.split() for text in texts(tmp_path)]
    assert found == [
        ["He", "left", "Kelmouth"],
        ["Kelmouth.", "Then", "he", "slept."],
        ["Marlock", "Ulverby,"],
    ]


@pytest.mark.parametrize("ending, noted", [("Kel-", True), ("Kelmouth", False)])
def test_a_word_that_stays_broken_at_the_end_of_a_file_is_noted(ending, noted, write):
    for content in alto(alto_block(f"He left {ending}")), page_xml(region(f"He left {ending}")):
        report = Report()
        assert texts(write("1.xml", content), report) == [f"He left {ending}"]
        assert ("ends in a broken word" in str(report)) == noted


def test_a_wide_space_in_a_line_parts_cells(text_of):
    words = zip(["Orla", "Venn", "Edwin", "Marlock"], [0, 100, 400, 500])
    word = '<String CONTENT="{}" HPOS="{}" VPOS="0" WIDTH="90" HEIGHT="30"/>'
    line = "".join(word.format(*each) for each in words)
    assert text_of(alto(alto_block(line))) == "Orla Venn\n\nEdwin Marlock"


@pytest.mark.parametrize(
    "stated, pages", [((0, 1), [1, 2]), ((1, 1), [1, 2]), ((31, 33), [31, 33]), (("", 1), [1, 2])]
)
def test_no_two_pages_of_alto_share_a_number(stated, pages, write):
    content = alto(alto_block("Rye."), alto_block("Deal."))
    for number in stated:
        content = content.replace("<Page>", f'<Page PHYSICAL_IMG_NR="{number}">', 1)
    assert pages_of(write("a.xml", content), "Rye", "Deal") == pages


@pytest.mark.parametrize("kind, rest, text", [("join", "fter", "After"), ("link", "man", "A man")])
def test_a_relation_gives_a_drop_capital_its_paragraph(kind, rest, text, text_of):
    ends = '<SourceRegionRef regionRef="c"/><TargetRegionRef regionRef="p"/>'
    relations = f'<Relations><Relation type="{kind}">{ends}</Relation></Relations>'
    regions = region(rest, attributes='id="p"') + region(
        "A", attributes='id="c" type="drop-capital"'
    )
    assert text_of(page_xml(relations + regions)) == text


def test_the_cells_of_a_page_table_are_read_by_rows(text_of):
    role = '<Roles><TableCellRole rowIndex="{}" columnIndex="{}"/></Roles>'
    cells = [region(f"r{r}c{c}", inner=role.format(r, c)) for c in (0, 1) for r in (0, 1)]
    text = text_of(page_xml(f"<TableRegion>{''.join(cells)}</TableRegion>"))
    assert text == "r0c0\n\nr0c1\n\nr1c0\n\nr1c1"


@pytest.mark.parametrize(
    "content, text",
    [
        (area("B.", title="order 2") + area("A.", title="order 1"), "A.\n\nB."),
        (
            "".join(area(f"{t}.", title=f"cflow {f}") for t, f in zip("ACB", "xyx")),
            "A.\n\nB.\n\nC.",
        ),
        (area("To Kel&shy;", "mouth"), "To Kelmouth"),
        (area('<span class="ocr_dropcap">L</span> ondon'), "London"),
        (area('R<span class="alternatives"> <ins>y</ins> <del>v</del> </span>e'), "Rye"),
        (
            '<span class="ocr_line" title="hardbreak 1">Orla</span>' + area("Venn")[32:],
            "Orla\n\nVenn",
        ),
        (area("Rye") + '<span class="ocr_noise">~;</span>', "Rye"),
        ('<p class="ocr_par"><span class="ocr_header">A heading</span></p>', "A heading"),
        (
            area('<b class="ocrx_word">Rye <i class="ocrx_cinfo" id="lstm_choices_1">RB</i></b>'),
            "Rye",
        ),
    ],
)
def test_hocr_follows_its_properties(content, text, text_of):
    assert text_of(hocr(content)) == text


def test_a_web_page_about_hocr_is_a_web_page(text_of):
    assert text_of("<html><nav>Home</nav><p>Use ocr_page<br>first") == "Use ocr_page\nfirst"


def placed(text, left, top, width=300):
    corners = f"{left},{top} {left + width},{top + 40}"
    said = f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"
    return f'<TextLine><Coords points="{corners}"/>{said}</TextLine>'


def custom(text, value):
    return f'<TextLine custom="{value}"><TextEquiv><Unicode>{text}</Unicode></TextEquiv></TextLine>'


def test_a_register_in_one_region_is_read_by_cells(text_of):
    cells = ["Orla Venn", "Kelmouth", "baker", "Edwin Marlock", "Rye", "harbour master"]
    lines = (placed(cell, 600 * (i % 3), 60 * (i // 3)) for i, cell in enumerate(cells))
    assert text_of(page_xml(region(inner="".join(lines)))) == "\n\n".join(cells)
    pieces = placed("We met Orla", 0, 0) + placed("Venn at the", 320, 0) + placed("quay.", 0, 60)
    assert text_of(page_xml(region(inner=pieces))) == "We met Orla Venn at the quay."


@pytest.mark.parametrize(
    "kind, first, second", [("join", "Edwin Mar", "lock came."), ("link", "Edwin", "Marlock came.")]
)
def test_a_relation_makes_one_paragraph_of_two_regions(kind, first, second, text_of):
    ends = '<SourceRegionRef regionRef="a"/><TargetRegionRef regionRef="b"/>'
    regions = region(first, attributes='id="a"') + region(second, attributes='id="b"')
    relation = f'<Relations><Relation type="{kind}">{ends}</Relation></Relations>'
    assert text_of(page_xml(relation + regions)) == "Edwin Marlock came."


@pytest.mark.parametrize(
    "page, text",
    [
        (region("Orla came.", inner=custom("GAZETTE", "structure {type:header;}")), "Orla came."),
        (region(inner=custom("Rye12", "textStyle {offset:3;length:2;superscript:true;}")), "Rye¹²"),
        (region("Orla Venn", attributes='type="signature-mark"')
         + region("Theil B 2", attributes='type="signature-mark"'), "Orla Venn"),
        (region(inner=region() + "<TextEquiv><Unicode>Orla</Unicode></TextEquiv>"), "Orla"),
        (region("ondon slept.") + region("L", attributes='type="drop-capital"'), "London slept."),
        (region("to Kel ¬", "mouth and Dun‑", "marrow"), "to Kelmouth and Dunmarrow"),
        (region("VENN, Orla", "MARLOCK, Edwin"), "VENN, Orla\n\nMARLOCK, Edwin"),
    ],
)  # fmt: skip
def test_the_habits_of_transcribers(page, text, text_of):
    assert text_of(page_xml(page)) == text


def test_a_name_stays_whole_above_a_signature_or_beside_a_picture(text_of):
    letter = [*OPEN, "Marlock at Rye", "Yours ever", "Orla Venn", "Hester Quill"]
    assert "Edwin Marlock at" in text_of(page_xml(region(*letter)))
    wide = ["wir wollen nun versuchen, uns eine Vorstellung von allem zu machen, was"] * 4
    narrow = ["geschah. Man fuhr dann mit dem", "Kapitän nach Süden und kam an."]
    assert "dem Kapitän" in text_of(page_xml(region(*wide, *narrow)))


@pytest.mark.parametrize(
    "first, second",
    [('SUBS_TYPE="HypPart1" SUBS_CONTENT="Kelmouth"', ""),
     ('SUBS_TYPE="HypPart1"', 'SUBS_TYPE="HypPart2" SUBS_CONTENT="Kelmouth"')],
)  # fmt: skip
def test_only_one_part_of_a_broken_word_may_give_it_whole(first, second, text_of):
    lines = f'<String CONTENT="Kel" {first}/>', f'<String CONTENT="mouth" {second}/>'
    assert text_of(alto(alto_block(*lines))) == "Kelmouth"


def test_a_footnote_in_the_bottom_margin_is_kept(text_of):
    note = "1 See the letter of Orla Venn to Edwin Marlock of that year."
    page = f"<PrintSpace>{alto_block('So.')}</PrintSpace><BottomMargin>{alto_block(note)}"
    assert text_of(f"<alto><Page>{page}</BottomMargin></Page></alto>") == f"So.\n\n{note}"


def test_older_hocr_has_its_own_class_for_words(text_of):
    words = '<span class="ocr_word">Orla</span><span class="ocr_word">Venn</span>'
    assert text_of(hocr(area(words))) == "Orla Venn"
