"""The settings of bwi_ner."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from spacy_nonlocal.settings import Count

Wildcard = Literal[
    "Cap",
    "AllCap",
    "Uncap",
    "Alpha",
    "ANum",
    "Punc",
    "Num",
    "Schar",
    "Edge",
    "NewCap",
    "NameCap",
    "WordCap",
]


@dataclass(frozen=True)
class BoostingSettings:
    rounds: Count = 500
    look_ahead: Annotated[int, 1, 3] = 3
    reach: Annotated[int, 3, 20] = 6
    smoothing: Annotated[float, 1e-6, None] = 0.5
    wildcards: tuple[Wildcard, ...] = get_args(Wildcard)
    clusters: Annotated[int, 0, None] = 200
    min_cluster_count: Count = 10
    seed: Annotated[int, 0, None] = 0


@dataclass(frozen=True)
class ExtractionSettings:
    """These act in tagging alone, so they can be changed on a trained model."""

    boundary_wildcards: bool = True
    drop_stop_words: bool = True
    repeat_labels: tuple[str, ...] = ("PER", "PERSON", "ORG", "ORGANIZATION")


@dataclass(frozen=True)
class BwiSettings:
    training: BoostingSettings = field(default_factory=BoostingSettings)
    extraction: ExtractionSettings = field(default_factory=ExtractionSettings)
