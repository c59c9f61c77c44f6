"""How well a personal name fits each person of a register. The numbers are odds, as in `Fit`."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from spacy_nonlocal.entities.grouping.forms import fold, folded_words
from spacy_nonlocal.entities.grouping.given_names import (
    GIVEN_NAMES,
    are_one_name,
    formal_names,
    is_given_name,
    sex_of,
)
from spacy_nonlocal.entities.grouping.personal_names import PersonalName, parse_name, stands_for
from spacy_nonlocal.entities.grouping.titles import (
    TITLES,
    Sex,
    Title,
    are_opposite,
    goes_with_given_name,
    likely_sex,
    title_of,
)
from spacy_nonlocal.entities.linking.occasions import Fit, Fits, Wording
from spacy_nonlocal.entities.linking.vocabulary import MOST_WEIGHED, NameVocabulary, Readings
from spacy_nonlocal.entities.registers import RegisterEntry

_WHOLE_NAME, _SHORTENED_NAME, _INITIALS_AND_SURNAME = 80.0, 40.0, 15.0
_SURNAME, _ONLY_NAME, _GIVEN_NAME, _INITIALS, _INITIAL, _TITLE = 7.0, 7.0, 0.15, 0.1, 0.02, 0.2
_OTHER_SURNAME = 0.4  # one that the preferred name does not have
_NOT_THE_BEARER = 0.1
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]|,? *\d{3,4} ?[-–].*")
_PARTICLE = re.compile(r"(?i)\b(d(?=['’])|(?:van|de|du|l[ae])(?= ))['’]? ?(\w+)$")
_NO_FIT = Fit(0.0, "")
_JOINED_TO_NEXT = {"mc", "mac", "st", "st.", "saint", "van", "de", "du", "la", "le", "d'", "d’"}


@dataclass(frozen=True, slots=True)
class Profile:
    """The names of an entry, taken apart."""

    names: tuple[PersonalName, ...]
    forenames: tuple[str, ...]
    surnames: dict[str, float]
    titles: frozenset[Title]
    chief_titles: frozenset[Title]  # in the preferred name, or else the first that is stated
    sex: Sex

    @classmethod
    def of(cls, entry: RegisterEntry) -> "Profile":
        names = tuple(dict.fromkeys(_parsed(name) for name in entry.names))
        stated = [word for surname in entry.surnames for word in _parsed(surname).words]
        forenames = [word for forename in entry.forenames for word in _parsed(forename).words]
        surnames = dict.fromkeys(stated, _OTHER_SURNAME)
        for number, name in enumerate(names):
            *given, last = name.words
            is_surname = given or (name.title and not goes_with_given_name(name.title))
            if last in stated or (is_surname and last not in forenames and not name.is_several):
                surnames[last] = max(surnames.get(last, 0), _OTHER_SURNAME if number else 1.0)
            for at, word in enumerate(given):
                if at and word not in forenames and len(word) > 1 and not is_given_name(word):
                    surnames.setdefault(word, _OTHER_SURNAME)
                if word not in stated:
                    forenames.append(word)
        if 0 < max(surnames.values(), default=0) < 1:
            surnames[next(iter(surnames))] = 1.0
        for word in (word for name in entry.names for word in _with_and_without_particle(name)):
            surnames.setdefault(word, 0.9)
        found = [[name.title] for name in names[:1]]
        found += [[*map(title_of, filter(str.istitle, text.split()[:-1]))] for text in entry.names]
        chief = [title for each in found[:2] for title in each if title]
        found += [[*map(title_of, text.split())] for text in entry.titles]
        titles = [
            title for each in (*found, [name.title for name in names]) for title in each if title
        ]
        said = [title.sex for title in titles] + [sex_of(word) for word in forenames[:1]]
        return cls(
            names,
            tuple(dict.fromkeys(forenames)),
            surnames,
            frozenset(titles),
            frozenset(chief or titles[:1]),
            entry.sex or next(filter(None, said), ""),
        )


def _with_and_without_particle(name: str) -> list[str]:
    """Anthony van Dyck is also Vandyck, and Gabriele D'Annunzio also Annunzio."""
    found = _PARTICLE.search(name)
    return folded_words(f"{found[1]}{found[2]} {found[2]}") if found else []


def _parsed(name: str) -> PersonalName:
    return parse_name(_BRACKETS.sub("", name).strip() or name).name


def words_in(entry: RegisterEntry) -> list[str]:
    """Taking every name of a large register apart would be slow, and most need only be split."""
    words: list[str] = []
    for name in (*entry.names, *entry.forenames, *entry.surnames, *entry.titles):
        parts = name.split()
        for at, part in enumerate(parts):
            words += _words_of_part(part)
            if part.casefold() in _JOINED_TO_NEXT and parts[at + 1 :]:
                words += _words_of_part(f"{part} {parts[at + 1]}")
    return words


