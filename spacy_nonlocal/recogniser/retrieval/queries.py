"""The terms that passages are ranked by, and the query that each trigger makes."""

import numpy as np

from spacy_nonlocal.recogniser.retrieval.ranking import TermCounts
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.sentences import Sentences
from spacy_nonlocal.recogniser.text.triggers import name_keys, spell_name
from spacy_nonlocal.recogniser.text.words import LETTERS, STOP_WORD, TITLE
from spacy_nonlocal.utils.arrays import Indices, Keys, ranges


def terms_of(text: Sentences, settings: ExpansionSettings) -> Keys:
    """The key of each word as a term, or zero for a word that ranking leaves out."""
    if settings.stem:
        from spacy_nonlocal.recogniser.collection.passage_index import stem

        keys = text.words.keys("stem", lambda form: stem(spell_name(form, settings.fold_case)))
    else:
        keys = name_keys(text.words, settings)
    kept = text.has(LETTERS) & ~text.has(STOP_WORD * settings.drop_stop_words)
    return keys[text.word] * kept


def passage_term_counts(text: Sentences, settings: ExpansionSettings) -> TermCounts:
    size = len(text.bounds) - 1
    return TermCounts.of(text.sentence, terms_of(text, settings), size, settings, query=False)


def make_queries(
    text: Sentences, triggers: Indices, settings: ExpansionSettings
) -> tuple[TermCounts, Indices, Indices]:
    """The distinct queries, the one for each trigger, and the sentence that each comes from."""
    terms = terms_of(text, settings)
    if settings.query in ("token", "adjacent"):
        query, sentence = np.arange(len(triggers)), text.sentence[triggers]
        reach = int(settings.query == "adjacent")
        starts = np.maximum(triggers - reach, text.bounds[sentence])
        ends = np.minimum(triggers + reach + 1, text.bounds[sentence + 1])
    else:
        sentence, query = np.unique(text.sentence[triggers], return_inverse=True)
        starts, ends = text.bounds[sentence], text.bounds[sentence + 1]
        if settings.query == "capitalized":
            terms = terms * text.has(TITLE)
    row = np.repeat(np.arange(len(starts)), ends - starts)
    chosen = terms[ranges(starts, ends - starts)]
    return TermCounts.of(row, chosen, len(starts), settings, query=True), query, sentence
