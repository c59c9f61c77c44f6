"""The settings of a CRF recogniser, with their defaults. Their names are stored in models."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from pydantic import Field, StrictBool, StrictFloat, StrictInt

from spacy_nonlocal.utils.validation import Amount, Count, Distinct, Section, Share, Whole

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
    "letter_ngrams",
    "chains",
    "known_names",
    "known_words",
    "broken_words",
    "lower_case_triggers",
)
NONLOCAL_FAMILIES = (
    "spelling",
    "case_elsewhere",
    "acronyms",
    "expansion",
    "majority",
    "company",
    "abbreviations",
    "copies",
    "pooling",
)


@dataclass(frozen=True)
class ExpansionSettings(Section):
    """Which words look for other passages, how those are ranked, and how many are used."""

    scopes: Distinct[Scope] = ("document", "collection")  # each has its own weights
    window: Count = 200  # words to each side, for the window scope
    triggers: Distinct[Trigger] = ("likely_name",)  # tests that a word must all pass
    query: Literal["token", "adjacent", "capitalized", "all"] = (
        "all"  # which of the sentence's words make the query
    )
    model: Literal["exact_match", "query_likelihood", "sequential_dependence"] = "query_likelihood"
    fold_case: StrictBool = True  # match and rank without regard to case
    stem: StrictBool = False  # rank by Porter stems
    drop_stop_words: StrictBool = True  # leave them out of ranking
    mu: Annotated[StrictFloat, Field(ge=1)] = 2500.0  # Dirichlet smoothing
    per_query_word: StrictBool = True  # divide a log-likelihood by the query's length
    candidates: Count = 16  # passages ranked in each scope
    passages: Count = 16  # the best of them that are used
    features: Whole = 0  # a word's heaviest expansion features to keep; zero keeps all


@dataclass(frozen=True)
class MajoritySettings(Section):
    """How the first stage's labels elsewhere become features."""

    features: Distinct[MajorityFeature] = get_args(MajorityFeature)
    rule: Literal["shares", "winner"] = (
        "shares"  # each label's share of the votes, or the top label
    )


@dataclass(frozen=True)
class TrainingSettings(Section):
    """The learner, the stacking of the two stages, and the augmentation of the text."""

    algorithm: Literal["adagrad", "l2sgd", "lbfgs", "pa", "ap", "maxent"] = "adagrad"
    iterations: Count = 5  # passes over the data
    l2: Amount = 0.3  # the penalty on squared weights
    learning_rate: Share = 0.1  # for l2sgd; zero has CRFsuite search for one
    min_count: Count = 1  # features seen less often are dropped
    all_pairs: StrictBool = True  # let a feature speak against tags that it was never seen with
    folds: Annotated[StrictInt, Field(ge=2)] = 4  # for the first stage's out-of-fold predictions
    fold_iterations: Count = 3  # passes for each fold
    first_stage: Literal["mean_of_folds", "all_data"] = "mean_of_folds"
    members: Count = 4  # last-stage models that are averaged
    plain_words: Share = 0.25  # sentences whose words far from any name are learnt from
    hide_identity: Share = 0.3  # names whose own spelling is masked
    hide_everything: Share = 0.15  # further names, masked from the word lists too
    hide_collection: Share = 0.3  # documents that see no collection
    add_titles: Share = 0.05  # two-word personal names turned into a title and a surname
    lower_case: Share = 0.0  # documents shown in lower case
    seed: Whole = 0


@dataclass(frozen=True)
class InductionSettings(Section):
    """McCallum and Li's search for conjunctions, for the `induced` family."""

    rounds: Count = 7
    per_round: Count = 2500  # the most features added in one
    pool: Annotated[StrictInt, Field(ge=0, le=5000)] = (
        1000  # the best tests and features, which are paired
    )
    min_gain: Amount = 5.0  # in likelihood, for a conjunction
    min_test_gain: Amount = 1.0  # for a single test
    fresh_share: Share = 0.5  # of its gain, which a conjunction must keep after those before it
    iterations: Count = 10  # of L-BFGS in a round
    variance: Annotated[StrictFloat, Field(ge=0.001, le=1000)] = 2.0  # of the prior


@dataclass(frozen=True)
class UnlabeledSettings(Section):
    """What training takes from unlabelled text."""

    clusters: Whole = 200  # word clusters to learn
    passages: StrictBool = True  # use the text as a collection in training
    tag_positions: StrictBool = True  # a majority tag also gives the word's place in the name


@dataclass(frozen=True)
class Settings(Section):
    """All that a CRF recogniser is trained with. A stored model keeps a copy."""

    features: Distinct[str] = LOCAL_FAMILIES + NONLOCAL_FAMILIES  # feature families, by name
    attributes: Distinct[str] = ()  # token attributes that earlier components set
    expansion: ExpansionSettings = ExpansionSettings(
        model="exact_match"
    )  # ranking gains nothing here
    majority: MajoritySettings = field(default_factory=MajoritySettings)
    induction: InductionSettings = field(default_factory=InductionSettings)
    unlabeled: UnlabeledSettings = field(default_factory=UnlabeledSettings)
    training: TrainingSettings = field(default_factory=TrainingSettings)
