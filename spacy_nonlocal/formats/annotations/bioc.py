"""BioC XML, in which biomedical corpora are shared: passages, and annotations by offset."""

import re
from collections.abc import Iterator

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.offsets import Claim, settle
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Mention


def read_bioc(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    if "<passage" not in file.text:
        return None
    return _records(parse_xml(file.text, file.path, reading), file, reading)


def _records(root: Element, file: MarkupFile, reading: Reading) -> Iterator[Record]:
    annotated = reading.annotated and any(root.find("annotation"))
    for number, document in enumerate(root.find("document"), 1):
        place = f"{file.path}, document {number}"
        name = _value(document, "id").strip() or f"{file.name}:{number}"
        texts: list[str] = []
        spans: list[Mention] = []
        waiting = list(document.find("annotation")) if annotated else []
        size = 0
        for passage in document.find("passage"):
            for part in [passage] if _value(passage, "text") else passage.elements("sentence"):
                text = _value(part, "text")
                if waiting:
                    offset = _number(_value(part, "offset"), place)
                    own = [a for a in waiting if 0 <= _start(a, place) - offset < len(text)]
                    waiting = [each for each in waiting if each not in own]
                    claims = [c for each in own for c in _claims(each, offset, place, reading)]
                    found = settle(text, claims, reading, place)
                    spans += [Mention(size + a, size + b, label) for a, b, label, *_ in found]
                texts.append(text)
                size += len(text) + 2
        if waiting:
            raise InputError(f"{place}: an annotation lies in no passage. Mend its offset.")
        yield Record(
            "\n\n".join(texts), name, place, {"id": name}, spans=spans if annotated else None
        )


def _start(annotation: Element, place: str) -> int:
    return _number(next((each.get("offset") for each in annotation.find("location")), ""), place)


def _claims(annotation: Element, offset: int, place: str, reading: Reading) -> Iterator[Claim]:
    types = (each.text().strip() for each in annotation.find("infon") if each.get("key") == "type")
    label, quoted = next(types, "") or "annotation", _value(annotation, "text") or None
    locations = annotation.elements("location")
    if len(locations) > 1:
        reading.repair("discontinuous span", "read as one span for each piece", place)
        quoted = None
    for location in locations:
        start = _number(location.get("offset"), place) - offset
        yield Claim(start, start + _number(location.get("length"), place), label, quoted, place)


def _value(element: Element, name: str) -> str:
    return "".join(each.text() for each in element.elements(name))


def _number(text: str, place: str) -> int:
    if not re.fullmatch(r"\s*[0-9]{1,12}\s*", text):
        raise InputError(f"{place}: an offset or a length is missing or not a number. Mend it.")
    return int(text)