@lru_cache(maxsize=1 << 17)
def _words_of_part(part: str) -> tuple[str, ...]:
    if part.isalpha() and not part.startswith(("Mc", "Mac", "MAC")):
        return (fold(part),)
    return *folded_words(part), *_parsed(part).words, *_with_and_without_particle(part)


class PersonFits:
    def __init__(self, vocabulary: NameVocabulary) -> None:
        self.vocabulary = vocabulary
        self.profile = cache(Profile.of)
        self._spellings: dict[str, list[str]] = defaultdict(list)
        for spelling, title in TITLES.items():
            self._spellings[title.word].append(spelling)

    def of(self, wording: Wording, known: Container[str]) -> Fits:
        """`known` has the ids of the entries that the collection names beyond doubt."""
        name, role = wording.name, wording.role
        if name.is_several or is_initials(name) or (role and role.owner):
            return {}
        title = TITLES.get(role.word if role else name.words[0]) if not name.words[1:] else None
        fits = self._of_title(title, known) if title and not name.title or title and role else {}
        if role and name.words[0] not in self.vocabulary.bearers:
            return fits
        words = [self._readings(word, wording) for word in name.words]
        # The surname narrows most. If it is only an initial, the given name must do.
        telling = [found for word, found in zip(name.words, words) if len(word) > 1][::-1]
        entries = self.vocabulary.narrowed(telling, known) if telling else []
        if len(words) > 1:  # a surname may be written as one word or two
            entries += self.vocabulary.entries(["".join(name.words[-2:])])[:MOST_WEIGHED]
        for entry in entries:
            fit = self.fit(name, words, entry)
            if fit.odds > fits.get(entry, _NO_FIT).odds:
                fits[entry] = fit
        return self._with_title_first(name.title, fits) if name.title else fits

    def _with_title_first(self, title: Title, fits: Fits) -> Fits:
        """Where the register has a Dr. Lee, no other Lee is likely to be called so."""
        bearers = {entry for entry in fits if title in self.profile(entry).titles}
        best = max(fits, key=lambda entry: fits[entry].odds, default=None)
        if best not in bearers or title.kind not in ("office", "rank", "noble"):
            return fits
        return {e: fit if e in bearers else fit.times(_NOT_THE_BEARER) for e, fit in fits.items()}

    def _readings(self, word: str, wording: Wording) -> Readings:
        readings = self.vocabulary.readings(word, wording.languages, wording.has_stop)
        return dict.fromkeys(sorted(formal_names(word) - {word}), 0.0) | readings

    def _of_title(self, title: Title, known: Container[str]) -> Fits:
        spellings = dict.fromkeys(self._spellings[title.word], 1.0)
        bearers = self.vocabulary.narrowed([spellings], known)
        profiles = ((entry, self.profile(entry)) for entry in bearers)
        return {
            entry: Fit.of(_TITLE, 1 if title in profile.chief_titles else 0.1, "has this title")
            for entry, profile in profiles
            if title in profile.titles
        }

    def fit(self, name: PersonalName, words: Sequence[Readings], entry: RegisterEntry) -> Fit:
        profile = self.profile(entry)
        fit = _of_several(name, words, profile) if words[1:] else _of_one(name, words[0], profile)
        return fit.times(_agreement(name, profile)) if fit.odds else fit

    def of_initials(self, name: PersonalName, entries: Iterable[RegisterEntry]) -> Fits:
        fits = {}
        letters = "".join(name.words)
        for entry in entries:
            profile = self.profile(entry)
            own = ["".join(word[0] for word in each.words) for each in profile.names]
            if len(letters) > 1:
                odds = _INITIALS * any(letters in (o, o[0] + o[-1], o[-2:]) for o in own)
                odds *= 4 ** min(2, len(letters) - 2)
            elif any(word[0] == letters and n == 1 for word, n in profile.surnames.items()):
                odds = _INITIAL
            else:
                is_given = not name.title or goes_with_given_name(name.title)
                odds = _INITIAL / 2 * (is_given and any(each[0] == letters for each in own))
            if odds := odds * _agreement(name, profile):
                fits[entry] = Fit(odds, "the initials fit", 1 if letters[1:] or name.title else 0.5)
        return fits


def is_initials(name: PersonalName) -> bool:
    """A script without capitals has none."""
    return all(len(word) == 1 and word.islower() for word in name.words)


def _as_surname(readings: Readings, profile: Profile) -> float:
    return max((n * readings.get(word, 0) for word, n in profile.surnames.items()), default=0)


def _as_forename(word: str, readings: Readings, forename: str) -> float:
    if weight := readings.get(forename):
        return weight
    if len(forename) == 1:
        return 0.3 * (word[0] == forename)
    if stands_for(word, forename):
        return 0.6
    return 0.2 * (len(word) > 2 and (forename.startswith(word) or word.startswith(forename)))


