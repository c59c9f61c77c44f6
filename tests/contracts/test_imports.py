"""Imports run one way, those inside functions and for type checking included."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import spacy_nonlocal
from spacy_nonlocal.recogniser.tagging.registry import FAMILIES

PACKAGE = Path(spacy_nonlocal.__file__).parent
# For each folder, its parts from the bottom up. A part imports only from the lines above its own.
LAYERS = {
    "": """
        errors mentions models
        utils
        formats
        recogniser
        entities
        reports
        pipeline
        jobs
        api review
        __init__
        cli
        __main__
    """,
    "recogniser.": """
        settings presets
        text
        learning
        collection resources
        retrieval
        features evaluation
        papers encoder
        tagging
        training explanation
    """,
}
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports_of(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    own = [name.partition(".")[2] for name in names if name.startswith("spacy_nonlocal.")]
    return {name if name in MODULES else name.rpartition(".")[0] or "__init__" for name in own}


GRAPH = {module: imports_of(path) for module, path in MODULES.items()}


def test_no_module_imports_itself_by_any_route():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(MODULES)


@pytest.mark.parametrize("folder", LAYERS)
def test_each_part_imports_only_from_those_below_it(folder):
    level = {part: n for n, line in enumerate(LAYERS[folder].split("\n")) for part in line.split()}
    parts = {
        tuple(each.removeprefix(folder).split(".")[0] for each in (module, other))
        for module, imported in GRAPH.items()
        for other in imported
        if module.startswith(folder) and other.startswith(folder)
    }
    assert len(parts) > 30
    assert [(a, b) for a, b in sorted(parts) if a != b and level[a] <= level[b]] == []


def nodes_of(path, kind):
    return [n for n in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(n, kind)]


def test_a_class_name_means_one_thing():
    names = Counter(n.name for path in MODULES.values() for n in nodes_of(path, ast.ClassDef))
    assert len(names) > 200
    assert [name for name, count in names.items() if count > 1] == []


def test_nothing_asks_for_a_feature_family_by_name():
    asking = re.compile(
        r"""(families|fitted)(\[|\.get\()"(\w+)"|"(\w+)" (not )?in \S*(families|features)\b"""
    )
    texts = [path.read_text(encoding="utf-8") for path in MODULES.values()]
    asked = {found[3] or found[4] for text in texts for found in asking.finditer(text)}
    assert asked and not asked & FAMILIES.keys()
