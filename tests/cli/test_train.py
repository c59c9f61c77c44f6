"""The train command."""

import errno
import io
import os
import shutil
import signal
from pathlib import Path

import pytest
import spacy
from support import CORPUS, QUICK_FLAGS, contents, corpus_docs, entities, run_command, run_python

from spacy_nonlocal import NonlocalWarning, build_collection, use_collection
from spacy_nonlocal.formats import Record, read_texts
from spacy_nonlocal.jobs import model_folder
from spacy_nonlocal.jobs.training import sampling, teacher

DEV, TEST = CORPUS / "dev.jsonl", CORPUS / "test.jsonl"
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def test_help_imports_no_spacy():
    code = """
        import atexit, sys
        from spacy_nonlocal.cli import main
        atexit.register(lambda: print(*sys.modules, file=sys.stderr))
        main(["train", "--help"])
    """
    printed = run_python(code)
    imported = set(printed.err.split())
    assert "--teacher" in printed.out and "typer" in imported
    assert not imported & {"spacy", "numpy", "whoosh", "pycrfsuite"}


def test_training_repeats_for_a_seed_and_prints_dev_scores(quick):
    printed = run_command("train", DEV, "-o", "model", "--dev", TEST, *QUICK_FLAGS)
    assert contents("model") == contents(quick)
    assert printed.out == run_command("evaluate", "model", TEST).out
    run_command("train", DEV, "-o", "model", *QUICK_FLAGS, "--set", "training.seed=1")
    assert contents("model")["prf_ner/arrays.npz"] != contents(quick)["prf_ner/arrays.npz"]
    assert os.listdir() == ["model"]


def test_a_models_config_trains_the_same_model(quick):
    run_command("train", DEV, "-o", "model", "--config", quick / "config.cfg")
    assert contents("model") == contents(quick)


def test_a_shown_preset_is_a_config(quick):
    Path("my.cfg").write_text(run_command("train", "--show-preset", "local").out)
    run_command("train", DEV, "-o", "model", "--config", "my.cfg", *QUICK_FLAGS)
    assert contents("model") == contents(quick)


@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
def test_a_config_may_be_one_block_in_another_language():
    Path("my.cfg").write_text("[components.prf_ner.training]\nl2 = 2.5\n")
    printed = run_command(
        "train", DEV, "-o", "model", "--config", "my.cfg", "--lang", "nl", *QUICK_FLAGS
    )
    assert "--lang en" in printed.err
    nlp = spacy.load("model")
    assert (nlp.lang, nlp.config["components"]["prf_ner"]["training"]["l2"]) == ("nl", 2.5)


def test_a_config_may_source_a_frozen_component(ruler):
    shutil.copytree(ruler, "rules")
    Path("my.cfg").write_text(
        '[components.entity_ruler]\nsource = "rules"\n[components.names]\nfactory = "prf_ner"\n'
        '[training]\nfrozen_components = ["entity_ruler"]\n'
    )
    assert (
        "an input" in run_command("train", DEV, "-o", "rules", "--config", "my.cfg", status=1).err
    )
    run_command("train", DEV, "-o", "model", "--config", "my.cfg", *QUICK_FLAGS)
    shutil.rmtree("rules")
    nlp = spacy.load("model")
    assert nlp.pipe_names == ["entity_ruler", "names"]
    labels = {e.label_ for gold in corpus_docs("dev") for e in nlp(gold.text).ents}
    assert {"PERSON", "LOC"} <= labels


