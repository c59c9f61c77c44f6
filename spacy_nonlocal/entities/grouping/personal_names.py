"""Taking a person's name apart, and telling whether one name is short for another."""

import re
from functools import lru_cache
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.forms import fold, folded_words, tidy, without_possessive
from spacy_nonlocal.entities.grouping.given_names import (
    GIVEN_NAMES,
    are_one_name,
    is_given_name,
    sex_of,
)
from spacy_nonlocal.entities.grouping.name_order import (
    PARTICLE,
    SAINT,
    has_surname_first,
    has_two_surnames,
)
from spacy_nonlocal.entities.grouping.spellings import spelling_key
from spacy_nonlocal.entities.grouping.suffixes import split_suffix, without_honours
from spacy_nonlocal.entities.grouping.titles import (
    TITLES,
    TITLES_AFTER,
    Sex,
    Title,
    chief_title,
    is_qualifier,
    title_of,
)

# Words that a tagger or an editor may take in with a name, and that are no part of it.
_LEADING = re.compile(
    r"my|our|your|dear|dearest|poor|old|young|little|the|and|but|oh|to|&|mein(e[mnr]?)?"
    r"|liebe[mnr]?|chere?|querid[oa]|дорог(ои|ая)|мил(ыи|ая)"
)
_RUN_ON = re.compile(r"(?<=\.)(?=[^\W\d_]{2})|(?<=[a-z]{3})(?=Bart\b|Esq)")
# Initials that touch the surname, and a raised ending that does: CFPalmer, WmElford.
_TOUCHING = re.compile(r"\b(?:[A-Z]{1,3}|Wm|Mrs?|Dr)(?=[A-Z][a-z]{3})")
_HYPHEN = re.compile(r"(?<=[\w.])-(?=(\w))")
_MAC = re.compile(r"\bM(?:ac|c|['’‘ʻ]) ?(?=[A-Z])|\bMAC(?=[A-Z]{4})|\bMac(?=[a-z]{4})")
_SEVERAL = re.compile(r"\S\s*(?:&|--|[—–/;+]|\s(?:and|und|et|och|og|ja|és|oraz|и|και|or)\s)\s*\w")
_STRAY_MARK = re.compile(r'[^"“”!?]+ ?["“”!?] ?[^"“”!?]+')
_UNSPACED_TITLE = re.compile(r"(?<=[^\x00-\u2fff])(先生|夫人|女士|小姐|氏|さん|様|さま)$")
_WIFE = re.compile(r"(?<=\w{3})né(?:t|nak|nek|val|vel|hoz|hez|tól|től)?\b")  # Hungarian


class PersonalName(NamedTuple):
    """A name as it is compared. Its words are folded, with the surname last."""

    words: tuple[str, ...]
    title: Title | None = None
    suffix: str = ""

    @property
    def sex(self) -> Sex:
        if self.title and self.title.sex:
            return self.title.sex
        if len(self.words) > 1:
            return sex_of(self.words[0])
        # After Dr. or Captain, a lone word is a surname.
        return "" if self.title else GIVEN_NAMES.get(self.words[0], "")

    @property
    def is_husbands(self) -> bool:
        """As in Mrs. John Smith."""
        return self.sex == "f" and len(self.words) > 1 and sex_of(self.words[0]) == "m"

    @property
    def is_full(self) -> bool:
        """Whether it is enough to know someone by in any document. J. Smith is not."""
        *given, last = self.words
        is_surname = len(last) > 1 and GIVEN_NAMES.get(last) != "f"
        return is_surname and sum(map(len, given)) > 1

    @property
    def is_several(self) -> bool:
        """As in Pyramus & Thisbe."""
        return len(self.words) == 1 and "&" in self.words[0][1:-1]


class WrittenName(NamedTuple):
    name: PersonalName
    title: str  # as written, or ""
    proper: str  # the rest, as written, less any honours
    variant: str  # the whole mention, with its titles
    is_surname_first: bool = False  # and no comma says so
    changes: int = 0  # the words that had to be mended: misread, inflected or cut short
    has_two_surnames: bool = False


