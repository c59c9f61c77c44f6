"""The spaCy factories. spaCy imports this for every pipeline, so it imports next to nothing."""

from typing import Any

from spacy.language import Language

from spacy_nonlocal.papers.freitag2004.bwi_settings import BwiSettings
from spacy_nonlocal.pipeline.extensions import CORPUS_MAJORITY, DOC_MAJORITY, EXPANDER
from spacy_nonlocal.settings import LOCAL_FAMILIES, Settings, as_config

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
    from spacy_nonlocal.pipeline.doc_majority import DocMajority

    return DocMajority(nlp, name, correct)


@Language.factory(
    "corpus_majority",
    requires=["doc.ents"],
    assigns=[f"token._.{name}" for name in CORPUS_MAJORITY],
    default_config={"correct": False},
)
def make_corpus_majority(nlp: Language, name: str, correct: bool) -> Any:
    from spacy_nonlocal.pipeline.corpus_majority import CorpusMajority

    return CorpusMajority(nlp, name, correct)


@Language.factory(
    "prf_expander",
    assigns=[f"token._.{name}" for name in EXPANDER],
    default_config={"expansion": as_config(Settings().expansion), "keep_passages": 5},
)
def make_prf_expander(
    nlp: Language, name: str, expansion: dict[str, Any], keep_passages: int
) -> Any:
    from spacy_nonlocal.pipeline.prf_expander import PrfExpander

    return PrfExpander(nlp, name, expansion, keep_passages)
