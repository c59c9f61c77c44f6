"""The group and the ref that a table of decisions gives to a mention."""

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.decisions.table import WhoColumn
from spacy_nonlocal.entities.grouping.forms import without_possessive
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.mentions import Mention


def decided_group(decisions: Decisions, mention: Mention) -> str:
    return _of_mention("group", decisions, mention) if decisions.has_groups else ""


def decided_ref(decisions: Decisions, mention: Mention) -> str:
    return _of_mention("ref", decisions, mention) if decisions.has_refs else ""


class DecidedWho:
    """The same for many mentions of one document, of which most are alike."""

    def __init__(self, decisions: Decisions, document: str) -> None:
        self._decisions, self._document = decisions, document
        self._pointed_at = decisions.pointed_at(document)
        self._columns: dict[str, tuple[bool, bool]] = {}
        self._usual: dict[tuple[str, str], tuple[str, str]] = {}

    def group_and_ref(self, text: str, start: int, before: str) -> tuple[str, str]:
        if (columns := self._columns.get(text)) is None:
            may_say = self._decisions.may_say
            self._columns[text] = columns = may_say("group", text), may_say("ref", text)
        if True not in columns:
            return "", ""
        wording = text, titles_before(before)
        if start in self._pointed_at:
            return self._both(*wording, start)
        if (found := self._usual.get(wording)) is None:
            self._usual[wording] = found = self._both(*wording, None)
        return found

    def _both(self, text: str, titles: str, start: int | None) -> tuple[str, str]:
        has_group, has_ref = self._columns[text]
        asked = self._decisions, text, titles, self._document, start
        return (
            _decided("group", *asked) if has_group else "",
            _decided("ref", *asked) if has_ref else "",
        )


def _of_mention(column: WhoColumn, decisions: Decisions, mention: Mention) -> str:
    if not decisions.may_say(column, mention.text):
        return ""
    titles = titles_before(mention.before[-CONTEXT:])
    return _decided(column, decisions, mention.text, titles, mention.document, mention.start)


def _decided(
    column: WhoColumn,
    decisions: Decisions,
    text: str,
    titles: str,
    document: str,
    start: int | None,
) -> str:
    """What the column says, or "". A row may name someone as the index does: Miss Bennet.

    The narrowest row holds, and of equals the one with the title.
    """
    names = list(dict.fromkeys([text, without_possessive(text)]))
    if titles:
        names = [f"{titles} {name}" for name in names] + names
    fitting = (row for name in names for row in decisions.fitting(name, document, start))
    if rows := [row for row in fitting if getattr(row, column)]:
        return getattr(max(rows, key=lambda row: row.narrowness), column)
    return decisions.value_of(column, text, document, start)
