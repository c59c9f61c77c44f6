"""The feature families, by the names that configs and stored models give them."""

from spacy import registry

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.encoder.family import Encoder
from spacy_nonlocal.recogniser.features.base import Family
from spacy_nonlocal.recogniser.features.context import (
    abbreviations,
    acronyms,
    case,
    copies,
    expansion,
    inflections,
    majority,
    old_text,
    pooling,
    respelling,
    sibling_labels,
)
from spacy_nonlocal.recogniser.features.custom import function_family
from spacy_nonlocal.recogniser.features.sentence import (
    case_ratios,
    chains,
    clusters,
    gazetteers,
    known_names,
    letter_ngrams,
    lower_case_triggers,
    profiles,
    words,
)
from spacy_nonlocal.recogniser.papers import dalton2011, krishnan2006
from spacy_nonlocal.recogniser.papers.mccallum2003 import atomic_tests, first_mention, induced
from spacy_nonlocal.recogniser.papers.wong2007 import document_features, sentence_features

FAMILIES: dict[str, type[Family]] = {
    "words": words.WordWindow,
    "runs": words.Runs,
    "packaged_clusters": clusters.PackagedClusters,
    "learned_clusters": clusters.LearntClusters,
    "case_ratios": case_ratios.CaseRatios,
    "places": gazetteers.Places,
    "people": gazetteers.People,
    "cue_words": gazetteers.CueWords,
    "lexicons": gazetteers.Lexicons,
    "majority_tags": gazetteers.MajorityTags,
    "word_profiles": profiles.WordProfiles,
    "letter_ngrams": letter_ngrams.LetterNgrams,
    "chains": chains.Chains,
    "known_names": known_names.KnownNames,
    "known_words": known_names.KnownWords,
    "broken_words": respelling.BrokenWords,
    "lower_case_triggers": lower_case_triggers.LowerCaseTriggers,
    "spelling": respelling.Spelling,
    "case_elsewhere": case.CaseElsewhere,
    "acronyms": acronyms.Acronyms,
    "company": sibling_labels.SiblingLabels,
    "expansion": expansion.Expansion,
    "majority": majority.Majority,
    "abbreviations": abbreviations.Abbreviations,
    "copies": copies.Copies,
    "pooling": pooling.Pooling,
    "shortened_words": old_text.ShortenedWords,
    "misreadings": old_text.Misreadings,
    "capital_habits": old_text.CapitalHabits,
    "inflections": inflections.Inflections,
    "encoder": Encoder,
    "dalton_baseline": dalton2011.DaltonBaseline,
    "krishnan_baseline": krishnan2006.KrishnanBaseline,
    "zones": sentence_features.Zones,
    "word_strings": sentence_features.WordStrings,
    "orthography": sentence_features.Orthography,
    "rare_words": sentence_features.RareWords,
    "word_suffixes": sentence_features.WordSuffixes,
    "class_suffixes": sentence_features.ClassSuffixes,
    "training_names": sentence_features.TrainingNames,
    "other_neighbors": document_features.OtherNeighbours,
    "other_suffixes": document_features.OtherSuffixes,
    "unambiguous_case": document_features.UnambiguousCase,
    "capitalized_sequences": document_features.CapitalizedSequences,
    "earlier_labels": document_features.EarlierLabels,
    "word_tests": atomic_tests.WordTests,
    "affix_tests": atomic_tests.AffixTests,
    "lexicon_tests": atomic_tests.LexiconTests,
    "fixed_conjunctions": atomic_tests.FixedConjunctions,
    "first_mention": first_mention.FirstMention,
    "induced": induced.Induced,
}


def find_family(name: str) -> type[Family]:
    if name in FAMILIES:
        return FAMILIES[name]
    if registry.has("misc", name):
        return function_family(name, registry.get("misc", name))
    raise ModelError(
        f"There is no feature family {name!r}. Choose from: {', '.join(FAMILIES)}, or install "
        "the package that registers it in spacy.registry.misc."
    )
