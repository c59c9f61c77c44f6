"""What a recogniser changes in the pipeline that it joins, so that it can be given raw books."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.pipeline import EntityRuler, SpanRuler
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.text.tokenizers import adapt_tokenizer

LONGEST_TEXT = 50_000_000
_SPACY_LONGEST_TEXT = 1_000_000


def prepare_host(nlp: Language) -> None:
    earlier = nlp.tokenizer
    adapt_tokenizer(nlp)
    if nlp.tokenizer is not earlier:
        _recut_phrases(nlp, earlier)
    # spaCy's limit guards the memory of neural components. A book needs no guard here.
    neural = any(getattr(other, "is_trainable", False) for _, other in nlp.components)
    if nlp.max_length == _SPACY_LONGEST_TEXT and not neural:
        nlp.max_length = LONGEST_TEXT


def _recut_phrases(nlp: Language, earlier: Callable[[str], Doc]) -> None:
    """A ruler's phrase matches only if it is cut into the same tokens as the text."""
    for _, ruler in nlp.components:
        if isinstance(ruler, EntityRuler | SpanRuler):
            patterns: list[Any] = list(ruler.patterns)
            phrases = (each["pattern"] for each in patterns if isinstance(each["pattern"], str))
            if any(len(earlier(phrase)) != len(nlp.tokenizer(phrase)) for phrase in phrases):
                ruler.clear()
                ruler.add_patterns(patterns)
