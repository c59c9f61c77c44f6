"""XML, HTML and SGML files: their encoding, and the reader that their first element calls for."""

import re
from collections.abc import Iterable, Iterator

from spacy_nonlocal.formats.annotations.columns.row_files import TABULAR
from spacy_nonlocal.formats.documents.flow import Flow, Gap
from spacy_nonlocal.formats.documents.markup_text import MarkupFile, decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, parse_xml
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.unsupported import Unsupported
from spacy_nonlocal.formats.options import MAX_MARKUP_BYTES
from spacy_nonlocal.formats.readers import HTML_SUFFIXES, MARKUP_FORMATS, offer
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

# A comment, or else the start of the first element. Declarations begin with <! or <?.
_FIRST_ELEMENT = re.compile(
    r"<!--.*?(?:-->|\Z)|<\?[^>]*|<!ENTITY\s[^\"'>]*(?:\"[^\"]*\"|'[^']*')?"
    r"|<(?:[\w.-]+:)?([^\W\d][\w.-]*)",
    re.DOTALL,
)
_METADATA = re.compile(
    "mets|mods(Collection)?|dc|RDF|trpDoc(Metadata)?|schema|grammar|stylesheet|svg|ncx|plist"
)


def read_markup(file: ByteFile, suffix: str, reading: Reading) -> Iterable[Record] | None:
    opening = file.opening.lstrip()
    if not opening.startswith("<") and not (suffix in HTML_SUFFIXES and "<" in opening):
        return None
    if suffix in (*TABULAR, ".md", ".markdown") and not re.match(
        r"(?i)<(\?xml|!doc|html)", opening
    ):
        return None
    text, encoding = decode_markup(file.read(MAX_MARKUP_BYTES), file.path, reading)
    markup = MarkupFile(file.path, file.name, text, encoding, file.location)
    root = next((found[1] for found in _FIRST_ELEMENT.finditer(text) if found[1]), "")
    return offer(MARKUP_FORMATS, root, markup, suffix, reading)


def read_other_xml(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record]:
    """XML of an unknown kind, of which only the user can say where the text is."""
    root = parse_xml(file.text, file.path, reading)
    chosen = (reading.options.text_field or "").rpartition(":")[2]
    elements = [root] if root.name == chosen else list(root.find(chosen))
    if not elements:
        if _METADATA.fullmatch(root.name):
            remedy = "Give the files that it describes, or their folder."
            raise Unsupported(file.path, f"metadata in XML ({root.name})", remedy, has_text=False)
        sizes: dict[str, int] = {}
        _measure(root, sizes)
        names = ", ".join(map(shown, sorted(sizes, key=lambda name: -sizes[name])[:6]))
        raise Unsupported(
            file.path,
            f"XML of an unknown kind ({root.name[:40]})",
            "Name the element that holds a document's text with --text-field. "
            f"Those with most text are: {names}.",
        )
    for number, element in enumerate(elements, 1):
        flow = Flow(f"{file.path}, <{chosen}> {number}")
        _add(element, flow)
        yield flow.record(f"{file.name}:{number}")


def _measure(element: Element, sizes: dict[str, int]) -> int:
    size = sum(
        len(child.value.strip()) if isinstance(child, Text) else _measure(child, sizes)
        for child in element.children
    )
    sizes[element.name] = sizes.get(element.name, 0) + size
    return size


def _add(element: Element, flow: Flow) -> None:
    gap = Gap.NONE if element.holds_text() else Gap.PARAGRAPH
    for child in element.children:
        if isinstance(child, Text):
            flow.add(child.value)
        else:
            flow.gap(gap if child.children else Gap.SPACE)
            _add(child, flow)
