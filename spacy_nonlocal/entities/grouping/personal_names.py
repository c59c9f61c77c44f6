"""Taking a person's name apart, and telling whether one name is short for another."""

import re
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.forms import fold, folded_words, tidy, without_possessive
from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES, are_one_name
from spacy_nonlocal.entities.grouping.titles import TITLES, Sex, Title, chief_title

PARTICLE = re.compile(r"d[aeiou]|de[lnrs]|della|dos|l[ae]|te[nr]|van|von|zu|of|the")
SUFFIX = re.compile(r"[js]n?r|junior|senior|i{1,3}|i[vx]|[vx][vx]?i{0,3}|xi[vx]")
SAINT = re.compile(r"st|saint")
# Words that a tagger may take in with a name, and that are no part of it.
_LEADING = re.compile(r"my|dear|dearest|poor|old|young|little|the|and|but|oh")
_TRAILING = re.compile(r"esq|esquire|phd|md|mp")
_RUN_ON = re.compile(r"(?<=\.)(?=[^\W\d_]{2})")


class PersonalName(NamedTuple):
    """A name as it is compared."""

    words: tuple[str, ...]
    title: Title | None = None
    suffix: str = ""

    @property
    def sex(self) -> Sex:
        if self.title and self.title.sex:
            return self.title.sex
        # After Dr. or Captain, a lone word is a surname.
        return "" if self.title and len(self.words) == 1 else GIVEN_NAMES.get(self.words[0], "")

    @property
    def is_husbands(self) -> bool:
        """As in Mrs. John Smith."""
        return self.sex == "f" and len(self.words) > 1 and GIVEN_NAMES.get(self.words[0]) == "m"

    @property
    def is_full(self) -> bool:
        """Whether it is enough to know someone by in any document. J. Smith is not."""
        *given, last = self.words
        is_surname = len(last) > 1 and GIVEN_NAMES.get(last) != "f"
        return is_surname and sum(map(len, given)) > 1


class WrittenName(NamedTuple):
    name: PersonalName
    title: str  # as written, or ""
    proper: str  # the rest, as written
    variant: str  # the whole mention, with its titles
    is_misread: bool = False


def parse_name(text: str, titles: str) -> WrittenName:
    """Read a mention, given the titles that stand before it."""
    shown = tidy(text)
    parts = _RUN_ON.sub(" ", f"{titles} {without_possessive(shown)}").split() or [shown]
    found: list[Title] = []
    written = []
    for at in range(len(parts) - 1):
        key = fold(parts[0]).strip("._,")
        # Inside a mention, M. is as likely to be an initial.
        if key in TITLES or (key == "m" and at < len(titles.split())):
            found.append(TITLES.get(key) or TITLES["monsieur"])
            written.append(parts[0])
        elif key and not _LEADING.fullmatch(key):
            break
        del parts[0]
    while len(parts) > 1 and _TRAILING.fullmatch("".join(folded_words(parts[-1]))):
        del parts[-1]
    proper = " ".join(parts).rstrip(",") or shown
    words, suffix = _words_and_suffix(proper)
    name = PersonalName(words, chief_title(found), suffix)
    return WrittenName(name, " ".join(written), proper, f"{titles} {shown}".strip())


def _words_and_suffix(proper: str) -> tuple[tuple[str, ...], str]:
    words = folded_words(proper) or [proper]
    suffix = ""
    if len(words) > 1 and SUFFIX.fullmatch(words[-1]):
        suffix = re.sub(r"^([js]).*", r"\1r", words.pop())
    surname, comma, given = proper.partition(",")
    first = folded_words(given)[:1]
    if comma and first and (first[0] in GIVEN_NAMES or len(first[0]) == 1):
        turn = len(folded_words(surname))
        words = words[turn:] + words[:turn]
    kept: list[str] = []
    for at, word in enumerate(words, 1):
        if kept and SAINT.fullmatch(kept[-1]):
            kept[-1] = f"st{word}"
        elif at == len(words) or not PARTICLE.fullmatch(word):
            kept.append(word)
    return tuple(kept), suffix


def is_short_for(short: PersonalName, long: PersonalName) -> bool:
    """Whether a name of several words could be written for another, titles aside."""
    a, b = short.words, long.words
    if short.suffix != long.suffix or len(a) > len(b):
        return False
    if a == b[: len(a)]:  # Mary Jane for Mary Jane Smith
        return True
    # García Márquez for Gabriel García Márquez, but not Henry James for William Henry James.
    if a == b[-len(a) :] and a[0] not in GIVEN_NAMES:
        return True
    if a[-1] != b[-1] or not _stands_for(a[0], b[0]):
        return False
    middle = iter(b[1:-1])
    return all(any(_stands_for(word, other) for other in middle) for word in a[1:-1])


def _stands_for(word: str, other: str) -> bool:
    return word in (other, other[0]) or are_one_name(word, other)
