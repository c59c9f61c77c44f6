"""The spaCy factories. spaCy imports this for every pipeline, so it imports next to nothing."""

from typing import Any

from spacy.language import Language

from spacy_nonlocal.pipeline.extensions import CORPUS_MAJORITY, DOC_MAJORITY, EXPANDER
from spacy_nonlocal.recogniser.papers.freitag2004.bwi_settings import BwiSettings
from spacy_nonlocal.recogniser.settings import LOCAL_FAMILIES, ExpansionSettings, Settings
from spacy_nonlocal.utils.validation import as_config

NER_SCORES = {"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None}
NER_ASSIGNS = ["doc.ents", "token.ent_iob", "token.ent_type", "span._.ner_confidence"]


@Language.factory(
    "prf_ner",
    assigns=NER_ASSIGNS,
    default_config={"overwrite": False, "threshold": 0.0, **as_config(Settings())},
    default_score_weights=NER_SCORES,
)
def make_prf_ner(
    nlp: Language,
    name: str,
    overwrite: bool,
    threshold: float,
    features: list[str],
    attributes: list[str],
    expansion: dict[str, Any],
    majority: dict[str, Any],
    induction: dict[str, Any],
    unlabeled: dict[str, Any],
    training: dict[str, Any],
) -> Any:
    """A CRF that labels each name with help from the other passages in which it occurs.

    On an English pipeline it tags at once, as the bundled model. It is trained anew by
    `nlp.initialize(lambda: examples)`, and writes `doc.ents` and `span._.ner_confidence`.
    `use_collection` lets it draw on other documents.

    overwrite: replace earlier components' entities. Otherwise it tags around them.
    threshold: leave out entities whose confidence is lower.
    features: the feature families, by name.
    attributes: token attributes or extensions, set by earlier components, to use as features.
    expansion: which other passages a name borrows from, and how they are weighed.
    majority: which of the first stage's votes the second stage sees.
    induction: the search for conjunctions, if `features` has "induced".
    unlabeled: what training takes from unlabelled text.
    training: the learner and its settings.

    All but the first two are read in training, and stored. See docs/training/settings.md.
    """
    from spacy_nonlocal.pipeline.prf_ner import PrfNer

    config = {"features": features, "attributes": attributes, "expansion": expansion}
    config |= {"majority": majority, "unlabeled": unlabeled, "training": training}
    config["induction"] = induction
    return PrfNer(nlp, name, config, overwrite=overwrite, threshold=threshold)


@Language.factory(
    "bwi_ner",
    assigns=NER_ASSIGNS,
    default_config={"overwrite": False, "threshold": 0.0, **as_config(BwiSettings())},
    default_score_weights=NER_SCORES,
)
def make_bwi_ner(
    nlp: Language,
    name: str,
    overwrite: bool,
    threshold: float,
    training: dict[str, Any],
    extraction: dict[str, Any],
) -> Any:
    """Boosted wrapper induction (Freitag 2004): a recogniser whose patterns can be read.

    It is trained by `nlp.initialize(lambda: examples)`, and `detectors()` lists what it learnt.

    overwrite, threshold: as for prf_ner.
    training: the rounds of boosting, and what a pattern may be made of.
    extraction: how detected boundaries become entities. These can be changed after training.

    docs/training/bwi.md has every key.
    """
    from spacy_nonlocal.pipeline.bwi_ner import BwiNer

    config = {"training": training, "extraction": extraction}
    return BwiNer(nlp, name, config, overwrite=overwrite, threshold=threshold)


@Language.factory(
    "crf_ner",
    assigns=NER_ASSIGNS,
    default_config={
        "overwrite": None,
        "threshold": 0.0,
        "features": list(LOCAL_FAMILIES),
        "attributes": None,
        "unlabeled": as_config(Settings().unlabeled),
        "training": as_config(Settings().training),
    },
    default_score_weights=NER_SCORES,
)
def make_crf_ner(
    nlp: Language,
    name: str,
    overwrite: bool | None,
    threshold: float,
    features: list[str],
    attributes: list[str] | None,
    unlabeled: dict[str, Any],
    training: dict[str, Any],
) -> Any:
    """One CRF over a sentence's own features and what earlier components wrote.

    overwrite: replace earlier entities. None does so if a majority component comes earlier.
    attributes: token attributes or extensions to use as features. None takes those of any earlier
        doc_majority, corpus_majority and prf_expander.
    features: feature families that see only the sentence.
    threshold, unlabeled, training: as for prf_ner.
    """
    from spacy_nonlocal.pipeline.crf_ner import CrfNer

    config: dict[str, Any] = {"features": features, "attributes": attributes}
    config |= {"unlabeled": unlabeled, "training": training}
    return CrfNer(nlp, name, config, overwrite=overwrite, threshold=threshold)


@Language.factory(
    "doc_majority",
    requires=["doc.ents"],
    assigns=[f"token._.{name}" for name in DOC_MAJORITY],
    default_config={"correct": False},
)
def make_doc_majority(nlp: Language, name: str, correct: bool) -> Any:
    """Count the labels that an earlier recogniser gave each word and name in the document.

    It needs no training, and writes `token._.doc_majority` and `token._.doc_votes`.

    correct: also mend `doc.ents` where the other mentions disagree.
    """
    from spacy_nonlocal.pipeline.doc_majority import DocMajority

    return DocMajority(nlp, name, correct)


@Language.factory(
    "corpus_majority",
    requires=["doc.ents"],
    assigns=[f"token._.{name}" for name in CORPUS_MAJORITY],
    default_config={"correct": False},
)
def make_corpus_majority(nlp: Language, name: str, correct: bool) -> Any:
    """As doc_majority, over the document and the collection that `use_collection` attached.

    It writes `token._.corpus_majority` and `token._.corpus_votes`.

    correct: also mend `doc.ents` where the other mentions disagree.
    """
    from spacy_nonlocal.pipeline.corpus_majority import CorpusMajority

    return CorpusMajority(nlp, name, correct)


@Language.factory(
    "prf_expander",
    assigns=[f"token._.{name}" for name in EXPANDER],
    default_config={"expansion": as_config(ExpansionSettings()), "keep_passages": 5},
)
def make_prf_expander(
    nlp: Language, name: str, expansion: dict[str, Any], keep_passages: int
) -> Any:
    """Retrieve other passages for each likely name, and copy their features to it.

    It needs no training, and writes `token._.prf_passages` and `token._.prf_features`.

    expansion: the triggers, scopes, query and ranking, as for prf_ner.
    keep_passages: how many of each scope's best passages to write.
    """
    from spacy_nonlocal.pipeline.prf_expander import PrfExpander

    return PrfExpander(nlp, name, expansion, keep_passages)
