"""Looking up a record's fields, which may have been through a spreadsheet or a data frame."""

import ast
import json
import re
import warnings
from functools import lru_cache
from typing import Any

WORD_KEYS = ("tokens", "words", "tokenized_text", "token", "sentences", "sentence", "text")
TAG_KEYS = (
    "ner_tags", "ner", "ner_labels", "bio_tags", "iob_tags", "word_labels", "labels", "tags",
    "label", "tag", "entities",
)  # fmt: skip
SPAN_KEYS = (
    "entities", "ents", "label", "labels", "annotations", "annotation", "mentions", "ner",
    "ners", "entity_mentions", "entity_list",
)  # fmt: skip
_PACKED_KEYS = {*WORD_KEYS, *TAG_KEYS, *SPAN_KEYS, "spans"} - {"text", "sentence"}
_PACKED_SPANS = re.compile(r"""\[\s*\{[^{}]*["']start["']\s*:""")
_ITEM = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?\d+(?:\.\d*)?(?![\d.])""")
_NUMPY_SCALAR = re.compile(rf"np\.\w+\(({_ITEM.pattern})\)")


def key_like(data: dict[str, Any], *names: str) -> str | None:
    """The first of the names that the record has, in any case."""
    for name in names:
        if name in data:
            return name
    return _respelt(tuple(data), names)


@lru_cache(maxsize=1024)
def _respelt(keys: tuple[str, ...], names: tuple[str, ...]) -> str | None:
    spelt = {"_".join(key.lower().split()): key for key in keys}
    found = (spelt.get("_".join(name.lower().split())) for name in names)
    return next(filter(None, found), None)


def whole_number(value: Any) -> int | None:
    """An offset, which may have been through a spreadsheet and come out as "12" or 12.0."""
    if type(value) is int:
        return value
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 15:
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else None


def unpack_fields(data: dict[str, Any]) -> dict[str, Any]:
    """The record, with lists in place of the tokens, tags and spans that were saved as text."""
    unpacked = dict(data)
    for key, value in data.items():
        if isinstance(value, str) and value.lstrip()[:1] in ("[", "{"):
            name = "_".join(key.lower().split())
            if name in _PACKED_KEYS or (name != "text" and _PACKED_SPANS.match(value)):
                unpacked[key] = unpack(value)
    return unpacked


def unpack(cell: str) -> Any:
    """The list or object in a cell, as JSON, Python or NumPy prints it; or else the cell."""
    try:
        return json.loads(cell, parse_constant=lambda _: None)
    except (ValueError, RecursionError):
        source = _NUMPY_SCALAR.sub(r"\1", cell.strip())
    # NumPy prints no commas, and Python would take 'New' 'York' for one string.
    if "".join(_ITEM.sub("", source).split()) == "[]":
        source = f"[{','.join(_ITEM.findall(source))}]"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            value = ast.literal_eval(re.sub(r"(?<=[\])}])\s+(?=[\[({])", ",", source))
        return json.loads(json.dumps(value, allow_nan=False))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return cell
