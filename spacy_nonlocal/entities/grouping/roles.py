"""Words that say who someone is to the writer, and are no name: Papa, my dear Sir, the Duke."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from spacy_nonlocal.entities.grouping.forms import fold, folded_words, tidy, without_possessive
from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES
from spacy_nonlocal.entities.grouping.inflection import base_forms
from spacy_nonlocal.entities.grouping.titles import TITLES, titles_before
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.entities.grouping.word_lists import sections
from spacy_nonlocal.mentions import Mention

Owner = Literal["sender", "recipient", "other", ""]


class SocialRole(NamedTuple):
    """`word` is a relation (father), a title (duke), or "" for the owner himself or herself."""

    word: str
    owner: Owner = ""  # a title has none


_LISTS = {
    heading: {fold(word): line[0] for line in lines for word in line}
    for (heading,), lines in sections("roles.txt")
}
RELATIONS, _ADDRESSES, ENDEARMENTS = (
    _LISTS["relations"],
    _LISTS["addresses"],
    _LISTS["endearments"],
)
OWNERS: dict[str, Owner] = {
    fold(word): owner for owner in ("sender", "recipient", "other") for word in _LISTS[owner]
}
ARTICLES, _CLOSINGS = _LISTS["articles"], _LISTS["closings"]
_POLITE = re.compile(r"Ihr(e[mnrs]?)?")  # "your" with a capital, and "her" without
_ADJECTIVE = re.compile(r"\w{2,}(ed|ble|ful|ous|ent|est|ing|sten?|\w{2}ly)")
_CLAUSE = re.compile(r"[\w'’ ]*(?:\n[\w'’ ]*)?\Z")
_WORD = re.compile(r"\w+")
_MOST_WORDS = 5
_OPENING = 400  # characters, within which a letter greets its reader


def role_of(text: str, before: str = "", languages: tuple[str, ...] = ()) -> SocialRole | None:
    """None for a name. Whose father it is, is read from the words in and before the mention."""
    if not (word := _role_word(text, languages)):
        return None
    words = _words(text)
    if not all(_is_modifier(w) or fold(w) in OWNERS or fold(w) in ARTICLES for w in words[:-1]):
        return None
    if len(words) > 1 and words[0].istitle() and fold(words[0]) in GIVEN_NAMES:  # Hans is "his"
        return None
    owner, is_dear, has_article = _read_back([*_clause(before), *words[:-1]])
    # Frau is a wife only if she is somebody's, and Mr. Frere is nobody's brother.
    is_used_as_name = word in _LISTS["relations-used-as-names"] and not titles_before(before)
    if word in RELATIONS and (owner or is_used_as_name):
        is_english = "en" in languages or not languages
        return SocialRole(
            RELATIONS[word], owner or ("other" if has_article and is_english else "sender")
        )
    if word in _ADDRESSES and owner in ("", "sender") and not has_article:
        is_greeting = is_dear or TITLES.get(word, TITLES["dr"]).kind != "rank" and word in TITLES
        if is_greeting:
            return SocialRole("", "recipient")
    if word in TITLES and has_article:
        return SocialRole(TITLES[word].word)
    if word in _LISTS["pronouns"] or (word in _ADDRESSES and word not in TITLES and owner):
        return SocialRole(word, "other")
    return None


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", without_possessive(tidy(text)))


@lru_cache(maxsize=1 << 16)
def _role_word(text: str, languages: tuple[str, ...]) -> str:
    if not 0 < len(words := _words(text)) <= _MOST_WORDS:
        return ""
    word = fold(words[-1])
    for form in (word, *base_forms(word, languages)):
        if form in RELATIONS:
            return form
    return word if word in _ADDRESSES or word in TITLES or word in _LISTS["pronouns"] else ""


def _clause(before: str) -> list[str]:
    found = _CLAUSE.search(before[-CONTEXT:])
    return found[0].split() if found else []


def _is_modifier(word: str) -> bool:
    key = fold(word)
    return key in ENDEARMENTS or (key in TITLES and TITLES[key].word in ("monsieur", "madame"))


def _read_back(words: list[str]) -> tuple[Owner, bool, bool]:
    """Whose it is, whether it is called dear, and whether an article stands before it."""
    is_dear = False
    for word in reversed(words[-_MOST_WORDS:]):
        key = fold(word)
        if _POLITE.fullmatch(word):
            return "recipient", is_dear, False
        if key in OWNERS:
            return OWNERS[key], is_dear, False
        if without_possessive(word) != word and word[0].isupper():
            return "other", is_dear, False
        if key in ARTICLES:
            return "", is_dear, True
        if _is_modifier(word):
            is_dear |= ENDEARMENTS.get(key) == "dear"
        elif not (word.islower() and _ADJECTIVE.fullmatch(key)):
            break
    return "", is_dear, False


def is_greeted(mention: Mention, titles: str = "") -> bool:
    """Whether a letter opens with it, as in "My dear Kitty"."""
    if mention.start > _OPENING:
        return False
    _, newline, line = mention.before[-CONTEXT:].rpartition("\n")
    words = folded_words(line.rstrip().removesuffix(titles))
    return (
        bool(newline or mention.start <= CONTEXT)
        and any(ENDEARMENTS.get(word) == "dear" for word in words)
        and all(word in ENDEARMENTS or OWNERS.get(word) == "sender" for word in words)
    )


def is_signed(mention: Mention) -> bool:
    """Whether it follows the words with which a letter closes, as in "Ever yours, Kit"."""
    found = _WORD.search(mention.before[: -CONTEXT - 1 : -1])
    return found is not None and fold(word := found[0][::-1]) in _CLOSINGS and word != "ihr"
