"""The feature families by name."""

from importlib import import_module

from spacy import registry

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.features.custom import function_family
from spacy_nonlocal.features.family import Family

FAMILIES = {
    "words": "local.Words",
    "runs": "local.Runs",
    "packaged_clusters": "clusters.PackagedClusters",
    "learned_clusters": "clusters.LearntClusters",
    "case_ratios": "case_ratios.CaseRatios",
    "places": "lexicon.Places",
    "people": "lexicon.People",
    "cue_words": "lexicon.CueWords",
    "lexicons": "lexicon.Lexicons",
    "majority_tags": "lexicon.MajorityTags",
    "word_profiles": "profiles.WordProfiles",
    "spelling": "document.Spelling",
    "case_elsewhere": "document.CaseElsewhere",
    "acronyms": "document.Acronyms",
    "company": "company.Company",
    "expansion": "expansion.Expansion",
    "majority": "majority.Majority",
    "dalton_baseline": "dalton.Baseline",
    "krishnan_baseline": "krishnan.Baseline",
    "zones": "wong_local.Zones",
    "word_strings": "wong_local.WordStrings",
    "orthography": "wong_local.Orthography",
    "rare_words": "wong_local.RareWords",
    "word_suffixes": "wong_local.WordSuffixes",
    "class_suffixes": "wong_local.ClassSuffixes",
    "training_names": "wong_local.TrainingNames",
    "other_neighbors": "wong_document.OtherNeighbours",
    "other_suffixes": "wong_document.OtherSuffixes",
    "unambiguous_case": "wong_document.UnambiguousCase",
    "capitalized_sequences": "wong_document.CapitalizedSequences",
    "earlier_labels": "wong_document.EarlierLabels",
    "word_tests": "atomic.WordTests",
    "affix_tests": "atomic.AffixTests",
    "lexicon_tests": "atomic.LexiconTests",
    "fixed_conjunctions": "atomic.FixedConjunctions",
    "first_mention": "first_mention.FirstMention",
    "induced": "induced.Induced",
}


def find_family(name: str) -> type[Family]:
    if name in FAMILIES:
        module, kind = FAMILIES[name].split(".")
        return getattr(import_module(f"{__package__}.{module}"), kind)
    if registry.has("misc", name):
        return function_family(name, registry.get("misc", name))
    raise ModelError(
        f"There is no feature family {name!r}. Choose from: {', '.join(FAMILIES)}, or install "
        "the package that registers it in spacy.registry.misc."
    )