def _of_one(name: PersonalName, readings: Readings, profile: Profile) -> Fit:
    word, title = name.words[0], name.title
    is_common = word in GIVEN_NAMES and not title
    surname = _SURNAME * (0.1 if is_common else 1)
    if not title and profile.sex == "f":
        surname *= 0.3  # a bare surname is more often a man's
    if not title and all(own.title for own in profile.names) and not profile.forenames:
        surname *= 0.4  # the register knows of no other name than Mr. Lee
    given = max(
        (
            (readings.get(forename) or 0.25 * are_one_name(word, forename)) * (0.1 if at else 1)
            for at, forename in enumerate(profile.forenames)
        ),
        default=0,
    )
    forename_odds = _GIVEN_NAME
    if title and not goes_with_given_name(title) and title.word != "madame":
        given *= 0.1
    elif (title and title in profile.titles) or name.suffix:
        forename_odds *= 5
    elif not is_given_name(word):
        forename_odds *= 4  # few bear it
    only = max(
        (
            readings.get(own.words[0], 0)
            for own in profile.names
            if len(own.words) == 1
            and (own.title == title or own.words[0] not in profile.surnames)
            and not (own.title and title != own.title and own.title.kind == "kin")
        ),
        default=0,
    )
    return max(
        Fit.of(surname, _as_surname(readings, profile), "the surname fits"),
        Fit.of(forename_odds, given, "the given name fits"),
        Fit.of(_ONLY_NAME * (2 if title else 0.3 if is_common else 1), only, "the name fits"),
    )


def _of_several(name: PersonalName, words: Sequence[Readings], profile: Profile) -> Fit:
    best = _NO_FIT
    for own in profile.names:
        if len(own.words) == len(words):
            for order, share in ((own.words, 1.0), (own.words[::-1], 0.125)):
                for readings, word in zip(words, order):
                    share *= readings.get(word, 0)
                best = max(best, Fit.of(_WHOLE_NAME, share, "the whole name fits"))
    *given, last = name.words
    if "".join(name.words[-2:]) in profile.surnames:
        *given, last = *name.words[:-2], "".join(name.words[-2:])
        words = [*words[:-2], {last: 1.0}]
    odds, reason = _SHORTENED_NAME * _as_surname(words[-1], profile) ** 0.5, "the name fits"
    if not odds and len(last) == 1:
        odds = 1.0 * any(surname[0] == last for surname in profile.surnames)
    if not odds and all(any(f in readings for f in profile.forenames) for readings in words):
        odds, reason = 2.0, "the given names fit"
    has_forename = False
    for at, (word, readings) in enumerate(zip(given, words)):
        weights = [_as_forename(word, readings, forename) for forename in profile.forenames]
        if weight := max([*weights[:1], *(0.2 * each for each in weights[1:])], default=0):
            odds *= weight if at == 0 else 1
            has_forename = True
        elif any(
            readings.get(each) or word == each[0] for each in profile.surnames if each != last
        ):
            odds *= 0.2 if len(word) == 1 and not at else 1
        elif has_forename:
            odds *= 0.3  # a middle name that the register lacks
        else:
            odds *= 0 if profile.forenames else 0.03
    share = odds / _SHORTENED_NAME
    if given and max(map(len, given)) == 1:
        return max(best, Fit.of(_INITIALS_AND_SURNAME, share, "the initials and the surname fit"))
    return max(best, Fit.of(_SHORTENED_NAME, share, reason))


def _agreement(name: PersonalName, profile: Profile) -> float:
    """What titles, sex and numbers such as III say for or against."""
    suffixes = {own.suffix for own in profile.names} - {""}
    if name.suffix and suffixes and name.suffix not in suffixes:
        return 0
    odds = 8 if name.suffix in suffixes else 0.5 if suffixes or name.suffix else 1
    if name.suffix[:1] in ("i", "v", "x") and not suffixes:
        odds = 0.05
    if not (title := name.title):
        return odds
    if title in profile.titles:
        return odds * 3
    if are_opposite(title.sex, profile.sex):
        return 0
    own = {each.word for each in profile.titles}
    if title.kind == "noble":
        return odds * (0.5 if any(each.kind == "noble" for each in profile.titles) else 0.2)
    if {"mrs", "miss"} <= {title.word, *own} or (title.word == "mr" and own & {"sir", "lord"}):
        return odds * 0.15
    if title.sex == "f" and not profile.sex:
        return odds * 0.3
    if (likely_sex(title) == "m" or title.word == "dr") and profile.sex == "f":
        return odds * 0.1
    return odds * (0.5 if title.kind == "kin" else 1)
