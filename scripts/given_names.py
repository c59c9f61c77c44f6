"""Remake grouping's list of given names, from the release of Faker that is installed."""

import gzip
import json
from collections import defaultdict
from importlib import import_module, metadata
from pathlib import Path
from pkgutil import iter_modules

from spacy_nonlocal.entities.grouping.forms import folded_words
from spacy_nonlocal.entities.grouping.word_lists import sections

OUTPUT = Path(__file__).parents[1] / "spacy_nonlocal/entities/grouping/given_names.json.gz"
LISTS = {
    "m": "first_names_male",
    "f": "first_names_female",
    "either": "first_names",
    "surnames": "last_names",
}
# Languages that share a section of languages.txt with another.
RELATIVES = {"no": "da", "sk": "cs", "sl": "hr"}


def main() -> None:
    package = import_module("faker.providers.person")
    inflecting = {
        language
        for (language,), lines in sections("languages.txt")
        if any(line[0].endswith(":") for line in lines)
    }
    found, languages = defaultdict(set), defaultdict(set)
    for locale in iter_modules(package.__path__):
        provider = import_module(f"{package.__name__}.{locale.name}").Provider
        language = RELATIVES.get(locale.name[:2], locale.name[:2])
        for kind, attribute in LISTS.items():
            names = getattr(provider, attribute, ())
            if not isinstance(names, tuple | list | dict):
                continue
            words = {w[0] for w in map(folded_words, names) if len(w) == 1 and len(w[0]) > 2}
            # Scripts without capitals do not part their names by spaces.
            words = {word for word in words if word.isalpha() and word.islower()}
            found[kind] |= words
            if kind != "surnames" and language in {*inflecting, "es"}:
                languages[language] |= words
    men, women = found["m"] - found["surnames"], found["f"] - found["surnames"]
    sexes = {"m": men - women, "f": women - men, "": men & women}
    content = {
        "release": metadata.version("faker"),
        "sexes": {sex: sorted(names) for sex, names in sexes.items()},
        "languages": {language: sorted(names) for language, names in sorted(languages.items())},
    }
    OUTPUT.write_bytes(gzip.compress(json.dumps(content, ensure_ascii=False).encode(), mtime=0))
    print(f"Wrote {len(men | women):,} names to {OUTPUT}.")


if __name__ == "__main__":
    main()
