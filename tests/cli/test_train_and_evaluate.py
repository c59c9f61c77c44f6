"""The train and evaluate commands."""

import errno
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import spacy
from support import CORPUS, corpus_docs, entities

from spacy_nonlocal import NonlocalWarning, build_collection, use_collection
from spacy_nonlocal.cli import main
from spacy_nonlocal.formats import Record, read_texts
from spacy_nonlocal.jobs import model_folder
from spacy_nonlocal.jobs.training import sampling, teacher

QUICK = ["--set", "features=[words]", "--set", "training.iterations=3"]
QUICK += ["--set", "training.members=1", "--set", "training.folds=2"]
DEV, TEST = CORPUS / "dev.jsonl", CORPUS / "test.jsonl"
shows_warnings = pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")


def status_of(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder. Any error but our own fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found, printed = status_of(*arguments), capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    path = tmp_path_factory.mktemp("quick") / "model"
    assert status_of("train", DEV, "-o", path, *QUICK) == 0
    return path


@pytest.fixture(scope="module")
def ruler(tmp_path_factory):
    nlp = spacy.blank("en")
    names = {e.text for doc in corpus_docs("dev") for e in doc.ents if e.label_ == "PER"}
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PERSON", "pattern": n} for n in names])
    path = tmp_path_factory.mktemp("ruler") / "model"
    nlp.to_disk(path)
    return path


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_help_imports_no_spacy():
    code = "from spacy_nonlocal.cli import main; main(['train', '--help'])"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code], capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "--teacher" in done.stdout and "typer" in imported
    assert not imported & {"spacy", "numpy", "whoosh", "pycrfsuite"}


def test_training_repeats_for_a_seed_and_prints_dev_scores(run, quick):
    printed = run("train", DEV, "-o", "model", "--dev", TEST, *QUICK)
    assert contents("model") == contents(quick)
    assert printed.out == run("evaluate", "model", TEST).out
    run("train", DEV, "-o", "model", *QUICK, "--set", "training.seed=1")
    assert contents("model")["prf_ner/arrays.npz"] != contents(quick)["prf_ner/arrays.npz"]
    assert os.listdir() == ["model"]


def test_a_models_config_trains_the_same_model(run, quick):
    run("train", DEV, "-o", "model", "--config", quick / "config.cfg")
    assert contents("model") == contents(quick)


def test_a_shown_preset_is_a_config(run, quick):
    Path("my.cfg").write_text(run("train", "--show-preset", "local").out)
    run("train", DEV, "-o", "model", "--config", "my.cfg", *QUICK)
    assert contents("model") == contents(quick)


@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
def test_a_config_may_be_one_block_in_another_language(run):
    Path("my.cfg").write_text("[components.prf_ner.training]\nl2 = 2.5\n")
    printed = run("train", DEV, "-o", "model", "--config", "my.cfg", "--lang", "nl", *QUICK)
    assert "--lang en" in printed.err
    nlp = spacy.load("model")
    assert (nlp.lang, nlp.config["components"]["prf_ner"]["training"]["l2"]) == ("nl", 2.5)


def test_a_config_may_source_a_frozen_component(run, ruler):
    shutil.copytree(ruler, "rules")
    Path("my.cfg").write_text(
        '[components.entity_ruler]\nsource = "rules"\n[components.names]\nfactory = "prf_ner"\n'
        '[training]\nfrozen_components = ["entity_ruler"]\n'
    )
    assert "an input" in run("train", DEV, "-o", "rules", "--config", "my.cfg", status=1).err
    run("train", DEV, "-o", "model", "--config", "my.cfg", *QUICK)
    shutil.rmtree("rules")
    nlp = spacy.load("model")
    assert nlp.pipe_names == ["entity_ruler", "names"]
    labels = {e.label_ for gold in corpus_docs("dev") for e in nlp(gold.text).ents}
    assert {"PERSON", "LOC"} <= labels


