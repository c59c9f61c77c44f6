"""A user's corrections, name by name: their file, their effect on mentions, and what to ask next.

Nothing here needs a model or a Doc.
"""

from spacy_nonlocal.entities.decisions.applying import apply_decisions
from spacy_nonlocal.entities.decisions.matching import name_key, plain_name
from spacy_nonlocal.entities.decisions.questions import Question, likely_missed, rank_questions
from spacy_nonlocal.entities.decisions.table import NO_ENTRY, NOT_A_NAME, Decision, Decisions
from spacy_nonlocal.entities.decisions.table_file import change_decisions, read_decisions
from spacy_nonlocal.entities.decisions.unmatched import UnmatchedRows

__all__ = [
    "NOT_A_NAME",
    "NO_ENTRY",
    "Decision",
    "Decisions",
    "Question",
    "UnmatchedRows",
    "apply_decisions",
    "change_decisions",
    "likely_missed",
    "name_key",
    "plain_name",
    "rank_questions",
    "read_decisions",
]
