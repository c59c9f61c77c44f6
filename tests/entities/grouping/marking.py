"""Mentions from texts in which they stand in brackets."""

import re

from spacy_nonlocal.entities.grouping import group_mentions
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import Mention

MARKED = re.compile(r"\[([^\]]+)\]")


def mentions_in(text, document="a", label="PER"):
    plain = MARKED.sub(r"\1", text)
    starts = [(found.start() - 2 * n, found[1]) for n, found in enumerate(MARKED.finditer(text))]
    return [
        Mention(at, at + len(name), label, name, document=document, before=plain[:at])
        for at, name in starts
    ]


def collection(texts, label="PER"):
    return [m for document, text in texts.items() for m in mentions_in(text, document, label)]


def letters(*rows):
    """The mentions and metadata of letters, each given as sender, recipient, text and any date."""
    texts = {f"{number:03}": row[2] for number, row in enumerate(rows)}
    fields = [dict(zip(("sender", "recipient", "text", "date"), row)) for row in rows]
    return collection(texts), {(name, 0): Metadata.of(f) for name, f in zip(texts, fields)}


def pattern(mentions, metadata=None):
    """A letter for each mention, the same for those of one entry."""
    entries = group_mentions(mentions, metadata=metadata)
    entry_of = {mention: n for n, entry in enumerate(entries) for mention in entry.mentions}
    order = list(dict.fromkeys(entry_of[mention] for mention in mentions))
    return "".join(chr(ord("a") + order.index(entry_of[mention])) for mention in mentions)


def names(mentions, metadata=None):
    """The name of each mention's entry."""
    entries = group_mentions(mentions, metadata=metadata)
    name_of = {mention: entry.name for entry in entries for mention in entry.mentions}
    return [name_of[mention] for mention in mentions]
