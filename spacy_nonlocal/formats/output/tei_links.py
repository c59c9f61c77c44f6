"""Links in TEI: `ref`, with `resp` and `cert` to say that it is ours. An editor's stay."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from spacy_nonlocal.formats.documents.tei.elements import OUR_RESP, own_link_confidence, ref_of
from spacy_nonlocal.formats.documents.tei.text import TeiText
from spacy_nonlocal.formats.documents.xml_tree import Element
from spacy_nonlocal.mentions import Mention

_NAME = re.compile(rb"<[^\s/>]+")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=/>]+)\s*=\s*("[^"]*"|'[^']*')""")


class Edit(NamedTuple):
    position: int
    text: str
    replaces: int = 0  # bytes


def link_attributes(name: Mention, is_p4: bool) -> dict[str, str]:
    """`cert` is that of the link. P4 has only `key`."""
    if is_p4:
        return {"key": name.ref.replace("#", "")} if name.ref else {}
    if not name.ref:
        return {"resp": OUR_RESP} | _cert(name.confidence)
    return {"ref": name.ref, "resp": OUR_RESP} | _cert(name.ref_confidence)


def _cert(confidence: float | None) -> dict[str, str]:
    return {"cert": "unknown" if confidence is None else f"{round(confidence, 2):g}"}


def written(attributes: dict[str, str]) -> str:
    return "".join(f" {name}={quoteattr(value)}" for name, value in attributes.items())


def link_elements(text: TeiText, names: list[Mention], data: bytes, is_p4: bool) -> Iterator[Edit]:
    """Refs for the names that the file already marks."""
    ends = [name.end for name in names]
    for element, start, end in text.name_elements():
        at = bisect_right(ends, start)
        if at == len(names) or names[at].start >= end:
            continue
        if names[at].ref.replace("#", "") != ref_of(element):
            yield from _edits(element, link_attributes(names[at], is_p4), data)


def _edits(element: Element, wanted: dict[str, str], data: bytes) -> Iterator[Edit]:
    if not (name := _NAME.match(data, element.start)):  # it stands in the text of an entity
        return
    is_ours, at = own_link_confidence(element) is not None, name.end()
    while attribute := _ATTRIBUTE.match(data, at):
        key, at = attribute[1].decode(), attribute.end()
        if (is_ours and key in ("ref", "resp", "cert")) or (
            key in wanted and not element.get(key).strip("# ")
        ):
            yield Edit(attribute.start(), "", at - attribute.start())
        else:
            wanted.pop(key, None)
    yield Edit(at, written(wanted))
