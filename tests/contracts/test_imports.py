"""Imports run one way, those inside functions and for type checking included."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import spacy_nonlocal

PACKAGE = Path(spacy_nonlocal.__file__).parent
# From the bottom up. A part imports only from the lines above its own.
LAYERS = """
    errors terminal files arrays chunking locking user_data heap
    progress validation storage presets models
    settings
    text formats
    learning decisions
    collection resources pages grouping
    retrieval
    features evaluation
    papers
    tagging
    training explanation
    pipeline reports
    jobs
    api review
    __init__
    cli
    __main__
"""
LEVEL = {part: n for n, line in enumerate(LAYERS.split("\n")) for part in line.split()}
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


def test_each_part_imports_only_from_those_below_it():
    parts = {(m.split(".")[0], i.split(".")[0]) for m, imported in GRAPH.items() for i in imported}
    assert len(parts) > 50
    assert [(a, b) for a, b in sorted(parts) if a != b and LEVEL[a] <= LEVEL[b]] == []
