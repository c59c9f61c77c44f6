"""Who is meant. In these texts, [a person] and {a place} are marked, and |id is an editor's ref."""

import json
import random
import re

import pytest
import spacy
from spacy.tokens import Span

import spacy_nonlocal
from spacy_nonlocal.formats.records import make_doc

REGISTER = """id,name,other names,kind,born,died,sex,lat,lon,within,father
orla,Orla Venn,,person,1820,1884,f,,,,
hugh,Hugh Venn,,person,1790,1860,m,,,,
edwin,Edwin Marlock,,person,1815,1890,m,,,,
silas,Silas Marlock,,person,1780,1858,m,,,,
nell,Eleanor Quill,,person,1822,,f,,,,rector
rector,Jabez Thorne,,person,,,m,,,,
tom1,Thomas Ashby,,person,1760,1830,m,,,,
tom2,Thomas Ashby,,person,1825,1900,m,,,,
abel,Abel Crane,,person,1800,1880,m,,,,
basil,Basil Crane,,person,1802,1882,m,,,,
mrs,Mrs. Crane,Judith Crane,person,,,f,,,,
sir,Sir Piers Dunmow,,person,,,,,,,
kafka,"Löbl, Hermann",Mepherl,person,,,,,,,
adam,Adam Mickiewicz,,person,,,,,,,
chekhov,Антон Чехов,,person,,,,,,,
vienna,Wien,Vienna,place,,,,48.2,16.37,,
ischl,Bad Ischl,,place,,,,47.7,13.6,,
street,Seidlgasse,,place,,,,48.2,16.39,Wien,
york,York,,place,,,,53.96,-1.08,,
elm,Elm House,,place,,,,,,,
rich1,"Richmond, Surrey",,place,,,,51.46,-0.3,,
rich2,"Richmond, Yorkshire",,place,,,,54.4,-1.74,,
kew,Kew,,place,,,,51.48,-0.29,,
society,Linnean Society,,org,,,,,,,
"""
MARKED = re.compile(r"([\[{<])([^\]}>|]+)(?:\|([^\]}>]+))?[\]}>]")
VOCAB = spacy.blank("en").vocab


def doc_of(marked, source="", **metadata):
    text, spans, done = "", [], 0
    for found in MARKED.finditer(marked):
        text += marked[done : found.start()]
        label = {"[": "PER", "{": "LOC", "<": "ORG"}[found[1]]
        spans.append((len(text), len(text) + len(found[2]), label, found[3] or ""))
        text, done = text + found[2], found.end()
    doc = make_doc(VOCAB, text + marked[done:], [span[:2] for span in spans])
    doc.ents = [doc.char_span(*span) for span in spans]
    doc.user_data.update(source=source or marked, **metadata)
    return doc


@pytest.fixture
def register(tmp_path):
    (tmp_path / "register.csv").write_text(REGISTER, encoding="utf-8")
    return tmp_path / "register.csv"


@pytest.fixture
def ids(register, tmp_path):
    def ids(*docs, decisions=None, register=register):
        if decisions:
            (tmp_path / "decisions.csv").write_text(decisions, encoding="utf-8")
        docs = [doc_of(doc) if isinstance(doc, str) else doc for doc in docs]
        linked = spacy_nonlocal.link(docs, register, decisions and tmp_path / "decisions.csv")
        return [span.kb_id_ for doc in linked for span in doc.ents]

    return ids


@pytest.mark.parametrize(
    "text, expected",
    [
        ("I saw [Orla Venn].", "orla"),
        ("I saw [VENN, Orla].", "orla"),
        ("I saw [E. Marlock]'s house.", "edwin"),
        ("I saw [Nell Quill].", "nell"),
        ("I saw [Edwin Marlook].", "edwin"),
        ("I saw Miss [Venn].", "orla"),
        ("I saw [Mr. Venn].", "hugh"),
        ("I saw Mrs. [Crane].", "mrs"),
        ("I saw [Dunmow].", "sir"),
        ("Ich habe [Löbls] Buch.", "kafka"),
        ("Ich sah [Hermann Loebl].", "kafka"),
        ("Ich sah [Mepherl].", "kafka"),
        ("To jest list, który nie był od [Adama Mickiewicza].", "adam"),
        ("Я был вчера у [Антона Чехова].", "chekhov"),
        ("I saw [Jane Venn].", ""),
        ("I saw [Mrs. Dunmow].", ""),
        ("I saw [Edwin].", ""),
        ("I saw [York].", ""),
        ("I saw {Vienna}.", "vienna"),
        ("Ich war in {Ischl}.", "ischl"),
        ("An {Wien, III. Seidlgasse 30}.", "street"),
        ("An {Seidlg. 30}.", "street"),
        ("I saw {Richmond, Yorkshire}.", "rich2"),
        ("I saw {New York}.", ""),
        ("I saw {Ash House}.", ""),
        ("I saw <the Linnean Society>.", "society"),
    ],
)
def test_the_form_of_a_name(ids, text, expected):
    assert ids(text) == [expected]


