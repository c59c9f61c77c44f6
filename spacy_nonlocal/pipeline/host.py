"""What a recogniser changes in the pipeline that it joins, so that it can be given raw books."""

import sys

from spacy.language import Language

from spacy_nonlocal.text.tokenizers import adapt_tokenizer

LONGEST_TEXT = 50_000_000
_SPACY_LONGEST_TEXT = 1_000_000


def prepare_host(nlp: Language) -> None:
    adapt_tokenizer(nlp)
    # spaCy's limit guards the memory of neural components. A book needs no guard here.
    neural = any(getattr(other, "is_trainable", False) for _, other in nlp.components)
    if nlp.max_length == _SPACY_LONGEST_TEXT and not neural:
        nlp.max_length = LONGEST_TEXT


def prepare_sourcing_host() -> None:
    """Prepare the pipeline whose `add_pipe(source=...)` is setting a component's name, if any.

    spaCy calls no factory or hook then, so the pipeline is to be had only from the call stack.
    """
    caller = sys._getframe(2)
    if caller.f_code is Language.create_pipe_from_source.__code__:
        prepare_host(caller.f_locals["self"])
