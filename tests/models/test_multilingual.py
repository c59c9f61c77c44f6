"""The bundled `multilingual`. The slow tests fetch the real encoder, or find it in HF_HOME."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
import spacy
from spacy.cli.package import package
from support import CORPUS, ROOT, corpus_docs, entities, run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalWarning, models
from spacy_nonlocal.recogniser.encoder import fetching, running
from spacy_nonlocal.utils.storage import StoredModel

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
LETTERS = {
    "de.txt": "Lieber Freund, gestern ist Frau Hollweg mit ihrem Bruder Eduard nach Salzburg "
    "gereist. Das Wetter war schlecht, und der Koffer blieb auf dem Bahnhof.",
    "mixed.txt": "Mon frère est arrivé à Marseille avec Honorine. Morgen fahren wir nach "
    "Innsbruck. Tell Mr. Ashcombe that the weather is fine.",
    "ru.txt": "Вчера Анна Петровна приехала из Саратова и осталась у нас на неделю.",
}
NAMES = [
    *(("Hollweg", "PER"), ("Eduard", "PER"), ("Salzburg", "LOC")),
    *(("Marseille", "LOC"), ("Honorine", "PER"), ("Innsbruck", "LOC"), ("Ashcombe", "PER")),
    *(("Анна Петровна", "PER"), ("Саратова", "LOC")),
]


@pytest.fixture
def real_encoder(made_once, monkeypatch):
    monkeypatch.setenv(fetching.CACHE_VARIABLE, str(made_once("encoder-cache", Path.mkdir)))


def test_it_is_small_and_has_a_card():
    assert sum(file.stat().st_size for file in models.MULTILINGUAL.rglob("*")) < 15_000_000
    meta = json.loads((models.MULTILINGUAL / "meta.json").read_bytes())
    card, notice = (
        (ROOT / name).read_text("utf-8") for name in ("docs/archive/multilingual.md", "NOTICE")
    )
    assert f"version {meta['version']}" in card and fetching.PINNED.revision in card
    assert all(value in notice for source in meta["sources"] for value in source.values())


def test_it_names_the_encoder_that_this_release_fetches():
    arrays = StoredModel.from_disk(models.MULTILINGUAL / models.COMPONENT).arrays()
    assert json.loads(str(arrays["encoder/checkpoint"])) == fetching.PINNED._asdict()


def test_its_tokenizer_cuts_articles_and_endings_from_names():
    tokens = spacy.load(models.MULTILINGUAL).make_doc("Hr. O'Hara, l'Italie, dell’Arno, Ankara'da")
    assert " ".join(t.text for t in tokens) == "Hr. O'Hara , l' Italie , dell’ Arno , Ankara 'da"


@pytest.mark.slow
def test_the_readme_s_command_tags_letters_in_several_languages(real_encoder):
    Path("letters").mkdir()
    for name, text in LETTERS.items():
        Path("letters", name).write_text(text, encoding="utf-8")
    readme = (ROOT / "README.md").read_text("utf-8")
    (line,) = re.findall(r"^spacy-nonlocal (tag multilingual .*)", readme, re.MULTILINE)
    assert "Warning" not in run_command(*shlex.split(line)).err
    with open("names.csv", encoding="utf-8-sig") as table:
        assert [(row["text"], row["label"]) for row in csv.DictReader(table)] == NAMES
    said = run_command("explain", "multilingual", "letters/de.txt", "--name", "Hollweg").out
    assert "the encoder reads it as the whole of PER" in said


@pytest.mark.slow
def test_it_scores_well_on_unseen_text_and_loses_nothing_by_teaching_itself(real_encoder):
    taught = spacy_nonlocal.train(CORPUS / "unlabeled", base="multilingual")
    base, mine = (
        spacy_nonlocal.evaluate(model, corpus_docs("test"))["f1"]
        for model in ("multilingual", taught)
    )
    assert base > 0.9 and mine > base - 0.015


@pytest.mark.slow
def test_neither_batch_nor_threads_change_a_result(real_encoder, texts, monkeypatch):
    nlp, results = spacy_nonlocal.load("multilingual"), []
    for threads, size in ((1, 1), (3, 100)):
        (fetching.cache_folder() / "scores.sqlite").unlink(missing_ok=True)
        monkeypatch.setattr(running, "count_threads", lambda threads=threads: threads)
        results.append([entities(doc) for doc in nlp.pipe(texts[:3], batch_size=size)])
    assert results[0] == results[1] and all(results[0])


@pytest.mark.slow
def test_it_can_be_packaged(real_encoder):
    Path("packages").mkdir()
    package(models.MULTILINGUAL, Path("packages"), create_sdist=False)
    (config,) = Path("packages").rglob("config.cfg")
    assert (
        "spacy-nonlocal[encoder]"
        in spacy.util.load_meta(config.parent / "meta.json")["requirements"]
    )
    found = spacy.load(config.parent)(LETTERS["de.txt"]).ents
    assert [(entity.text, entity.label_) for entity in found] == NAMES[:3]


@pytest.mark.slow
def test_a_collection_keeps_the_release_that_made_it(real_encoder, model_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(models, "MULTILINGUAL", model_path)
        run_command("index", "multilingual", CORPUS / "unlabeled", "-o", "old")
    nlp = spacy_nonlocal.load("multilingual")
    newer = entities(nlp(LETTERS["de.txt"]))
    with pytest.warns(NonlocalWarning, match="another release's multilingual"):
        spacy_nonlocal.use_collection(nlp, "old")
    assert entities(nlp(LETTERS["de.txt"])) != newer
    spacy_nonlocal.use_collection(nlp, None)
    assert entities(nlp(LETTERS["de.txt"])) == newer
