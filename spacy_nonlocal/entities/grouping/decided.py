"""The group and the ref that a table of decisions gives to a mention."""

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.decisions.table import WhoColumn
from spacy_nonlocal.entities.grouping.forms import without_possessive
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.mentions import Mention


def decided_group(decisions: Decisions, mention: Mention) -> str:
    return _decided("group", decisions, mention) if decisions.has_groups else ""


def decided_ref(decisions: Decisions, mention: Mention) -> str:
    return _decided("ref", decisions, mention) if decisions.has_refs else ""


def _decided(column: WhoColumn, decisions: Decisions, mention: Mention) -> str:
    """What the column says, or "". A row may name someone as the index does: Miss Bennet.

    The narrowest row holds, and of equals the one with the title.
    """
    document, start = mention.document, mention.start
    if not decisions.may_say(column, mention.text):
        return ""
    names = [mention.text, without_possessive(mention.text)]
    if titles := titles_before(mention.before[-CONTEXT:]):
        names = [f"{titles} {name}" for name in names] + names
    fitting = (row for name in names for row in decisions.fitting(name, document, start))
    if rows := [row for row in fitting if getattr(row, column)]:
        return getattr(max(rows, key=lambda row: row.narrowness), column)
    return decisions.value_of(column, mention.text, document, start)
