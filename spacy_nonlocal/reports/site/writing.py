"""From the entries of an index and their documents to all the pages of a site."""

from collections.abc import Iterable
from pathlib import Path

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.formats import Record
from spacy_nonlocal.reports.name_page import filing_key
from spacy_nonlocal.reports.site import entry_pages
from spacy_nonlocal.reports.site.edition import SECTIONS, Edition
from spacy_nonlocal.reports.site.folder import SiteFolder
from spacy_nonlocal.reports.site.search import write_search
from spacy_nonlocal.reports.site.text_pages import timeline_of_collection, write_text_pages


def write_site(
    folder: Path, entries: list[Entry], records: Iterable[Record], title: str = ""
) -> None:
    """Fill a new or empty folder. `records` are those that the entries came from, in order."""
    edition = Edition(entries, records)
    own = {s: [each for each in edition.entries if each.section is s] for s in SECTIONS.values()}
    sections = {section: found for section, found in own.items() if found}
    located = [each for each in edition.entries if each.has_point]
    menu = {f"{section.folder}.html": section.title for section in sections}
    menu["documents.html"] = "Documents"
    if located:
        menu["map.html"] = "Map"
    if entry_pages.network_people(edition):
        menu["network.html"] = "Network"
    site = SiteFolder(
        folder,
        site_title=title.strip() or "Index of names",
        menu=menu,
        credit=credit_for(entry.id for entry in entries),
    )
    years = [text.order[1].year for text in edition.texts if text.when]
    dated = timeline_of_collection(edition)
    site.write_page(
        "index.html",
        "home",
        edition=edition,
        sections=sections,
        years=" to ".join(map(str, dict.fromkeys(years[:1] + years[-1:]))),
        dated=dated if len({day["date"] for day in dated}) > 1 else [],
    )
    if located:
        located.sort(key=lambda each: filing_key(each.entry.name))
        places = [entry_pages.as_place(each) for each in located]
        unlocated = sum(not each.has_point for each in own[SECTIONS["place"]])
        site.write_page("map.html", "map", places=places, unlocated=unlocated)
    entry_pages.write_alphabets(site, edition)
    pairs = entry_pages.write_network(site, edition)
    entry_pages.write_entry_pages(site, edition, pairs)
    write_text_pages(site, edition)
    write_search(site, edition)
    site.finish()
