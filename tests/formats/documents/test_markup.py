import pytest
from sample_documents import pages_of, tei, texts

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report


@pytest.mark.parametrize(
    "body, text",
    [
        ("<p>To\n   <hi>K</hi>elmouth</p><p>Then</p>", "To Kelmouth\n\nThen"),
        ("Orla<lb/>Venn", "Orla Venn"),
        ('Kel\n <lb break="no"/>\n mouth', "Kelmouth"),
        ('Kel<pc>-</pc><lb break="no"/>mouth', "Kelmouth"),
        ("Kel-<lb/>mouth, Kel¬<lb/>mouth, Kel&#xad;<lb/>mouth", "Kelmouth, Kelmouth, Kelmouth"),
        ("Kel„<lb/>„mouth, Kel=<lb/>mouth, KEL-<lb/>MOUTH", "Kelmouth, Kelmouth, KELMOUTH"),
        ('Kel<g ref="char:EOLhyphen"/>\nmouth', "Kelmouth"),
        ("Anglo-<lb/>Saxon Stratford-<lb/>upon-Avon", "Anglo-Saxon Stratford-upon-Avon"),
        ("well-<lb/>known, well-known", "well-known, well-known"),
        ("Ein-<lb/>und Ausgang, 1914-<lb/>18 -<lb/>so", "Ein- und Ausgang, 1914- 18 - so"),
        ("東<lb/>京", "東京"),
        ("Kel-<fw>mouth</fw><pb/><fw>THE VOYAGE</fw>mouth", "Kelmouth"),
        ("<choice>\n<sic>Vnen</sic>\n<corr>Venn</corr>\n</choice>'s", "Venn's"),
        ("<choice><abbr>Wm</abbr><expan>W<ex>illia</ex>m</expan></choice>", "William"),
        ("<choice><unclear>Venn</unclear><unclear>Vann</unclear></choice>", "Venn"),
        ("<app><rdg>Rye</rdg><lem>Deal</lem></app>", "Deal"),
        ("V<subst> <del>a</del> <add>e</add> </subst>nn<!-- Tarn -->", "Venn"),
        ("<p>Orla<note>A <note>Twice</note>pilot</note> Venn</p>", "Orla Venn\n\nA pilot\n\nTwice"),
        ('Rye<ref target="#fn1">1</ref>, Deal<hi rend="sup">2</hi>', "Rye, Deal²"),
        (
            "<lg><l>Rye</l><l>Deal</l></lg><row><cell>A</cell><cell>B</cell></row>",
            "Rye\nDeal\n\nA\n\nB",
        ),
        ('<w>Orla</w><w>Venn</w>\n<pc join="left">,</pc><w>pilot</w>', "Orla Venn, pilot"),
        ("<name><forename>Orla</forename><surname>Venn</surname></name>", "Orla Venn"),
    ],
)
def test_tei_is_read_as_its_editor_meant(body, text, write):
    assert texts(write("a.xml", tei(body))) == [text]


def test_tei_pages_follow_the_breaks_and_notes_keep_theirs(write):
    body = '<p>Rye<note>Tarn</note><pb n="8"/>Deal<pb/>Hythe<pb n="x"/><pb n="9v"/>Dover</p>'
    found = pages_of(write("a.xml", tei(body)), "Rye", "Deal", "Hythe", "Dover", "Tarn")
    assert found == [7, 8, 9, "9v", 7]


def test_tei_p4_needs_no_dtd(write):
    content = """<?xml version="1.0" encoding="ISO-8859-1"?>
    <!DOCTYPE TEI.2 SYSTEM "tei2.dtd" [<!ENTITY % ISOlat1 SYSTEM "iso-lat1.ent"> %ISOlat1;
    <!ENTITY firm "<orgName>Hale &amp; Sons</orgName>">]>
    <TEI.2><text><body><div1>&firm; of M&aacute;laga, Nîmes &odd;</div1></body></text></TEI.2>"""
    report = Report()
    path = write("a.xml", content.encode("latin-1"))
    assert texts(path, report) == ["Hale & Sons of Málaga, Nîmes \ufffd"]
    assert "line 4: &odd;" in str(report)


