"""Attaching a register to a pipeline, as evidence for its recogniser."""

from spacy.language import Language

from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.pipeline.crf_recogniser import CrfRecogniser
from spacy_nonlocal.utils.locking import PIPELINE_LOCK


def names_in(register: Register | None) -> RegisterNames | None:
    return RegisterNames(register) if register else None


def use_register(nlp: Language, names: RegisterNames | None, required: bool = True) -> None:
    """A caller that also links to the register does not require a component to take it."""
    recognisers = [each for _, each in nlp.pipeline if isinstance(each, CrfRecogniser)]
    if names is not None and required and not recognisers:
        raise ModelError(
            "No component of this pipeline takes a register. That needs prf_ner or crf_ner."
        )
    with PIPELINE_LOCK:
        for _, component in nlp.components:
            if isinstance(component, CrfRecogniser):
                component.register = names if component in recognisers else None
