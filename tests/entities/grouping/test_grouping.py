import random

import pytest

from spacy_nonlocal.entities.grouping import group_mentions
from spacy_nonlocal.mentions import Mention
from tests.entities.grouping.marking import collection, mentions_in, pattern


@pytest.mark.parametrize(
    "text, expected",
    [
        ("[Elizabeth Bennet], [Elizabeth], [Eliza], [LIZZY], Miss [Eliza Bennet]", "aaaaa"),
        ("Mr. [Bennet], Mrs. [Bennet], Miss [Bennet], Mr [Bennet], Mr .\n[Bennet]", "abcaa"),
        ("[Mr. Bennet], [Mrs. Bennet], Mr. [Bennet], [Mrs.Bennet's]", "abab"),
        ("Mr. [Bennet], Mrs. [Bennet], [Elizabeth Bennet], [Bennet], [Elizabeth]", "abcac"),
        ("[Jane Lee], [Ann Lee], Miss [Lee], [Lee]", "abcd"),
        ("[John Lee], [James Lee], [J. Lee], [John]", "abca"),
        ("[John Lee], [J. Lee], [John H. Lee], [Lee, John], [Lee’s], Mr. [Lee]", "aaaaaa"),
        ("[John A. Lee], [John B. Lee]", "ab"),
        ("[John Lee], Mrs. [John Lee], [John], Mrs. [Lee]", "abac"),
        ("[John Lee Jr.], [John Lee Sr.], [John Lee, Junior], [Henry V], [Henry VIII]", "abacd"),
        ("Mrs. [Rachel Lynde], Mrs. [Lynde], [Rachel]", "aaa"),
        ("Captain [Hale], General [Hale], Capt. [Hale], [Henry Hale]", "abac"),
        ("Dr. [Hale], Mrs. [Hale], Doctor [Hale], Lady [Hale]", "abac"),
        ("President [Ann Hale], Ms. [Hale], [Hale], President [Hale]", "aaaa"),
        ("Sir [William Hale], Sir [William], [William Cole], Lady [Hale]", "aabc"),
        ("Queen [Elizabeth], [Elizabeth]", "ab"),
        ("Aunt [Polly], [Polly], my aunt [Polly]", "aaa"),
        ("[Ann], they miss [Ann], said the King. [Ann]", "aaa"),
        ("[Tom Hale], [Thomas Hale], [Tommy], [Thos. Hale]", "aaaa"),
        ("[Ned], [Edward Hale], [Edmund Cole]", "abc"),
        ("[Harry Hale], [Henry Cole], [Harry], [Henry]", "abab"),
        ("[Hale], [Hales], [Mary], [Marx], [Francis], [Frances]", "abcdef"),
        ("[Bingley], [Bingley], [Bing1ey], [Bingiey], [Bing-\nley], [Bing\xadley]", "aaaaaa"),
        ("[Hanson], [Hanson], [Hanson], [Hansen]", "aaab"),
        ("[Gabriel García Márquez], [Garcia Marquez], señor [Márquez]", "aaa"),
        ("[Ludwig van Beethoven], Herr [Beethoven], Frau [Beethoven]", "aab"),
        ("M. [St. Clair], [Saint Clair], Mme [St. Clair], [Clair]", "aabc"),
        ("[Лев Толстой], [Толстой], [ТОЛСТОЙ], [王小明], [王小明], [王大明]", "aaabbc"),
    ],
)
def test_people_in_one_document(text, expected):
    assert pattern(mentions_in(text)) == expected


def test_a_chief_character_is_not_someone_named_later_in_passing():
    assert pattern(mentions_in("[Ann] " * 30 + "[Ann Cole]")) == "a" * 30 + "b"
    assert pattern(mentions_in("[Ann Cole] " + "[Ann] " * 30)) == "a" * 31


@pytest.mark.parametrize(
    "label, text, expected",
    [
        ("LOC", "[London], [LONDON], [London's], [Lond0n], [Loudon], [New London]", "aaaaab"),
        ("LOC", "[New York], [New-York], [York], [New\nYork]", "aaba"),
        ("LOC", "[Ireland] " * 12 + "[Iceland]", "a" * 12 + "b"),
        ("LOC", "[St. Ives], [Saint Ives], [Oxford St.], [Oxford Street], [Oxford]", "aabbc"),
        ("LOC", "[River Thames], the [Thames], [Ohio River], in [Ohio]", "aabc"),
        ("LOC", "[Elmfield Park], [Elmfield], [Leeds], [Leeds Park]", "aabc"),
        ("GPE", "[U.S.], [the United States], [USA], [Zürich], [Zurich]", "aaabb"),
        ("ORG", "[World Health Organization], [WHO], [W.H.O.], [World Bank]", "aaab"),
        ("ORG", "[Acme Oil Co.], [Acme Oil Company], [Acme Oil], [Acme]", "aaaa"),
        ("ORG", "[Acme Oil], [Acme Steel], [Acme], [Bank of Leeds], [Bank]", "abcde"),
        ("ORG", "[Art Book Club], [Acme Brick Company], [ABC]", "abc"),
        (
            "SHIP",
            "[HMS Beagle], the [Beagle], [Mary Rose], [Mary], [Apollo 11], [Apollo 13]",
            "aabcde",
        ),
        ("MONEY", "[$1.5], [$15], [£15], [$15]", "abcb"),
    ],
)
def test_other_names(label, text, expected):
    assert pattern(mentions_in(text, label=label)) == expected