def test_each_text_of_a_corpus_is_a_document(read):
    members = tei("<p><placeName>Rye</placeName></p>") + tei("<p>Deal</p>")
    found = read("a.xml", f"<teiCorpus><teiHeader>Tarn</teiHeader>{members}</teiCorpus>")
    assert [(r.source, r.text) for r in found.records] == [("a.xml:1", "Rye"), ("a.xml:2", "Deal")]
    assert found.records[1].spans is None


def test_the_outermost_tei_names_are_annotations(read):
    body = """<p><orgName>Bank of <placeName>Tarn</placeName></orgName> and <name type="ship">Kel<lb
    break="no"/>pie</name>, <rs type="person">the son of <persName>Venn<note><name>Rye</name></note>
    </persName></rs> <rs type="place">Deal</rs><persName/></p>"""
    assert read("a.xml", tei(body)).names == [
        ("Bank of Tarn", "orgName"),
        ("Kelpie", "ship"),
        ("Venn", "persName"),
        ("Deal", "place"),
        ("Rye", "name"),
    ]


@pytest.mark.parametrize(
    "declared, actual, text",
    [
        ("UTF-16", "utf-16", "Málaga"),
        ("UTF-16", "utf-8", "Málaga"),
        ("UTF-8", "utf-8-sig", "Málaga"),
        ("ISO-8859-1", "cp1252", "“Málaga”"),
        ("ISO-8859-1", "utf-8", "Málaga"),
        ("ISO-8859-2", "iso8859-2", "Dvořák"),
        ("Shift_JIS", "shift_jis", "東京"),
    ],
)
def test_declared_encodings(declared, actual, text, write):
    xml = tei(text, f'\n<?xml version="1.0" encoding="{declared}"?>')
    html = f'<html><meta charset="{declared}"><p>{text}'
    assert (
        texts([write("a.xml", xml.encode(actual)), write("a.htm", html.encode(actual))])
        == [text] * 2
    )


def test_an_outside_entity_is_not_loaded(write):
    other, dtd = write("other.txt", "Dunmarrow"), write("a.dtd", '<!ENTITY b "Dunmarrow">')
    prolog = f'<!DOCTYPE TEI SYSTEM "{dtd.as_uri()}" [<!ENTITY a SYSTEM "{other.as_uri()}">]>'
    path, report = write("a.xml", tei("Rye &a; &b;", prolog)), Report()
    assert texts(path, report) == ["Rye \ufffd"] and sum(report.repairs.values()) == 2
    with pytest.raises(InputError, match="another file"):
        texts(path, strict=True)


NESTED_ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    "content, message",
    [
        (tei("\n<p>Rye"), "line 2: the XML is not well formed"),
        (tei("<hi>" * 300 + "</hi>" * 300), "200 levels"),
        (tei("&e9;", f'<!DOCTYPE TEI [<!ENTITY e0 "{"x" * 999}">{NESTED_ENTITIES}]>'), "limit"),
        ('<mets:mets xmlns:mets="m"><mets:name>Tarn</mets:name></mets:mets>', "metadata"),
        ("<ead><id>1</id><scope><p>Rye</p></scope></ead>", "unknown kind.*--text-field.*'scope'"),
        ('<DOC>\n<ENAMEX TYPE="X">Rye\n</DOC>', "line 2: a name begins and never ends"),
        ("<div>" * 6000, "5,000 levels"),
    ],
    ids=range(7),
)
def test_bad_markup_is_refused_with_its_place(content, message, write):
    with pytest.raises(InputError, match=f"a.xml.*{message}"):
        texts(write("a.xml", content))


def test_other_xml_is_read_from_a_named_element(write):
    content = "<ead><id>1</id><c><p>To <b>Rye</b>.</p><p>Deal</p></c><c>Hythe</c></ead>"
    assert texts(write("a.xml", content), text_field="c") == ["To Rye.\n\nDeal", "Hythe"]


