"""A teacher with an encoder hands its pupil the CRF that it has beside the encoder."""

from dataclasses import replace

from spacy.language import Language

from spacy_nonlocal.pipeline.prf_ner import PrfNer
from spacy_nonlocal.recogniser.settings import Settings


def inherit_crf(nlp: Language, teacher: Language) -> PrfNer | None:
    """The untrained pipeline's component, now that CRF, unless other features were asked for."""
    if len(nlp.pipeline) != 1 or len(teacher.pipeline) != 1:
        return None
    (_, pupil), (_, master) = *nlp.pipeline, *teacher.pipeline
    if not (isinstance(pupil, PrfNer) and isinstance(master, PrfNer)):
        return None
    is_default = replace(pupil.settings, training=Settings().training) == Settings()
    if not (is_default and master.trained_model.tagger.featuriser.expert()):
        return None
    model = master.trained_model
    pupil.from_bytes(replace(model, tagger=model.tagger.without_expert()).store().to_bytes())
    return pupil
