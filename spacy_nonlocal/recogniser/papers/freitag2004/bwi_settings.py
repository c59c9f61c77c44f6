"""The settings of bwi_ner."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from pydantic import Field, StrictBool, StrictFloat, StrictInt

from spacy_nonlocal.utils.validation import Count, Distinct, Section, Whole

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
class BoostingSettings(Section):
    rounds: Count = 500
    look_ahead: Annotated[StrictInt, Field(ge=1, le=3)] = 3
    reach: Annotated[StrictInt, Field(ge=3, le=20)] = 6
    smoothing: Annotated[StrictFloat, Field(ge=1e-6)] = 0.5
    wildcards: Distinct[Wildcard] = get_args(Wildcard)
    clusters: Whole = 200
    min_cluster_count: Count = 10
    seed: Whole = 0


@dataclass(frozen=True)
class ExtractionSettings(Section):
    """These act in tagging alone, so they can be changed on a trained model."""

    boundary_wildcards: StrictBool = True
    drop_stop_words: StrictBool = True
    repeat_labels: Distinct[str] = ("PER", "PERSON", "ORG", "ORGANIZATION")


@dataclass(frozen=True)
class BwiSettings(Section):
    training: BoostingSettings = field(default_factory=BoostingSettings)
    extraction: ExtractionSettings = field(default_factory=ExtractionSettings)
