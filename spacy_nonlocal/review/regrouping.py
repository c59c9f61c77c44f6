"""Few rows of the table that put some mentions in groups, and move no other mention."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from spacy_nonlocal.decisions import Decision, Decisions, plain_name
from spacy_nonlocal.grouping import NameMention, decided_group
from spacy_nonlocal.grouping.forms import folded_words, without_possessive
from spacy_nonlocal.grouping.titles import titles_before


def form_of(mention: NameMention) -> str:
    """The name by which a row picks it out: with its title, and without a possessive."""
    return plain_name(f"{titles_before(mention.before)} {without_possessive(mention.text)}")


def last_word(name: str) -> str:
    """A row can only be about mentions that end in the same word as its own name."""
    return "".join(folded_words(without_possessive(plain_name(name)))[-1:])


def group_rows(
    decisions: Decisions, wanted: Mapping[NameMention, str], others: Iterable[NameMention]
) -> list[Decision]:
    """The rows to add, each as wide as is safe. `others` must keep the groups that they have."""
    words = {last_word(mention.text) for mention in wanted}
    rows = {row.scope: row for row in decisions.rows if last_word(row.becomes or row.name) in words}
    own_rows = {(document, start) for _, document, start in rows}
    # One of each kind is enough to try a row on.
    alike = {
        m
        if (m.document, m.start) in own_rows
        else (m.document, m.text, form_of(m), wanted.get(m)): m
        for m in (*others, *wanted)
    }
    by_form: defaultdict[tuple[str, str], list[NameMention]] = defaultdict(list)
    for mention, group in wanted.items():
        by_form[form_of(mention), group].append(mention)
    added: dict[object, Decision] = {}

    def row_for(name: str, group: str, document: str = "", start: int | None = None) -> Decision:
        old = decisions.row(name, document, start) or Decision(name, "", document, start)
        return old._replace(group=group)

    def astray(mentions: list[NameMention]) -> list[NameMention]:
        now = Decisions(rows.values())
        return [mention for mention in mentions if decided_group(now, mention) != wanted[mention]]

    def try_row(row: Decision) -> None:
        before, after = Decisions(rows.values()), Decisions((rows | {row.scope: row}).values())
        moved = [
            mention
            for mention in alike.values()
            if row.document in ("", mention.document)
            and decided_group(before, mention) != decided_group(after, mention)
        ]
        if moved and all(wanted.get(mention) == row.group for mention in moved):
            rows[row.scope] = added[row.scope] = row

    # "Mr. Bennet" goes first, so that a row for "Bennet" can no longer move it.
    for (form, group), mentions in sorted(by_form.items(), key=lambda item: -len(item[0][0])):
        # A lone "Mary" of one document says nothing of documents that are added later.
        if " " in form or len({mention.document for mention in mentions}) > 1:
            try_row(row_for(form, group))
        for document in dict.fromkeys(mention.document for mention in astray(mentions)):
            try_row(row_for(form, group, document))
    for mention in astray(list(wanted)):
        row = row_for(plain_name(mention.text), wanted[mention], mention.document, mention.start)
        added[row.scope] = row
    return list(added.values())
