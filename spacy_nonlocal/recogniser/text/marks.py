"""Where a mark that touches a word must be cut from it, beyond what spaCy's rules cut."""

import re
from collections.abc import Callable, Collection, Iterator

from spacy_nonlocal.recogniser.text.spelling import APOSTROPHES, INVISIBLE, SUPERSCRIPTS

_LONGEST_PIECE = 1000  # characters; spaCy's time is quadratic in an unbroken stretch of text
_LETTER = rf"[^\W\d_{SUPERSCRIPTS}]"
_ALNUM = rf"[^\W_{SUPERSCRIPTS}]"
_DASHES = "—―‒⸺⸻"
_BRACKETS = r"()\[\]{}<>⟨⟩〈〉（）［］【】"
_QUOTES = "“”„‟«»‹›"
_REFERENCES = "†‡§¶•‣◦※"

# Most of a text is words with ordinary punctuation around them, which spaCy cuts well.
_ORDINARY = (
    rf"""[("'“‘]{{0,3}}{_ALNUM}{{1,40}}(?:[-'’]{_ALNUM}{{1,40}}){{0,4}}[.,;:!?)"'”’]{{0,4}}"""
)
_UNUSUAL_CHUNK = re.compile(rf"(?<!\S)(?!{_ORDINARY}(?!\S))\S\S+")
_MARK = re.compile(
    rf"""
    (?P<kept>
        (?:://|\bwww\.|(?<=\w)\.[a-z]{{2,6}}/)                  # the rest of a web address
        (?:(?![_=*]{{4}})[^\s<>"\[\]|{_DASHES}{_QUOTES}{INVISIBLE}{SUPERSCRIPTS}]){{0,900}}
        (?:{_ALNUM}|/)
      | &\#?\w{{2,8}};                                          # &amp;
      | (?<![a-z])[kcm]?m[²³]
      | (?<=[\u05d0-\u05ea])["”](?=[\u05d0-\u05ea])             # a Hebrew acronym
      | (?<=\d)[,:–‒](?=\d)
      | (?<={_ALNUM})(?:_{{1,2}}(?={_ALNUM})|\*(?=[a-z]))       # user_name, Lehrer*innen
    )
    | (?P<invisible>[{INVISIBLE}]+)
    | (?P<rule>(?:[^\w\s{INVISIBLE}]|_){{16,}})
    | -{{2,}} | \.{{2,}} | [{SUPERSCRIPTS}]+
    | [{_BRACKETS}{_DASHES}{_QUOTES}{_REFERENCES}–…,;!?"|¦_*=^~，；！？]
    | (?<!{_LETTER}): | :(?!{_LETTER})                          # but not the Swedish S:t
    | (?<={_LETTER})/(?!\w)
    | (?<![\w.])-(?={_LETTER})
    | (?:(?<=[a-z]{{4}}\.)|(?<=\.[A-Z]\.))-(?={_LETTER})        # Vienna.-We, U.S.-based
    | (?<=[a-z]\.)['’‘](?=[A-Z])
    | (?<=[a-z]{{2}}\.)\d{{1,3}}(?!\w)                          # a footnote's number
    """,
    re.VERBOSE,
)
_PART_OF_RULE = re.compile(r"-+|\.+|.")
_WORTH_CUTTING = re.compile(rf"[^\W_]|[{INVISIBLE}]|.{{16}}")
_ODD_APOSTROPHE = re.compile(rf"[{APOSTROPHES}](?<={_LETTER}.)(?:(?={_LETTER})|(?<=s[ʼʹ′＇]))")

_CAPITAL_I = re.compile(r"I\.(?<![\w.&/]I\.)(?!\w|['’]s|-\w)")
_WORD_BEFORE = re.compile(r"(\w+)(\.?)[^\S\n]*\n?[^\S\n]*\Z")
_WORD_AFTER = re.compile(r"[^\S\n]{0,8}\n?[^\S\n]{0,8}(\w{1,40})(\.?)")
_INITIAL = re.compile(r"\b[A-HJ-Z]\. ")
_NEVER_BEFORE_PRONOUN = frozenset(["by", "of", "to", "with", "from", "for", "in", "on", "see"])
_DIVISIONS = frozenset(["act", "book", "canto", "chapter", "part", "scene", "section", "volume"])


def find_cuts(text: str, is_one_token: Callable[[str], bool]) -> list[int]:
    """The offsets at which to part marks from words. None of them is next to whitespace."""
    cuts: list[int] = []
    for found in _UNUSUAL_CHUNK.finditer(text):
        inner = _cuts_in(chunk := found[0])
        if inner and (len(chunk) > _LONGEST_PIECE or not is_one_token(chunk)):
            cuts += [found.start() + cut for cut in inner]
    return cuts


def _cuts_in(chunk: str) -> list[int]:
    if not _WORTH_CUTTING.search(chunk):
        return []
    edges = {0, len(chunk)}
    for mark in _MARK.finditer(chunk):
        if mark["rule"]:
            edges.update(part.start() for part in _PART_OF_RULE.finditer(chunk, *mark.span()))
        if not (mark["kept"] or (mark["invisible"] and _is_inside_word(chunk, *mark.span()))):
            edges.update(mark.span())
    ordered = sorted(edges)
    return [cut for a, b in zip(ordered, ordered[1:]) for cut in range(a, b, _LONGEST_PIECE)][1:]


def _is_inside_word(chunk: str, start: int, end: int) -> bool:
    """Whether invisible marks belong to the word around them, as a soft hyphen does."""
    before, marks, after = chunk[start - 1 : start], chunk[start:end], chunk[end : end + 1]
    if marks == "\u00ad":
        return before.isalpha() and (after.isalpha() or not after)
    if not marks.strip("\u200c\u200d") and before > "\u052f":
        return True  # joiners are part of the spelling of Persian, Indic scripts and emoji
    return before.isalpha() and after.isalpha() and not (before.islower() and after.isupper())


def with_usual_apostrophes(text: str) -> str:
    """The text with ’ for each look-alike that serves as an apostrophe."""
    return _ODD_APOSTROPHE.sub("’", text)


def full_stops_after_i(text: str, stop_words: Collection[str]) -> Iterator[int]:
    """In English, the offset of the full stop of each "I." that is not a name's initial."""
    for found in _CAPITAL_I.finditer(text):
        start, end = found.span()
        if not _is_initial(text[max(0, start - 40) : start], text[end : end + 60], stop_words):
            yield start + 1


def _is_initial(left: str, right: str, stop_words: Collection[str]) -> bool:
    before, after = _WORD_BEFORE.search(left), _WORD_AFTER.match(right)
    previous = before[1] if before else ""
    if len(previous) == 1 and previous.isupper() and before and before[2]:
        return True  # J. I. Packer
    if previous.lower() in _DIVISIONS:
        return False
    if not right or right[0] in ",;:)" or (after and after[1][0].islower()):
        # Charles I. was king. A name that is given alone, as a ruler's pattern is, is cut alike.
        return previous.istitle() and previous.lower() not in stop_words
    if after is None:
        return False
    if len(after[1]) == 1 and after[2]:
        return True  # I. M. Pei
    if not after[1][0].isupper() or after[1].lower() in stop_words:
        return False
    if previous in ("and", "or"):
        return _INITIAL.search(left) is not None  # R. Hooke and I. Newton
    if previous.islower() and before and not before[2]:
        return previous in _NEVER_BEFORE_PRONOUN
    return previous.lower() not in stop_words or previous.lower() in _NEVER_BEFORE_PRONOUN
