"""Why a mention got its label, as plain data."""

from dataclasses import dataclass, field

from spacy_nonlocal.recogniser.retrieval.passages import Passage


@dataclass(frozen=True, slots=True)
class Contribution:
    """What one feature added to the score of the label and of the runner-up."""

    feature: str
    score: float
    runner_up_score: float


@dataclass(frozen=True)
class Vote:
    """How the first stage labelled the name elsewhere."""

    scope: str  # "document" or "collection"
    kind: str  # "token", "entity" or "superentity"
    name: str
    counts: dict[str, float]  # by label; "O" is not a name


@dataclass(frozen=True)
class Evidence:
    """The evidence for one span. Its contributions sum to its score."""

    text: str
    label: str
    confidence: float
    runner_up: str  # a label, or "O"
    runner_up_confidence: float
    local_label: str  # without the evidence from other passages
    score: float
    contributions: tuple[Contribution, ...]  # those that most favour the label come first
    votes: tuple[Vote, ...]
    passages: tuple[Passage, ...]  # heaviest first
    decision: str = ""  # the row that settled it, in which case the model did not weigh it
    output_labels: dict[str, int] = field(default_factory=dict)  # of this name in its document
