"""The cases of names: Goethes, Москве, Helsingissä.

Endings only propose a base form. It is taken if the collection, or a register, has that form too.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from functools import cache

from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.entities.grouping.word_lists import sections

Words = tuple[str, ...]
Inflected = tuple[Words, tuple[str, ...]]  # a name, and the languages of its document

# These have only a genitive, on a name's last word. It is rarer than the plain name.
_GENITIVE_ONLY = {"de", "nl", "sv", "da"}
_SHORTEST_BASE, _SHORTEST_UNSEEN_BASE = 3, 5
_LONGEST_ENDING = 8


@cache
def _endings() -> dict[str, dict[str, list[str]]]:
    """For each language and ending, the endings that the base form may have."""
    tables: dict[str, dict[str, list[str]]] = {}
    for (language,), lines in sections("languages.txt"):
        rules = {line[0][:-1]: line[1:] for line in lines if line[0].endswith(":")}
        cases, table = rules.pop("+", []), defaultdict(list)
        table["="] = [fold(ending) for ending in rules.pop("=", [])]
        for base, endings in rules.items():
            for ending in endings:
                for whole in [ending[:-1] + case for case in cases] if "+" in ending else [ending]:
                    table[fold(whole).replace("-", "")].append(fold(base).replace("-", ""))
        tables[language] = dict(table)
    return tables


def base_forms(word: str, languages: Iterable[str] | None = None) -> list[str]:
    """What a folded word may be a case of, in these languages or else in any that is known."""
    tables = _endings()
    bases = {
        word[:cut] + base
        for language in (tables if languages is None else languages)
        if language in tables and not word.endswith(tuple(tables[language]["="]))
        for cut in range(max(1, len(word) - _LONGEST_ENDING), len(word) + 1)
        for base in tables[language].get(word[cut:], ())
    }
    return sorted(base for base in bases if len(base) >= _SHORTEST_BASE and base != word)


def feminine_surname(word: str, is_woman: bool) -> str:
    """The base form of a Russian woman's surname, or "". Иванова is also a case of Иванов."""
    if found := re.fullmatch(r"(.{2,}(?:[ое]в|[иы]н))(ои|ою|[ау])", word):
        return f"{found[1]}а" if is_woman or len(found[2]) > 1 else ""
    return ""


def find_base_forms(
    names: Mapping[Inflected, int], is_name: Mapping[str, Container[str]]
) -> dict[Inflected, Words]:
    """Map each inflected name to its base form.

    Args:
        names: How often each occurs.
        is_name: For a language, words that are names as they stand: Hans is not the case of Han.
    """
    counts: Counter[str] = Counter()
    preceding: dict[str, set[str]] = defaultdict(set)
    for (words, _), count in names.items():
        counts.update(dict.fromkeys(words, count))
        if len(words) > 1:
            preceding[words[-1]].add(words[0][0])
    uses = {(word, languages) for words, languages in names for word in words}
    proposed = {use: bases for use in uses if (bases := base_forms(*use))}
    steps = {}
    for (word, languages), bases in proposed.items():
        seen = [base for base in bases if base in counts]
        if _GENITIVE_ONLY.issuperset(languages):
            # Johannes Brahms is not the genitive of Otto Brahm.
            seen = [
                base
                for base in seen
                if counts[word] <= 2 * counts[base] + 2
                and (preceding[word] & preceding[base] or not (preceding[word] and preceding[base]))
            ]
        if seen:
            steps[word, languages] = max(seen, key=lambda base: (counts[base], -len(base), base))
    steps |= _by_unseen_bases({u: b for u, b in proposed.items() if u not in steps}, counts)
    # Where each form is a case of the other, the base is the one beside an uninflected word.
    plain = {w[-1] for w, languages in names if len(w) > 1 and (w[0], languages) not in steps}
    rank = {word: (word in plain, count, len(word), word) for word, count in counts.items()}
    whole = {words for words, _ in names}
    found = {}
    for words, languages in names:
        start = len(words) - 1 if _GENITIVE_ONLY.issuperset(languages) else 0
        bases = [*words[:start], *(_root(w, languages, steps, rank) for w in words[start:])]
        # Petra is a woman, but Petra Nováka is a case of Petr Novák.
        if len(words) == 1 or (bases[-1] == words[-1] and tuple(bases) not in whole) or start:
            bases = [
                word if any(word in is_name.get(each, ()) for each in languages) else base
                for word, base in zip(words, bases)
            ]
        if tuple(bases) != words:
            found[words, languages] = tuple(bases)
    return found


_Use = tuple[str, tuple[str, ...]]


def _by_unseen_bases(proposed: Mapping[_Use, list[str]], counts: Counter[str]) -> dict[_Use, str]:
    """Москве and Москвы are one though Москва is never written. The commoner stands for both."""
    sharing = defaultdict(set)
    rich = {use: b for use, b in proposed.items() if not _GENITIVE_ONLY.issuperset(use[1])}
    for (word, _), bases in rich.items():
        for base in bases:
            if len(base) >= _SHORTEST_UNSEEN_BASE and base not in counts:
                sharing[base].add(word)
    steps = {}
    for use, bases in rich.items():
        alike = {word for base in bases for word in sharing.get(base, ())} | {use[0]}
        if (best := min(alike, key=lambda word: (-counts[word], len(word), word))) != use[0]:
            steps[use] = best
    return steps


def _root(
    word: str, languages: tuple[str, ...], steps: Mapping[_Use, str], rank: Mapping[str, tuple]
) -> str:
    path = [word]
    while (word := steps.get((word, languages), "")) and word not in path:
        path.append(word)
    if word:  # each is a case of the other
        return max(path[path.index(word) :], key=rank.__getitem__)
    return path[-1]
