"""Titles, and what each says of the person who bears it."""

import re
from typing import Literal, NamedTuple

from spacy_nonlocal.entities.grouping.forms import fold

# courtesy: Mr., Miss.  married: Mrs., which says nothing of the given name that goes with it.
# noble: seldom left off.  rank: takes the place of Mr.  office: is used by turns with Mr.
TitleKind = Literal["courtesy", "married", "noble", "kin", "rank", "office"]
Sex = Literal["m", "f", ""]


class Title(NamedTuple):
    word: str
    kind: TitleKind
    sex: Sex


# Spellings of one title are joined by /. One with a stop is an abbreviation, and may have none.
_TABLE: dict[tuple[TitleKind, Sex], str] = {
    ("courtesy", "m"): """mr./mister master monsieur/mons. herr/herrn/hr. senor/sr./senhor
        signor/signore/sig. don/dom heer/mijnheer/mynheer/dhr.""",
    ("courtesy", "f"): """miss ms. mademoiselle/mlle./mdlle. fraulein/frl. senorita/srta.
        signorina juffrouw""",
    ("married", "f"): """mrs./missus/missis mistress madame/mme./madam frau senora/sra./senhora
        signora dona/donna mevrouw/mevr. widow""",
    ("noble", "m"): """sir lord king prince emperor tsar/czar sultan pope duke earl count baron
        marquis/marquess viscount roi duc comte konig kaiser graf herzog prinz rey conde duque""",
    ("noble", "f"): """lady dame queen princess empress duchess countess baroness marchioness
        viscountess reine duchesse comtesse marquise konigin grafin reina condesa duquesa""",
    ("kin", "m"): "uncle father/fr. brother grandfather/grandpa oncle pere onkel tio padre fray",
    ("kin", "f"): "aunt/auntie/aunty mother sister grandmother/grandma/granny tante tia madre sor",
    ("kin", ""): "cousin",
    ("rank", ""): """dr./doctor/doktor/docteur captain/capt./capitaine/capitan/kapitein
        colonel/col./coronel/oberst general/gen. major/maj. lieutenant/lt./lieut. sergeant/sgt.
        corporal/cpl. admiral/adm. commander/cmdr. commodore""",
    ("office", "m"): "squire parson bishop archbishop cardinal abbe deacon archdeacon",
    ("office", ""): """rev./reverend/revd. pastor rabbi professor/prof. judge justice inspector
        constable sheriff president senator/sen. governor/gov. mayor chancellor minister
        alderman hon./honourable/honorable nurse""",
}
_SPELLINGS = [
    (spelling, Title(spellings.split("/")[0].rstrip("."), kind, sex))
    for (kind, sex), titles in _TABLE.items()
    for spellings in titles.split()
    for spelling in spellings.split("/")
]
TITLES = {spelling.rstrip("."): title for spelling, title in _SPELLINGS}
_ABBREVIATIONS = {spelling[:-1] for spelling, _ in _SPELLINGS if spelling.endswith(".")}
# Other titles are ordinary words without their capital: "they miss Jane", "her sister Jane".
_IN_LOWER_CASE = re.compile(
    r"mrs?|ms|dr|aunt|uncle|monsieur|madame|mademoiselle|senora?|senorita|dona?|signora?|heer"
    r"|mevrouw"
)
_LAST_WORD = re.compile(r"(?<![^\W_])(?<!\w['’])([^\W\d_]{1,12})( ?\.)?[ \t_]*(?:\r?\n[ \t]*)?\Z")


def titles_before(before: str) -> str:
    """The titles with which a text ends, as they are written there."""
    words: list[str] = []
    while len(words) < 3 and (found := _LAST_WORD.search(before, max(0, len(before) - 24))):
        word, stop = found[1], "." if found[2] else ""
        key = fold(word)
        if word + stop not in ("M.", "St.", "St", "Saint") and (
            key not in TITLES
            or (stop and key not in _ABBREVIATIONS)
            or (word.islower() and not _IN_LOWER_CASE.fullmatch(key))
        ):
            break
        words.insert(0, word + stop)
        before = before[: found.start()]
    return " ".join(words)


def chief_title(titles: list[Title]) -> Title | None:
    """Of several in a row, the one that tells most: Mr. in "Rev. Mr.", Colonel in "Lt. Col."."""
    telling = [title for title in titles if title.kind in ("courtesy", "married", "noble")]
    return telling[0] if telling else titles[-1] if titles else None
