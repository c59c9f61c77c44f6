"""Filling the templates, and writing a page that needs no other file and can reach none."""

import base64
import hashlib
import json
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import cycle
from pathlib import Path
from typing import Any

import jinja2
from spacy.tokens import Doc

from spacy_nonlocal.mentions import Kind, kind_of
from spacy_nonlocal.recogniser.learning.tags import OUTSIDE
from spacy_nonlocal.utils.files import replacing

# The hues that displaCy's users know, paler so that a page of them is easy to read.
_KIND_COLOURS: dict[Kind | None, str] = {"person": "#cdc4fd", "place": "#ffc4a3", "body": "#a9eeee"}
_OWN_COLOURS = {OUTSIDE: "#dcdcdc", "GPE": "#fde3a7"}  # GPE and LOC are used side by side
_SPARE_COLOURS = ("#cdeeb0", "#f9c6e0", "#b9d9fb", "#e6d3bd", "#efef9c", "#f7b7b7", "#b7dfcb")


def label_colours(labels: Iterable[str]) -> dict[str, str]:
    return colours_in_order(sorted(set(labels)))


def colours_in_order(labels: list[str]) -> dict[str, str]:
    """A label that is added at the end changes no other's colour."""
    spare = cycle(_SPARE_COLOURS)
    of_kind = {label: _KIND_COLOURS.get(kind_of(label, subtypes=False)) for label in labels}
    return {label: _OWN_COLOURS.get(label) or of_kind[label] or next(spare) for label in labels}


def source_of(doc: Doc, number: int) -> str:
    return str(doc.user_data.get("source") or f"Document {number}")


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


def write_page(path: Path, name: str, scripts: list[str], data: Any, **values: Any) -> None:
    """Write the page `name`, whose `scripts` find `data` in the element with the id "data"."""
    style = _asset("common.css") + _asset(f"{name}.css")
    script = "\n".join(map(_asset, ["common.js", *scripts]))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "base-uri 'none'; form-action 'none'"
    )
    # With no "<" in it, nothing in the data can end its element.
    payload = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    page = render(
        f"{name}.html", style=style, script=script, policy=policy, payload=payload, **values
    )
    with replacing(path) as scratch:
        # A file name may hold a lone surrogate, and this spelling of one is valid JSON.
        scratch.write_bytes(page.encode("utf-8", "backslashreplace"))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