def test_a_model_keeps_no_text_and_needs_no_source_file(run):
    name = "private $list 100%.txt"
    Path(name).write_text("Kelmouth\nGarside\n")
    Path("plain.csv").write_text("body\n" + "Some Zzyzxian words here\n" * 600)
    sources = ["--lexicon", name, "--unlabeled", "plain.csv", "--text-field", "body"]
    run("convert", DEV, "-o", "gold.conll")
    features = ["--set", "features=[words,lexicons]"]
    run("train", "gold.conll", "-o", "model", *QUICK, *features, *sources)
    for path in (name, "plain.csv", "gold.conll"):
        os.remove(path)
    plain = b"".join(data for path, data in contents("model").items() if "prf_ner" not in path)
    assert not any(word in plain for word in (b"Zzyzxian", b"Kelmouth", b"$list", b"gold.conll"))
    nlp = spacy.load("model")
    assert nlp(corpus_docs("dev")[0].text).ents
    assert any(key.startswith("lexicons/") for key in nlp.get_pipe("prf_ner").stored.arrays())


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (["--preset", "best"], "default"),
        (["--preset", "local", "--config", "x.cfg"], "not both"),
        (["--config", "x.cfg"], "x.cfg: there is no such file"),
        (["--dev", "gone.conll"], "gone.conll"),
        (["--lang", "english"], "xx for any"),
        (["--teacher", "gone"], "gone"),
        (["--set", "seed"], "KEY=VALUE"),
        (["--set", "seed=1"], "training"),
        (["--set", "training.sede=1"], "folds"),
        (["--set", "training.seed.x=1"], "Set seed"),
        (["--set", "training.seed=one"], "whole number"),
        (["--set", "training.algorithm=sgd"], "lbfgs"),
        (["--set", "features=[wrods]"], "words"),
        (["--set", "features=3"], "features"),
        (["--set", "threshold=high"], "threshold"),
        (["--set", "threshold=2"], "from 0 to 1"),
    ],
)
def test_wrong_options_are_refused_with_the_choices(run, arguments, expected):
    error = run("train", DEV, "-o", "model", *arguments, status=1).err
    assert expected in error and len(error) < 1000
    assert not os.listdir()


@pytest.mark.parametrize(
    "config, expected",
    [
        ("", "[components.prf_ner]"),
        ("not a config", "my.cfg"),
        ("[components.prf_ner]\nfactory = 1\nfactory = 2", "my.cfg"),
        ('[components.x]\nfactory = "prf_nre"', "prf_ner"),
        ("[components.prf_ner]\nfeatuers = []", "features, attributes"),
        ("[components.prf_ner]\nthreshold = ${paths.none}", "paths"),
        ('[components.prf_ner]\n[nlp]\npipeline = ["other"]', "other"),
        ('[components.prf_ner]\n[nlp]\nlang = "zz"', "zz"),
        ('[components.prf_ner]\n[nlp]\nbatch_size = "many"', "batch_size"),
        ("[components.prf_ner]\n[initialize.components.prf_ner]\nlexicon = 1", "lexicon"),
        ('[components.prf_ner]\n[initialize]\nvectors = "gone"', "gone"),
        ('[components.prf_ner]\n[training]\nfrozen_components = ["prf_ner"]', "source ="),
        ('[components.ner]\nsource = "gone"\n[components.prf_ner]', "gone"),
        ("[components.tagger]\n[components.prf_ner]", "source ="),
        ("[components.prf_ner]\n[training]\niterations = 5", "[components.NAME.training]"),
        ("[components.prf_ner]\n[training]\nfrozen_components = 3", "frozen_components"),
        ('[components.prf_ner]\n[training.optimizer]\n@optimizers = "x"', "Adam"),
        ("[components.prf_ner]\n[initialize.components.prf_nre]", "Choose from: prf_ner"),
        ("[components.prf_ner]\n[nlp]\npipeline = 3", '["prf_ner"]'),
        ("[components.sentencizer]", "nothing to train"),
    ],
)
def test_a_wrong_config_is_refused_briefly(run, config, expected):
    Path("my.cfg").write_text(config)
    error = run("train", DEV, "-o", "model", "--config", "my.cfg", status=1).err
    assert expected in error and len(error) < 1000


