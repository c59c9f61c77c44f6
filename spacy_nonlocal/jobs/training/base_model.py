"""The pipeline that `train --base` starts from."""

from collections.abc import Sequence
from pathlib import Path

from spacy.language import Language

from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.jobs.loading import load_pipeline
from spacy_nonlocal.jobs.training import configs
from spacy_nonlocal.pipeline.prf_ner import PrfNer
from spacy_nonlocal.utils.files import temporary_folder
from spacy_nonlocal.utils.progress import tell

_CHANGEABLE = ("training", "unlabeled", "threshold", "overwrite")


def load_base(
    base: Language | str | Path, lang: str | None, assignments: Sequence[str]
) -> tuple[Language, PrfNer]:
    """A copy of the pipeline, with the settings changed, and its last prf_ner."""
    if isinstance(base, Language):
        with temporary_folder() as scratch:
            base.to_disk(scratch)
            return _load(scratch, "The base pipeline", lang, assignments)
    return _load(base, f"--base {base}", lang, assignments)


def _load(
    base: str | Path, title: str, lang: str | None, assignments: Sequence[str]
) -> tuple[Language, PrfNer]:
    nlp = load_pipeline(base)
    names = [name for name, component in nlp.pipeline if isinstance(component, PrfNer)]
    if not names:
        raise ModelError(
            f"{title} has no prf_ner, and only that can be adapted. To learn from another kind of "
            "recogniser, give it as --teacher."
        )
    if nlp.lang == "xx" and lang not in (None, "xx"):
        tell(f"{title} is for any language, so --lang {lang} has no effect.", warn=True)
    elif lang not in (None, nlp.lang):
        raise InputError(f"{title} is for the language {nlp.lang}, not {lang}. Leave out --lang.")
    name = names[-1]
    if assignments:
        changes = configs.changes_to(nlp, name, assignments)
        if fixed := [key for key in changes if key not in _CHANGEABLE]:
            raise InputError(
                f"--set cannot change {fixed[0]} of a base model, whose weights depend on it. "
                f"Choose from: {', '.join(_CHANGEABLE)}."
            )
        nlp = load_pipeline(base, {"components": {name: changes}})
    for key in ("performance", "description", "license"):  # these were about the base
        nlp.meta.pop(key, None)
    nlp.meta.update(name="pipeline", version="0.0.0")
    component = nlp.get_pipe(name)
    assert isinstance(component, PrfNer)
    return nlp, component
