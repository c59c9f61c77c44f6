"""Which question comes next: the one whose answer should mend most, of either kind."""

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.linking.linker import LINKED
from spacy_nonlocal.review.index.identifying import WhoQuestion, who_questions
from spacy_nonlocal.review.index.members import IndexTables
from spacy_nonlocal.review.index.planning import last_word
from spacy_nonlocal.review.store import Store, StoredQuestion

AnyQuestion = StoredQuestion | WhoQuestion
_MISSED = 0.25  # errors for each time that a linked name was left unmarked


def next_question(
    store: Store, decisions: Decisions, tables: IndexTables | None, skipped: list[str], about: str
) -> AnyQuestion | None:
    """`about` may be "label" or "who". Those that were `skipped` come last, in that order."""
    waiting: dict[str, AnyQuestion] = {}
    best: AnyQuestion | None = None
    put_off = set(skipped)
    for who in who_questions(tables) if tables and about != "label" else ():
        if who.skip_key not in put_off:
            best = who
            break
        waiting[who.skip_key] = who
    for label in store.questions() if about != "who" else ():
        if best and label.gain <= best.gain:
            break
        if decisions.resolve(label.name):
            continue
        if label.key in put_off:
            waiting[label.key] = label
        elif (gain := _gain(label, tables)) > (best.gain if best else -1):
            best = label._replace(gain=gain)
    return best or next((waiting[key] for key in skipped if key in waiting), None)


def _gain(question: StoredQuestion, tables: IndexTables | None) -> float:
    """A link vouches for a label, so only the mentions with none are still in doubt."""
    if tables is None:
        return question.gain
    query = "SELECT count(*) FROM members WHERE word = ? AND text = ? AND link_confidence >= ?"
    values = last_word(question.name), question.name, LINKED
    (linked,) = tables.db.execute(query, values).fetchone()
    doubted = 1 - min(linked, question.tagged) / max(1, question.tagged)
    return (
        min(question.gain, doubted * question.gain + _MISSED * question.missed)
        if linked
        else question.gain
    )
