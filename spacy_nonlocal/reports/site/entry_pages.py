"""The index from A to Z, a page for each entry, and one for each pair of the network."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, groupby
from typing import Any, NamedTuple

from spacy_nonlocal.entities.grouping.forms import tidy
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.excerpts import in_context
from spacy_nonlocal.reports.name_page import other_variants, sections_of
from spacy_nonlocal.reports.name_register import AUTHORITY_ADDRESSES
from spacy_nonlocal.reports.site.addresses import FileNames, page_address
from spacy_nonlocal.reports.site.edition import SECTIONS, Edition, PublishedEntry
from spacy_nonlocal.reports.site.folder import SiteFolder
from spacy_nonlocal.reports.site.texts import PublishedText, spelt_date
from spacy_nonlocal.utils.progress import track

_LINES = 2000  # beyond which each letter of the index has its own page
_MENTIONS = 400  # on a page
_COMPANIONS = 12
_NETWORK_PEOPLE, _NETWORK_PAIRS, _PAIRS_OF_EACH = 60, 200, 3
_AUTHORITIES = {"gnd": "GND", "viaf": "VIAF", "wikidata": "Wikidata", "geonames": "GeoNames"}

PairAddresses = dict[frozenset[PublishedEntry], str]


class QuotedMention(NamedTuple):
    before: str
    name: str
    after: str
    address: str
    where: str
    is_probable: bool


def write_alphabets(folder: SiteFolder, edition: Edition) -> None:
    for section in SECTIONS.values():
        own = [each for each in edition.entries if each.section is section]
        letters = sections_of([each.entry for each in own])
        alike = Counter((each.entry.heading, each.gloss) for each in own)
        glosses = [
            each.gloss if alike[each.entry.heading, each.gloss] == 1 else _first_seen(edition, each)
            for each in own
        ]
        is_long = sum(map(len, letters.values())) > _LINES
        names, first = FileNames(), page_address(section.folder)
        anchors = {letter: names.claim("", letter.lower())[1:] for letter in letters}
        page_of = {
            letter: page_address(f"{section.folder}-{anchor}") if is_long and number else first
            for number, (letter, anchor) in enumerate(anchors.items())
        }
        for address in dict.fromkeys(page_of.values()):
            folder.write_page(
                address,
                "alphabet",
                section=section,
                entries=own,
                glosses=glosses,
                letters={k: lines for k, lines in letters.items() if page_of[k] == address},
                anchors=anchors,
                page_of=page_of,
            )


def _first_seen(edition: Edition, each: PublishedEntry) -> str:
    """For namesakes whom nothing else tells apart."""
    return f"in {edition.text_of[edition.by_date(each.entry.mentions)[0].document_key].title}"


def network_people(edition: Edition) -> list[int]:
    """The numbers of the most mentioned people, without those who meet none of the others."""
    most = [n for n, person in enumerate(edition.people) if person.companions][:_NETWORK_PEOPLE]
    return sorted({n for pair in combinations(most, 2) if pair in edition.pairs for n in pair})


def write_network(folder: SiteFolder, edition: Edition) -> PairAddresses:
    """The most mentioned people, and for each line between them the passages behind it."""
    drawn = network_people(edition)
    if not drawn:
        return {}
    among = Counter({p: edition.pairs[p] for p in combinations(drawn, 2) if p in edition.pairs})
    ranked = [pair for pair, _ in among.most_common()]
    kept = set(ranked[:_NETWORK_PAIRS])
    for number in drawn:
        kept.update([pair for pair in ranked if number in pair][:_PAIRS_OF_EACH])
    shared: dict[tuple[int, int], list[Mention]] = defaultdict(list)
    for passage in edition.passages:
        first = {number: mention for number, mention in reversed(passage) if number <= drawn[-1]}
        for pair in kept.intersection(combinations(sorted(first), 2)):
            shared[pair] += [first[number] for number in pair]

    names, addresses, pairs = FileNames(), {}, []
    for pair in (pair for pair in ranked if pair in kept):
        two = sorted((edition.people[number] for number in pair), key=lambda each: each.path)
        path = names.claim("together", " ".join(each.path.partition("/")[2] for each in two))
        mentions = edition.by_date(shared[pair])
        _write_mentions(folder, edition, path, "pair", mentions, two=two, count=among[pair])
        addresses[frozenset(two)] = page_address(path)
        one, other = map(drawn.index, pair)
        pairs.append(
            {"one": one, "other": other, "count": among[pair], "address": page_address(path)}
        )
    people = [as_mark(edition.people[number]) for number in drawn]
    folder.write_page("network.html", "network", people=people, pairs=pairs)
    return addresses


def as_mark(each: PublishedEntry) -> dict[str, Any]:
    """An entry as the charts take it."""
    return {"name": each.entry.name, "count": each.count, "address": each.address}


def as_place(each: PublishedEntry) -> dict[str, Any]:
    return as_mark(each) | {
        "name": each.entry.name + " (probably)" * each.is_probable,
        "latitude": each.entry.latitude,
        "longitude": each.entry.longitude,
    }


def write_entry_pages(folder: SiteFolder, edition: Edition, pairs: PairAddresses) -> None:
    for each in track(edition.entries, "Writing the entries", "entries", len(edition.entries)):
        entry, known = each.entry, each.entry.registered
        mentions = edition.by_date(entry.mentions)
        companions = sorted(each.companions.items(), key=lambda c: (-c[1], c[0].path))
        years = (spelt_date(date[:4]) for date in (entry.first_date, entry.last_date) if date)
        _write_mentions(
            folder,
            edition,
            each.path,
            "entry",
            mentions,
            each=each,
            variants=_variants(each),
            other_names=[name for name in (known.names if known else ()) if name != entry.name],
            authorities=[
                (_AUTHORITIES[scheme], AUTHORITY_ADDRESSES[scheme] + number)
                for scheme, number in (known.authorities if known else ())
            ],
            documents=len({mention.document_key for mention in mentions}),
            years=" to ".join(dict.fromkeys(years)),
            dated=_timeline(edition, each.path, mentions),
            places=[as_place(each)] if each.has_point else [],
            companions=[
                (other, count, pairs.get(frozenset((each, other))))
                for other, count in companions[:_COMPANIONS]
            ],
        )


def _variants(each: PublishedEntry) -> list[str]:
    """One that only probable mentions have is marked, unless the whole entry is."""
    variants = other_variants(each.entry)
    if each.is_probable or not each.probable:
        return variants
    sure = tuple({tidy(m.text) for m in each.entry.mentions if m not in each.probable})
    return [name if name.endswith(sure) else f"{name} (probably)" for name in variants]


def _timeline(edition: Edition, path: str, mentions: list[Mention]) -> list[dict[str, Any]]:
    """For each day, its mentions and where the first of them is listed. One day is no timeline."""
    days: dict[str, dict[str, Any]] = {}
    for number, mention in enumerate(mentions):
        text = edition.text_of[mention.document_key]
        if text.day and text.day not in days:
            address = f"{page_address(path, number // _MENTIONS)}#d-{text.anchor}"
            days[text.day] = {"date": text.day, "count": 0, "address": address}
        if text.day:
            days[text.day]["count"] += 1
    return list(days.values()) if len(days) > 1 else []


def _write_mentions(
    folder: SiteFolder,
    edition: Edition,
    path: str,
    template: str,
    mentions: list[Mention],
    **values: Any,
) -> None:
    starts = range(0, len(mentions), _MENTIONS)
    pages = [page_address(path, number) for number in range(len(starts))]
    for address, start in zip(pages, starts):
        quoted = _quoted(edition, mentions[start : start + _MENTIONS])
        folder.write_page(address, template, quoted=quoted, pages=pages, **values)


def _quoted(
    edition: Edition, mentions: list[Mention]
) -> Iterator[tuple[PublishedText, list[QuotedMention]]]:
    for key, found in groupby(mentions, lambda mention: mention.document_key):
        text = edition.text_of[key]
        yield text, [_quote(text, m, m in edition.entry_of[m].probable) for m in found]


def _quote(text: PublishedText, mention: Mention, is_probable: bool) -> QuotedMention:
    where = f"part {text.part_at(mention.start) + 1}" if len(text.parts) > 1 else ""
    return QuotedMention(
        *in_context(text.text, mention.start, mention.end),
        text.address_of(mention),
        where if mention.page is None else f"p. {mention.page}",
        is_probable,
    )
