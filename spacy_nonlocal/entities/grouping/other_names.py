"""Telling which names of places, bodies, ships and so on mean one thing.

Such a name means the same in every document. Only an acronym or a short form can depend on the
document, since the full name that stands beside it says what it means.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from spacy_nonlocal.entities.grouping.forms import folded_words, tidy, without_possessive
from spacy_nonlocal.entities.grouping.inflection import Inflected, Words, find_base_forms
from spacy_nonlocal.entities.grouping.languages import Languages
from spacy_nonlocal.entities.grouping.mending import find_respellings
from spacy_nonlocal.entities.grouping.misreadings import find_misreadings
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of

_BODY_LABEL = re.compile(r"org.*|corp.*|company|group|institution", re.IGNORECASE)
_SPELT_OUT = {
    "&": "and",
    "mt": "mount",
    "ft": "fort",
    "rd": "road",
    "ave": "avenue",
    "sq": "square",
    "co": "company",
    "corp": "corporation",
    "inc": "incorporated",
    "ltd": "limited",
    "bros": "brothers",
    "univ": "university",
    "dept": "department",
    "assn": "association",
}
_USUAL_SHORT_FORMS = {
    "unitedstates": ("us", "usa", "unitedstatesofamerica"),
    "unitedkingdom": ("uk",),
    "unitednations": ("un",),
    "europeanunion": ("eu",),
    "sovietunion": ("ussr",),
}
_SMALL_WORD = re.compile(r"of|the|and|for|on|in|d[aeiu]|de[lrs]|l[ae]s?|los|et|y|und|fur|van|voor")
_LEGAL_FORM = re.compile(r"company|corporation|incorporated|limited|plc|llc|gmbh|ag|nv|sa|and")
_PREFIX = re.compile(r"mount|hms|uss|ss|rms")
_WATER = re.compile(r"river|ocean|sea")
_ESTATE = re.compile(r"park|hall|manor|grange")
_HYPHEN = re.compile(r"(?<=[^\W\d])-(?=[^\W\d])")
_AFTER_THE = re.compile(r"\bthe\s+\Z", re.IGNORECASE)


@dataclass
class _Uses:
    words: Words
    first: dict[DocumentKey, int] = field(default_factory=dict)  # the offset in each document
    count: int = 0
    after_the: int = 0
    always_capitals: bool = True


def find_things(
    mentions: Sequence[Mention], languages: Mapping[DocumentKey, Languages]
) -> list[tuple[str, bool]]:
    """For mentions of one label: a key for the thing meant, and whether this is its full name."""
    words = {text: words_of_thing(text) for text in {mention.text for mention in mentions}}
    written = [(words[mention.text], languages[mention.document_key]) for mention in mentions]
    documents = defaultdict(set)
    for mention in mentions if kind_of(mentions[0].label) == "place" else ():
        for word in words[mention.text]:
            documents[word].add(mention.document_key)
    mended = _mended(Counter(written), documents)
    uses: dict[str, _Uses] = {}
    for mention, form in zip(mentions, written):
        own = mended[form]
        use = uses.get(key := "".join(own)) or uses.setdefault(key, _Uses(own))
        if own != use.words:
            use.words = max(use.words, own, key=lambda words: (len(words), words))
        document = mention.document_key
        use.first[document] = min(mention.start, use.first.get(document, mention.start))
        use.count += 1
        text = mention.text
        use.after_the += text[:4].lower() == "the " or bool(_AFTER_THE.search(mention.before[-9:]))
        use.always_capitals &= without_possessive(text).removeprefix("the ").isupper()
    longer = _longer_names(uses, bool(_BODY_LABEL.fullmatch(mentions[0].label)))
    found = []
    for mention, form in zip(mentions, written):
        key = own_key = "".join(mended[form])
        seen = set()
        while key not in seen:
            seen.add(key)
            key = longer.get((key, mention.document_key)) or longer.get((key, None), key)
        found.append((key, key == own_key and mended[form] == form[0]))
    return found


def _mended(
    names: Counter[Inflected], documents: Mapping[str, set[DocumentKey]]
) -> dict[Inflected, Words]:
    """Each name in its base form, and as it was meant if it was misread.

    The words for which `documents` are given are also brought to their commonest spelling.
    """
    bases = find_base_forms(names, {})
    plain = {name: bases.get(name, name[0]) for name in names}
    counts: Counter[str] = Counter()
    for name, count in names.items():
        counts.update(dict.fromkeys(plain[name], count))
    meant = find_misreadings(counts, (), any_slip_from=9)
    meant |= find_respellings(
        Counter({w: n for w, n in counts.items() if w in documents}), documents, {}
    )
    return {name: tuple(meant.get(word, word) for word in plain[name]) for name in names}


@lru_cache(maxsize=1 << 16)
def words_of_thing(text: str) -> Words:
    words = folded_words(_HYPHEN.sub(" ", without_possessive(tidy(text))))
    words = [f"{word}asse" if word.endswith("str") else word for word in words]  # Hauptstr.
    if len(words) > 1 and words[0] == "the":
        del words[0]
    if len(words) > 1:
        words = [_SPELT_OUT.get(word, word) for word in words]
        ending = "street" if words[-1] == "st" else words[-1]
        words = ["saint" if word == "st" else word for word in words[:-1]] + [ending]
    return tuple(words) or (text,)


def _longer_names(
    uses: dict[str, _Uses], are_bodies: bool
) -> dict[tuple[str, DocumentKey | None], str]:
    """What each short form stands for in a document, or under None in all the others."""
    candidates: dict[str, set[str]] = defaultdict(set)
    anywhere: dict[str, set[str]] = defaultdict(set)
    for key, use in uses.items():
        for short, needs_both in _short_forms(use, uses, are_bodies):
            if short != key:
                candidates[short].add(key)
                if not needs_both:
                    anywhere[short].add(key)
    longer: dict[tuple[str, DocumentKey | None], str] = {}
    # The longest first, so that Acme Oil is known to be Acme Oil Co. before Acme is looked at.
    for short in sorted(candidates, key=len, reverse=True):
        beside = defaultdict(set)
        for key in candidates[short]:
            for document in uses[key].first.keys() & uses[short].first.keys():
                beside[document].add(longer.get((key, document)) or longer.get((key, None), key))
        for document, keys in beside.items():
            longer[short, document] = min(keys) if len(keys) == 1 else short
        meanings = set().union(*beside.values())
        if not (uses[short].always_capitals or 2 * len(beside) >= len(uses[short].first)):
            meanings = set()
        meanings = meanings or {longer.get((key, None), key) for key in anywhere[short]}
        if len(meanings) == 1:
            longer[short, None] = meanings.pop()
    for key, shorts in _USUAL_SHORT_FORMS.items():
        present = [form for form in (key, *shorts) if form in uses]
        longer.update({(form, None): present[0] for form in present})
    return longer


def _short_forms(use: _Uses, uses: dict[str, _Uses], is_body: bool) -> Iterator[tuple[str, bool]]:
    """The short forms of a name that occur, and whether one document must hold both."""
    words = use.words
    if len(words) < 2:
        return
    core = words
    while is_body and len(core) > 1 and _LEGAL_FORM.fullmatch(core[-1]):
        core = core[:-1]
        if "".join(core) in uses:
            yield "".join(core), False
    for part in (words, core):
        chief = [word for word in part if not _SMALL_WORD.fullmatch(word)]
        for letters in ("".join(word[0] for word in some) for some in (part, chief)):
            if len(letters) > 1 and letters in uses and uses[letters].always_capitals:
                yield letters, len(letters) < 3
    head, tail = "".join(words[:-1]), "".join(words[1:])
    if tail in uses and _PREFIX.fullmatch(words[0]):
        yield tail, True
    # The Mississippi is the river, and Mississippi is the state.
    for short, word in ((head, words[-1]), (tail, words[0])):
        if (
            short in uses
            and _WATER.fullmatch(word)
            and 2 * uses[short].after_the > uses[short].count
        ):
            yield short, True
    if is_body:
        for length in range(1, min(len(core), 4)):
            short = "".join(core[:length])
            is_whole = not any(map(_SMALL_WORD.fullmatch, core[length - 1 : length + 1]))
            if is_whole and short in uses and _introduces(use, uses[short]):
                yield short, True
    elif head in uses and _ESTATE.fullmatch(words[-1]) and _introduces(use, uses[head]):
        yield head, True


def _introduces(full: _Uses, short: _Uses) -> bool:
    """Whether the full name comes first in at least half of the documents with the short one."""
    both = full.first.keys() & short.first.keys()
    return 2 * sum(full.first[key] < short.first[key] for key in both) >= len(short.first)