def alto_block(name, *lines):
    return (
        f'<TextBlock ID="{name}">{"".join(f"<TextLine>{s}</TextLine>" for s in lines)}</TextBlock>'
    )


def word(content, part=None, whole=None):
    more = f' SUBS_TYPE="HypPart{part}" SUBS_CONTENT="{whole}"' if part else ""
    return f'<String CONTENT="{content}"{more}/>'


@pytest.mark.parametrize("namespace", ["", 'xmlns="http://www.loc.gov/standards/alto/ns-v4#"'])
def test_alto_joins_words_and_follows_the_reading_order(namespace, write):
    first = alto_block(
        "a",
        word("To") + word("(Kel", 1, "Kelmouth") + '<HYP CONTENT="-"/>',
        word("rnouth),", 2, "Kelmouth") + word("Dun") + '<HYP CONTENT="172"/>',
        word("marrow") + word("Fol-"),
    )
    content = f"""<alto {namespace}>
    <ReadingOrder><ElementRef REF="a"/><ElementRef REF="b"/></ReadingOrder>
    <Layout><Page PHYSICAL_IMG_NR="31"><TopMargin>{alto_block("h", word("GAZETTE"))}</TopMargin>
    <PrintSpace>{alto_block("b", word("kestone."))}
    <ComposedBlock>{first}</ComposedBlock></PrintSpace>
    </Page><Page PHYSICAL_IMG_NR="32"><PrintSpace>{alto_block("c", word("Rye"))}</PrintSpace></Page>
    </Layout></alto>"""
    path = write("a.xml", content)
    assert texts(path) == ["To (Kelmouth), Dunmarrow Folkestone.\n\nRye"]
    assert pages_of(path, "Dunmarrow", "Rye") == [31, 32]


def test_page_xml_gives_each_line_once_in_reading_order(write):
    def says(text, index=0):
        return f'<TextEquiv index="{index}"><Unicode>{text}</Unicode></TextEquiv>'

    content = f"""<pc:PcGts xmlns:pc="p"><Metadata><TranskribusMetadata pageNr="4"/></Metadata>
    <Page>
    <ReadingOrder><OrderedGroup><RegionRefIndexed index="10" regionRef="b"/>
      <RegionRefIndexed index="2" regionRef="a"/></OrderedGroup></ReadingOrder>
    <TextRegion id="n" custom="structure {{type:page-number;}}">{says("17")}</TextRegion>
    <TableRegion><TableCell><TextLine>{says("Hythe")}</TextLine></TableCell></TableRegion>
    <TextRegion id="b">{says("Rye")}</TextRegion>
    <TextRegion id="a">
      <TextLine custom="readingOrder {{index:1;}}"><Word>{says("mouth")}</Word></TextLine>
      <TextLine custom="readingOrder {{index:0;}}"><Word>{says("To")}</Word>
        {says("Ta Kol¬", 2)}{says("To Kel¬", 1)}</TextLine>{says("To Kel¬ mouth")}
    </TextRegion></Page></pc:PcGts>"""
    path = write("a.xml", content)
    assert texts(path) == ["To Kelmouth\n\nRye\n\nHythe"] and pages_of(path, "Rye") == [4]


@pytest.mark.parametrize(
    "html, text",
    [
        ("To <b>K</b>el&shy;mouth<br>Rye<li>Deal<td>", "To Kelmouth\nRye\n\nDeal"),
        ("<table><tr><td>Rye<td>Deal</table>", "Rye\n\nDeal"),
        (
            '<?xml version="1.0"?><html><head><title/><script src="a"/></head><p>Rye</p></html>',
            "Rye",
        ),
        ('<nav>Home</nav><p hidden>A<p style="display: none">B<p>Rye<!-- C -->', "Rye"),
        ("<header>Site</header><article><header>Rye</header></article><footer>Us", "Rye"),
        (
            '<p>Rye.<sup><a href="#n">[4]</a></sup> Deal<sup>2</sup> 4<sup>th</sup>',
            "Rye. Deal² 4th",
        ),
        ("<pre>To\nRye\n\nDeal</pre>", "To Rye\n\nDeal"),
        ("<div>" * 2000 + "Rye", "Rye"),
    ],
    ids=range(8),
)
def test_html_gives_what_a_reader_sees(html, text, write):
    assert texts(write("a.html", html)) == [text]


