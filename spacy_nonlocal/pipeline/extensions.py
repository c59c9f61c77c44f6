"""The span and token extensions that the components write. Importing this registers them."""

from spacy.tokens import Span, Token

DOC_MAJORITY = ("doc_majority", "doc_votes")
CORPUS_MAJORITY = ("corpus_majority", "corpus_votes")
EXPANDER = ("prf_passages", "prf_features")

if not Span.has_extension("ner_confidence"):
    Span.set_extension("ner_confidence", default=None)
for _name in (*DOC_MAJORITY, *CORPUS_MAJORITY, *EXPANDER):
    if not Token.has_extension(_name):
        Token.set_extension(_name, default=None)
