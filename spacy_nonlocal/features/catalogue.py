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
    "learnt_clusters": "clusters.LearntClusters",
    "case_ratios": "case_ratios.CaseRatios",
    "places": "lexicon.Places",
    "people": "lexicon.People",
    "titles": "lexicon.Titles",
    "lexicons": "lexicon.Lexicons",
    "majority_tags": "lexicon.MajorityTags",
    "spelling": "document.Spelling",
    "case_elsewhere": "document.CaseElsewhere",
    "acronyms": "document.Acronyms",
    "expansion": "expansion.Expansion",
    "majority": "majority.Majority",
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
