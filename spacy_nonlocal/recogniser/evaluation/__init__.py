"""Scores against gold annotations, and whether two systems really differ."""

from spacy_nonlocal.recogniser.evaluation.results import Evaluation
from spacy_nonlocal.recogniser.evaluation.scoring import evaluate
from spacy_nonlocal.recogniser.evaluation.significance import Comparison, compare

__all__ = ["Comparison", "Evaluation", "compare", "evaluate"]