@lru_cache(maxsize=1 << 16)
def parse_name(text: str, titles: str = "", languages: tuple[str, ...] = ()) -> WrittenName:
    """Read a mention, given the titles that stand before it and its document's languages."""
    shown = tidy(text)
    variant = f"{titles} {shown}".strip()
    whole = _untokenised(f"{titles} {without_possessive(shown)}")
    whole = _TOUCHING.sub(_spaced, _RUN_ON.sub(" ", whole))
    parts = _without_description(without_honours(whole.strip(" -"))).split() or [shown or "?"]
    # Inside a mention, M. is as likely to be an initial, unless the text is French.
    outside = 1 if "fr" in languages and len(parts) > 1 else len(titles.split())
    found, written = _take_titles(parts, outside)
    proper = " ".join(parts).rstrip(",") or shown or "?"
    if (
        _SEVERAL.search(proper)
        or _STRAY_MARK.fullmatch(proper)
        or (proper != whole.strip() and _SEVERAL.search(whole[:9]))
    ):
        joined = "&".join(folded_words(variant.replace("&", " "))) or variant
        return WrittenName(PersonalName((joined,)), "", without_possessive(variant), variant)
    plain, suffix = split_suffix(proper)
    if suffix == "i" and found and found[0].word in ("mr", "mrs", "miss"):  # the pronoun
        proper, suffix = plain, ""
    if "," in plain:
        plain, proper = _turned_at_comma(plain, proper, found, written)
    if "hu" in languages and _WIFE.search(plain):
        plain, found = _WIFE.sub("", plain), [TITLES["madame"]]
    words = _words(plain) or [proper]
    is_turned = "," not in proper and has_surname_first(words, languages)
    if is_turned:
        words = [*words[1:], words[0]]
    name = PersonalName(_without_particles(words, plain, is_turned), chief_title(found), suffix)
    is_double = has_two_surnames(name.words, languages)
    return WrittenName(name, " ".join(written), proper, variant, is_turned, 0, is_double)


def _turned_at_comma(
    plain: str, proper: str, found: list[Title], written: list[str]
) -> tuple[str, str]:
    """The name in reading order, and as it is shown. Titles after the comma join the lists."""
    first, _, second = plain.partition(",")
    rest = second.replace(",", " ").split()
    titles, shown = _take_titles(rest, 0, keep=0)
    found += titles
    if titles and rest and PARTICLE.fullmatch(rest[0]):  # Mary, Queen of Scots
        return " ".join([first, *rest]), proper
    written += shown
    opening = folded_words(first)
    if titles and (not rest or (len(opening) > 1 and is_given_name(opening[0]))):
        whole = " ".join([first, *rest])  # George Gordon, Lord Byron
        return whole, whole
    return " ".join([*rest, first]), f"{first}, {' '.join(rest)}" if titles else proper


def _untokenised(text: str) -> str:
    """Files of tokens have a space before every mark: "Hr . Guyer - Zeller"."""
    text = re.sub(r"(?<=\w) ?¬ | - (?=[a-zà-ÿ])", "", re.sub(r" (?=[.,](?: |$))", "", text))
    return re.sub(r"(?<=[\w.]) - (?=\w)", "-", text)


def _without_description(name: str) -> str:
    """Editors may mark all of "Otto Venn, president of the club"."""
    name = re.sub(r"(?<=[\w.]) \([^()]*\)?", "", name)
    first, _, rest = name.partition(", ")
    words = rest.split()
    is_prose = any(word.islower() and not PARTICLE.fullmatch(word.strip(".,")) for word in words)
    is_whole = len(first.split()) > 1 and not first.islower()
    is_suffix = len(words) == 1 and split_suffix(name)[1]
    if is_whole and not is_suffix and (is_prose or len(words) > 4):
        return first
    return name


def _is_description(parts: list[str]) -> bool:
    """Whether the first word only says who it is: "goldsmith Otto Venn", "Referent Dr. Venn"."""
    first, rest = parts[0], parts[1:]
    if PARTICLE.fullmatch(first.strip(".")) or len(first) < 4 or not first[-1].isalpha():
        return False
    if first.islower():
        return any(part[0].isupper() for part in rest[:3])
    is_titled = len(rest) > 1 and rest[0].endswith(".") and len(rest[0]) > 2 and title_of(rest[0])
    return bool(is_titled) and not is_given_name(fold(first))