@pytest.mark.parametrize(
    "content, expected", [("", "empty"), ('{"text": "No names.", "spans": []}', "no entities")]
)
def test_a_training_set_with_nothing_to_learn_leaves_the_old_model(run, quick, content, expected):
    shutil.copytree(quick, "model")
    Path("gold.jsonl").write_text(content)
    assert expected in run("train", "gold.jsonl", "-o", "model", status=1).err
    assert contents("model") == contents(quick)


@pytest.mark.parametrize(
    "output",
    ["data", "data/gold.jsonl", "data/model", "link", ".", "notes", "notes/a", "notes/a/b", "used"],
)
def test_a_model_never_replaces_other_files(run, quick, output):
    shutil.copytree(quick, "used")
    for path in map(Path, ("data/gold.jsonl", "notes/a", "notes/config.cfg", "used/mine.txt")):
        path.parent.mkdir(exist_ok=True)
        path.write_text("not even readable: the check comes first")
    os.symlink("data", "link")
    before = contents(".")
    assert run("train", "data", "-o", output, status=1).err.startswith(f"Error: {output}: ")
    assert contents(".") == before


def test_a_full_disk_leaves_the_old_model(run, quick, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    shutil.copytree(quick, "model")
    monkeypatch.setattr("spacy_nonlocal.utils.storage.StoredModel.to_disk", fail)
    assert "No space left" in run("train", DEV, "-o", "model", *QUICK, status=1).err
    assert os.listdir() == ["model"] and contents("model") == contents(quick)


KILLED_WHILE_SAVING = """
import os, shutil, signal, sys
from pathlib import Path
from spacy_nonlocal.jobs import model_folder

left = int(sys.argv[1])
if sys.argv[2] == "False":
    model_folder._exchange = lambda *_: False

def count(event, _):
    global left
    left -= event in ("os.rename", "shutil.rmtree")
    if not left and event != "os.kill":
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(count)
with model_folder.replacing_model(Path("model")) as scratch:
    shutil.copytree("new", scratch, dirs_exist_ok=True)
"""


@pytest.mark.parametrize("swaps, moment", [(True, 1), *((False, n) for n in range(1, 5))])
def test_a_kill_while_saving_leaves_a_whole_model(run, quick, ruler, swaps, moment):
    shutil.copytree(quick, "model")
    shutil.copytree(ruler, "new")
    done = subprocess.run([sys.executable, "-c", KILLED_WHILE_SAVING, str(moment), str(swaps)])
    assert done.returncode == -signal.SIGKILL
    if not os.path.exists("model"):
        run("evaluate", "model", DEV)
    assert contents("model") in (contents(quick), contents(ruler))
    with model_folder.replacing_model(Path("model")) as scratch:
        shutil.copytree(quick, scratch, dirs_exist_ok=True)
    assert sorted(os.listdir()) == ["model", "new"]


def test_a_student_learns_its_teachers_labels_from_standard_input(run, ruler, monkeypatch):
    text = "\n\n".join(doc.text for doc in corpus_docs("dev"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    monkeypatch.setattr(sampling, "LONGEST_PIECE", 2000)
    run("train", "-", "-o", "model", "--teacher", ruler, *QUICK, "--set", "training.iterations=12")
    taught = {(e.start_char, e.end_char, e.label_) for e in spacy.load(ruler)(text).ents}
    fitted = {entity[:3] for entity in entities(spacy.load("model")(text))}
    assert len(taught & fitted) > 0.6 * len(taught | fitted)


def test_a_teacher_gets_a_collection_of_the_input(nlp, tmp_path):
    records = list(read_texts([TEST]))
    examples = teacher.taught_examples(spacy.blank("en"), nlp, records)
    assert nlp.get_pipe("prf_ner").collection is None
    build_collection(nlp, [record.text for record in records], tmp_path / "index")
    use_collection(nlp, tmp_path / "index")
    for example in examples:
        expected = [entity[:3] for entity in entities(nlp(example.text))]
        assert [entity[:3] for entity in entities(example.reference)] == expected


def test_a_teacher_labels_a_bounded_draw_from_all_of_a_long_text(monkeypatch):
    monkeypatch.setattr(sampling, "LONGEST_PIECE", 200)
    monkeypatch.setattr(sampling, "MOST_WORDS", 1000)
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PER", "pattern": "Ann Lee"}])
    book = Record("\n\n".join(f"{number} was met by Ann Lee." for number in range(2000)))
    with pytest.warns(NonlocalWarning, match="limit is 1,000"):
        texts = [example.text for example in teacher.taught_examples(nlp, nlp, [book])]
    assert 900 < sum(len(text.split()) for text in texts) <= 1000
    assert all(len(text) <= 200 and text.strip().endswith("Lee.") for text in texts)
    numbers = [int(text.split()[0]) for text in texts]
    assert numbers == sorted(numbers) and numbers[0] < 500 and numbers[-1] > 1500


def test_a_teacher_that_finds_nothing_is_refused(run):
    spacy.blank("en").to_disk("blank")
    assert "teacher" in run("train", DEV, "-o", "model", "--teacher", "blank", status=1).err


def scores(run, *arguments):
    return json.loads(run("evaluate", *arguments, "--json").out)


def test_evaluate_agrees_with_spacy_and_knows_seen_names(run, nlp, model_path):
    found = scores(run, model_path, TEST, "--no-collection", "-o", "errors.html")
    examples = [spacy.training.Example(nlp.make_doc(d.text), d) for d in corpus_docs("test")]
    assert found["f1"] == pytest.approx(nlp.evaluate(examples)["ents_f"])
    known = {"".join(e.text.split()) for doc in corpus_docs("train") for e in doc.ents}
    names = ["".join(e.text.split()) for doc in corpus_docs("test") for e in doc.ents]
    assert found["seen"]["gold"] == sum(name in known for name in names)
    assert found["against"] is None and "<html" in Path("errors.html").read_text()


def test_a_named_collection_goes_to_the_model_that_made_it(run, nlp, model_path, quick, texts):
    build_collection(nlp, texts, "index")
    own = scores(run, model_path, TEST)
    assert own == scores(run, model_path, TEST, "--collection", "index")
    assert own != scores(run, model_path, TEST, "--no-collection")
    both = scores(run, quick, TEST, "--against", model_path, "--collection", "index")
    assert both["against"]["other_f1"] == own["f1"] > both["f1"]
    assert both["against"]["p_value"] < 0.05
    assert "another model" in run("evaluate", quick, TEST, "--collection", "index", status=1).err


@shows_warnings
def test_evaluate_takes_any_pipeline_and_maps_its_labels(run, ruler):
    assert "only the model has PERSON" in run("evaluate", ruler, DEV).err
    others = ["--ignore", "LOC", "--ignore", "ORG", "--ignore", "MISC"]
    printed = run("evaluate", ruler, DEV, "--map", "PERSON=PER", *others, "--json")
    found = json.loads(printed.out)
    assert found["recall"] > 0.9 and found["seen"] is None and "Warning" not in printed.err
    assert "neither side" in run("evaluate", ruler, DEV, "--ignore", "misc").err


def test_gold_boundaries_inside_a_token_are_not_given_away(run):
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "LOC", "pattern": "Kel"}])
    nlp.to_disk("model")
    record = {"text": "To Kelmouth", "spans": [{"start": 3, "end": 6, "label": "LOC"}]}
    Path("gold.jsonl").write_text(json.dumps(record))
    assert scores(run, "model", "gold.jsonl")["predicted"] == 0


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (["--collection", "gone"], "no collection at gone"),
        (["--collection", "a", "--no-collection"], "not both"),
        (["--map", "PER"], "FROM=TO"),
        (["--map", "A=B", "--map", "A=C"], "two names"),
        (["--against", "gone"], "gone"),
        (["-o", "scores.json"], "--json"),
    ],
)
def test_evaluate_refuses_wrong_options(run, quick, arguments, expected):
    assert expected in run("evaluate", quick, DEV, *arguments, status=1).err


@pytest.mark.parametrize("part", ["prf_ner/arrays.npz", "config.cfg", "meta.json", "tokenizer"])
def test_a_damaged_model_is_refused_and_can_be_replaced(run, quick, part):
    shutil.copytree(quick, "model")
    os.truncate(f"model/{part}", 40)
    assert "model" in run("evaluate", "model", DEV, status=1).err
    model_folder.check_model_output(Path("model"), [DEV])