def test_a_model_keeps_no_text_and_needs_no_source_file():
    name = "private $list 100%.txt"
    Path(name).write_text("Kelmouth\nGarside\n")
    Path("plain.csv").write_text("body\n" + "Some Zzyzxian words here\n" * 600)
    sources = ["--lexicon", name, "--unlabeled", "plain.csv", "--text-field", "body"]
    run_command("convert", DEV, "-o", "gold.conll")
    features = ["--set", "features=[words,lexicons]"]
    run_command("train", "gold.conll", "-o", "model", *QUICK_FLAGS, *features, *sources)
    text = corpus_docs("dev")[0].text
    before = entities(spacy.load("model")(text))
    for path in (name, "plain.csv", "gold.conll"):
        os.remove(path)
    files = [Path("model", path) for path in contents("model") if "prf_ner" not in path]
    plain = b"".join(file.read_bytes() for file in files)
    assert not any(word in plain for word in (b"Zzyzxian", b"Kelmouth", b"$list", b"gold.conll"))
    nlp = spacy.load("model")
    assert entities(nlp(text)) == before != []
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
def test_wrong_options_are_refused_with_the_choices(arguments, expected):
    error = run_command("train", DEV, "-o", "model", *arguments, status=1).err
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
def test_a_wrong_config_is_refused_briefly(config, expected):
    Path("my.cfg").write_text(config)
    error = run_command("train", DEV, "-o", "model", "--config", "my.cfg", status=1).err
    assert expected in error and len(error) < 1000


@pytest.mark.parametrize(
    "content, expected", [("", "empty"), ('{"text": "No names.", "spans": []}', "no entities")]
)
def test_a_training_set_with_nothing_to_learn_leaves_the_old_model(quick, content, expected):
    shutil.copytree(quick, "model")
    Path("gold.jsonl").write_text(content)
    assert expected in run_command("train", "gold.jsonl", "-o", "model", status=1).err
    assert contents("model") == contents(quick)


@pytest.mark.parametrize(
    "output",
    ["data", "data/gold.jsonl", "data/model", "link", ".", "notes", "notes/a", "notes/a/b", "used"],
)
def test_a_model_never_replaces_other_files(quick, output):
    shutil.copytree(quick, "used")
    for path in map(Path, ("data/gold.jsonl", "notes/a", "notes/config.cfg", "used/mine.txt")):
        path.parent.mkdir(exist_ok=True)
        path.write_text("not even readable: the check comes first")
    os.symlink("data", "link")
    before = contents(".")
    assert run_command("train", "data", "-o", output, status=1).err.startswith(f"Error: {output}: ")
    assert contents(".") == before


def test_a_full_disk_leaves_the_old_model(quick, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    shutil.copytree(quick, "model")
    monkeypatch.setattr("spacy_nonlocal.utils.storage.StoredModel.to_disk", fail)
    assert "No space left" in run_command("train", DEV, "-o", "model", *QUICK_FLAGS, status=1).err
    assert os.listdir() == ["model"] and contents("model") == contents(quick)


KILLED_WHILE_SAVING = """
import os, shutil, signal, sys
from pathlib import Path
from spacy_nonlocal.jobs import model_folder
from spacy_nonlocal.utils import folders

left = int(sys.argv[1])
if sys.argv[2] == "False":
    folders._exchange = lambda *_: False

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
def test_a_kill_while_saving_leaves_a_whole_model(quick, ruler, swaps, moment):
    shutil.copytree(quick, "model")
    shutil.copytree(ruler, "new")
    run_python(KILLED_WHILE_SAVING, moment, swaps, status=-signal.SIGKILL)
    if not os.path.exists("model"):
        run_command("evaluate", "model", DEV)
    assert contents("model") in (contents(quick), contents(ruler))
    with model_folder.replacing_model(Path("model")) as scratch:
        shutil.copytree(quick, scratch, dirs_exist_ok=True)
    assert sorted(os.listdir()) == ["model", "new"]


def test_a_student_learns_its_teachers_labels_from_standard_input(ruler, monkeypatch):
    text = "\n\n".join(doc.text for doc in corpus_docs("dev"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    monkeypatch.setattr(sampling, "LONGEST_PIECE", 2000)
    run_command(
        "train",
        "-",
        "-o",
        "model",
        "--teacher",
        ruler,
        *QUICK_FLAGS,
        "--set",
        "training.iterations=12",
    )
    taught = {(e.start_char, e.end_char, e.label_) for e in spacy.load(ruler)(text).ents}
    fitted = {entity[:3] for entity in entities(spacy.load("model")(text))}
    assert len(taught & fitted) > 0.95 * len(taught | fitted)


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


def test_a_teacher_that_finds_nothing_is_refused():
    spacy.blank("en").to_disk("blank")
    assert "teacher" in run_command("train", DEV, "-o", "model", "--teacher", "blank", status=1).err
