"""What grouping knows of names: their parts, their order, their cases and their spellings."""

import json
from pathlib import Path

import pytest

import spacy_nonlocal
from spacy_nonlocal.entities.grouping import group_mentions
from spacy_nonlocal.mentions import Mention
from tests.entities.grouping.marking import collection, mentions_in, names, pattern

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("file", EXPECTED)
def test_awkward_names(file):
    rows = spacy_nonlocal.names(INPUTS / file)
    entry_of = {m["text"]: number for number, row in enumerate(rows) for m in row["mentions"]}
    for kind, pairs in EXPECTED[file].items():
        assert [entry_of[a] == entry_of[b] for a, b in pairs] == [kind == "same"] * len(pairs)


@pytest.mark.parametrize(
    "label, text, name",
    [
        ("PER", "Ich las [Goethes] Brief, und [Goethe] kam nicht", "Goethe"),
        ("PER", "Det är [Selma Lagerlöfs] bok, och jag såg [Lagerlöf]", "Selma Lagerlöf"),
        ("PER", "Jeg har ikke set [Ibsens] hus, og [Henrik Ibsen] er her", "Henrik Ibsen"),
        (
            "PER",
            "Я был у [Антона Чехова], и [Антон Чехов] сказал, что [Чехову] пора",
            "Антон Чехов",
        ),
        ("PER", "Я писал [Льву Толстому], но [Лев Толстой] не ответил", "Лев Толстой"),
        ("PER", "Я был у [Анны Петровой], и [Анна Петрова] мне рада", "Анна Петрова"),
        ("PER", "Я писав до [Шевченка], але [Тарас Шевченко] мовчить", "Тарас Шевченко"),
        (
            "PER",
            "Nie ma [Jana Kowalskiego], ale jest [Jan Kowalski], z [Kowalskim]",
            "Jan Kowalski",
        ),
        ("PER", "Byl jsem u [Karla Čapka], ale [Karel Čapek] už spal", "Karel Čapek"),
        ("PER", "To je pro [Petra Nováka], že [Petr Novák] byl tu", "Petr Novák"),
        ("PER", "Bio sam kod [Krleže], ali [Miroslav Krleža] je otišao", "Miroslav Krleža"),
        ("PER", "Hän oli [Virtasen] luona, mutta [Matti Virtanen] ei tullut", "Matti Virtanen"),
        ("PER", "Kun [Sibelius] tuli, hän oli [Sibeliuksen] kanssa", "Sibelius"),
        ("PER", "Azt írtam [Arany Jánosnak], hogy [Arany János] és [Arannyal]", "Arany János"),
        ("PER", "Quod [Erasmus] scripsit ad [Erasmum] et cum [Erasmo]", "Erasmus"),
        ("PER", "Haec [Cicero] dixit, sed [Ciceronis] non est", "Cicero"),
        ("PER", "Ο [Καβάφης] και το σπίτι του [Καβάφη]", "Καβάφης"),
        ("LOC", "[Москва] велика. Я живу в [Москве], под [Москвой]", "Москва"),
        ("LOC", "Я был в [Москве], жил в [Москве], уехал из [Москвы]", "Москве"),
        ("LOC", "Hän oli [Helsingissä] ja tuli [Helsinkiin], mutta [Helsinki] on", "Helsinki"),
        ("LOC", "Jsem v [Praze], ale [Praha] je daleko od [Prahy]", "Praha"),
        ("LOC", "Ben [Ankara'da] ve [Ankara] çok güzel", "Ankara"),
        ("LOC", "Ich mag [Wiens] Gassen, und [Wien] ist", "Wien"),
        (
            "LOC",
            "Ich bin in der [Hauptstr.] und die [Hauptstraße], die [Hauptstraße]",
            "Hauptstraße",
        ),
    ],
)
def test_the_cases_of_a_name_are_one_entry_under_its_base_form(label, text, name):
    assert [entry.name for entry in group_mentions(mentions_in(text, label=label))] == [name]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("She said that [William] was with [Williams] and the [Bennets], not [Bennet]", "abcd"),
        ("Ich sah [Paul] und [Paula] mit [Andrea] und [Andreas]", "abcd"),
        ("Ich sah [Otto Eber] und [Georg Ebers], aber [Ebers] ist nicht [Eber]", "abba"),
        ("Byl tu [Petr] a také [Petra], že", "ab"),
        ("Był tu pan [Kowalski], ale nie [Kowalska]", "ab"),
        ("Я знал, что [Иван Петров] и [Анна Петрова] у [Петровой], а [Петров] нет", "abba"),
    ],
)
def test_an_ending_that_makes_another_name_is_no_case(text, expected):
    assert pattern(mentions_in(text)) == expected


