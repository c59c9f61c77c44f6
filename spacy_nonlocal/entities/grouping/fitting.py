"""The people of one cast whom a name could mean, by its form alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from spacy_nonlocal.entities.grouping.given_names import (
    GIVEN_NAMES,
    are_one_name,
    formal_names,
    is_given_name,
)
from spacy_nonlocal.entities.grouping.person import Person
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.grouping.spellings import spelling_key
from spacy_nonlocal.entities.grouping.titles import (
    Title,
    are_opposite,
    are_rivals,
    goes_with_given_name,
    likely_sex,
)

DOMINANT = 5  # times as many mentions as all others who fit a name
_CHIEF_CHARACTER, _SELDOM = 25, 2  # mentions
_NICKNAME_LIMIT = 20  # a much-used Jack is not a John who is named in passing


class NameFitter:
    def __init__(self, counts: Mapping[PersonalName, int]) -> None:
        """`counts` has every name of the cast, in the order of their first appearance."""
        self._counts = counts
        self._appearance = {name: number for number, name in enumerate(counts)}
        self._word_counts: Counter[str] = Counter()
        self._index: dict[object, dict[Person, None]] = defaultdict(dict)
        self._surname_titles: dict[str, dict[Title, int]] = defaultdict(dict)
        self._full_name_titles: set[tuple[str, Title]] = set()
        for name, count in counts.items():
            self._word_counts.update(dict.fromkeys(name.words, count))
            if name.title and len(name.words) == 1:
                self._surname_titles[name.words[0]][name.title] = count

    def add(self, name: PersonalName, person: Person) -> None:
        words = name.words
        keys = (words[-1], *words[1:-1][-1:], *formal_names(words[0]), words[:2], words[-2:])
        for key in (*keys, *_first_and_last(name, True), _initials(name)):
            self._index[key][person] = None
        if name.title and len(person.fullest.words) > 1:
            self._full_name_titles.add((person.fullest.words[-1], name.title))

    def of(self, name: PersonalName) -> list[Person]:
        words = name.words
        if len(words) > 1:
            near = self._near(words[:2], words[-2:], *_first_and_last(name, False))
            fitting = [person for person in near if person.may_be_called(name)]
            exact = [p for p in fitting if any(other.words == words for other in p.names)]
            return exact or fitting
        near = self._near(*words, *sorted(formal_names(words[0])))
        fitting = [p for p in near if name.suffix in ("", p.fullest.suffix)]
        if name.title:
            fitting = [p for p in fitting if self._fits_titled_word(name, name.title, p)]
            fitting = _exact(name, fitting)
            fitting = [p for p in fitting if name.title in p.titles] or fitting
            return fitting or [p for p in near if _has_first_surname(name, p)]
        if name.suffix[:1] in ("i", "v", "x"):  # the number says which, whatever the title
            return [p for p in fitting if words[0] == p.fullest.words[0]]
        fitting = [person for person in fitting if self._fits_bare_word(name, person)]
        fitting = _exact(name, fitting) or [p for p in near if _has_first_surname(name, p)]
        if any(words[0] == person.fullest.words[0] in GIVEN_NAMES for person in fitting):
            return fitting
        return [person for person in fitting if not self._never_goes_by_surname(person)] or fitting

    def with_initials(self, name: PersonalName) -> list[Person]:
        return [p for p in self._near(_initials(name)) if has_initials(name, p)]

    def _near(self, *keys: object) -> list[Person]:
        return list(dict.fromkeys(person for key in keys for person in self._index.get(key, ())))

    def _never_goes_by_surname(self, person: Person) -> bool:
        """Where women are called Mrs. or Miss, or by a given name, a bare surname is a man's."""
        given = PersonalName(person.fullest.words[:1])
        has_title = any(title.sex == "f" for title in person.titles)
        return has_title or (person.sex == "f" and given in self._counts)

    def _is_given_name(self, name: PersonalName, person: Person) -> bool:
        word = name.words[0]
        firsts = {other.words[0] for other in person.names if not other.is_husbands}
        if len(person.fullest.words) > 1:
            firsts.discard(person.fullest.words[-1])
        elif person.fullest.title and not goes_with_given_name(person.fullest.title):
            return False
        return word in firsts or (
            any(are_one_name(word, first) for first in firsts)
            and self._counts[name] <= _NICKNAME_LIMIT * person.count
        )

    def _fits_titled_word(self, name: PersonalName, title: Title, person: Person) -> bool:
        word, titles = name.words[0], person.titles
        is_surname = word == person.fullest.words[-1]
        if title in titles:
            if is_surname:
                return name.suffix == person.fullest.suffix and not person.fullest.is_husbands
            return self._is_given_name(name, person)
        # Frau and Madame are said of any grown woman. Mrs. Bennet is not Elizabeth Bennet.
        if title.kind == "noble" or title.word == "mrs" or are_opposite(name.sex, person.sex):
            return False
        if any(are_rivals(title, other) for other in titles):
            return False
        if not is_surname:
            is_used_so = goes_with_given_name(title) or title.word == "madame"
            return is_used_so and self._is_given_name(name, person)
        if len(person.fullest.words) == 1:
            is_herr = "monsieur" in {each.word for each in (title, *titles)}
            return is_herr or (person.always_bears("office") and title.sex == "m")
        if title.kind == "kin" or (title.sex == "f" and person.sex != "f"):
            return False
        # Mr., Captain and General Smith cannot all be Henry Smith, nor can we say which is.
        rivals = sum(
            count
            for other, count in self._surname_titles[word].items()
            if are_rivals(title, other)
            and not are_opposite(likely_sex(other), person.sex)
            and other.kind != "noble"
            and (other.word != "mrs" or not (person.sex or len(person.fullest.words[0]) == 1))
            and (word, other) not in self._full_name_titles
        )
        if likely_sex(title) == "m" and person.sex == "f":
            return not self._surname_titles[word].keys() - {title}
        return self._counts[name] >= DOMINANT * rivals

    def _fits_bare_word(self, name: PersonalName, person: Person) -> bool:
        word, fullest = name.words[0], person.fullest
        if word in GIVEN_NAMES and person.always_bears("noble"):
            return False
        if word != fullest.words[-1]:
            return self._is_given_name(name, person) and not self._is_passer_by(name, person)
        if len(fullest.words) > 1:
            return not fullest.is_husbands and self._may_be_surname(name, person)
        if fullest.title is None or fullest.title.word == "ms":
            return True
        if word in GIVEN_NAMES and goes_with_given_name(fullest.title):
            # Jane, who is named more often than Aunt Jane, is her niece.
            return fullest.title.kind != "kin" or self._counts[name] <= person.count
        if person.sex == "f":
            return fullest.title.word != "mrs" and len(self._surname_titles[word]) == 1
        return self._may_be_surname(name, person)

    def _is_passer_by(self, name: PersonalName, person: Person) -> bool:
        """A chief character's given name is not short for a full name met later and seldom."""
        count = self._counts[name]
        full = [other for other in person.names if len(other.words) > 1]
        return (
            name.words[0] in GIVEN_NAMES
            and count >= _CHIEF_CHARACTER
            and count > DOMINANT * self._word_counts[person.fullest.words[-1]]
            and 0 < sum(person.names[other] for other in full) <= _SELDOM
            and all(self._appearance[name] < self._appearance[other] for other in full)
        )

    def _may_be_surname(self, name: PersonalName, person: Person) -> bool:
        """A much-used James is not Henry James, who is named in passing; and Jane is no surname."""
        if name.words[0] not in GIVEN_NAMES:
            return True
        return name.sex != "f" and self._counts[name] <= DOMINANT * person.count


