"""A model with an encoder keeps the rules, and encodes each text once."""

import json
import pickle
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import pytest
import spacy
from support import CORPUS, corpus_docs, entities, run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalWarning
from spacy_nonlocal.jobs import encoding
from spacy_nonlocal.recogniser.encoder import memory, running
from spacy_nonlocal.recogniser.encoder.running import Transformer

TEXTS, SCORES = CORPUS / "unlabeled", Path("cache/scores.sqlite")


def afresh(nlp, texts, **batching):
    SCORES.unlink(missing_ok=True)
    return [entities(doc) for doc in nlp.pipe(texts, **batching)]


def test_results_depend_on_neither_batch_nor_threads_nor_cache(tiny_model, texts, monkeypatch):
    nlp, texts = spacy.load(tiny_model), [*texts[:5], "", " \n"]
    monkeypatch.setattr(running, "count_threads", lambda: 1)
    together = afresh(nlp, texts)
    assert sum(map(len, together)) > 30
    assert [entities(nlp(text)) for text in texts] == together
    assert afresh(nlp, texts[::-1], batch_size=1)[::-1] == together
    monkeypatch.setattr(running, "count_threads", lambda: 3)
    assert afresh(pickle.loads(pickle.dumps(nlp)), texts) == together


@pytest.mark.parametrize("output", ["out.jsonl", "out.html"])
def test_a_job_encodes_each_text_once_and_the_next_job_none(tiny_model, encoded, output):
    run_command("tag", tiny_model, TEXTS, "-o", output)
    count = len(encoded)
    assert count == len(set(encoded)) > 25
    run_command("tag", tiny_model, TEXTS, "-o", "again.csv", "--no-collection")
    assert len(encoded) == count


def test_an_interrupted_job_resumes(tiny_model, encoded, monkeypatch):
    encode = Transformer.encode

    def interrupted(self, windows):
        if len(encoded) > 20:
            raise KeyboardInterrupt
        return encode(self, windows)

    monkeypatch.setattr(encoding, "LETTERS_AT_ONCE", 3000)
    with monkeypatch.context() as patch:
        patch.setattr(Transformer, "encode", interrupted)
        assert run_command("tag", tiny_model, TEXTS, "-o", "out.jsonl", status=None).status
    before = len(encoded)
    run_command("tag", tiny_model, TEXTS, "-o", "out.jsonl")
    assert 20 < before < len(encoded) == len(set(encoded))


def test_the_bar_knows_the_whole_job(tiny_model, monkeypatch):
    counted = []

    def track(done, size, what, unit, total):
        counted.extend([total, *map(size, done)])
        return ()

    monkeypatch.setattr(encoding, "LETTERS_AT_ONCE", 3000)
    monkeypatch.setattr(encoding, "track_sized", track)
    run_command("tag", tiny_model, TEXTS, "-o", "out.jsonl")
    assert len(counted) > 5 and counted[0] == sum(counted[1:])


@pytest.mark.slow
def test_several_processes_give_the_same(tiny_model):
    run_command("tag", tiny_model, TEXTS, "-o", "two.jsonl", "--n-process", 2, own_process=True)
    SCORES.unlink()
    run_command("tag", tiny_model, TEXTS, "-o", "one.jsonl")
    assert Path("one.jsonl").read_bytes() == Path("two.jsonl").read_bytes()


def test_a_damaged_or_unusable_cache_changes_no_result(tiny_model, texts):
    nlp = spacy.load(tiny_model)
    expected = entities(nlp(texts[0]))
    with closing(sqlite3.connect(SCORES)) as database, database:
        database.execute("UPDATE kept SET value = zeroblob(length(value))")
    assert entities(nlp(texts[0])) == expected
    SCORES.write_bytes(b"not a database" * 100)
    with pytest.warns(NonlocalWarning, match="cannot be kept"):
        assert entities(nlp(texts[0])) == expected
    SCORES.unlink()
    SCORES.mkdir()
    assert entities(nlp(texts[0])) == expected


def test_entries_last_a_month_from_their_last_use(monkeypatch):
    Path("cache").mkdir()
    for day, written, read in ((0, [b"a", b"b"], []), (20, [], [b"a"]), (40, [b"c"], [])):
        monkeypatch.setattr(memory, "_today", lambda day=day: day)
        memory.SCORES.keep(dict.fromkeys(written, b"scores"))
        memory.SCORES.recall(read)
    assert list(memory.SCORES.recall([b"a", b"b", b"c"])) == [b"a", b"c"]


def test_an_explanation_has_the_encoder_s_share(tiny_model, texts):
    nlp = spacy.load(tiny_model)
    evidence = spacy_nonlocal.explain(nlp, nlp(texts[0]).ents[0])
    assert any("the encoder reads it as" in each.feature for each in evidence.contributions)
    assert sum(each.score for each in evidence.contributions) == pytest.approx(evidence.score, 1e-4)


def test_a_decision_overrules_it(tiny_model):
    name = spacy.load(tiny_model)((TEXTS / "postcard-lina.txt").read_text("utf-8")).ents[0].text
    Path("decisions.csv").write_text(f"name,label\n{name},MISC\n", encoding="utf-8")
    arguments = TEXTS / "postcard-lina.txt", "--decisions", "decisions.csv", "-o", "-"
    spans = json.loads(run_command("tag", tiny_model, *arguments).out)["spans"]
    assert {span["label"] for span in spans if span["text"] == name} == {"MISC"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "我们昨天从北京坐火车到了上海，王先生在车站等我们。",
            "Chinese characters, written without",
        ),
        ("เมื่อวานนี้เราเดินทางจากกรุงเทพไปเชียงใหม่โดยรถไฟ", "Thai script, written without spaces"),
        (
            "سافر أحمد من القاهرة إلى الإسكندرية في الصباح الباكر",
            "Arabic script, which has no capitals",
        ),
    ],
    ids=["Chinese", "Thai", "Arabic"],
)
def test_it_says_once_where_it_does_badly(tiny_model, text, message):
    nlp = spacy.load(tiny_model)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nlp("Вчера Иван приехал из Москвы в Тверь и остался там на неделю.")
        nlp(f"{corpus_docs('dev')[0].text} {text}")
        assert not caught
        nlp(text), nlp(text)
    assert len(caught) == 1 and message in str(caught[0].message)