def test_each_document_is_inflected_as_its_own_language_is():
    texts = {
        "de": "Ich war nicht in [Roms] Gassen, aber die Stadt [Rom] ist mir sehr lieb, wie [Rom]",
        "en": "She was at [Rom], but we have not been to [Roms], which is by [Rom]",
    }
    assert pattern(collection(texts, "LOC")) == "aaaaba"


@pytest.mark.parametrize(
    "text, expected",
    [
        ("Herrn Dr. [Venn], [Herr Venn], [Dr. Venn], [Frau Venn], [Frl. Venn]", "aaabc"),
        ("[Adele Venn], [Otto Venn], Frau [Venn], Herr [Venn]", "abab"),
        ("pan [Venn], z panią [Venn], [Monsieur Venn], [Mme Venn]", "abab"),
        ("[Graf Venn], le comte [Venn], [Gräfin Venn], [Countess Venn]", "aabb"),
        ("граф [Венн], графиня [Венн], [г-н Орлин], г-жа [Орлин]", "abcd"),
        ("Az [Kovács János] és [Kovács úr], de nem [Kovácsné]", "aab"),
        ("[田中さん], [田中], [王先生]", "aab"),
        ("Major-General [Venn], [Gen. Venn], [Vice-Admiral Cole], Admiral [Cole]", "aabb"),
        ("[Sir Wm Venn Bart.], [Sir WmVenn], [Sir W. Venn, K.C.B.], Sir [William Venn]", "aaaa"),
        ("[George the Third], [King George III.], [George 3rd], [George IV]", "aaab"),
        ("[Ludwig XIV.], [König Ludwig XIV], [Ludwig der Zweite], [Ludwig II.]", "aabb"),
        ("[Otto Venn-Cole], [Venn Cole], [Venn-Cole]", "aaa"),
        ("[Jean-Jacques Venn], [J.-J. Venn], [J. J. Venn]", "aaa"),
        ("[Johann Venn], [Joh. Venn], [Josef Venn]", "aab"),
        ("[B. R. Venn], [Benjamin Venn], [Benjamin Venn], [Bernard Venn]", "aaab"),
        ("[Mary Rose Venn], [M. R. V.], [MRV], Mr. [Cole], Mr. [C.], Mrs. [C.]", "aaabbc"),
        ("[Marlock], [Marl.], [Marlow]", "abc"),
        ("[Marlock], [Marl.], [Venn]", "aab"),
        ("[Karl Müller], [Carl Mueller], [Anton Tolstoy], [Антон Толстой]", "aabb"),
        ("Mr. [Philips] met Mr. [Phillips]", "ab"),
        ("[Чехов А. П.], [Антон Павлович Чехов], [Антон Павлович], [Антоша]", "aaaa"),
        ("[Kim Dae-jung], President [Kim], [Nguyen Van Khoa], Mr. [Nguyen]", "aabb"),
        ("[George Gordon, Lord Byron], Lord [Byron]", "aa"),
    ],
)
def test_titles_honours_and_short_forms(text, expected):
    assert pattern(mentions_in(text)) == expected