def test_labels_are_kept_apart_and_any_spelling_of_person_is_known():
    people = mentions_in("[George Washington], [Washington]", label="PERSON")
    assert pattern(people + mentions_in("[Washington]", label="GPE")) == "aab"


def test_two_novels_share_places_and_full_names_but_no_marys():
    texts = {
        "one": "[Mary], [Mary], Mr. [Hale], [Cole], [Cole], [Cole], [John]",
        "two": "[Mary Lennox], [Mary], [Craven], [Craven], [Craven], [Dickon], [John]",
        "three": "[Mary]",
    }
    assert pattern(collection(texts)) == "aabcccd" + "eefffgh" + "i"
    assert pattern(collection(dict.fromkeys("ab", "[London]"), "LOC")) == "aa"
    texts = {"x/one": "[Charles Darwin], [Darwin]", "y/two": "Mr. [Charles Darwin]"}
    assert pattern(collection(texts)) == "aaa"


def test_the_chapters_of_a_book_share_their_people():
    first, second = "[Mary Hale], Mr. [Thornton], [Higgins]", "[Mary], [Thornton], [Higgins]"
    assert pattern(collection({"north/1": first, "north/2": second})) == "abcabc"
    assert pattern(collection({"north/1": first, "south/1": second})) == "abcdef"
    letters = {"1": "[Elizabeth Hale], Mr. [Thornton]", "2": "[Lizzy], Mr. [Thornton]"}
    assert pattern(collection(letters)) == "abab"


def test_a_short_name_means_whoever_its_own_document_names():
    texts = {
        "1": "[John Lee], [Lee], [Higgins], [Thornton]",
        "2": "[James Lee], [Lee], [Higgins], [Thornton]",
    }
    assert pattern(collection(texts)) == "aabcddbc"
    texts = {"1": "[Art Book Club], [ABC]", "2": "[Acme Brick Company], [ABC]", "3": "[ABC]"}
    assert pattern(collection(texts, "ORG")) == "aabbc"


@pytest.mark.parametrize(
    "text, name, heading",
    [
        ("[Lizzy], [Lizzy], Miss [Elizabeth Bennet]", "Elizabeth Bennet", "Bennet, Elizabeth"),
        ("Mr. [Bennet], [Bennet's]", "Mr. Bennet", "Bennet, Mr."),
        ("Mrs. [John Lee]", "Mrs. John Lee", "Lee, Mrs. John"),
        ("Lady [Anne de Vere]", "Lady Anne de Vere", "Vere, Lady Anne de"),
        ("[JOHN McKAY], [McKay]", "JOHN McKAY", "McKAY, JOHN"),
        ("[JOHN MCKAY], [McKay]", "John McKay", "McKay, John"),
        ("[Bing1ey], [Bingley]", "Bingley", "Bingley"),
        ("[H. B.]", "H. B.", "H. B."),
        ("[Henry VIII]", "Henry VIII", "Henry VIII"),
        ("[Mao Zedong], [Mao]", "Mao Zedong", "Mao Zedong"),
    ],
)
def test_names_and_headings(text, name, heading):
    [entry] = group_mentions(mentions_in(text))
    assert (entry.name, entry.heading) == (name, heading)


def test_namesakes_are_shown_with_their_titles():
    entries = group_mentions(mentions_in("Mrs. [Ann Lee], Miss [Ann Lee]"))
    assert [entry.name for entry in entries] == ["Miss Ann Lee", "Mrs. Ann Lee"]


def test_fixed_groups_join_part_and_name_entries():
    mentions = mentions_in("[Ann Lee], [Ann], [Ann], Mrs. [Cole], [Tom Hale], [Tom]")
    full, _, other_ann, married, *_ = mentions

    def entries(groups):
        found = group_mentions(mentions, groups)
        return {entry.name: list(map(mentions.index, entry.mentions)) for entry in found}

    assert entries({married: "Ann Lee"}) == {"Ann Lee": [0, 1, 2, 3], "Tom Hale": [4, 5]}
    assert entries({full: "X", married: "X", other_ann: "Y"}) == {
        "X": [0, 1, 3],
        "Y": [2],
        "Tom Hale": [4, 5],
    }


def test_a_group_does_not_take_in_its_namesakes_in_other_books():
    mentions = collection({"one": "[Mary], [Pet]", "two": "[Mary]"})
    entries = group_mentions(mentions, {mentions[1]: "Mary"})
    assert [entry.mentions for entry in entries] == [mentions[:2], mentions[2:]]


@pytest.mark.parametrize("seed", range(10))
def test_any_mentions_in_any_order_give_the_same_partition(seed):
    rng = random.Random(seed)
    words = (
        "Ann Nan John J. Lee LEE Cole de St. Mr. Mrs. Sir Jr II the of Co , ' 's - . 1 王 \0 \xad"
    )

    def phrase(most):
        return " ".join(rng.choices(words.split(), k=rng.randint(1, most)))

    mentions = [
        Mention(
            n,
            n + 1,
            rng.choice(["PER", "ORG"]),
            phrase(3),
            document=rng.choice("abcd"),
            before=phrase(2) + " ",
        )
        for n in range(300)
    ]
    groups = {mention: rng.choice("XY") for mention in rng.sample(mentions, 6)}

    def partition():
        return {(e.name, frozenset(e.mentions)) for e in group_mentions(mentions, groups)}

    first = partition()
    assert sorted(m for _, some in first for m in some) == sorted(mentions)
    assert all(name for name, _ in first)
    assert all(groups.get(m, name) == name for name, some in first for m in some)
    rng.shuffle(mentions)
    assert partition() == first
