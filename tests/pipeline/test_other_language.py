"""Tagging warns once when the text is plainly not in the model's language."""

import pickle
import sys
import warnings
from pathlib import Path

import pytest
import spacy
from support import entities, run_command, run_python

import spacy_nonlocal
from spacy_nonlocal import NonlocalWarning
from spacy_nonlocal.recogniser.text.language_watch import LanguageWatch, watch_of

NOTES = [
    "Lieber Karl, ich komme am Montag nach Wien.",
    "Bitte schreib mir, ob du dann zu Hause bist.",
    "Anna ist leider noch immer krank und kann nicht reisen.",
    "Wir haben uns sehr über deinen Brief gefreut.",
]
GERMAN = " ".join(NOTES)
FRENCH = (
    "Je ne sais pas si nous pourrons venir chez vous avant la fin du mois, car mon frère est "
    "toujours malade et il ne veut pas que je le laisse seul dans cette maison."
)
ENGLISH = (
    "She wrote to me again last week, and as you will want to have her very words I copy them out "
    "for you, though I do not believe that there is any truth in them at all."
)
NAMES = "Jan van der Berg, Maria de la Cruz, Otto von dem Busche, Anne du Bois, Ali al Din\n" * 20


def heard(texts, lang="en"):
    watch = LanguageWatch(lang, spacy.util.get_lang_class(lang).Defaults.stop_words)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for text in texts:
            watch.see_text(text, "")
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("lang", "texts", "guess"),
    [
        ("en", [GERMAN] * 3, "'de'"),
        ("en", NOTES, "'de'"),
        ("en", [FRENCH], "'fr'"),
        ("en", [ENGLISH] * 2000 + [FRENCH] * 2000, "'fr'"),
        ("de", [ENGLISH], "'en'"),
        ("en", ["Анна поехала в Москву, потому что там живёт её брат."], "another script"),
        ("en", ["王明昨天在北京见了他的老朋友。"] * 3, "another script"),
    ],
    ids=["long", "notes", "french", "late", "english", "russian", "chinese"],
)
def test_there_is_one_warning_with_a_guess_and_the_remedy(lang, texts, guess):
    [message] = heard(texts, lang)
    assert guess in message
    assert "multilingual" in message


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("en", f"{ENGLISH} “{FRENCH}”"),
        ("en", f"{ENGLISH} She signed it Анна Петровна Волкова, Москва, улица Тверская."),
        ("en", NAMES),
        ("en", "Leeds 2 Derby 1 won 14 drawn 3 lost 9 pts 31\n" * 30),
        ("en", "tbe ii il de la ne vv j 1 ot aud iu se en un lo e o a tlie wliich " * 20),
        ("en", "flour, sugar, eggs, butter, salt, yeast, milk, raisins, nutmeg, lard\n" * 10),
        ("en", ""),
        ("de", GERMAN),
        ("ja", "東京都知事選挙、田中氏当選。ソニー、トヨタ自動車、日本銀行総裁記者会見。"),
        ("xx", GERMAN),
        ("xx", "Анна поехала в Москву, потому что там живёт её брат."),
    ],
    ids=[
        "quotation",
        "script",
        "names",
        "table",
        "noise",
        "words",
        "empty",
        "german",
        "japanese",
        "any",
        "any-script",
    ],
)
def test_what_is_not_plainly_foreign_gives_none(lang, text):
    assert heard([text] * 5, lang) == []


def test_a_pipeline_warns_once_and_tags_the_same(model_path):
    nlp, quiet = spacy_nonlocal.load(model_path), spacy_nonlocal.load(model_path)
    watch_of(quiet).stop()
    with pytest.warns(NonlocalWarning, match="multilingual") as caught:
        docs = [*nlp.pipe(NOTES * 3), nlp(FRENCH)]
        pickle.loads(pickle.dumps(nlp))(FRENCH)
    assert len(caught) == 1
    assert [*map(entities, docs)] == [*map(entities, quiet.pipe([*NOTES * 3, FRENCH]))]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only forked processes share the watch")
def test_pipe_warns_once_with_several_processes(model_path):
    script = f"""
import multiprocessing, sys, spacy_nonlocal
multiprocessing.set_start_method("fork")
list(spacy_nonlocal.load(sys.argv[1]).pipe([{ascii(GERMAN)}] * 8, n_process=2, batch_size=2))
"""
    assert run_python(script, model_path).err.count("multilingual") == 1


@pytest.mark.usefixtures("in_an_empty_folder")
@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
@pytest.mark.parametrize(
    "arguments",
    [
        ["tag", "-o", "out.csv"],
        ["tag", "-o", "out.csv", "--no-collection"],
        ["index", "-o", "collection"],
        ["explain", "--limit", 1],
        ["evaluate"],
        pytest.param(["tag", "-o", "out.csv", "--n-process", 2], marks=pytest.mark.slow),
    ],
)
def test_each_command_warns_once_and_names_a_document(model_path, arguments):
    row = '{{"id": "note-{}", "text": "{}", "spans": [{{"start": 0, "end": 4, "label": "PER"}}]}}\n'
    rows = (row.format(n, f"Karl {n}: {note}") for n, note in enumerate(NOTES * 3))
    Path("notes.jsonl").write_text("".join(rows), encoding="utf-8")
    command, *options = arguments
    own_process = "--n-process" in options  # a worker's warning would not be captured otherwise
    printed = run_command(command, model_path, "notes.jsonl", *options, own_process=own_process)
    assert printed.err.count("multilingual") == 1
    assert "note-" in printed.err
