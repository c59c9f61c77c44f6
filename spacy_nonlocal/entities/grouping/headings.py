"""Choosing a person's name for an entry, and the form under which an index files it."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping

from spacy_nonlocal.entities.grouping.forms import best_spelling, fold, folded_words
from spacy_nonlocal.entities.grouping.given_names import FORMAL_NAMES, GIVEN_NAMES, is_given_name
from spacy_nonlocal.entities.grouping.name_order import PARTICLE, SAINT, is_patronymic
from spacy_nonlocal.entities.grouping.personal_names import PersonalName, WrittenName, parse_name
from spacy_nonlocal.entities.grouping.suffixes import split_suffix
from spacy_nonlocal.entities.grouping.titles import Title, goes_with_given_name, title_of

_FINAL_STOP = re.compile(r"(?<=[^\W\d_]{4})[.:]$")
_PEER = re.compile(
    r"(?P<own>[^,]+), (?P<rank>(?:\d+\w*\.? )?(?P<title>\w+)(?P<of> of| de| von)?) (?P<seat>[^,]+)"
)
_NO_PEERS = "sir|dame|king|queen|emperor|empress|tsar|sultan|pope"


def name_person(forms: Mapping[WrittenName, int], with_title: bool = False) -> tuple[str, str]:
    """The name and the heading. A title is shown where the name needs it, or `with_title`."""
    counts: Counter[tuple[str, ...]] = Counter()
    for form, count in forms.items():
        counts[form.name.words] += count
    words = min(
        counts, key=lambda words: (*_shortcomings(words), -counts[words], -len(words), words)
    )
    suffix = max(form.name.suffix for form in forms if form.name.words == words)
    fitting = [form for form in forms if (form.name.words, form.name.suffix) == (words, suffix)]
    best = min((form.changes, "," in form.proper) for form in fitting)
    fitting = [form for form in fitting if (form.changes, "," in form.proper) == best]
    spellings: Counter[str] = Counter()
    for form in fitting:
        spellings[_FINAL_STOP.sub("", form.proper)] += forms[form]
    titles: dict[Title, Counter[str]] = defaultdict(Counter)
    for form, count in forms.items():
        if form.name.title and (with_title or form.name.words == words):
            titles[form.name.title][form.title] += count
    proper, shown = best_spelling(spellings), ""
    if best[0]:
        proper = _mended(proper, words, [form.proper for form in forms])
    if proper.isupper():  # as in a signature or a headline
        proper = _in_usual_case(proper, [form.proper for form in forms])
    if titles:
        title = max(titles, key=lambda title: (titles[title].total(), title))
        is_usual = 2 * titles[title].total() >= counts[words]
        if len(words) == 1:
            is_needed = is_usual or words[0] not in GIVEN_NAMES
        else:
            is_needed = PersonalName(words, title).is_husbands or (
                is_usual and (title.kind == "noble" or (title.sex == "f" and len(words[0]) == 1))
            )
        if with_title or is_needed:
            shown = best_spelling(titles[title])
            shown = shown[:1].upper() + shown[1:]
    if fitting[0].name.is_several:
        return proper, proper
    surnames = {
        name.words[0]
        for name in (form.name for form in forms)
        if name.words[0] not in GIVEN_NAMES
        and len(name.words[0]) > 1
        and (len(name.words) == 2 or name.title and not goes_with_given_name(name.title))
        and name.words in (words[-2:], words[-2:-1])
    }
    surnames |= {words[-2] for form in fitting if form.has_two_surnames and len(words) > 2}
    is_turned = all(form.is_surname_first for form in fitting)
    filed = heading(shown, proper, surnames if len(words) > 2 else (), is_turned)
    return f"{shown} {_in_reading_order(proper)}".strip(), filed


def _shortcomings(words: tuple[str, ...]) -> tuple[bool, ...]:
    lacks_surname = len(words[-1]) == 1 or (len(words) == 2 and is_patronymic(words[-1]))
    is_initials = max(map(len, words)) == 1
    return is_initials, len(words) == 1, lacks_surname, len(words[0]) == 1, words[0] in FORMAL_NAMES


def _mended(proper: str, words: tuple[str, ...], others: list[str]) -> str:
    """Where the fullest form is inflected or cut short, a shorter one may have the right word."""
    right = {fold(part): part for other in sorted(others) for part in other.split()}
    parts = proper.split()
    if len(parts) != len(words) or "," in proper:
        return proper
    return " ".join(
        part if fold(part) in words or word[0] != fold(part)[:1] else right.get(word, part)
        for part, word in zip(parts, words)
    )


def _in_reading_order(proper: str) -> str:
    surname, comma, given = proper.partition(", ")
    is_turned = comma and "," not in given and not split_suffix(proper)[1] and " of " not in given
    return f"{given} {surname}" if is_turned else proper


def _in_usual_case(capitals: str, others: list[str]) -> str:
    usual = {
        word.upper(): word for name in sorted(others) for word in name.split() if not word.isupper()
    }
    if not usual:
        return capitals
    plain = split_suffix(capitals)[0]
    return (
        " ".join(usual.get(word, word.title()) for word in plain.split()) + capitals[len(plain) :]
    )


def heading(title: str, proper: str, surnames: Container[str] = (), is_turned: bool = False) -> str:
    """Surname first. `surnames` are words at which a double surname is known to begin."""
    plain = split_suffix(proper)[0]
    parts, suffix = plain.split(), proper[len(plain) :].strip(", ")
    keys = [fold(part).strip(".,") for part in parts]
    surname, comma, given = plain.partition(", ")
    if comma:
        return f"{surname}, {title} {proper[len(surname) + 2 :]}" if title else proper
    if is_turned:
        return f"{proper}, {title}" if title else proper
    if keys[:1] == ["of"] and len(parts) > 1:
        return f"{proper[3:]}, {title} of" if title else proper
    is_initial = all(len(word) == 1 for word in folded_words(" ".join(parts[-1:])))
    is_regnal = suffix and all(map(is_given_name, keys)) and suffix[0] in "IVX"
    if len(parts) < 2 or is_initial or is_regnal or {"of", "the"} & set(keys[1:]):
        return f"{proper}, {title}" if title else proper
    if len(parts) == 2 and is_patronymic(keys[1]) and is_given_name(keys[0]):
        return f"{proper}, {title}" if title else proper
    cut = len(parts) - 1
    if cut > 2 and parts[cut - 1] in ("y", "i"):  # Ortega y Gasset
        cut -= 2
    elif cut > 1 and keys[cut - 1] in surnames:
        cut -= 1
    # A particle is filed with the surname only if it has a capital: De Quincey, but Gogh, van.
    while cut and parts[cut - 1][0].isupper() and _is_prefix(keys[cut - 1], cut == 1):
        cut -= 1
    given = " ".join([title, *parts[:cut]]).strip()
    return ", ".join(filter(None, [" ".join(parts[cut:]), given, suffix]))


def _is_prefix(key: str, is_first: bool) -> bool:
    if len(key) == 1 or (is_first and key in ("della", "di")):
        return False
    return bool(PARTICLE.fullmatch(key) or SAINT.fullmatch(key)) or key in ("mac", "mc")


def _heading_of_peer(name: str) -> str:
    """Alexander Baring, 1st Baron Ashburton is under Ashburton. Any other name gives ""."""
    if not (found := _PEER.fullmatch(name)) or not (title := title_of(found["title"])):
        return ""
    own, seat = parse_name(found["own"]).name, found["seat"]
    if title.kind != "noble" or re.fullmatch(_NO_PEERS, title.word) or own.suffix:
        return ""
    if found["of"]:  # Anne, Duchess of Brittany has no surname, and is known as Anne
        is_peer = len(own.words) > 1
    else:  # Russell, Lord John is filed already
        is_given = is_given_name(fold(seat.split()[0]))
        is_peer = is_given_name(own.words[0]) and (len(own.words) > 1 or not is_given)
    return f"{seat}, {found['own']}, {found['rank']}" if is_peer else ""


def heading_of_group(name: str) -> str:
    """The heading for a name that a user chose, which may end in a note in brackets."""
    name, bracket, note = name.partition(" (")
    if filed := _heading_of_peer(name):
        return filed + bracket + note
    form = parse_name(name)
    if form.name.is_several or name != f"{form.title} {form.proper}".strip():
        return name + bracket + note
    return heading(form.title, form.proper, (), form.is_surname_first) + bracket + note