def test_a_piece_of_html_is_told_from_tokens_that_look_like_tags(write, read):
    assert texts(write("a.txt", "<p>To <b>Rye</b>")) == ["To Rye"]
    assert read("a.txt", "<p> O\nTo O\nRye B-LOC\n</p> O\n").names == [("Rye", "LOC")]


def test_html_keeps_printed_and_scanned_pages(write):
    book = write("a.html", '<p>Rye, Orla <span class="pagenum">[Pg 12]</span>Venn')
    assert texts(book) == ["Rye, Orla Venn"] and pages_of(book, "Rye", "Venn") == [None, 12]
    page = '<div class="ocr_page">' + '<span class="ocr_line">{}</span>' * 2 + "</div>"
    scan = write("a.hocr", page.format("Kel-", "mouth.") + page.format("Orla", "Venn"))
    assert texts(scan) == ["Kelmouth.\n\nOrla Venn"] and pages_of(scan, "Kel", "Venn") == [1, 2]
    assert pages_of(write("a.txt", "Rye\fDeal\f"), "Rye", "Deal") == [1, 2]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_front_matter_is_left_out_with_any_line_ends(end, write):
    assert texts(write("a.md", end.join(["---", "by: Tarn", "---", "Rye"]))) == ["Rye"]


def test_markdown_loses_its_marks_and_its_code(write):
    content = (
        "<!-- draft -->\n# _Emma_\n\n**Rye**[^1] and [Deal][d]\n\n[d]: https://a.example\n"
        "[^1]: Hythe\n\n```python\nimport Tarn\n```\n\n|A|B|\n|-|-|\n|C|D|\n"
    )
    assert texts(write("a.md", content)) == ["Emma\n\nRye and Deal\n\nHythe\n\nA\n\nB\n\nC\n\nD"]


@pytest.mark.parametrize(
    "content, text, names",
    [
        (
            '<DOC DOCNO="x">\n<ENAMEX TYPE="GPE" S_OFF="4">pro-Tarn</ENAMEX> &AMP; a < b\n</DOC>',
            "pro-Tarn & a < b",
            [("Tarn", "GPE")],
        ),
        (
            '<DOC>\n<DOCNO> x </DOCNO><HEADLINE><b_enamex type="LOC">Rye<e_enamex></HEADLINE>\n'
            "<TEXT><p>In <TIMEX TYPE=DATE>May</TIMEX></TEXT></DOC>",
            "Rye\n\nIn May",
            [("Rye", "LOC"), ("May", "DATE")],
        ),
        (
            "To <ENAMEX TYPE='ORG'>Bank of <ENAMEX TYPE='LOC'>Tarn</ENAMEX></ENAMEX>.",
            "To Bank of Tarn.",
            [("Bank of Tarn", "ORG")],
        ),
    ],
)
def test_enamex_as_the_corpora_write_it(content, text, names, read):
    found = read("a.name", content)
    assert [record.text for record in found.records] == [text] and found.names == names


def test_bioc_offsets_count_from_the_start_of_the_document(read):
    content = """<collection><document><id>7</id>
    <passage><offset>0</offset><text>Title</text></passage>
    <passage><offset>6</offset><text>To Rye</text><annotation><infon key="type">LOC</infon>
    <location offset="9" length="3"/><text>Rye</text></annotation></passage>
    </document></collection>"""
    assert read("a.xml", content).names == [("Rye", "LOC")]
    with pytest.raises(InputError, match="no passage"):
        read("a.xml", content.replace('"9"', '"90"'))
