"""What follows a person's name: honours, which are dropped, and Jr. or IV, which are not."""

import re

from spacy_nonlocal.entities.grouping.forms import fold, folded_words

_HONOURS = re.compile(
    r"esq(r|re|uire)?|bart|baronet|bt|kt|knt|phd|dphil|lld|dcl|frs|frse|fsa|frcs|frcp|fls|fgs|frgs"
    r"|[kg]cb|[kg]?cmg|[kgdcom]be|dso|dfc|usn|osb|hochwohlgeboren|wohlgeboren"
)
_OR_INITIALS = re.compile(r"m[dpac]|b[ad]|dd|r[ane]|ara|jp|[qk]c|kg|cb|vc|sj")
_LAST = re.compile(r"(?:\s*,\s*|\s*--|\s+)((?:[A-Z][a-z]?\. ?){1,4}[A-Z]\.?|[^\W\d_]+\.?)[\s,]*$")
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx xxi xxii xxiii"
_NUMERALS = _ROMAN.split()
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth"
    " fourteenth fifteenth sixteenth",
    "erste zweite dritte vierte funfte sechste siebente achte neunte zehnte",
    "premier",
    "primero segundo tercero cuarto quinto sexto septimo octavo",
    "первыи второи третии четвертыи пятыи",
    "первая вторая",
)
_SUFFIXES = {
    **{numeral: numeral for numeral in _NUMERALS},
    **{word: numeral for words in _ORDINALS for word, numeral in zip(words.split(), _NUMERALS)},
    **dict.fromkeys(["jr", "jnr", "jun", "junr", "junior", "younger", "jungere", "fils"], "jr"),
    **dict.fromkeys(["sr", "snr", "senr", "senior", "elder", "altere", "pere"], "sr"),
}
_SUFFIX = re.compile(r"(.*?[^\s,]),?\s+((?:the|der|die|de[mns]|el) )?(\w+)\.?", re.DOTALL)
_NEEDS_ARTICLE = {"younger", "elder", "jungere", "altere", *_ORDINALS[0].split()}


def without_honours(name: str) -> str:
    """Thomas Quill, F.R.S. is Thomas Quill. In "Quill, M. D." the letters are his initials."""
    while (found := _LAST.search(name, max(1, len(name) - 24))) and found.start():
        letters, rest = "".join(folded_words(found[1])), name[: found.start()]
        has_surname = len(rest.split()) > 1 and len("".join(folded_words(rest)[-1:])) > 2
        is_letters = has_surname and found[1].isupper() and (not rest.isupper() or "." in found[1])
        if letters == "bart" and found[0][0] == "," and not has_surname:
            break
        if not (_HONOURS.fullmatch(letters) or (is_letters and _OR_INITIALS.fullmatch(letters))):
            break
        name = rest
    return name


def split_suffix(name: str) -> tuple[str, str]:
    """The name without its Jr. or regnal number, and that in one spelling: "iii" for the Third."""
    if not (found := _SUFFIX.fullmatch(name)):
        return name, ""
    rest, word = found[1], fold(found[3])
    if number := re.fullmatch(r"([1-9]|1\d)(st|nd|rd|th|d|er)?", word):
        return rest, _NUMERALS[int(number[1]) - 1]
    suffix = _SUFFIXES.get(word) or (found[2] and _SUFFIXES.get(word.removesuffix("n")))
    is_initial = len(word) == 1 and (name[len(rest)] == "," or len(rest.split()[-1].strip(".")) < 2)
    is_name = word in _NEEDS_ARTICLE and not found[2] or found[3] in ("Jun", "Xi", "Vi")
    return (rest, suffix) if suffix and not is_initial and not is_name else (name, "")
