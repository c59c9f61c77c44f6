"""An index of names as a page from A to Z, for reading and printing."""

import re
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.grouping.forms import fold, folded_words, without_possessive
from spacy_nonlocal.entities.grouping.titles import TITLES
from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.formats.pagination import Page
from spacy_nonlocal.reports.templates import write_page
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable

_FILED_AS = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i"})


class IndexLine(NamedTuple):
    heading: str
    number: int  # of the entry that it is, or refers to
    is_reference: bool = False


def documents_of(entry: Entry) -> list[tuple[str, int, str]]:
    """Each document that mentions it, how often, and on which pages if that is known."""
    pages: dict[str, list[Page | None]] = defaultdict(list)
    for mention in entry.mentions:
        pages[mention.document].append(mention.page)
    return [(document, len(found), _page_ranges(found)) for document, found in pages.items()]


def _page_ranges(found: list[Page | None]) -> str:
    pages = [page for page in dict.fromkeys(found) if page is not None]
    runs: list[list[Page]] = []
    for page in pages:
        if runs and isinstance(page, int) and runs[-1][-1] == page - 1:
            runs[-1].append(page)
        else:
            runs.append([page])
    ranges = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return ranges and f"{'pp' if len(pages) > 1 else 'p'}. {ranges}"


def sections_of(entries: list[Entry]) -> dict[str, list[IndexLine]]:
    """The headings and references under each letter, in order."""
    lines = []
    for number, entry in enumerate(entries):
        lines.append(IndexLine(entry.heading, number))
        lines += [IndexLine(variant, number, True) for variant in _references(entry)]
    sections = defaultdict(list)
    for line in sorted(lines, key=lambda line: (filing_key(line.heading), line.number)):
        sections[_letter(line.heading)].append(line)
    return sections


def write_name_page(path: Path, entries: list[Entry]) -> None:
    documents = {mention.document for entry in entries for mention in entry.mentions}
    mentions = sum(len(entry.mentions) for entry in entries)
    write_page(
        path,
        "names",
        [],
        None,
        summary=f"{count_of(len(entries), 'entry', 'entries')} for {count_of(mentions, 'mention')} "
        f"in {min(documents) if len(documents) == 1 else count_of(len(documents))}",
        labels=Counter(entry.label for entry in entries).most_common(),
        sections=list(sections_of(entries).items()),
        entries=entries,
        several=len(documents) > 1,
        documents_of=documents_of,
        other_variants=other_variants,
        credit=credit_for(entry.id for entry in entries),
        shown=printable,
    )


def other_variants(entry: Entry) -> list[str]:
    """Those that differ from the name, and from each other, by more than case or a possessive."""
    forms = {fold(without_possessive(entry.name)): entry.name}
    for variant in entry.variants:
        forms.setdefault(fold(without_possessive(variant)), variant)
    return list(forms.values())[1:]


def _references(entry: Entry) -> list[str]:
    """The variants that a reader would look for elsewhere in the alphabet, without titles."""
    references = {filing_key(entry.heading)[:3]: ""}
    for variant in other_variants(entry):
        words = without_possessive(variant).split()
        while len(words) > 1 and fold(words[0]).rstrip(".") in (*TITLES, "m", "the"):
            del words[0]
        name = " ".join(words)
        if not set(folded_words(name)) & set(folded_words(entry.heading)[:1]):
            references.setdefault(filing_key(name)[:3], name)
    return list(references.values())[1:]


def filing_key(heading: str) -> str:
    """Word by word, with a surname before the longer names that begin with it."""
    parts = (" ".join(folded_words(part)) for part in heading.split(","))
    return re.sub(r"^\W+", "", "\t".join(parts).translate(_FILED_AS))


def _letter(heading: str) -> str:
    """The section. A script without capitals may have thousands of signs, so it gets one."""
    first = filing_key(heading)[:1]
    if not first.isalpha():
        return "#"
    if first.islower():
        return first.upper()
    return unicodedata.name(first, "other").split()[0].title().replace("Cjk", "CJK")
