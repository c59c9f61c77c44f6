"""Linking mentions to the entries of a register. Like grouping, it works on plain records."""

from spacy_nonlocal.entities.linking.index import make_index
from spacy_nonlocal.entities.linking.linker import link_mentions

__all__ = ["link_mentions", "make_index"]
