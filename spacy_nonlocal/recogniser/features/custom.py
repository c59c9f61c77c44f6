"""Features that come from outside: earlier components' attributes, and users' own functions."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from spacy.tokens import Doc, Token

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.features.base import Context, Family
from spacy_nonlocal.recogniser.features.blocks import Block, ListedFeatures
from spacy_nonlocal.recogniser.features.conjunctions import Part, conjunction
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.recogniser.text.spelling import keys_of

TOKEN_ATTRIBUTES = ("POS", "TAG", "DEP", "LEMMA", "NORM", "MORPH", "ENT_TYPE", "ENT_IOB")
FeatureFunction = Callable[[Doc], Iterable[tuple[int, str, float]]]


def _listed(name: str, function: FeatureFunction, batch: Batch) -> ListedFeatures:
    found = []
    for number, doc in enumerate(batch.docs):
        low, high = batch.doc_bounds[number : number + 2].tolist()
        row_of = dict(zip(batch.first_token[low:high].tolist(), range(low, high)))
        for token, feature, value in function(doc):
            if not (0 <= token < len(doc) and abs(value) <= 100):
                raise ModelError(
                    f"{name} gave the feature {feature!r} the value {value} at token {token}. "
                    "The token must be in the document, and the value between -100 and 100."
                )
            if token in row_of and value:
                found.append((row_of[token], f"{name}: {feature}", float(value)))
    rows, names, values = zip(*sorted(found)) if found else ((), (), ())
    return ListedFeatures(
        np.array(rows, np.int64), keys_of(names), np.array(values), names.__getitem__
    )


def function_family(name: str, function: FeatureFunction) -> type[Family]:
    class Registered(Family):
        def features(self, context: Context) -> Iterable[Block]:
            yield _listed(name, function, context.batch)

    return Registered


def check_attribute(name: str) -> None:
    if name not in TOKEN_ATTRIBUTES and not name.startswith("_."):
        raise ModelError(
            f"The setting attributes cannot hold {name!r}. Choose from: "
            f"{', '.join(TOKEN_ATTRIBUTES)}, or a token extension written as _.name."
        )


def _extension_features(name: str) -> FeatureFunction:
    """A mapping gives weighted features, a number one feature, and anything else its text."""
    if not Token.has_extension(name):
        raise ModelError(
            f"The setting attributes names _.{name}, which is not a token extension. "
            "Add the component that sets it earlier in the pipeline."
        )

    def features(doc: Doc) -> Iterable[tuple[int, str, float]]:
        for token in doc:
            value: Any = token._.get(name)
            if isinstance(value, Mapping):
                for key, weight in value.items():
                    if isinstance(weight, str):
                        yield token.i, f"{key} {weight}", 1.0
                    elif weight is not None:
                        yield token.i, str(key), weight
            elif isinstance(value, Real):
                yield token.i, "value", float(value)
            elif value is not None:
                yield token.i, str(value), 1.0

    return features


class TokenAttributes(Family):
    """spaCy's own attributes count for the word and its neighbours; extensions for the word."""

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        for name in self.settings.attributes:
            if name.startswith("_."):
                yield _listed(name, _extension_features(name[2:]), batch)
                continue
            before, own, after = (self._part(batch, name, offset) for offset in (-1, 0, 1))
            yield from map(conjunction, (before, own, after))
            yield from (conjunction(before, own), conjunction(own, after))

    def _part(self, batch: Batch, name: str, offset: int) -> Part:
        values = [
            doc.to_array(name)[batch.first_token[low:high]]
            for doc, low, high in zip(batch.docs, batch.doc_bounds, batch.doc_bounds[1:])
        ]
        keys = batch.shifted(np.concatenate([np.empty(0, np.uint64), *values]), offset)

        def show(row: int) -> str:
            token = batch.docs[batch.doc[row]][int(batch.first_token[row + offset])]
            return str(token.morph if name == "MORPH" else getattr(token, f"{name.lower()}_"))

        return Part(f"{describe_place(offset)}: {name}", keys, show)