def _spaced(found: re.Match[str]) -> str:
    return "".join(f"{letter}. " for letter in found[0]) if found[0].isupper() else f"{found[0]} "


def _take_titles(parts: list[str], outside: int, keep: int = 1) -> tuple[list[Title], list[str]]:
    """Remove the titles from both ends. Among the first `outside` words, M. is a title."""
    found, written = [], []
    at = 0
    while len(parts) > keep:
        key = fold(parts[0]).strip("._,")
        before_title = len(parts) > keep + 1 and title_of(parts[1])
        is_monsieur = key == "m" and (at < outside or parts[1:2] in (["de"], ["le"]))
        if title := TITLES["monsieur"] if is_monsieur else title_of(parts[0]):
            if parts[0].endswith(",") and key not in ("mr", "mrs", "dr"):  # King, Stephen
                break
            found.append(title)
            written.append(parts[0])
        elif before_title and (is_qualifier(key) or (found and key in ("le", "la", "el", "il"))):
            written.append(parts[0])
        elif key and not (_LEADING.fullmatch(key) or _is_description(parts)):
            break
        del parts[0]
        at += 1
    if len(parts) > 1 and fold(parts[-1]) in TITLES_AFTER:
        found.append(TITLES_AFTER[fold(parts.pop())])
    elif keep and (ending := _UNSPACED_TITLE.search(parts[-1])):
        parts[-1] = parts[-1][: ending.start()]
        found += filter(None, [TITLES_AFTER.get(ending[0])])
    return found, written


def _words(plain: str) -> list[str]:
    """Both halves of a double name are words, since the hyphen is often left out."""
    plain = _HYPHEN.sub(lambda found: " " if found[1].isupper() else "-", _MAC.sub("Mc", plain))
    if 1 < len(plain) < 4 and plain.isupper() and not re.search("[AEIOUY]|[^A-Z]", plain):
        return list(plain.lower())
    words = folded_words(re.sub(r"\bd['’](?=\w)", "de ", plain))
    return [word for word in words if any(map(str.isalnum, word))]


def _without_particles(words: list[str], plain: str, is_turned: bool) -> tuple[str, ...]:
    kept: list[str] = []
    for at, word in enumerate(words):
        is_name = at == 0 and (is_turned or (word in ("della", "di") and plain[0].isupper()))
        is_initial = len(word) == 1 and not re.search(rf"(?<!\S){re.escape(word)}[ .]", plain)
        if kept and SAINT.fullmatch(kept[-1]):
            kept[-1] = f"st{word}"
        elif at == len(words) - 1 or is_name or is_initial or not PARTICLE.fullmatch(word):
            kept.append(word)
    return tuple(kept)


def is_short_for(short: PersonalName, long: PersonalName) -> bool:
    """Whether a name of several words could be written for another, titles aside."""
    a, b = short.words, long.words
    if short.suffix != long.suffix or len(a) > len(b):
        return False
    if a == b[: len(a)]:  # Mary Jane for Mary Jane Smith, Ignacio Ferrán for Ignacio Ferrán Olmedo
        return True
    # García Márquez for Gabriel García Márquez, but not Henry James for William Henry James.
    if a == b[-len(a) :] and a[0] not in GIVEN_NAMES:
        return True
    if a[-1] != b[-1]:
        return False
    # Ben Lee for B. R. Lee, and Fenwick Lee for C. F. Lee.
    by_middle = len(a[0]) > 1 and a[0][0] == b[-2] and not is_given_name(a[0])
    if len(a) == 2 < len(b) and (a[0][0] == b[0] or by_middle):
        return True
    if not stands_for(a[0], b[0]):
        return False
    middle = iter(b[1:-1])
    return all(any(stands_for(word, other) for other in middle) for word in a[1:-1])


def stands_for(word: str, given: str) -> bool:
    """Whether a word is that given name, or its initial, nickname, abbreviation or respelling."""
    if word in (given, given[0]) or are_one_name(word, given):
        return True
    if spelling_key(word) == spelling_key(given):
        return len(word) > 2
    if len(word) > min(5, len(given) - 2) or word[0] != given[0] or word in GIVEN_NAMES:
        return False
    letters = iter(given)  # Joh. is cut short, and Fdch. is drawn together
    return given.startswith(word) or (word[-1] == given[-1] and all(c in letters for c in word))
