"""crf_ner: one CRF over local features and what earlier components wrote."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import ModelError, NonlocalWarning
from spacy_nonlocal.pipeline.annotating import Annotator
from spacy_nonlocal.pipeline.crf_recogniser import CrfRecogniser
from spacy_nonlocal.pipeline.doc_majority import DocMajority
from spacy_nonlocal.pipeline.upstream import components_before
from spacy_nonlocal.recogniser.settings import LOCAL_FAMILIES
from spacy_nonlocal.recogniser.tagging.registry import find_family
from spacy_nonlocal.utils.storage import StoredModel


class CrfNer(CrfRecogniser):
    """With `attributes` or `overwrite` left as None, its place in the pipeline decides them.

    That happens in training and is stored, so that disabling a component later changes neither.
    """

    def __init__(
        self,
        nlp: Language,
        name: str,
        config: Mapping[str, Any],
        overwrite: bool | None,
        threshold: float,
    ) -> None:
        self._chooses_attributes = config["attributes"] is None
        self._chooses_overwrite = overwrite is None
        config = {**config, "attributes": config["attributes"] or []}
        super().__init__(nlp, name, config, False if overwrite is None else overwrite, threshold)
        for family in self.settings.features:
            if find_family(family).uses_other_passages:
                raise ModelError(
                    f"crf_ner cannot use the feature family {family!r}, which looks at other "
                    f"passages. Choose from: {', '.join(LOCAL_FAMILIES)}, or use prf_ner."
                )

    def _train(
        self, nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Any
    ) -> StoredModel:
        earlier = [component for _, component in components_before(nlp, self, training=True)]
        second_stage = any(isinstance(component, DocMajority) for component in earlier)
        if second_stage and not any(doc.ents for doc in docs):
            warnings.warn(
                f"The components before {self.name!r} found no entities in the training set, so "
                "there are no votes to learn from. Put a trained recogniser first, and have it "
                f"enabled when {self.name!r} is added.",
                NonlocalWarning,
                stacklevel=2,
            )
        if self._chooses_attributes:
            written = [f"_.{c.feature_extension}" for c in earlier if isinstance(c, Annotator)]
            attributes = ["ENT_TYPE", "ENT_IOB"] * second_stage + written
            self.settings = replace(self.settings, attributes=tuple(dict.fromkeys(attributes)))
        stored = super()._train(nlp, docs, references, sources)
        return StoredModel({**stored.description, "second_stage": second_stage}, stored.packed)

    def _take(self, stored: StoredModel) -> None:
        super()._take(stored)
        if self._chooses_overwrite:
            self.overwrite = stored.description.get("second_stage", False)
