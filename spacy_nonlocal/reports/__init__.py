"""Results and their evidence, laid out for a reader."""

from spacy_nonlocal.reports.mistakes import write_error_report
from spacy_nonlocal.reports.tagged_documents import write_tagging_report

__all__ = ["write_error_report", "write_tagging_report"]
