"""The manual's examples run, its links lead somewhere, and it lists the whole public surface."""

import argparse
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
import typer
from reviewing import Review
from spacy.cli import app as spacy_app
from support import CORPUS, run_command

import spacy_nonlocal
from spacy_nonlocal.cli import make_app
from spacy_nonlocal.recogniser.presets import preset_names
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.registry import FAMILIES
from spacy_nonlocal.utils.validation import as_config

ROOT = CORPUS.parent
DOCS, PACKAGE = ROOT / "docs", ROOT / "spacy_nonlocal"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMANDS = typer.main.get_command(make_app()).commands
# These need a network, a cluster or the benchmarks' data. test_project.py runs the project.
CANNOT_RUN = re.compile(r"^pip |^dask |--scheduler |^python -m (benchmarks|spacy project)")
# test_multilingual.py runs the README's, since the encoder is a download, and slow.
CANNOT_RUN = re.compile(rf"{CANNOT_RUN.pattern}| multilingual ")


def read(page):
    return (DOCS / page).read_text("utf-8")


def steps_of(page):
    """Each Python block and each shell line that can run here."""
    for language, code in BLOCK.findall(read(page)):
        assert language in ("python", "sh", "text", "ini"), f"{page} has a {language!r} block"
        if language == "python":
            yield language, code
        elif language == "sh":
            lines = code.replace("\\\n", " ").splitlines()
            yield from ((language, line) for line in lines if line and not CANNOT_RUN.search(line))


def run_line(line):
    words = shlex.split(line, comments=True)
    words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    match words:
        case ["spacy-nonlocal", "review", *arguments]:
            with Review(Path.cwd(), *arguments) as review:
                assert review.get("question")["question"]["contexts"]
            Path("decisions.csv").touch()
        case ["spacy-nonlocal", *arguments]:
            printed = run_command(*arguments).out
        case ["python", "-m", "spacy", *arguments]:
            assert not spacy_app(arguments, standalone_mode=False), line
        case _:
            printed = subprocess.check_output(words, text=True)
    if target:
        Path(target).write_text(printed, "utf-8")


@pytest.mark.filterwarnings("default::spacy_nonlocal.errors.NonlocalWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[] if page.parent == ROOT else [pytest.mark.slow])
        for page in PAGES
        if any(steps_of(page))
    ],
)
def test_the_examples_run(page, request, tmp_path, monkeypatch):
    steps = list(steps_of(page))
    shutil.copytree(CORPUS, tmp_path / "corpus")
    if any(re.search(r'[ "]model[ "]', code) for _, code in steps if page.parent != ROOT):
        shutil.copytree(request.getfixturevalue("model_path"), tmp_path / "model")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in steps:
        if language == "sh":
            run_line(code)
        else:
            exec(compile(code, str(page), "exec"), names)


def lines_that_start(start):
    manual = "\n".join(map(read, PAGES)).replace("\\\n", " ")
    found = re.findall(rf"^{start} ?(.*)|`{start} ?([^`]*)`", manual, re.MULTILINE)
    return sorted({"".join(each) for each in found})


def test_every_option_in_an_example_exists():
    lines = [line.split() for line in lines_that_start("spacy-nonlocal (?=[a-z])")]
    assert len(lines) > 20
    for name, *arguments in lines:
        flags = {flag for option in COMMANDS[name].params for flag in option.opts}
        assert {word for word in arguments if re.match(r"--?[a-z]", word)} <= flags


@pytest.mark.slow
@pytest.mark.parametrize("line", lines_that_start("python -m (?=benchmarks)"))
def test_a_benchmark_takes_the_arguments_shown(line, monkeypatch):
    class Parsed(Exception):
        pass

    def parse_and_stop(parser, parse=argparse.ArgumentParser.parse_args):
        parse(parser)
        raise Parsed

    module, *arguments = shlex.split(line)
    monkeypatch.syspath_prepend(ROOT)
    monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.setattr(sys, "argv", [module, *arguments])
    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    with pytest.raises(Parsed):
        runpy.run_module(module, run_name="__main__")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", read(page))):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    contents = read(PAGES[0]).split("## Manual")[1]
    assert [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in contents] == []


def test_the_pages_that_the_code_names_exist():
    folders = [PACKAGE, ROOT / "benchmarks", ROOT / "scripts"]
    files = [file for each in folders for end in ("py", "cfg") for file in each.rglob(f"*.{end}")]
    named = {page for file in files for page in re.findall(r"docs/([\w/-]+\.md)", read(file))}
    assert named and [page for page in named if not (DOCS / page).exists()] == []


def test_the_architecture_names_every_part_and_no_other():
    page = read("code/architecture.md").split("A model, in format")[0]
    paths = set(re.findall(r"`([\w/]+(?:/|\.py))`", page))
    homes = ROOT, PACKAGE, PACKAGE / "recogniser"
    assert [path for path in paths if not any((home / path).exists() for home in homes)] == []
    parts = {file.parent.name + "/" for home in homes[1:] for file in home.glob("*/__init__.py")}
    assert parts - paths == set()


def test_every_setting_is_documented_with_its_default():
    page = read("training/settings.md")
    for section, values in as_config(Settings()).items():
        if isinstance(values, dict):
            table = page.split(f"| `{section}.` |")[1].split("\n\n")[0]
            shown = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", table, re.MULTILINE))
            assert set(shown) == set(values)
            for name, value in values.items():
                if not isinstance(value, list | str):
                    assert json.loads(shown[name].strip("`")) == value, name
    assert [name for name in FAMILIES if f"`{name}`" not in page] == []


def test_the_public_surface_is_listed():
    page = read("interface.md")
    factories = metadata.distribution("spacy-nonlocal").entry_points.select(group="spacy_factories")
    for name in [*spacy_nonlocal.__all__, *factories.names, *preset_names()]:
        assert re.search(rf"[`.]{name}[`(]", page), name


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_s_options_are_listed_and_explained_on_its_page(name):
    interface = read("interface.md")
    reading = set(re.findall(r"--[\w-]+", interface.split("reading options")[1]))
    row = re.search(rf"^\| \[`{name}`\]\((.*?)\).*", interface, re.MULTILINE)
    listed = set(re.findall(r"--[\w-]+", row[0])) | (reading if "reading" in row[0] else set())
    assert listed == {flag for p in COMMANDS[name].params for flag in p.opts if flag[:2] == "--"}
    explained = set(re.findall(r"--[\w-]+", BLOCK.sub("", read(row[1]))))
    assert listed - reading - explained <= {"--output"}


def test_the_credits_of_the_word_lists_are_installed():
    notice = read(ROOT / "NOTICE")
    sources = json.loads(read(PACKAGE / "models/english/meta.json"))["sources"]
    assert {"GeoNames", "CC BY 4.0"} <= set(sources[0].values())
    assert all(value in notice for source in sources for value in source.values())
    assert re.search(r'license-files = \[[^]]*"NOTICE"', read(ROOT / "pyproject.toml"))
