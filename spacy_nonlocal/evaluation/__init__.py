"""Scores against gold annotations, and whether two systems really differ."""

from spacy_nonlocal.evaluation.results import Evaluation
from spacy_nonlocal.evaluation.scoring import evaluate
from spacy_nonlocal.evaluation.significance import Comparison, compare

__all__ = ["Comparison", "Evaluation", "compare", "evaluate"]