@pytest.mark.parametrize(
    "text, heading",
    [
        ("[Sir William Elford Bart]", "Elford, Sir William"),
        ("[Sir Wm ElfordBart]", "Elford, Sir Wm"),
        ("[B. R. Haydon Esqre]", "Haydon, B. R."),
        ("[Benvenuto Cellini]", "Cellini, Benvenuto"),
        ("[Thomas Quill, F.R.S.]", "Quill, Thomas"),
        ("[Quill, M. D.]", "Quill, M. D."),
        ("[Marlock, Sir Edwin]", "Marlock, Sir Edwin"),
        ("[John Lee Jr.]", "Lee, John, Jr."),
        ("[Vincent van Gogh]", "Gogh, Vincent van"),
        ("[Thomas De Quincey]", "De Quincey, Thomas"),
        ("[Jean de La Fontaine]", "La Fontaine, Jean de"),
        ("[Della Marlock]", "Marlock, Della"),
        ("[José Ortega y Gasset]", "Ortega y Gasset, José"),
        ("[Ignacio Ferrán Olmedo], Sr. [Ferrán]", "Ferrán Olmedo, Ignacio"),
        ("[Gabriel García Márquez], [García Márquez]", "García Márquez, Gabriel"),
        ("[M. R. Venn], [R. Venn]", "Venn, M. R."),
        ("[Chen Weiguo]", "Chen Weiguo"),
        ("[Lee Marlock]", "Marlock, Lee"),
        ("Az volt [Arany János], és nem", "Arany János"),
        ("[Антон Павлович Чехов]", "Чехов, Антон Павлович"),
        ("[Duke of Marlborough]", "Marlborough, Duke of"),
        ("Mrs. [E. Venn]", "Venn, Mrs. E."),
        ("El señor [Ignacio Ferrán Olmedo] y su", "Ferrán Olmedo, Ignacio"),
        ("Il est chez [M. Henri Venn], et avec [M. Venn]", "Venn, Henri"),
        ("[Hr . Adolf Venn - Cole]", "Venn-Cole, Adolf"),
        ("[Otto Venn, president of the club]", "Venn, Otto"),
        ("[goldsmith Otto Venn (her nephew)]", "Venn, Otto"),
        ("[Berichterstatter Dr. Venn]", "Venn, Dr."),
        ("[Pyramus & Thisbe]", "Pyramus & Thisbe"),
    ],
)
def test_people_are_filed_by_surname(text, heading):
    assert [entry.heading for entry in group_mentions(mentions_in(text))] == [heading]


@pytest.mark.parametrize(
    "first, second, span",
    [
        ("Pyramus", "Thisbe", "Pyramus & Thisbe"),
        ("Pyramus", "Thisbe", "Pyramus und Thisbe"),
        ("Pyramus", "Thisbe", "Pyramus--Thisbe"),
        ("Pyramus", "Thisbe", 'Pyramus "Thisbe'),
        ("Pyramus", "Thisbe", "Pyramus Thisbe"),
        ("Pyramus", "Thisbe", "Thisbe, Pyramus"),
        ("Jane", "Marlock", "Jane Marlock"),
        ("Corvin", "Mr. Venn", "Corvin Mr. Venn"),
        ("Mr. Venn", "Mrs. Venn", "Mr. & Mrs. Venn"),
        ("Corvin Hale", "Edith Venn", "Corvin Hale Edith Venn"),
    ],
)
def test_one_wrong_span_does_not_join_two_people(first, second, span):
    texts = dict.fromkeys("abc", f"[{first}] came. [{second}] left. " * 4)
    texts["c"] += f"[{span}]"
    assert names(collection(texts))[:-1] == [first, second] * 12


@pytest.mark.parametrize(
    "text", ["", " ", "-", ".", ", ,", "Bart", "Mr.", "X, Sir", "of", "úr", "(", ")"]
)
def test_a_span_that_holds_no_name_still_gets_an_entry(text):
    mentions = [Mention(0, 1, "PER", text, before="az és Mr. "), Mention(3, 4, "PER", text)]
    assert sum(len(entry.mentions) for entry in group_mentions(mentions)) == 2


def test_a_span_with_a_wrong_edge_does_not_rename_someone():
    found = names(mentions_in("[Ann Rose Venn] " * 3 + "[Ann Rose Venn Write], [A. R. Venn]"))
    assert found == ["Ann Rose Venn"] * 5
    assert names(mentions_in("[A. R. Venn]. " * 10 + "[R. Venn]")) == ["A. R. Venn"] * 11


def test_places_are_respelt_between_documents_but_not_within_one():
    assert pattern(collection({"a": "[Carlsbad]", "b": "[Karlsbad]"}, "LOC")) == "aa"
    assert pattern(collection({"a": "[Carlsbad], [Karlsbad]"}, "LOC")) == "ab"


@pytest.mark.parametrize(
    "name, heading",
    [
        ("George Gordon, Lord Byron", "Byron, George Gordon, Lord"),
        ("Alexander Baring, Baron Ashburton", "Ashburton, Alexander Baring, Baron"),
        ("Arthur Wellesley, 1st Duke of Wellington", "Wellington, Arthur Wellesley, 1st Duke of"),
        ("Alfred, Lord Tennyson (poet)", "Tennyson, Alfred, Lord (poet)"),
        ("Russell, Lord John", "Russell, Lord John"),
        ("Lloyd George, Sir David", "Lloyd George, Sir David"),
        ("Mary, Queen of Scots", "Mary, Queen of Scots"),
    ],
)
def test_a_peer_is_filed_under_the_name_in_the_title(name, heading):
    mentions = mentions_in("[Somebody]")
    (entry,) = group_mentions(mentions, {mentions[0]: name})
    assert entry.heading == heading
