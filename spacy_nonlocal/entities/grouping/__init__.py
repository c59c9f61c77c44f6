"""Grouping the mentions of one person, place or body into an entry of an index.

It works on plain records, and needs neither Docs nor a model.
"""

from spacy_nonlocal.entities.grouping.decided import DecidedWho, decided_group, decided_ref
from spacy_nonlocal.entities.grouping.entries import group_mentions
from spacy_nonlocal.entities.grouping.types import CONTEXT, Entry

__all__ = ["CONTEXT", "DecidedWho", "Entry", "decided_group", "decided_ref", "group_mentions"]
