"""TEI, whose elements could run together."""

import re
from collections.abc import Iterator

from spacy_nonlocal.formats.documents.flow import Gap, raised
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, parse_xml
from spacy_nonlocal.formats.earlier.flow import EarlierFlow
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_NAMES = re.compile(
    "(pers|place|org|geog|object|event)Name|name|rs|forename|surname|settlement|country|region"
    "|district|bloc"
)
_PARAGRAPHS = re.compile(
    r"p|ab|head|div\d?|text|front|body|back|group|lg|sp|speaker|list|item|table|row|cell|opener"
    "|closer|dateline|salute|signed|postscript|byline|trailer|argument|epigraph|titlePage|imprimatur"
    "|titlePart|doc(Title|Author|Imprint|Edition)|cast(List|Item|Group)|address|listBibl|u|entry"
    "|floatingText|surface|zone|person|place|org|note|figure"
)
_GAPS = {"l": Gap.BREAK, "addrLine": Gap.BREAK, "line": Gap.LINE} | dict.fromkeys(
    ("s", "stage", "label", "bibl", "space", "gap"), Gap.SPACE
)
_NAME_PARTS = ("forename", "surname", "roleName", "addName", "genName", "nameLink")
_ASIDES = ("note", "figure")
_LEFT_OUT = re.compile(
    "teiHeader|fw|del|surplus|figDesc|desc|index|interp(Grp)?|span(Grp)?|linkGrp|fs|certainty"
    "|metamark|formula|math|svg|egXML|binaryObject|witDetail|wit"
)
_NOTE_MARK = re.compile(r"\W*(\d{1,4}|[a-z]|[*†‡]+)\W*")


def read_tei(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record]:
    texts = _documents(parse_xml(file.text, file.path, reading))
    for number, element in enumerate(texts, 1):
        name = file.name if len(texts) == 1 else f"{file.name}:{element.get('id') or number}"
        yield _EarlierTei(element, file.path).flow.record(name)


def _documents(root: Element) -> list[Element]:
    members = root.elements("TEI", "TEI.2", "teiCorpus")
    own = [root] if not members or root.elements("text") else []
    return own + [text for member in members for text in _documents(member)]


class _EarlierTei:
    def __init__(self, document: Element, place: str) -> None:
        self.flow, self._after_word = EarlierFlow(place), False
        self._waiting = document.elements("text")  # notes join the end as they are met
        if not any(part.text().strip() for part in self._waiting):
            self._waiting = document.elements("sourceDoc", "body")
        for part in self._waiting:
            self._add(part)

    def _add(self, element: Element) -> None:
        is_paragraph = _PARAGRAPHS.fullmatch(element.name)
        gap = Gap.PARAGRAPH if is_paragraph else _GAPS.get(element.name, Gap.NONE)
        self.flow.gap(gap)
        follows_part = False
        for child in _read_children(element):
            if isinstance(child, Text):
                self._add_text(child)
            elif child.name in ("lb", "pb", "cb", "gb"):
                self.flow.gap(Gap.LINE)
                if child.get("break") == "no" or child.get("type") in ("inWord", "worddiv"):
                    self.flow.join()
            elif child.name in _ASIDES:
                self._waiting.append(child)
            elif child.name in ("w", "pc"):
                self._add_word(child)
            elif child.name == "g" and re.search("EOL(un)?hyphen", child.get("ref")):
                self.flow.join()
            elif not _is_left_out(child):
                if child.name in _NAME_PARTS and follows_part and not element.holds_text():
                    self.flow.gap(Gap.SPACE)
                follows_part = child.name in _NAME_PARTS
                self._add(child)
        self.flow.gap(gap)

    def _add_text(self, text: Text) -> None:
        self._after_word, parent = False, text.parent
        while parent.parent and _NAMES.fullmatch(parent.name):
            parent = parent.parent
        superscript = parent.name == "hi" and "sup" in parent.get("rend") + parent.get("rendition")
        self.flow.add(raised(text.value) if superscript else text.value)

    def _add_word(self, word: Element) -> None:
        if word.get("join") in ("left", "both"):
            self.flow.cancel_gap()
        elif word.name == "w" and self._after_word:
            self.flow.gap(Gap.SPACE)
        self._add(word)
        self._after_word = word.get("join") not in ("right", "both")
        if not self._after_word:
            self.flow.join()


def _read_children(element: Element) -> list[Element | Text]:
    if element.name in ("choice", "app", "rdgGrp"):
        options = [each for each in element.elements() if each.name not in _ASIDES]
        preferred = element.elements("corr", "reg", "expan", "lem", "rdgGrp")
        return [*(preferred or options)[:1], *element.elements(*_ASIDES)]
    if element.name in ("subst", "w") and not element.holds_text():
        return [*element.elements()]
    return element.children


def _is_left_out(element: Element) -> bool:
    if element.name == "am":
        return element.parent is not None and element.parent.name == "expan"
    if element.name == "ref" and re.search("(?i)note|fn|ftn", str(element.attributes)):
        return _NOTE_MARK.fullmatch(element.text()) is not None
    return _LEFT_OUT.fullmatch(element.name) is not None
