"""The next question, and the rows of the table that an answer to one becomes."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, StringConstraints

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions, name_key, plain_name
from spacy_nonlocal.entities.decisions.table import mended_range
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.contexts import context_of, varied_mentions
from spacy_nonlocal.review.reading import decided_mentions
from spacy_nonlocal.review.store import Document, Specimen, Store, StoredQuestion

LONGEST_NAME = 200
Number = Annotated[int, Field(ge=0, lt=2**40)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10 * LONGEST_NAME)]


class Place(BaseModel):
    document: Number
    start: Number
    end: Number


class Answer(Place):
    """A label for the words at a place, and how widely it holds."""

    label: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
    scope: Literal["everywhere", "document", "mention"] = "everywhere"
    becomes: Name = ""
    marked: bool = False  # the user chose these very words, so it must hold there


def open_questions(
    store: Store, decisions: Decisions, skipped: list[str]
) -> Iterator[StoredQuestion]:
    """Those that were skipped come last."""
    put_off = set(skipped)
    for part in (
        (question for question in store.questions() if question.key not in put_off),
        filter(None, map(store.question, skipped)),
    ):
        yield from (question for question in part if not decisions.resolve(question.name))


def show_question(
    store: Store, decisions: Decisions, question: StoredQuestion, contexts: int
) -> dict[str, Any]:
    samples = list(islice(varied_mentions(store, question), contexts + 1))
    sources = {n: store.document(n).source for n in {sample.document for sample in samples}}

    def shown(sample: Specimen) -> dict[str, Any]:
        mention, source = sample.mention, sources[sample.document]
        return {
            "document": sample.document,
            "start": mention.start,
            "end": mention.end,
            "label": mention.label,
            "confidence": mention.confidence,
            "source": source,
            "text": context_of(store, sample),
            "decision": as_json(decisions.resolve(mention.text, source, mention.start)),
        }

    return {
        **question._asdict(),
        # "said" may be tagged once in a thousand times, and Enter must not then make it a name.
        "suggested": NOT_A_NAME if question.missed > 2 * question.tagged else question.label,
        "labels": list(store.label_counts(question.key).items()),
        "documents": store.count_documents(question.key),
        "decision": as_json(decisions.resolve(question.name)),
        "more": len(samples) > contexts,
        "contexts": [shown(sample) for sample in samples[:contexts]],
    }


def as_json(decision: Decision | None) -> dict[str, Any] | None:
    return None if decision is None else decision._asdict()


def rows_for(
    store: Store, decisions: Decisions, answer: Answer
) -> tuple[list[Decision], list[Decision]]:
    """The rows to add, and those to remove."""
    document = store.document(answer.document)
    answer = _without_spaces(store, answer)
    name = plain_name(store.text(document.id, answer.start, answer.end))
    if answer.marked and len(name) > LONGEST_NAME:
        raise InputError(f"That is too long for a name. Select up to {LONGEST_NAME} characters.")
    label = _known_spelling(answer.label, [NOT_A_NAME, *store.about.labels, *decisions.labels])
    becomes = "" if name_key(answer.becomes) == name_key(name) else plain_name(answer.becomes)

    def row_for(scope: str) -> Decision:
        where = "" if scope == "everywhere" else document.source.strip()
        start = answer.start if scope == "mention" else None
        old = decisions.row(name, where, start)  # which may have a group
        return (old or Decision(name, "", where, start))._replace(
            name=name, label=label, becomes=becomes
        )

    added = [row_for(answer.scope)]
    if fault := added[0].fault():
        raise InputError(f"That cannot be saved: {fault}.")
    if becomes and not _stands_around(store, added[0], answer):
        raise InputError(f"“{becomes}” does not stand at the chosen mention. Copy it from there.")
    if not answer.marked:
        return added, []
    removed = [row for row in decisions.rows if _is_in_the_way(row, document, answer)]
    after = Decisions(
        row for row in (*decisions.rows, *added) if row not in removed or row in added
    )
    there = decided_mentions(store, after, document, answer.start, answer.end)
    wanted = [] if label == NOT_A_NAME else [(answer.start, answer.end, label)]
    if [mention[:3] for mention in there] != wanted and answer.scope != "mention":
        # A wider row leaves a longer name alone, and a word that only opens a sentence.
        added.append(row_for("mention"))
    return added, removed


def _without_spaces(store: Store, answer: Answer) -> Answer:
    text = store.text(answer.document, answer.start, max(answer.start, answer.end))
    if not text.strip():
        raise InputError("Select the words of a name first.")
    start = answer.start + len(text) - len(text.lstrip())
    return answer.model_copy(update={"start": start, "end": start + len(text.strip())})


def _known_spelling(label: str, known: list[str]) -> str:
    """A label that is typed as "per" is not meant as a new one."""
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
