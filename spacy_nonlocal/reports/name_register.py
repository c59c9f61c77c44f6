"""An index of names as a TEI register, which can be given as a register again."""

import re
from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import RegisterEntry, made_id
from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.entities.registers.tei_lists import OWN_ID
from spacy_nonlocal.mentions import Kind, kind_of
from spacy_nonlocal.reports.xml_files import add, write_xml

# The list, its item and the item's name.
_ELEMENTS: dict[Kind | None, tuple[str, str, str]] = {
    "person": ("listPerson", "person", "persName"),
    "place": ("listPlace", "place", "placeName"),
    "body": ("listOrg", "org", "orgName"),
    None: ("list", "item", "name"),
}
AUTHORITY_ADDRESSES = {
    "gnd": "https://d-nb.info/gnd/",
    "viaf": "https://viaf.org/viaf/",
    "wikidata": "https://www.wikidata.org/entity/",
    "geonames": "https://www.geonames.org/",
}


def write_register(path: Path, entries: list[Entry]) -> None:
    root = Element("TEI", xmlns="http://www.tei-c.org/ns/1.0")
    about = add(add(root, "teiHeader"), "fileDesc")
    add(add(about, "titleStmt"), "title", "Index of names")
    add(add(about, "publicationStmt"), "p", credit_for(e.id for e in entries) or None)
    add(add(about, "sourceDesc"), "p", "Made by spacy-nonlocal from the names in the documents.")
    body, taken = add(add(root, "text"), "body"), Counter[str]()
    for kind, (list_tag, tag, name_tag) in _ELEMENTS.items():
        own = sorted((e for e in entries if _kind(e) == kind), key=_place_in_list)
        holder = add(body, list_tag) if own else body
        for entry in own:
            xml_id, own_id = _ids(entry, taken)
            item = add(holder, tag, **{"xml:id": xml_id})
            _add_names(item, name_tag, entry)
            _add_facts(item, entry)
            if own_id:
                add(item, "idno", own_id, type=OWN_ID if taken[own_id] == 1 else "shared")
            _add_mentions(item, entry)
    if not entries:
        add(body, "p", "No names were found.")
    write_xml(path, root)


def _kind(entry: Entry) -> Kind | None:
    return (entry.registered and entry.registered.kind) or kind_of(entry.label)


def _place_in_list(entry: Entry) -> tuple[str, str]:
    return entry.heading.casefold(), entry.id or entry.new_id


def _ids(entry: Entry, taken: Counter[str]) -> tuple[str, str]:
    """Its xml:id, and its own id if that cannot be one, as a number or an address cannot."""
    own = entry.id or entry.new_id or made_id(entry.name, _kind(entry))
    taken[own] += 1
    if taken[own] == 1 and _is_xml_name(own):
        return own, ""
    return made_id(entry.name, _kind(entry), f"{own} {taken[own]}"), own


def _is_xml_name(text: str) -> bool:
    try:
        return bool(re.fullmatch(r"[\w.-]+", text)) and fromstring(f"<{text}/>").tag == text
    except ParseError:
        return False


def _add_names(item: Element, tag: str, entry: Entry) -> None:
    add(item, tag, entry.name, type="main" if _kind(entry) else re.sub(r"\W", "_", entry.label))
    listed = entry.registered.names if entry.registered else ()
    for name in dict.fromkeys([*listed, *entry.variants]):
        if name != entry.name:
            add(item, tag, name, type="variant" if name in listed else "found")


def _add_facts(item: Element, entry: Entry) -> None:
    known = entry.registered or RegisterEntry("", ())
    if item.tag == "person":
        for part, names in (("forename", known.forenames), ("surname", known.surnames)):
            for name in names:
                if " " not in name:  # which would be read as a whole name
                    add(item, "persName", name, type=part)
        if known.sex:
            add(item, "sex", value=known.sex.upper())
        for event, year in (("birth", known.born), ("death", known.died)):
            if year:
                add(item, event, when=f"{'-' * (year < 0)}{abs(year):04}")
    if item.tag == "place":
        if entry.latitude is not None and entry.longitude is not None:
            add(add(item, "location"), "geo", f"{entry.latitude} {entry.longitude}")
        for area in known.within:
            add(add(item, "location", type="within"), "placeName", area)
    for scheme, number in known.authorities:
        add(item, "idno", AUTHORITY_ADDRESSES[scheme] + number, type=scheme)


def _add_mentions(item: Element, entry: Entry) -> None:
    note = add(item, "note", type="mentions")
    documents = {mention.document_key for mention in entry.mentions}
    add(note, "measure", unit="mentions", quantity=len(entry.mentions))
    add(note, "measure", unit="documents", quantity=len(documents))
    for which, date in (("first", entry.first_date), ("last", entry.last_date)):
        if date:
            add(note, "date", date, type=which, **{"when-iso": re.sub(r"[^\d-]", "", date)})
