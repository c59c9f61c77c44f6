"""Who wrote to whom and where, from a letter's heading or dateline in which no name is marked."""

import re

from spacy_nonlocal.formats.date_words import folded, month_number
from spacy_nonlocal.formats.dates import date_within
from spacy_nonlocal.formats.documents.tei.days import is_weekday
from spacy_nonlocal.formats.metadata import Metadata, Named

LETTERS = re.compile(
    "(?i)letter|brief|lettre|lettera|carta|epistola|epistle|(post)?card|(post)?karte|telegramm?e?"
)
_KIND = rf"(?:(?:{LETTERS.pattern[4:]})s?|note|reply|answer|copy|draft|extract)\b"
_HEADING = re.compile(
    rf"(?i)(?:{_KIND} ?)?(?:(?:no\. ?)?\d+[.:)]? |(?-i:[IVXLC]{{2,}})[.:] )?"
    r"(?:(?:from|von|de|van) )?(?P<sender>.*?)"
    r"(?:^|(?<= ))(?:to|an|à|aan) (?:the )?(?P<recipient>[^,:;(\[\d]+)"
)
_PARTICLES = re.compile(r"and|und|et|&|of|the|v[ao]n|de[lnr]?|d[aiu]|l[ae]|te[nr]|zu|d['’].+")
_NO_NAME = re.compile(rf"(?i)\b({_KIND}|same\b|unknown\b|denselben\b|dieselbe\b|même\b)")
_LONGEST = 200  # characters
_LONGEST_NAME = 7  # words


def typed_parties(heading: str) -> Metadata:
    """From "12. Orla Venn to Edwin Marlock, 3 May 1852" or "To Edwin Marlock"."""
    heading = heading[:_LONGEST]
    found = _HEADING.match(heading.removesuffix(date_within(heading)))
    if not found:
        return Metadata()
    sender, recipient = found["sender"], re.split(r"(?<=\w{5})\. ", found["recipient"])[0]
    if not _named(recipient) or (sender and not (_named(sender) or _NO_NAME.search(sender))):
        return Metadata()
    return Metadata(senders=_named(sender), recipients=_named(recipient))


def typed_place(dateline: str) -> tuple[Named, ...]:
    """From "Kelmouth, 3 May 1852"."""
    place, _, rest = dateline.partition(",")
    words = re.findall(r"\w+", place)
    is_date = any(is_weekday(word) or month_number(folded(word)) for word in words)
    return _named(place) if date_within(rest) and not is_date else ()


def _named(text: str) -> tuple[Named, ...]:
    words = text.strip(" ,.").split()
    shaped = all(word[0].isupper() or _PARTICLES.fullmatch(word) for word in words)
    if not 0 < len(words) <= _LONGEST_NAME or not shaped or _NO_NAME.search(text):
        return ()
    return (Named(" ".join(words)),) if any(map(str.isupper, words[-1])) else ()
