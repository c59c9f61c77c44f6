"""Saying so when a document is in a script in which the encoder's model finds few names."""

import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import positions
from spacy_nonlocal.utils.progress import tell

_FEWEST_LETTERS = 20
_MUCH = 0.3  # of a document's letters; less may be quotations
_TRAINED = 0.02  # of the training set's letters
_UNSPACED = {"Cjk", "Hiragana", "Katakana", "Thai", "Lao", "Khmer", "Myanmar", "Tibetan"}


def _script_of(letter: str) -> str:
    """Empty for a script that has capitals."""
    if unicodedata.category(letter) != "Lo" or letter in "ªº":
        return ""
    return unicodedata.name(letter, "other").split()[0].title()


def _letters(batch: Batch, rows: slice) -> Counter[str]:
    text = "".join(batch.words.forms[word] for word in batch.written[rows].tolist())
    scripts: Counter[str] = Counter()
    for letter, count in Counter(text).items():
        scripts[_script_of(letter)] += count * letter.isalpha()
    return scripts


def caseless_scripts(batch: Batch) -> list[str]:
    """Those that a training set has much of."""
    scripts = _letters(batch, slice(None))
    return sorted(s for s, count in scripts.items() if s and count > _TRAINED * scripts.total())


def warn_of_scripts(batch: Batch, known: Collection[str], told: set[str]) -> None:
    """Of the scripts without capitals that are not `known`. `told` has those already named."""
    words = batch.words
    caseless = words.column(
        "caseless", lambda new: np.array([any(map(_script_of, f)) for f in words.forms[new]], bool)
    )
    for doc in np.unique(batch.doc[positions(caseless[batch.written])]).tolist():
        scripts = _letters(batch, slice(*batch.doc_bounds[doc : doc + 2]))
        strange = Counter({s: n for s, n in scripts.items() if s and s not in known})
        if strange.total() >= max(_FEWEST_LETTERS, _MUCH * scripts.total()):
            script = strange.most_common(1)[0][0]
            if script not in told:
                told.add(script)
                tell(_message(batch.source(doc) or "A document", script), warn=True)


def _message(document: str, script: str) -> str:
    name = "Chinese characters" if script == "Cjk" else f"the {script} script"
    if script in _UNSPACED:
        return (
            f"{document} is in {name}, written without spaces. This model cannot cut that into "
            "words, and will miss or misplace nearly all its names. Train a model with that "
            "language's --lang, from annotations."
        )
    return (
        f"{document} is in {name}, which has no capitals. This model was trained on none, and will "
        "miss many of its names. Annotate some, and train with this model as --base."
    )
