"""Writing XML in which users' text stays text."""

import re
from pathlib import Path
from xml.etree import ElementTree

from spacy_nonlocal.utils.files import replacing
from spacy_nonlocal.utils.terminal import printable

_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def add(
    parent: ElementTree.Element, tag: str, text: object = None, /, **attributes: object
) -> ElementTree.Element:
    """A new last child. An attribute that is None is left out."""
    given = {name: _plain(value) for name, value in attributes.items() if value is not None}
    child = ElementTree.SubElement(parent, tag, given)
    child.text = None if text is None else _plain(text)
    return child


def _plain(value: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(str(value)))


def write_xml(path: Path, root: ElementTree.Element) -> None:
    ElementTree.indent(root)
    with replacing(path) as scratch:
        ElementTree.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True)
