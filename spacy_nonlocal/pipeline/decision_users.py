"""Attaching decisions to a pipeline."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.entities.decisions import Decisions, UnmatchedRows, read_decisions
from spacy_nonlocal.entities.decisions.moving import find_moves
from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.formats import ReadOptions, Record
from spacy_nonlocal.pipeline.deciding import write_decisions
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.utils.progress import tell

_ROWS_TOLD = 100


def use_decisions(nlp: Language, decisions: Decisions | None, required: bool = True) -> None:
    """They go to the last recogniser, so that what earlier ones count stays as it was indexed.

    A caller that goes on to `enforce_decisions` does not require the pipeline to have one.
    """
    recognisers = [component for _, component in nlp.pipeline if isinstance(component, Recogniser)]
    if decisions is not None and required and not recognisers:
        raise ModelError(
            "No component of this pipeline takes decisions. That needs prf_ner, crf_ner or bwi_ner."
        )
    for _, component in nlp.components:
        if isinstance(component, Recogniser):
            component.decisions = decisions if component in recognisers[-1:] else None


def enforce_decisions(nlp: Language, decisions: Decisions | None, docs: Iterable[Doc]) -> None:
    """Give decisions the last word on tagged documents, if a component of another kind had it."""
    if decisions and not any(isinstance(last, Recogniser) for _, last in nlp.pipeline[-1:]):
        for doc in docs:
            write_decisions(decisions, doc)


@contextmanager
def using_decisions(nlp: Language, decisions: Decisions | None) -> Iterator[None]:
    """For a while, the pipeline has these in place of its own. With None it keeps its own."""
    before = [(c, c.decisions) for _, c in nlp.components if isinstance(c, Recogniser)]
    try:
        if decisions is not None:
            use_decisions(nlp, decisions, required=False)
        yield
    finally:
        for component, own in before:
            component.decisions = own


def open_decisions(
    path: str | Path,
    nlp: Language | None = None,
    inputs: Sequence[Path] = (),
    options: ReadOptions | None = None,
) -> Decisions:
    """Read a file, and tell the user of contradictions and of labels that look mistyped.

    Rows follow their mentions in any of the `inputs` that earlier releases read differently.
    """
    options = options or ReadOptions()
    decisions = read_decisions(path, encoding=options.encoding)
    moves = find_moves(Path(path), decisions, inputs, options)
    decisions = moves.applied_to(decisions)
    pipeline = nlp.pipeline if nlp else []
    known = {x.lower(): x for _, c in pipeline if isinstance(c, Recogniser) for x in c.labels}
    mistyped = {
        row.label: f"{place}: {row.label!r} is a new label. "
        f"Did you mean {known[row.label.lower()]!r}?"
        for row, place in reversed(list(zip(decisions.rows, decisions.places)))
        if known.get(row.label.lower(), row.label) != row.label
    }
    _tell_of([*moves.doubts, *moves.notes, *decisions.contradictions, *mistyped.values()])
    return decisions


def checking_matches(decisions: Decisions | None, records: Iterable[Record]) -> Iterator[Record]:
    """Pass the records through. After the last, tell the user of rows that matched nothing."""
    unmatched = UnmatchedRows(decisions or Decisions())
    for record in records:
        unmatched.see(record.source, record.text)
        yield record
    _tell_of(unmatched.messages())


def _tell_of(messages: list[str]) -> None:
    if messages:
        rest = len(messages) - _ROWS_TOLD
        more = [f"And {rest:,} more such rows."] if rest > 0 else []
        tell("\n".join([*messages[:_ROWS_TOLD], *more]), warn=True)
