"""The spaCy factories. spaCy imports this for every pipeline, so it imports next to nothing."""

from typing import Any

from spacy.language import Language
from spacy.tokens import Span

from spacy_nonlocal.bwi.settings import BwiSettings
from spacy_nonlocal.settings import Settings, as_config

NER_SCORES = {"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None}
NER_ASSIGNS = ["doc.ents", "token.ent_iob", "token.ent_type", "span._.ner_confidence"]

if not Span.has_extension("ner_confidence"):
    Span.set_extension("ner_confidence", default=None)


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
    from spacy_nonlocal.components.prf_ner import PrfNer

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
    from spacy_nonlocal.components.bwi_ner import BwiNer

    config = {"training": training, "extraction": extraction}
    return BwiNer(nlp, name, config, overwrite=overwrite, threshold=threshold)
