"""From spaCy examples to a tag for each word."""

import warnings
from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.recogniser.learning.tags import MISSING, encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import Indices, Tags


def labels_in(references: Sequence[Doc]) -> list[str]:
    if not references:
        raise InputError("The training set is empty. Give it some annotated documents.")
    labels = sorted({entity.label_ for doc in references for entity in doc.ents})
    if not labels:
        raise InputError(
            "The training set has no entities, so there is nothing to learn. Train on annotated "
            "documents, as in nlp.initialize(lambda: examples)."
        )
    if "O" in labels:
        raise InputError(
            'The training set has entities labelled "O", which stands for "not a name". '
            "Remove those spans, or give them another label."
        )
    return labels


def gold_tags(batch: Batch, references: Sequence[Doc], labels: Sequence[str]) -> Tags:
    """Each word's tag. It is MISSING where the reference is silent or its entity does not fit."""
    number = {label: i + 1 for i, label in enumerate(labels)}
    spans, misfits = [], []
    missing = np.zeros(len(batch), dtype=bool)
    for index, (doc, reference) in enumerate(zip(batch.docs, references)):
        low, high = batch.doc_bounds[index : index + 2].tolist()
        edges, gold_edges = _letter_edges(doc), _letter_edges(reference)
        if edges[-1] != gold_edges[-1]:
            raise InputError(
                f"Training example {index + 1} has one text in its predicted document and another "
                "in its reference. They may differ only in whitespace."
            )
        starts, ends = edges[batch.first_token[low:high]], edges[batch.last_token[low:high] + 1]
        silent = np.repeat(reference.to_array("ENT_IOB") == 0, np.diff(gold_edges))
        unknown = np.append(0, np.cumsum(silent))
        missing[low:high] = unknown[ends] > unknown[starts]
        for entity in reference.ents:
            left, right = gold_edges[entity.start], gold_edges[entity.end]
            start, end = np.searchsorted(ends, left, "right"), np.searchsorted(starts, right)
            if start < end and starts[start] == left and ends[end - 1] == right:
                spans.append((low + start, low + end, number[entity.label_]))
            else:
                missing[low + start : low + end] = True
                misfits.append(f"{entity.text!r} in example {index + 1}")
    if misfits and not spans:
        raise InputError(
            f"No entity of the training set fits the tokens, such as {misfits[0]}. "
            "Use a tokenizer that cuts the text where the entities begin and end."
        )
    if misfits:
        warnings.warn(
            f"{len(misfits)} entities do not fit the tokens and are not learnt from, such as "
            f"{misfits[0]}. Their words count as unannotated.",
            NonlocalWarning,
            stacklevel=2,
        )
    tags = encode(len(batch), *np.array(spans, dtype=np.int64).reshape(-1, 3).T)
    tags[missing] = MISSING
    return tags


def _letter_edges(doc: Doc) -> Indices:
    """Where each token begins and the last ends, counting no whitespace."""
    return np.cumsum([0, *(len("".join(token.text.split())) for token in doc)])
