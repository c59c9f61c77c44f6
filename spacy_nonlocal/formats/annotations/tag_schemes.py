"""From one tag a token, in any of the usual schemes, to spans."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.records import Range
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.mentions import Mention

OUTSIDE = ("O", "o")
UNKNOWN = ("-", "_", "?", "")
NUMBER = re.compile(r"-?\d{1,9}(\.0)?")
_PREFIXED = re.compile(r"([BIESLUM])[-_](\S.*)|([biesl])-(\S.*)|(u)-(\S.*)")
_SUFFIXED = re.compile(r"(\S+)-([BIES])")
_BETWEEN_TAGS = re.compile(r"[,|;](?=O$|O[,|;]|[BIESLU]-)")
_MOST_LAYERS = 10
_ROLES = {"B": "B", "I": "I", "M": "I", "E": "E", "L": "E", "S": "S", "U": "S"}


@lru_cache(maxsize=4096)
def split_tag(tag: str) -> tuple[str, str]:
    """The role and the label. Roles are B, I, E, S, O, ? for unknown, and '' for a bare label."""
    if tag in OUTSIDE:
        return "O", ""
    if tag in UNKNOWN:
        return "?", ""
    if tag in ("B", "I"):
        return tag, "ENTITY"
    if match := _PREFIXED.fullmatch(tag):
        prefix, label = filter(None, match.groups())
        return _ROLES[prefix.upper()], label
    if match := _SUFFIXED.fullmatch(tag):
        return match[2], match[1]
    return "", tag


def is_marked(tag: str) -> bool:
    """Whether this can hardly be anything but a tag."""
    return split_tag(tag)[0] not in ("", "?")


def begins_with_b(tags: Iterable[str]) -> bool:
    """Whether names usually open with B. In IOB1 they open with I, and that is no fault."""
    balance = 0
    previous = ""
    for role, label in map(split_tag, tags):
        if label and label != previous:
            balance += 1 if role in ("B", "S") else -1
        previous = label
    return balance > 0


def name_number(tag: object, reading: Reading, place: str) -> str:
    """The name that --labels gives to a numeric tag."""
    labels = reading.options.labels
    if labels is None:
        raise InputError(
            f"{place}: the tags are numbers. Name them in order with --labels, "
            "as in --labels O,B-PER,I-PER."
        )
    number = int(str(tag).removesuffix(".0"))
    # Data prepared for transformers marks the tokens that are not to be learnt in this way.
    if number in (-1, -100):
        return "-"
    if not 0 <= number < len(labels):
        raise InputError(
            f"{place}: there is a tag {number}, but --labels names only 0 to {len(labels) - 1}."
        )
    return labels[number]


def decode_tags(
    tags: Sequence[str],
    tokens: Sequence[Range],
    breaks: Iterable[int],
    expect_b: bool,
    reading: Reading,
    place_of: Callable[[int], str],
) -> tuple[list[Mention], list[Range]]:
    """The names and the unannotated stretches. `breaks` are the sentences' first tokens."""
    starts = set(breaks)
    if any(map(_BETWEEN_TAGS.search, set(tags))):
        first, *inner = _unstack(tags, reading, place_of)
        names, gaps = decode_tags(first, tokens, starts, expect_b, reading, place_of)
        for layer in inner:
            names += decode_tags(layer, tokens, starts, expect_b, reading, place_of)[0]
        return outermost(names), gaps
    spans: list[Mention] = []
    unknown: list[Range] = []
    open_until = unknown_until = -1
    for i, tag in enumerate(tags):
        if tag == "O":
            continue
        role, label = split_tag(tag)
        start, end = tokens[i]
        if role == "?":
            unknown.append((unknown.pop()[0] if unknown_until == i else start, end))
            unknown_until = i + 1
        if not label:
            continue
        inside = role not in ("B", "S")
        # As in the CoNLL scorer, no name runs on into the next sentence.
        if inside and open_until == i and spans[-1].label == label and i not in starts:
            start = spans.pop().start
        elif inside and expect_b and role:
            place = f"{place_of(i)}: {shown(tag)}"
            reading.repair("inside tag with no beginning", "read as a beginning", place)
        spans.append(Mention(start, end, label))
        open_until = -1 if role in ("E", "S") else i + 1
    return spans, unknown


def _unstack(
    tags: Sequence[str], reading: Reading, place_of: Callable[[int], str]
) -> list[list[str]]:
    """From tags such as "I-ORG|B-LOC" to layers, in which each name stays where it began."""
    layers = [["O"] * len(tags)]
    for i, tag in enumerate(tags):
        parts = _BETWEEN_TAGS.split(tag)[:_MOST_LAYERS]
        if len(parts) > 1:
            place = f"{place_of(i)}: {shown(tag)}"
            reading.repair("several tags on one token", "cut to the outermost name", place)
        layers += [["O"] * len(tags) for _ in range(len(parts) - len(layers))]
        free = list(layers)
        for part in sorted(parts, key=lambda part: split_tag(part)[0] not in ("I", "E")):
            role, label = split_tag(part)
            open_names = (("B", label), ("I", label)) if i and role in ("I", "E") else ()
            at = next((n for n, f in enumerate(free) if split_tag(f[i - 1]) in open_names), 0)
            free.pop(at)[i] = part
    return layers


def outermost(spans: list[Mention]) -> list[Mention]:
    """The spans that lie inside no other, in order. Of two on the same words, the first."""
    kept: list[Mention] = []
    for span in sorted(spans, key=lambda span: (span.start, -span.end)):
        if not kept or span.end > kept[-1].end:
            kept.append(span)
    return kept
