"""The text of a file that gives only tokens."""

import re
from collections.abc import Container, Sequence

from spacy_nonlocal.formats.records import Range, join_words

# Thai, Lao, Tibetan, Burmese, Khmer, kana, Han, and the punctuation that goes with them.
_UNSPACED = re.compile(
    "[\u0e00-\u109f\u1780-\u17ff\u3001-\u312f\u3400-\u9fff\uf900-\ufaff\uff01-\uff9f"
    "\U00020000-\U0003ffff]"
)
# WikiANN puts its language before every token.
LANGUAGE_PREFIX = re.compile(r"^[a-z][a-z-]{1,11}:(?!//)(?=.)")
_HANGUL = re.compile("[\uac00-\ud7a3]")


def join_tokens(words: list[str], attached: Container[int] = ()) -> tuple[str, list[Range]]:
    """The text and each word's place in it. No space follows the words at `attached`."""
    text, tokens = join_words(words)
    unspaced = not text.isascii() and _written_without_spaces(words, text)
    if not attached and not unspaced:
        return text, tokens
    pieces, tokens, start = [], [], 0
    for i, (word, following) in enumerate(zip(words, [*words[1:], ""])):
        spaced = following and i not in attached and (not unspaced or _apart(word, following))
        pieces.append(word + " " if spaced else word)
        tokens.append((start, start + len(word)))
        start += len(pieces[-1])
    return "".join(pieces), tokens


def _written_without_spaces(words: Sequence[str], text: str) -> bool:
    if _UNSPACED.search(text):
        lettered = [word for word in words if word[:1].isalpha()]
        foreign = sum(len(word) > 1 and not _UNSPACED.search(word) for word in lettered)
        return 2 * foreign < len(lettered)
    # Korean has spaces, but where each syllable is a token the spaces are tokens too.
    return " " in words and bool(_HANGUL.search(text)) and all(len(word) == 1 for word in words)


def _apart(word: str, following: str) -> bool:
    """Whether these are two words of a script with spaces, such as "New York" in Chinese."""
    edge = word[-1:] + following[0]
    return edge.isalnum() and not _UNSPACED.search(edge) and len(word) + len(following) > 2