def test_a_doubtful_name_stays_open_and_a_stranger_is_new(register):
    (doc,) = spacy_nonlocal.link([doc_of("Mr. [Crane] met [Ivo Pell] and [Orla Venn].")], register)
    crane, pell, orla = (span._.ner_link for span in doc.ents)
    assert [each["id"] for each in crane["candidates"]] == ["abel", "basil"]
    assert crane["id"] is None and 0.3 < crane["link_confidence"] < 0.5
    assert (pell["candidates"], pell["link_reason"]) == ([], "is not in the register")
    assert orla["link_confidence"] > 0.9 and orla["link_reason"] == "the whole name fits"
    rows = {row["name"]: row for row in spacy_nonlocal.names([doc], register=register)}
    assert (rows["Ivo Pell"]["id"], rows["Ivo Pell"]["new_id"]) == (None, "person-ivo-pell")


def test_dates_of_life(ids):
    assert ids("I saw Mr. [Ashby].") == [""]
    assert ids(doc_of("I saw Mr. [Ashby].", date="1810")) == ["tom1"]
    assert ids(doc_of("I saw Mr. [Ashby].", date="1870-03-01")) == ["tom2"]
    assert ids(doc_of("I saw [Orla Venn].", date="1810")) == [""]


def test_the_document_and_the_collection_decide(ids):
    assert ids("[Basil Crane] came. Then [Crane] left, and so did [B. C.].") == ["basil"] * 3
    others = [f"On day {n}, [Abel Crane] came." for n in range(3)]
    assert ids("Then Mr. [Crane] left.", *others)[0] == "abel"
    assert ids(*(f"On day {n}, Mr. [Crane] came." for n in range(30))) == [""] * 30
    assert ids("From {Richmond}.") == [""]
    assert ids("From {Kew} to {Richmond}.") == ["kew", "rich1"]


def test_a_namesake_who_is_not_in_the_register(ids):
    assert ids("[Ivo Dunmow] came. Then [Dunmow] left.") == ["", ""]


def test_one_odd_span_does_not_speak_for_a_common_name(ids):
    others = [f"On day {n}, [Dunmow] came with [Orla Venn]." for n in range(9)]
    assert set(ids("I read [Memoirs Dunmow] and [Orla Venn].", *others)[2:]) == {"sir", "orla"}


def test_tei_names_of_any_element(ids):
    doc = doc_of("[Orla Venn] left {York} for {Kew}.")
    doc.ents = [
        Span(doc, e.start, e.end, n) for e, n in zip(doc.ents, ("name", "rs", "settlement"))
    ]
    assert ids(doc) == ["orla", "york", "kew"]


def letter(text, sender, recipient="Eleanor Quill", **others):
    return doc_of(text, f"{sender} {text}", sender=sender, recipient=recipient, **others)


def test_the_correspondents(ids):
    text = "My dear [Edwin],\n[Papa] greets your [father], my dear [Friend].\nYours,\n[O. V.]"
    assert ids(letter(text, "Orla Venn", "Edwin Marlock")) == [
        "edwin",
        "hugh",
        "silas",
        "edwin",
        "orla",
    ]
    assert ids(letter("And [Papa] is well.", "Quill, Eleanor", "Orla Venn")) == ["rector"]
    assert ids(letter("Dear [Crane],", "Orla Venn", "Crane", recipient_ref="basil")) == ["basil"]
    assert ids("And [Papa] is well.") == [""]


def test_a_ref_is_kept_and_teaches(ids):
    assert ids("I saw [Loris|edwin].", "So did [Loris].") == ["edwin"] * 2
    assert ids("I saw [Orla Venn|hugh].") == ["hugh"]
    taught = "Mr. [Crane|basil] came.", "Then Mr. [Crane] left.", "So did [Abel Crane]."
    assert ids(*taught) == ["basil", "basil", "abel"]
    assert ids("I saw [Ivo Pell|p7].", "So did Mr. [Pell].", register=None) == ["p7"] * 2
    assert ids("The [Cranes|abel basil] came.", "The [Cranes] left.") == ["abel basil", ""]


def test_one_decision_says_who_one_writer_means_by_papa(ids):
    letters = [
        letter("And [Papa] is well.", "Ivo Pell"),
        letter("And my [father] is ill.", "Ivo Pell"),
        letter("And [Papa] is away.", "Ann Roe"),
        letter("Is your [father] well?", "Ann Roe", "Ivo Pell"),
    ]
    decisions = "name,document,ref\nPapa,Ivo Pell And [Papa] is well.,#abel"
    assert ids(*letters, decisions=decisions) == ["abel", "abel", "", "abel"]


def test_decisions_overrule_us_but_not_the_editor(ids, register):
    texts = "I saw [Orla Venn].", "So did [Orla Venn|orla]."
    assert ids(*texts, decisions="name,ref\nOrla Venn,nell") == ["nell", "orla"]
    assert ids(texts[0], decisions="name,ref\nOrla Venn,None") == [""]
    linked = spacy_nonlocal.link([doc_of(texts[0])], register)
    assert ids(*linked, decisions="name,ref\nOrla Venn,nell") == ["nell"]
    assert ids("I saw {Orla Venn}.", decisions="name,label\nOrla Venn,PER") == ["orla"]
    with pytest.warns(spacy_nonlocal.NonlocalWarning, match="line 2: no register has the id 'x'"):
        assert ids(texts[0], decisions="name,ref\nOrla Venn,x") == ["x"]


