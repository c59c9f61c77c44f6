"""Rewrite some of the corpus as a pen or a scanner would leave it. The names keep their labels.

Each document draws its own habits from its id, so a build is repeatable, and an edit to one
document changes no other.
"""

import random
import re
from collections.abc import Callable

from english_corpus import Document
from spacy.lang.en.stop_words import STOP_WORDS

Habit = Callable[[str, bool, random.Random], str]  # given a stretch of text, and if it is a name

# By the start of a file's name: the shares of its documents that are handwritten and scanned.
SHARES = {
    "manuscript": (0.5, 0.1),
    "letters": (0.6, 0.1),
    "diaries": (0.6, 0.1),
    "newspapers-old": (0.0, 0.7),
    "fiction-old": (0.3, 0.1),
    "history": (0.3, 0.3),
    "minutes": (0.3, 0.3),
    "official": (0.2, 0.4),
    "fiction": (0.12, 0.05),
    "news": (0.0, 0.05),
}
MISREAD = {
    "e": "c o a", "c": "e o", "h": "b li n", "n": "u ii a", "u": "n ii", "i": "l t 1 j",
    "l": "i 1 I t", "t": "l i f r", "r": "t i v", "a": "n s o u", "o": "e a 0 c", "s": "a 8 * e",
    "m": "rn in ni", "f": "t l i", "b": "h", "d": "il cl", "y": "v j", "w": "vv", "g": "q p",
    "B": "R H 8", "C": "G O (", "E": "F K B", "G": "C O", "H": "II U B", "I": "1 l T", "M": "Al N",
    "N": "X M", "O": "0 Q", "R": "K B", "S": "8 5", "T": "I 7", "W": "VV IV", "D": "O I)",
}  # fmt: skip
SPECKS = "*■•^'|j.,"
_WORD = re.compile(r"[A-Za-z]{2,}")
_NOUN = re.compile(
    r"\b(?:the|a|an|my|your|his|her|our|their|of|some|good|great|old|poor|dear) ([a-z]{3,})\b"
)


def _sometimes(pattern: str, replacement: str, rate: float, in_names: bool = False) -> Habit:
    def habit(text: str, is_name: bool, chance: random.Random) -> str:
        if is_name and not in_names:
            return text
        return re.sub(
            pattern, lambda m: m.expand(replacement) if chance.random() < rate else m[0], text
        )

    return habit


def _capitalised_nouns(text: str, is_name: bool, chance: random.Random) -> str:
    """A word after an article or the like is nearly always a noun or an adjective."""

    def capitalise(found: re.Match[str]) -> str:
        if found[1] in STOP_WORDS or chance.random() > 0.35:
            return found[0]
        return found[0].removesuffix(found[1]) + found[1].capitalize()

    return text if is_name else _NOUN.sub(capitalise, text)


def _misreadings(rate: float, hyphen: str) -> Habit:
    def spoil(word: str, is_name: bool, chance: random.Random) -> str:
        draw, at = chance.random() / rate, chance.randrange(len(word))
        if draw < 1 and word[at] in MISREAD:
            return word[:at] + chance.choice(MISREAD[word[at]].split()) + word[at + 1 :]
        if 1 <= draw < 1.15 and at:
            return f"{word[:at]} {word[at:]}"
        if 1.15 <= draw < 1.3 and not is_name:
            return f"{word} {chance.choice(SPECKS)}"
        if 1.3 <= draw < 2.3 and 2 <= at <= len(word) - 3:
            return word[:at] + hyphen + word[at:]
        if 2.3 <= draw < 2.45 and not is_name and len(word) > 3:  # junk that looks like a name
            letters = (chance.choice(MISREAD.get(c, c).split()) for c in word[:2] + word[-1])
            return "{}{}{middle}{}".format(*letters, middle=word[2:-1]).capitalize()
        return word

    return lambda text, is_name, chance: _WORD.sub(lambda m: spoil(m[0], is_name, chance), text)


def _of_a_pen(chance: random.Random) -> list[Habit]:
    dash = chance.choice(["--", "—", " - ", " — ", "-- "])
    habits = [
        (0.85, _sometimes(r"\band\b", "&", 0.9, in_names=True)),
        (0.5, _capitalised_nouns),
        (0.5, _sometimes(r", ", " ", 0.7)),
        (0.5, _sometimes(r"(?:(?<=[a-z]{4})\.|[,;]) ", dash, 0.5)),
        (0.2, _sometimes(r"(?<=[a-z]{4})\. ", " ", 0.7)),
        (0.3, _sometimes(r"\b(Mrs?|Dr)\.", r"\1", 1)),
    ]
    return [habit for share, habit in habits if chance.random() < share]


def _of_a_scanner(chance: random.Random) -> list[Habit]:
    long_s = [_sometimes(r"s(?=[a-z])", "f", 0.9, in_names=True)] * (chance.random() < 0.2)
    hyphen = chance.choice(["- ", " - ", "-\n", "¬ "])
    return [*long_s, _misreadings(chance.uniform(0.02, 0.12), hyphen)]


def varied(document: Document) -> Document:
    chance = random.Random(document.id)
    kinds = (shares for start, shares in SHARES.items() if document.id.startswith(start))
    (handwritten, scanned), draw = next(kinds, (0, 0)), chance.random()
    if draw >= handwritten + scanned:
        return document
    habits = _of_a_pen(chance) if draw < handwritten else _of_a_scanner(chance)

    def rewrite(start: int, end: int | None, is_name: bool) -> str:
        stretch = document.text[start:end]
        for habit in habits:
            stretch = habit(stretch, is_name, chance)
        return stretch

    text, spans, done = "", [], 0
    for start, end, label in document.spans:
        text += rewrite(done, start, False)
        name = rewrite(start, end, True)
        spans.append((len(text), len(text) + len(name), label))
        text, done = text + name, end
    return Document(document.id, text + rewrite(done, None, False), spans)
