"""What the documents say together: their cast, their writers and readers, and their dates."""

import json
import random

import pytest

import spacy_nonlocal
from spacy_nonlocal.entities.grouping import group_mentions
from tests.entities.grouping.marking import collection, letters, mentions_in, names, pattern

ANN, TOM, EVE = "Ann Venn", "Thomas Quill", "Eve Marlock"
SURNAMES = [
    f"{start}{end}" for start in ("Ash", "Brad", "Cran", "Dun") for end in ("by", "ford", "wick")
]


def unlike_letters(folder=lambda number: ""):
    """Each names Lord Byron and many others, but shares too few with any one letter."""
    rng = random.Random(0)
    texts = {}
    for number in range(12):
        own = [f"Zed{chr(97 + number)}{end}" for end in ("ton", "ham", "ley", "more", "well")]
        people = ["Lord Byron", *rng.sample(SURNAMES, 3), *own]
        texts[f"{folder(number)}{number:02}"] = ". ".join(f"[{name}]" for name in people)
    return collection(texts)


@pytest.mark.parametrize("folder", [lambda n: "", lambda n: f"{n // 4}/", lambda n: f"{n}/"])
def test_a_correspondence_has_one_lord_byron_however_it_is_filed(folder):
    entries = group_mentions(unlike_letters(folder))
    assert [len(entry.mentions) for entry in entries if entry.name == "Lord Byron"] == [12]


def test_stories_that_share_surnames_only_in_passing_keep_their_marys():
    texts = {
        name: f"[{name}]. " * 30 + "[Mary]. " * 10 + f"[{SURNAMES[number - 1]}]"
        for number, name in enumerate(SURNAMES)
    }
    entries = group_mentions(collection(texts))
    assert sum(entry.name == "Mary" for entry in entries) == len(SURNAMES)


def test_letters_that_share_a_correspondent_share_a_cast():
    rows = [
        (ANN, TOM, "Mr. [Hale]"),
        (TOM, EVE, "Mr. [Hale]"),
        ("Ida Cole", "Bo Lee", "Mr. [Hale]"),
    ]
    assert pattern(*letters(*rows)) == "aab"
    assert pattern(*letters((ANN, "", "[Mary]"), (ANN, "", "[Mary]"))) == "ab"  # an author's books
    assert pattern(*letters((ANN, "Unknown", "[Mary]"), (TOM, "[unknown]", "[Mary]"))) == "ab"


def test_papa_depends_on_who_writes():
    found = names(
        *letters(
            (ANN, EVE, "So [Papa] asks after your dear [Father]. She has lost her [Papa]"),
            (ANN, TOM, "I went with [my father], and [Mama], for [Papa]"),
            (EVE, ANN, "And [Papa] is well"),
            (EVE, ANN, "Wie geht es Ihrem Herrn [Vater] und der [Mama]"),
        )
    )
    anns, eves = "Papa (father of Ann Venn)", "Father (father of Eve Marlock)"
    assert found == [
        *[anns, eves, "Papa"],
        *[anns, "Mama (mother of Ann Venn)", anns],
        *[eves, anns, "Mama (mother of Eve Marlock)"],
    ]


def test_the_parents_of_an_unmarried_woman_bear_her_surname():
    text = "[Papa] and [Mama]. To Dr. [Venn] and Mrs. [Venn]. From {} [Ann Venn]"
    assert pattern(*letters((ANN, TOM, text.format("Miss")))) == "ababc"
    assert pattern(*letters((ANN, TOM, text.format("Mrs.")))) == "abcdd"


def test_a_greeting_names_the_recipient_and_a_signature_the_sender():
    found = names(
        *letters(
            (ANN, TOM, "My dear [Sir], I write. Ever yours, [Mouse]"),
            (ANN, EVE, "My dear [Friend], tell dear [Kitty]. Yours [Mouse]"),
            (TOM, EVE, "Dearest [Pip], I saw [Mouse] there"),
            (EVE, TOM, "Dear [Papa], it is [E. M.] who writes"),
            (EVE, ANN, "I told [Papa]"),
        )
    )
    assert found == [TOM, ANN, EVE, "Kitty", ANN, EVE, ANN, TOM, EVE, TOM]


def test_surnames_that_are_words_for_kin_elsewhere_stay_names():
    text = "[John Frere], Mr. [Frere], [Walter Pater], [Pater], [Hans Sohn], [Sohn]"
    assert pattern(*letters((ANN, TOM, text))) == "aabbcc"


