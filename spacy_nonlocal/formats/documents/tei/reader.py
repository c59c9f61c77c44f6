"""From a TEI file to its records."""

import posixpath
from collections.abc import Iterator

from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.tei.inclusions import Assembly, loader
from spacy_nonlocal.formats.documents.tei.parts import documents_of, members, named_elements
from spacy_nonlocal.formats.documents.tei.text import TeiText
from spacy_nonlocal.formats.documents.xml_tree import Element
from spacy_nonlocal.formats.records import Record, TeiSelection, TeiSource
from spacy_nonlocal.formats.report import Reading


def read_tei(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record]:
    load = loader(file.location, file.name, reading)
    assembly = Assembly(file.text, file.name, file.path, load, reading)
    options = reading.options
    element = (options.text_field or "").rpartition(":")[2]
    selection = TeiSelection(element, options.split_tei, options.omit_notes)
    whole = TeiSource(file.name, 0, file.text, file.encoding, selection, tuple(assembly.files))
    source, count = whole, 0
    for member, name, place in _named_members(assembly, file):
        if element and not named_elements(member, element):
            reading.warn("TEI with no element that --text-field names was read whole", place)
        documents = list(documents_of(member, selection))
        if options.split_tei and len(documents) == 1:
            reading.note("TEI that has not several letters or dated entries stays whole", place)
        for document in documents:
            count += 1
            text = TeiText(
                document.extract, f"{place}, part {document.part}" if document.part else place
            )
            record = text.flow.record(f"{name}:{document.part}" if document.part else name)
            if not record.text and document.extract.taken:
                continue
            record.fields |= document.metadata.fields()
            record.tei = source._replace(part=count - 1)
            source = whole._replace(text="", included=())
            if reading.annotated:
                record.spans = text.names() or None
            else:
                record.marked = text.names()
            if not record.text:
                reading.note("a TEI document holds no text outside its header", record.place)
            yield record


def _named_members(assembly: Assembly, file: MarkupFile) -> Iterator[tuple[Element, str, str]]:
    """Each TEI element with its id and its place. One that is a file has that file's name."""
    found = members(assembly.root)
    several, number = len(found) > 1, 0
    for member in found:
        if path := assembly.roots.get(member):
            name = posixpath.normpath(posixpath.join(posixpath.dirname(file.name), path))
            yield member, name, f"{file.path}, in {path}"
        elif several:
            number += 1
            yield member, f"{file.name}:{member.get('id') or number}", f"{file.path}, text {number}"
        else:
            yield member, file.name, file.path
