"""Cutting JSON and JSON Lines into records, each with its place."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.tag_schemes import is_marked
from spacy_nonlocal.formats.opening.streams import TextFile, count_lines
from spacy_nonlocal.formats.options import MAX_JSON_CHARACTERS, MAX_JSON_CONTAINERS, MAX_JSON_DEPTH
from spacy_nonlocal.formats.report import Reading

# A value, its line, and its number if it shares that line with others.
Item = tuple[Any, int, int | None]

_OPENING = re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[\s*")|\[\s*".*",\s*\{)')
_GAP = re.compile(r"[\s\ufeff]*")
_COMMA = re.compile(r"\s*,?\s*")
_WRAPPERS = ("annotations", "data", "examples", "documents", "records", "items", "tasks", "rows")


def _finite(number: str) -> float | None:
    """NaN and infinity, which Python writes but JSON lacks, pass through as null."""
    return value if math.isfinite(value := float(number)) else None


_DECODER = json.JSONDecoder(parse_constant=_finite, parse_float=_finite, strict=False)


def looks_like_json(head: str) -> bool:
    return _OPENING.match(head[:4096]) is not None


def is_pair(value: Any) -> bool:
    """Whether this is spaCy's (text, annotations)."""
    return (
        isinstance(value, list)
        and len(value) == 2
        and isinstance(value[0], str)
        and isinstance(value[1], dict | list)
    )


def is_tagged_sentence(value: Any) -> bool:
    """Whether this is a list of [token, tag] or [token, part of speech, tag]."""
    return (
        isinstance(value, list)
        and all(isinstance(row, list) and len(row) > 1 for row in value)
        and all(isinstance(cell, str) for row in value for cell in row)
        and any(is_marked(row[-1]) for row in value)
    )


def _holds_several(value: Any) -> bool:
    return isinstance(value, list) and not is_pair(value) and not is_tagged_sentence(value)


def json_items(file: TextFile, suffix: str, reading: Reading) -> Iterator[Item]:
    if not _one_value_a_line(file, suffix):
        yield from _whole_file(file)
        return
    for number, line in file.lines(separable=True):
        line = line.lstrip("\ufeff").strip()
        if not line:
            continue
        try:
            _check_containers(line, file, number)
            value, end = _parse(line, 0, file, number)
            if line[end:].strip() not in ("", ","):
                raise InputError(
                    f"{file.place(number)}: there is more after the JSON record, from column "
                    f"{end + 1}. Give each record a line of its own."
                )
        except InputError as error:
            reading.fail(error)
        else:
            yield from _unwrap(value, number)


def _one_value_a_line(file: TextFile, suffix: str) -> bool:
    first, second, *_ = [*re.split(r"[\r\n]+", file.head.strip(), maxsplit=2), ""]
    if first.strip() in ("[", "{"):
        return False
    if first.rstrip().endswith(("}", "]")) and second[:1] in ("{", "[", ""):
        return bool(second) or suffix != ".json"
    # The first line is incomplete: either it is broken, or the value goes on below.
    spread = first.rstrip().endswith((",", "[", "{")) and second[:1] != "{"
    return not (spread or first.startswith("[") or (suffix == ".json" and second[:1] != "{"))


def _whole_file(file: TextFile) -> Iterator[Item]:
    error = InputError(
        f"{file.path}: the file is over the limit of {MAX_JSON_CHARACTERS:,} characters for one "
        "JSON value. Save it as JSON Lines, one document a line."
    )
    text = file.text(MAX_JSON_CHARACTERS, error)
    _check_containers(text, file, 1)
    at = counted = 0
    line = 1
    while (at := _skip(_GAP, text, at)) < len(text):
        value, end = _parse(text, at, file, 1)
        if _holds_several(value) and count_lines(text[at:end]):
            at += 1
            for item in value:
                at = _skip(_COMMA, text, at)
                line, counted = line + count_lines(text[counted:at]), at
                yield item, line, None
                at = _DECODER.raw_decode(text, at)[1]
        else:
            line, counted = line + count_lines(text[counted:at]), at
            yield from _unwrap(value, line)
        at = end


def _check_containers(text: str, file: TextFile, line: int) -> None:
    if len(text) > MAX_JSON_CONTAINERS and text.count("[") + text.count("{") > MAX_JSON_CONTAINERS:
        raise InputError(
            f"{file.place(line)}: the JSON is over the limit of {MAX_JSON_CONTAINERS:,} lists and "
            "objects. Save it as JSON Lines, one document a line."
        )


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at


def _unwrap(value: Any, line: int) -> Iterator[Item]:
    """The records in a value that may be one, a list of them, or an object around such a list."""
    if isinstance(value, dict) and "text" not in value and "tokens" not in value:
        lists = [value[key] for key in _WRAPPERS if _holds_records(value.get(key))]
        if len(lists) == 1:
            value = lists[0]
    if _holds_several(value):
        for number, item in enumerate(value, 1):
            yield item, line, number
    else:
        yield value, line, None


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(
        is_pair(item)
        or (isinstance(item, dict) and "start" not in item and {"text", "tokens", "data"} & {*item})
        for item in value[:10]
    )


def _parse(text: str, at: int, file: TextFile, first_line: int) -> tuple[Any, int]:
    try:
        value, end = _DECODER.raw_decode(text, at)
        brackets = text.count("[", at, end) + text.count("{", at, end)
        if brackets <= MAX_JSON_DEPTH or not _too_deep(value):
            return value, end
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file.place(first_line + count_lines(text[: error.pos]))}: this is not valid JSON "
            f"({error.msg.removesuffix(' at')} at column {error.colno}). "
            "Mend the line, or export the file again if it was cut off."
        ) from None
    except ValueError:
        place = file.place(first_line + count_lines(text[:at]))
        raise InputError(f"{place}: a number here has too many digits to be read.") from None
    except RecursionError:
        pass
    raise InputError(
        f"{file.place(first_line + count_lines(text[:at]))}: the JSON is nested beyond the limit "
        f"of {MAX_JSON_DEPTH} levels. Flatten it."
    )


def _too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MAX_JSON_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
        if not level:
            return False
    return True