def test_a_bare_title_is_whoever_last_bore_it():
    text = "the [Duke of Ashby] came, and the [Duke] left. The [Duke of Dunford], and [the Duke]"
    assert pattern(mentions_in(text)) == "aabb"
    assert pattern(mentions_in("[Stephen King] met the [King]")) == "ab"


def test_the_metadata_completes_a_name_and_adds_no_entry():
    mentions, metadata = letters(("Quill, Thomas (1790-1850)", "Hugo von Venn", "I saw [Hugo]"))
    [entry] = group_mentions(mentions, metadata=metadata)
    assert (entry.name, entry.heading) == ("Hugo von Venn", "Venn, Hugo von")
    assert entry.variants == {"Hugo": 1}


def test_a_short_name_is_the_recipient_before_anyone_else():
    text = "[Ann Cole], [Ann Cole], and you, [Ann]"
    assert names(*letters((TOM, ANN, text)))[-1] == ANN


def test_a_short_name_is_whom_the_same_correspondents_name():
    rows = [(ANN, TOM, "[John Lee]"), (ANN, EVE, "[James Lee]")]
    assert pattern(*letters(*rows, (TOM, ANN, "[Lee]"), (EVE, ANN, "[Lee]"))) == "abab"


def test_a_short_name_is_whoever_is_named_in_those_years():
    rows = [("[John Lee]", "1820"), ("[James Lee]", "1850"), ("[Lee]", "1821"), ("[Lee]", "1849")]
    assert pattern(*letters(*((ANN, TOM, *row) for row in rows), (ANN, TOM, "[Lee]"))) == "ababc"


def test_a_short_name_is_whoever_keeps_that_company():
    texts = ["[John Lee], [Ashby], [Dunford]", "[James Lee], [Cranby], [Bradwick]"]
    texts += ["[Lee], [Ashby], [Dunford]", "[Lee], [Cranby], [Bradwick]"]
    assert pattern(*letters(*((ANN, TOM, text) for text in texts))) == "abcdef" * 2


def test_in_a_large_cast_a_given_name_is_not_someone_quoted_elsewhere():
    rows = [(TOM, ANN, "[Hale]")] * 20
    texts = ["[Robert Burns], [Eliza Venn]", "[Burns]", "[Robert], [Eliza], Aunt [Ann]"]
    found = names(*letters(*rows, *((TOM, ANN, text) for text in texts)))
    assert found[-4:] == ["Robert Burns", "Robert", "Eliza Venn", "Aunt Ann"]


def test_names_reads_the_correspondents_from_the_files(tmp_path):
    span = {"start": 0, "end": 4, "label": "PER"}
    rows = [
        {"text": "Papa is well.", "spans": [span], "sender": sender, "recipient": TOM}
        for sender in (ANN, EVE, ANN)
    ]
    path = tmp_path / "letters.jsonl"
    path.write_text("\n".join(map(json.dumps, rows)), encoding="utf-8")
    assert [(row["name"], row["count"]) for row in spacy_nonlocal.names(path)] == [
        ("Papa (father of Ann Venn)", 2),
        ("Papa (father of Eve Marlock)", 1),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_any_letters_in_any_order_give_the_same_index(seed):
    rng = random.Random(seed)
    words = "Ann Anna Annas Tom Thomas J. V. Venn Venns Vennn Ven. Quill Papa Sir Mr. Miss Duke"
    words += " von , & Москва Москве Иванова Ивановой úr Kovácsné II Bart Jr. - 's Li Wei"
    between = ["", "my dear", "\nDear", "your", "the", "und der", "и в", "yours", "Frau", "az és"]

    def name():
        return " ".join(rng.choices(words.split(), k=rng.choice([1, 1, 2, 2, 3, 4])))

    def text():
        return " ".join(f"{rng.choice(between)} [{name()}]" for _ in range(rng.randint(1, 9)))

    people = [ANN, TOM, EVE, "", f"{ANN}; {TOM}", name(), name()]
    rows = [(*rng.choices(people, k=2), text(), str(rng.randint(1820, 1826))) for _ in range(40)]
    mentions, metadata = letters(*rows)

    def index():
        entries = group_mentions(mentions, metadata=metadata)
        return [(entry.name, entry.heading, sorted(entry.mentions)) for entry in entries]

    first = index()
    assert sorted(mention for *_, some in first for mention in some) == sorted(mentions)
    assert all(name and heading for name, heading, _ in first)
    rng.shuffle(mentions)
    metadata = dict(reversed(metadata.items()))
    assert index() == first
