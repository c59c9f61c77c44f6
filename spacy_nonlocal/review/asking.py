"""The questions about labels, and the rows of the table that an answer to one becomes."""

from collections.abc import Sequence
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StringConstraints

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions, name_key, plain_name
from spacy_nonlocal.entities.decisions.table import mended_range
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.contexts import contexts_at, varied_mentions
from spacy_nonlocal.review.reading import DecidedRange
from spacy_nonlocal.review.store import Document, Specimen, Store, StoredQuestion

LONGEST_NAME = 200
Number = Annotated[int, Field(ge=0, lt=2**40)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10 * LONGEST_NAME)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class Place(BaseModel):
    document: Number
    start: Number
    end: Number


class Answer(Place):
    """A label for the words at a place, and how widely it holds."""

    label: Label
    scope: Literal["everywhere", "document", "mention"] = "everywhere"
    becomes: Name = ""  # the name itself takes an earlier mending back
    marked: bool = False  # the user chose these very words, so it must hold there


def show_question(
    store: Store, decisions: Decisions, question: StoredQuestion, contexts: int
) -> dict[str, Any]:
    samples = list(islice(varied_mentions(store, question), contexts + 1))
    places = [(each.document, each.mention.start, each.mention.end) for each in samples[:contexts]]

    def shown(sample: Specimen, context: dict[str, Any]) -> dict[str, Any]:
        mention, document = sample.mention, store.document(sample.document)
        part = DecidedRange(store, decisions, document, mention.start, mention.end)
        sure = {"label": mention.label, "confidence": mention.confidence}
        return {**context, **sure, "decision": as_json(part.decision())}

    return {
        **question._asdict(),
        "asks": "label",
        # "said" may be tagged once in a thousand times, and Enter must not then make it a name.
        "suggested": NOT_A_NAME if question.missed > 2 * question.tagged else question.label,
        "labels": list(store.label_counts(question.key).items()),
        "documents": store.count_documents(question.key),
        "decision": as_json(decisions.resolve(question.name)),
        "more": len(samples) > contexts,
        "contexts": [*map(shown, samples, contexts_at(store, places))],
    }


def as_json(decision: Decision | None) -> dict[str, Any] | None:
    return None if decision is None else decision._asdict()


def rows_for(
    store: Store, decisions: Decisions, answer: Answer, with_editors: bool = False
) -> tuple[list[Decision], list[Decision]]:
    """The rows to add, and those to remove."""
    document = store.document(answer.document)
    answer = _without_spaces(store, answer)
    name = plain_name(store.text(document.id, answer.start, answer.end))
    if answer.marked and len(name) > LONGEST_NAME:
        raise InputError(f"That is too long for a name. Select up to {LONGEST_NAME} characters.")
    label = known_spelling(answer.label, store, decisions)
    becomes = "" if name_key(answer.becomes) == name_key(name) else plain_name(answer.becomes)

    def row_for(scope: str) -> Decision:
        where = "" if scope == "everywhere" else document.source
        start = answer.start if scope == "mention" else None
        old = decisions.row_or_blank(name, where, start)
        is_exact = answer.marked and scope == "mention"
        stays_mended = not answer.becomes and label != NOT_A_NAME and not is_exact
        return old._replace(
            name=name, label=label, becomes=old.becomes if stays_mended else becomes
        )

    added = [row_for(answer.scope)]
    refuse_faulty(added)
    if becomes and not _stands_around(store, added[0], answer):
        raise InputError(f"“{becomes}” does not stand at the chosen mention. Copy it from there.")
    if answer.scope == "mention":
        refuse_twins(store, document, answer.start, answer.end)
    if not answer.marked:
        return added, []
    removed = [row for row in decisions.rows if _is_in_the_way(row, document, answer)]
    after = Decisions(
        row for row in (*decisions.rows, *added) if row not in removed or row in added
    )
    there = DecidedRange(store, after, document, answer.start, answer.end, with_editors).mentions()
    wanted = [] if label == NOT_A_NAME else [(answer.start, answer.end, label)]
    if [mention[:3] for mention in there] != wanted and answer.scope != "mention":
        # A wider row leaves a longer name alone, and a word that only opens a sentence.
        refuse_twins(store, document, answer.start, answer.end)
        added.append(row_for("mention"))
    # Who is meant there was another answer, which this one does not take back.
    here = name_key(name), document.source, answer.start
    if all(row.scope != here for row in added):
        filed = (row for row in removed if row.scope == here and (row.group or row.ref))
        added += [row._replace(label="", becomes="") for row in filed]
    return added, removed


def refuse_faulty(rows: Sequence[Decision]) -> None:
    for fault in filter(None, map(Decision.fault, rows)):
        raise InputError(f"That cannot be saved: {fault}.")
    for source in (row.document for row in rows if row.document != row.document.strip()):
        raise InputError(
            f"The id “{source}” begins or ends with a space, which the table cannot hold. Take "
            "that out of the document's id, or answer for every document."
        )


def refuse_twins(store: Store, document: Document, start: int, end: int) -> None:
    """A row names its document by id, so it cannot tell two that have one id apart."""
    twins = store.by_source[document.source]
    texts = store.texts([(twin.id, start, end) for twin in (document, *twins)])
    if texts.count(texts[0]) > 2:
        raise InputError(
            f"Another document is also called “{document.source}”, and has these words at the same "
            "place, so the answer would change both. Give the documents different ids."
        )


def _without_spaces(store: Store, answer: Answer) -> Answer:
    text = store.text(answer.document, answer.start, max(answer.start, answer.end))
    if not text.strip():
        raise InputError("Select the words of a name first.")
    start = answer.start + len(text) - len(text.lstrip())
    return answer.model_copy(update={"start": start, "end": start + len(text.strip())})


def known_spelling(label: str, store: Store, decisions: Decisions) -> str:
    """A label that is typed as "per" is not meant as a new one."""
    known = [NOT_A_NAME, *store.about.labels, *decisions.labels]
    same = [each for each in known if each.lower() == label.lower()]
    return label if label in same or not same else same[0]


def _stands_around(store: Store, row: Decision, place: Place) -> bool:
    low = max(0, place.start - 2 * LONGEST_NAME)
    text = store.text(place.document, low, place.end + 2 * LONGEST_NAME)
    return mended_range(row, text, place.start - low, place.end - low) is not None


def _is_in_the_way(row: Decision, document: Document, place: Place) -> bool:
    """Whether it is an earlier answer about one mention, which overlaps this one."""
    if row.start is None or row.document != document.source or not (row.label or row.becomes):
        return False
    return row.start < place.end and row.start + len(row.name) > place.start
