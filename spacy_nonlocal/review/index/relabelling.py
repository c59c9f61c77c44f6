"""The rows that give some mentions of the index a label, and leave the others alone."""

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions, plain_name
from spacy_nonlocal.entities.grouping.forms import fold, without_possessive
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.asking import refuse_twins
from spacy_nonlocal.review.index.members import FiledMention, IndexTables


def label_rows(
    tables: IndexTables, decisions: Decisions, members: list[FiledMention], label: str
) -> list[Decision]:
    """Each is as wide as is safe."""
    chosen = {member.id for member in members}
    near = tables.ending_in({member.word for member in members})
    spared = [tables.mention(m) for m in near if m.id not in chosen and m.label != label]
    here = {(_reached_by(m.text), m.document) for m in spared}
    anywhere = {words for words, _ in here}
    mendings = [row for row in decisions.rows if row.becomes]
    mended = {_reached_by(name) for row in mendings for name in (row.name, row.becomes)}
    rows = {}
    for mention in map(tables.mention, members):
        name, words = plain_name(mention.text), _reached_by(mention.text)
        ruling = decisions.resolve(name, mention.document, mention.start)
        at_one = words in mended or (words, mention.document) in here
        narrowness = max(2 if at_one else words in anywhere, ruling.narrowness if ruling else 0)
        where = mention.document * (narrowness > 0), mention.start if narrowness > 1 else None
        own = [row for row in mendings if _mends(row, mention)] if at_one else []
        for row in own or [decisions.row_or_blank(name, *where)]:
            rows[row.scope] = row._replace(label=label, becomes=row.becomes * (label != NOT_A_NAME))
    refuse_twin_rows(tables, [*rows.values()])
    return [*rows.values()]


def refuse_twin_rows(tables: IndexTables, rows: list[Decision]) -> None:
    for row in rows:
        if row.start is not None and (twins := tables.store.by_source[row.document])[1:]:
            refuse_twins(tables.store, twins[0], row.start, row.start + len(row.name))


def _reached_by(name: str) -> str:
    """A row about a name also holds for it in capitals, and for its possessive."""
    return fold(without_possessive(plain_name(name)))


def _mends(row: Decision, mention: Mention) -> bool:
    if row.start is None or row.document != mention.document:
        return False
    return row.start < mention.end and row.start + len(row.name) > mention.start
