"""Making the training text as strange to the model as the user's text will be."""

from collections.abc import Sequence

import numpy as np

from spacy_nonlocal.recogniser.learning.tags import BEGIN, LAST, UNIT, class_of
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import CAPITAL, STOP_WORD, TITLE, MaskLevel
from spacy_nonlocal.utils.arrays import Tags, WordNumbers

_FEWEST_TITLED = 5


def augment(
    batch: Batch,
    tags: Tags,
    settings: TrainingSettings,
    titles: Sequence[str],
    random: np.random.Generator,
) -> tuple[Batch, Tags]:
    """A variant of the text, with its tags. Every word keeps its position."""
    word, tags = batch.word.copy(), tags.copy()
    if titles:
        _add_titles(batch, word, tags, titles, settings.add_titles, random)
    names = ((tags > 0) | batch.has(CAPITAL)) & ~batch.has(STOP_WORD)
    words = batch.words
    lowered = (random.random(len(batch.docs)) < settings.lower_case)[batch.doc]
    word[lowered] = words.number([words.texts[w].lower() for w in word[lowered].tolist()])

    # A concealed name is concealed wherever it occurs, as an unknown one is unknown everywhere.
    at = np.flatnonzero(names)
    distinct, name = np.unique(words.folded[word[at]], return_inverse=True)
    draw = random.random(len(distinct))[name]
    for mask_level, share in (
        (MaskLevel.IDENTITY, settings.hide_identity),
        (MaskLevel.EVERYTHING, settings.hide_everything),
    ):
        chosen = at[(draw >= 0) & (draw < share)]
        word[chosen] = [words.masked(w, mask_level) for w in word[chosen].tolist()]
        draw -= share
    return batch.respelt(word), tags


def _add_titles(
    batch: Batch,
    word: WordNumbers,
    tags: Tags,
    titles: Sequence[str],
    share: float,
    random: np.random.Generator,
) -> None:
    """Some two-word names become a title and a surname, a form that news hardly has.

    This is done to the class that most often follows a title, and only if the annotations
    mostly leave titles out of names.
    """
    titled = np.isin(batch.words.folded[word], keys_of(titles)) & batch.has(CAPITAL)
    following = batch.shifted(tags, 1)
    outside = class_of(following[titled & (tags == 0) & (following > 0)])
    if len(outside) < _FEWEST_TITLED:
        return
    person = np.bincount(outside).argmax()
    base = 4 * person - 3
    if np.sum(titled & (tags == base + BEGIN)) >= np.sum(outside == person):
        return
    at = np.flatnonzero((tags == base + BEGIN) & (following == base + LAST) & batch.has(TITLE))
    at = at[random.random(len(at)) < share]
    word[at] = random.choice(batch.words.number(map(str.capitalize, titles)), len(at))
    tags[at], tags[at + 1] = 0, base + UNIT
