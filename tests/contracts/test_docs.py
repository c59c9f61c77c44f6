"""The manual's examples run, its links lead somewhere, and it lists the whole public surface."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from importlib import metadata

import pytest
import typer
from support import CORPUS

import spacy_nonlocal
from spacy_nonlocal.cli import main, make_app
from spacy_nonlocal.recogniser.presets import preset_names
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.registry import FAMILIES
from spacy_nonlocal.utils.validation import as_config

ROOT = CORPUS.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|bash)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(page):
    return (ROOT / "docs" / page).read_text("utf-8")


def run_shell(script):
    for line in script.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "spacy-nonlocal" and not {">", "|", "<"} & set(arguments):
            with pytest.raises(SystemExit) as ended:
                main(arguments)
            assert not ended.value.code, line
        elif program:
            python = shlex.quote(sys.executable)
            line = re.sub(r"^python ", lambda _, python=python: f"{python} ", line)
            line = line.replace("spacy-nonlocal ", f"{python} -m spacy_nonlocal ")
            done = subprocess.run(line, shell=True, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.filterwarnings("default::spacy_nonlocal.errors.NonlocalWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(read(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, model_path, tmp_path, monkeypatch):
    shutil.copytree(CORPUS, tmp_path / "corpus")
    shutil.copytree(model_path, tmp_path / "model")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in EXAMPLE.findall(read(page)):
        if language == "bash":
            run_shell(code)
        else:
            exec(compile(code, str(page), "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", read(page), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_setting_is_documented_with_its_default():
    page = read("components.md")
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
    reading = set(re.findall(r"--[\w-]+", page.split("reading options")[1]))
    for name, command in typer.main.get_command(make_app()).commands.items():
        row = re.search(rf"^\| \[`{name}`.*", page, re.MULTILINE)[0]
        listed = set(re.findall(r"--[\w-]+", row)) | (reading if "reading" in row else set())
        assert listed == {flag for p in command.params for flag in p.opts if flag[:2] == "--"}
