"""The settings of a recogniser, their defaults, and the check of what a config gives for them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from spacy_nonlocal.errors import ModelError

Share = Annotated[float, 0, 1]
Count = Annotated[int, 1, None]
Scope = Literal["document", "window", "global", "collection"]
Trigger = Literal["likely_name", "capitalized", "title_case", "not_stop_word", "not_first"]
MajorityFeature = Literal[
    "document_token",
    "document_entity",
    "document_superentity",
    "collection_token",
    "collection_entity",
    "collection_superentity",
]

LOCAL_FAMILIES = (
    "words",
    "runs",
    "packaged_clusters",
    "learned_clusters",
    "case_ratios",
    "places",
    "people",
    "cue_words",
    "lexicons",
    "majority_tags",
    "word_profiles",
)
NONLOCAL_FAMILIES = ("spelling", "case_elsewhere", "acronyms", "expansion", "majority", "company")


@dataclass(frozen=True)
class ExpansionSettings:
    scopes: tuple[Scope, ...] = ("document", "collection")
    window: Count = 200
    triggers: tuple[Trigger, ...] = ("likely_name",)
    query: Literal["token", "adjacent", "capitalized", "all"] = "all"
    model: Literal["exact_match", "query_likelihood", "sequential_dependence"] = "query_likelihood"
    fold_case: bool = True
    stem: bool = False
    drop_stop_words: bool = True
    mu: Annotated[float, 1, None] = 2500.0
    per_query_word: bool = True
    candidates: Count = 16
    passages: Count = 16
    features: Annotated[int, 0, None] = 0


@dataclass(frozen=True)
class MajoritySettings:
    features: tuple[MajorityFeature, ...] = get_args(MajorityFeature)
    rule: Literal["shares", "winner"] = "shares"


@dataclass(frozen=True)
class TrainingSettings:
    algorithm: Literal["l2sgd", "lbfgs", "pa", "ap", "maxent"] = "l2sgd"
    iterations: Count = 8
    l2: Annotated[float, 0, None] = 0.3
    learning_rate: Share = 0.1  # zero has CRFsuite search for one
    min_count: Count = 1
    all_pairs: bool = True
    folds: Annotated[int, 2, None] = 4
    fold_iterations: Count = 3
    first_stage: Literal["mean_of_folds", "all_data"] = "mean_of_folds"
    members: Count = 4
    plain_words: Share = 0.25
    hide_identity: Share = 0.2
    hide_everything: Share = 0.1
    hide_collection: Share = 0.3
    add_titles: Share = 0.05
    lower_case: Share = 0.0
    seed: Annotated[int, 0, None] = 0


@dataclass(frozen=True)
class InductionSettings:
    rounds: Count = 7
    per_round: Count = 2500
    pool: Annotated[int, 0, 5000] = 1000
    min_gain: Annotated[float, 0, None] = 5.0
    min_test_gain: Annotated[float, 0, None] = 1.0
    fresh_share: Share = 0.5
    iterations: Count = 10
    variance: Annotated[float, 0.001, 1000] = 2.0


@dataclass(frozen=True)
class UnlabeledSettings:
    clusters: Annotated[int, 0, None] = 200
    passages: bool = True
    tag_positions: bool = True


@dataclass(frozen=True)
class Settings:
    features: tuple[str, ...] = LOCAL_FAMILIES + NONLOCAL_FAMILIES
    attributes: tuple[str, ...] = ()
    expansion: ExpansionSettings = field(default_factory=ExpansionSettings)
    majority: MajoritySettings = field(default_factory=MajoritySettings)
    induction: InductionSettings = field(default_factory=InductionSettings)
    unlabeled: UnlabeledSettings = field(default_factory=UnlabeledSettings)
    training: TrainingSettings = field(default_factory=TrainingSettings)


Section = TypeVar("Section")


def as_config(section: Any) -> dict[str, Any]:
    return asdict(
        section,
        dict_factory=lambda items: {k: list(v) if isinstance(v, tuple) else v for k, v in items},
    )


def from_config(kind: type[Section], config: Mapping[str, Any], where: str = "") -> Section:
    """Build a section, refusing a wrong key or value with the valid choices."""
    types = {each.name: each.type for each in fields(kind)}  # type: ignore[arg-type]
    for name in config:
        if name not in types:
            raise ModelError(f"There is no setting {where}{name}. Choose from: {', '.join(types)}.")
    return kind(**{name: checked(types[name], v, where + name) for name, v in config.items()})


def checked(kind: Any, value: Any, name: str) -> Any:
    origin, details = get_origin(kind), get_args(kind)
    if is_dataclass(kind):
        if isinstance(value, Mapping):
            return from_config(kind, value, f"{name}.")  # type: ignore[arg-type]
        wanted = "a section"
    elif origin is tuple:
        if isinstance(value, list | tuple):
            return tuple(dict.fromkeys(checked(details[0], item, name) for item in value))
        wanted = 'a list, such as ["a", "b"]'
    elif origin is Literal:
        if value in details:
            return value
        wanted = f"one of: {', '.join(details)}"
    elif origin is Annotated:
        number, low, high = details
        numeric = isinstance(value, int | number) and not isinstance(value, bool)
        if numeric and low <= value and (high is None or value <= high):
            return number(value)
        limits = f"from {low} to {high}" if high is not None else f"of at least {low}"
        wanted = f"a {'whole ' * (number is int)}number {limits}"
    elif isinstance(value, kind):
        return value
    else:
        wanted = "true or false" if kind is bool else "text"
    raise ModelError(f"The setting {name} cannot be {value!r}. It must be {wanted}.")
