"""EPUB: a book is one document, with its chapters in the order of its spine."""

import posixpath
from urllib.parse import unquote

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow
from spacy_nonlocal.formats.documents.gutenberg import without_wrappers
from spacy_nonlocal.formats.documents.html_pages import add_html
from spacy_nonlocal.formats.documents.markup_text import decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.unsupported import OCR, Unsupported
from spacy_nonlocal.formats.options import MAX_HTML_ELEMENTS
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_ENCRYPTION = "META-INF/encryption.xml"


def read_epub(file: ByteFile, suffix: str, reading: Reading) -> list[Record]:
    flow = Flow(file.path)
    for chapter in without_wrappers(chapter_texts(file, reading), file.path, reading):
        add_html(chapter, flow)
    if not flow.pieces:
        raise Unsupported(file.path, "an EPUB that holds only pictures", OCR)
    return [flow.record(file.name)]


def chapter_texts(file: ByteFile, reading: Reading) -> list[str]:
    def text(name: str) -> str:
        return decode_markup(file.archive.read(name), f"{file.path}/{name}", reading)[0]

    def tree(name: str) -> Element:
        return parse_xml(text(name), f"{file.path}/{name}", reading)

    packages = [each.get("full-path") for each in tree("META-INF/container.xml").find("rootfile")]
    chapters = _chapters(tree(packages[0]), posixpath.dirname(packages[0])) if packages else []
    if not chapters:
        raise InputError(f"{file.path}: this EPUB lists no chapters. Make or copy it again.")
    # Fonts are often encrypted in books that are otherwise open.
    locked = tree(_ENCRYPTION).find("CipherReference") if _ENCRYPTION in file.archive.names else ()
    if {unquote(each.get("URI")) for each in locked} & set(chapters):
        raise Unsupported(file.path, "an EPUB encrypted by DRM", "Get a copy without DRM.")
    file.archive.check_elements(chapters, MAX_HTML_ELEMENTS)
    return [*map(text, chapters)]


def _chapters(package: Element, folder: str) -> list[str]:
    items = {item.get("id"): item for item in package.find("item")}
    spine = (items.get(each.get("idref")) for each in package.find("itemref"))
    names = (
        posixpath.normpath(posixpath.join(folder, unquote(item.get("href").partition("#")[0])))
        for item in spine
        if item
        and "nav" not in item.get("properties").split()
        and not item.get("media-type").startswith("image/")
    )
    return list(dict.fromkeys(names))
