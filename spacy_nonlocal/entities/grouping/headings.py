"""Choosing a person's name for an entry, and the form under which an index files it."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from spacy_nonlocal.entities.grouping.forms import best_spelling, fold
from spacy_nonlocal.entities.grouping.given_names import FORMAL_NAMES, GIVEN_NAMES
from spacy_nonlocal.entities.grouping.personal_names import (
    PARTICLE,
    SAINT,
    SUFFIX,
    PersonalName,
    WrittenName,
)
from spacy_nonlocal.entities.grouping.titles import TITLES, Title


def name_person(forms: Mapping[WrittenName, int], with_title: bool = False) -> tuple[str, str]:
    """The name and the heading. A title is shown where the name needs it, or `with_title`."""
    counts: Counter[tuple[str, ...]] = Counter()
    for form, count in forms.items():
        counts[form.name.words] += count
    words = min(
        counts,
        key=lambda w: (len(w) == 1, len(w[0]) == 1, w[0] in FORMAL_NAMES, -counts[w], -len(w), w),
    )
    spellings: Counter[str] = Counter()
    titles: dict[Title, Counter[str]] = defaultdict(Counter)
    suffix = max(form.name.suffix for form in forms if form.name.words == words)
    for form, count in forms.items():
        if (form.name.words, form.name.suffix) == (words, suffix):
            spellings[form.proper] += 0 if form.is_misread else count
        if form.name.title and (with_title or form.name.words == words):
            titles[form.name.title][form.title] += count
    proper, shown = best_spelling(spellings), ""
    if proper.isupper():  # as in a signature or a headline
        proper = _in_usual_case(proper, [form.proper for form in forms])
    if titles:
        title = max(titles, key=lambda title: (titles[title].total(), title))
        is_usual = 2 * titles[title].total() >= counts[words]
        if len(words) == 1:
            is_needed = is_usual or words[0] not in GIVEN_NAMES
        else:
            is_needed = PersonalName(words, title).is_husbands or (
                is_usual and title.kind == "noble"
            )
        if with_title or is_needed:
            shown = best_spelling(titles[title])
            shown = shown[0].upper() + shown[1:]
    has_surname = bool(titles) or words[-1:] in counts
    return f"{shown} {proper}".strip(), heading(shown, proper, has_surname)


def _in_usual_case(capitals: str, others: list[str]) -> str:
    usual = {
        word.upper(): word for name in sorted(others) for word in name.split() if not word.isupper()
    }
    if not usual:
        return capitals
    return " ".join(
        word if SUFFIX.fullmatch(word.lower()) else usual.get(word, word.title())
        for word in capitals.split()
    )


def heading(title: str, proper: str, has_surname: bool = False) -> str:
    """Surname first, where it can be told which word that is."""
    parts = proper.split()
    keys = [fold(part).strip(".,") for part in parts]
    suffix = [parts.pop()] if len(parts) > 1 and SUFFIX.fullmatch(keys[-1]) else []
    if len(parts) < 2 or "," in " ".join(parts)[:-1] or {"of", "the"} & set(keys[1:]):
        return f"{proper}, {title}" if title else proper
    if keys[0] == "of":
        return f"{' '.join(parts[1:] + suffix)}, {title} of" if title else proper
    cut = len(parts) - 1
    while cut and (PARTICLE.fullmatch(keys[cut - 1]) or SAINT.fullmatch(keys[cut - 1])):
        cut -= 1
    is_given = keys[0] in GIVEN_NAMES or len(keys[0].split(".")[0]) == 1
    is_initial = len(keys[len(parts) - 1].split(".")[0]) == 1
    if not title and (is_initial or not (has_surname or is_given)):
        return proper
    given = " ".join([title, *parts[:cut]]).strip()
    return ", ".join(filter(None, [" ".join(parts[cut:]).rstrip(","), given, *suffix]))


def heading_of_group(name: str) -> str:
    """The heading for a name that a user chose, which may end in a note in brackets."""
    name, bracket, note = name.partition(" (")
    first, _, rest = name.partition(" ")
    has_title = bool(rest) and fold(first).rstrip(".") in TITLES
    return (heading(first, rest) if has_title else heading("", name)) + bracket + note