def test_decided_groups_stay_whole_and_apart(ids):
    together = "name,group\nBirdie,Orla Venn\nOrla Venn,Orla Venn"
    assert ids("I saw [Birdie].", "And [Orla Venn].", decisions=together) == ["orla"] * 2
    apart = "name,group\nO. Venn,The other one"
    texts = "I saw [O. Venn].", "And [Orla Venn].", "Again [Orla Venn]."
    assert ids(*texts, decisions=apart) == ["", "orla", "orla"]


def test_the_users_own_register_comes_first(ids, register, tmp_path):
    (tmp_path / "more.csv").write_text("id,name\nother,Orla Venn\nivo,Ivo Pell")
    text = "[Orla Venn] and [Ivo Pell] left {York} for {Lisbon}."
    registers = ["geonames", register, tmp_path / "more.csv"]
    assert ids(text, register=registers) == ["orla", "ivo", "york", "geonames-2267057"]


def collection(seed):
    generator = random.Random(seed)
    names = "[Crane]|[Abel Crane]|[Papa]|[Venn]|[Mary]|[Ivo Pell]|[Pell]|{Richmond}|{Kew}|[Orla]"
    names = [*names.split("|"), "[Crane|basil]", "[Mr. Ashby]", "[E. M.]", "{Oslo}"]
    return [
        {
            "marked": " and ".join(generator.choices(names, k=4)),
            "source": f"{generator.choice('ab')}/{n}",
            "sender": generator.choice(["Orla Venn", "Edwin Marlock", ""]),
            "date": str(generator.randrange(1820, 1880)),
        }
        for n in range(25)
    ]


def canonical(rows):
    for row in rows:
        row["documents"].sort()
        row["mentions"].sort(key=lambda mention: (mention["document"], mention["start"]))
    return sorted(map(json.dumps, rows))


@pytest.mark.parametrize("seed", range(8))
def test_order_does_not_matter_and_linking_again_changes_nothing(register, seed):
    given = collection(seed)
    first = spacy_nonlocal.names([doc_of(**each) for each in given], register=register)
    assert sum(row["count"] for row in first) == 100
    assert len({row["id"] or row["new_id"] for row in first}) == len(first)
    random.Random(seed).shuffle(given)
    docs = spacy_nonlocal.link([doc_of(**each) for each in given], register)
    assert canonical(spacy_nonlocal.names(docs, register=register)) == canonical(first)


def test_dates_and_made_ids_as_documents_are_added(register):
    docs = [doc_of("I saw [Ivo Pell] in {Oslo}.", "b", date="1850-03-04")]
    before = {row["name"]: row["new_id"] for row in spacy_nonlocal.names(docs, register=register)}
    docs.insert(0, doc_of("[Ann Roe] met [Pell] and [Ivo Pell].", "a", date="1850"))
    docs.append(doc_of("[Ivo Pell] left.", "c", date="1850-12/1851-02"))
    rows = {row["name"]: row for row in spacy_nonlocal.names(docs, register=register)}
    assert {name: rows[name]["new_id"] for name in before} == before
    assert (rows["Ivo Pell"]["first_date"], rows["Ivo Pell"]["last_date"]) == ("1850", "1851-02")


def test_a_large_register(tmp_path, ids):
    rows = [f"p{n},John Surname{'abcdefghij'[n % 10] * 3}x{n}" for n in range(3000)]
    (tmp_path / "large.csv").write_text("\n".join(["id,name", *rows, "ivo,John Pell"]))
    text = "[John Pell] came, and then [John] left."
    assert ids(text, "And [Jack Surnamehhhx7].", register=tmp_path / "large.csv") == [
        "ivo",
        "ivo",
        "p7",
    ]


def test_link_needs_tagged_docs(register):
    for docs in (["Orla Venn"], "letters", [spacy.blank("en")("Orla Venn")]):
        with pytest.raises(spacy_nonlocal.NonlocalError, match="nlp.pipe"):
            spacy_nonlocal.link(docs, register)


def test_the_details_go_with_the_id(register):
    (doc,) = spacy_nonlocal.link(doc_of("In {York}."), register)
    assert doc.ents[0]._.ner_link["latitude"] == 53.96
    doc.ents = [Span(doc, doc.ents[0].start, doc.ents[0].end, "LOC", kb_id="other")]
    assert doc.ents[0]._.ner_link is None


def test_a_title_goes_to_its_bearer_however_well_known_a_namesake_is(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("id,name,kind\nson,Edmund Venn,person\nfather,Dr. Josiah Venn,person\n")
    docs = [doc_of(f"[Edmund Venn] came on day {day}.") for day in range(30)]
    docs.append(doc_of("[Edmund Venn] is well. My compliments to Dr. [Venn]."))
    assert [span.kb_id_ for span in spacy_nonlocal.link(docs, path)[-1].ents] == ["son", "father"]