def _exact(name: PersonalName, people: list[Person]) -> list[Person]:
    """Those who bear the very word go before those for whom it is a nickname."""
    return [p for p in people if any(name.words[0] in other.words for other in p.names)] or people


def _has_first_surname(name: PersonalName, person: Person) -> bool:
    """Sr. Ferrán for Ignacio Ferrán Olmedo. In English that word would be a middle name."""
    word, words, title = name.words[0], person.fullest.words, name.title
    if len(words) < 3 or word != words[-2] or is_given_name(word) or name.suffix:
        return False
    if not title:
        return True
    is_possible = title.word not in ("mrs", "miss") and not are_opposite(title.sex, person.sex)
    return is_possible and not any(are_rivals(title, other) for other in person.titles)


def _first_and_last(name: PersonalName, is_stored: bool) -> Iterator[tuple[str, str, str]]:
    """Keys that find a full name by its short forms, without going through all its namesakes."""
    first, last = name.words[0], name.words[-1]
    if is_stored or len(first) == 1:
        yield "initial", first[0], last
    if not is_stored:
        yield "lettered", first[0], last
    else:
        yield from (("lettered", word, last) for word in name.words[:-1] if len(word) == 1)
    for given in sorted({first, *formal_names(first)}):
        yield "start", spelling_key(given)[:2], last
    yield "ends", first[0] + first[-1], last


def _initials(name: PersonalName) -> tuple[None, str]:
    return None, "".join(word[0] for word in name.words)


def is_initials(name: PersonalName) -> bool:
    """As Mr. D. and M. R. M. are. A script without capitals has none."""
    return all(len(word) == 1 and word.islower() for word in name.words)


def has_initials(name: PersonalName, person: Person) -> bool:
    words, title, letters = person.fullest.words, name.title, _initials(name)[1]
    if is_initials(person.fullest) or person.fullest.is_several:
        return False
    if title and title not in person.titles:
        if person.titles or title.kind != "courtesy" or len(words) == 1:
            return False
        if are_opposite(title.sex, person.sex or "m"):
            return False
    if len(letters) == 1:
        may_be_given = not title or goes_with_given_name(title)
        return letters == words[-1][0] or (may_be_given and letters == words[0][0])
    own = "".join(word[0] for word in words)
    return letters in (own, own[0] + own[-1], own[-2:]) and len(own) > 1
