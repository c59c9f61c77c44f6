"""The list of documents, and the pages of their texts with the names as links."""

from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import Any

from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.name_page import filing_key
from spacy_nonlocal.reports.site.addresses import page_address
from spacy_nonlocal.reports.site.edition import SECTIONS, Edition, PublishedEntry
from spacy_nonlocal.reports.site.folder import SiteFolder
from spacy_nonlocal.reports.site.texts import PublishedText
from spacy_nonlocal.utils.progress import track
from spacy_nonlocal.utils.terminal import printable

_LISTED = 500  # documents on a page of the list


def write_text_pages(folder: SiteFolder, edition: Edition) -> None:
    texts = edition.texts
    starts = range(0, len(texts) or 1, _LISTED)
    pages = [page_address("documents", number) for number in range(len(starts))]
    for address, start in zip(pages, starts):
        folder.write_page(address, "documents", texts=texts[start : start + _LISTED], pages=pages)
    for number, text in enumerate(track(texts, "Writing the texts", "documents", len(texts))):
        earlier = texts[number - 1] if number else None
        later = texts[number + 1] if number + 1 < len(texts) else None
        _write_text(folder, edition, text, earlier=earlier, later=later)


def timeline_of_collection(edition: Edition) -> list[dict[str, Any]]:
    """Each dated document's mentions, and its place in the list of documents."""
    return [
        {
            "date": text.day,
            "count": len(text.mentions),
            "address": f"{page_address('documents', number // _LISTED)}#d-{text.anchor}",
        }
        for number, text in enumerate(edition.texts)
        if text.day and text.mentions
    ]


def _write_text(folder: SiteFolder, edition: Edition, text: PublishedText, **beside: Any) -> None:
    said = text.metadata
    roles = {"From": said.senders, "To": said.recipients, "Written at": said.places}
    described = {
        role: [(n.name, edition.entry_called(n, role == "Written at")) for n in named if n.name]
        for role, named in roles.items()
    }
    mentions: dict[int, list[Mention]] = defaultdict(list)
    for mention in text.mentions:
        mentions[text.part_at(mention.start)].append(mention)
    for number, part in enumerate(text.parts):
        named = [(mention, edition.entry_of[mention]) for mention in mentions[number]]
        filed = sorted(
            {each for _, each in named},
            key=lambda each: (filing_key(each.entry.heading), each.path),
        )
        folder.write_page(
            part.address,
            "text",
            text=text,
            number=number,
            pages=[each.address for each in text.parts],
            described=described,
            paragraphs=_marked_up(edition, text, part.paragraphs, mentions[number]),
            named={s.title: [e for e in filed if e.section is s] for s in SECTIONS.values()},
            certain={each for mention, each in named if mention not in each.probable},
            **beside,
        )


def _marked_up(
    edition: Edition, text: PublishedText, ranges: list[tuple[int, int]], mentions: list[Mention]
) -> Iterator[tuple[int, str]]:
    """Each paragraph's offset and HTML, in which the text is escaped."""
    waiting = mentions[::-1]
    turns = [at for at in text.pages.starts[::-1] if ranges and ranges[0][0] <= at < ranges[-1][1]]
    for start, end in ranges:
        words, html, done = text.flowing(start, end), [], 0
        while True:
            name_at = waiting[-1].start if waiting else end
            at = min(name_at, turns[-1] if turns else end, end)
            html.append(escape(words[done : at - start], quote=False))
            done = max(done, at - start)
            if at == end:
                break
            if turns and at == turns[-1]:
                if (page := text.pages.at(turns.pop())) is not None:
                    html.append(f'<span class="page" data-page="{escape(str(page))}"></span>')
            else:
                mention = waiting.pop()
                name = words[done : mention.end - start]
                html.append(_link(mention, name, edition.entry_of[mention]))
                done += len(name)
        if paragraph := "".join(html).strip():
            yield start, paragraph


def _link(mention: Mention, words: str, entry: PublishedEntry) -> str:
    is_probable = mention in entry.probable
    title = printable(f"{'Probably ' * is_probable}{entry.entry.name}")
    return (
        f'<a id="m{mention.start}" href="../{entry.address}"'
        + (' class="probable"' if is_probable else "")
        + (f' title="{escape(title)}"' if title != words else "")
        + f">{escape(words, quote=False)}</a>"
    )
