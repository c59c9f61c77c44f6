"""Remake the package's copy of Faker's name lists, from the release of Faker that is installed.

Faker's lists change with most releases, and a model with them. So the package holds a copy, which
records its release. Rebuild the English model after changing it.
"""

import gzip
import json
from importlib import import_module, metadata
from pathlib import Path
from pkgutil import iter_modules

OUTPUT = (
    Path(__file__).parents[1] / "spacy_nonlocal/recogniser/resources/gazetteers/faker_names.json.gz"
)
# For each of our lists: Faker's provider, and how the names of its lists begin.
SOURCES = {
    "towns": ("address", ("cities", "towns")),
    "regions": ("address", ("states", "regions", "provinces", "counties", "departments")),
    "countries": ("address", ("countries",)),
    "given names": ("person", ("first_names", "first_romanized_names")),
    "surnames": ("person", ("last_names", "last_romanized_names")),
}


def names_of_all_locales(topic: str, lists: tuple[str, ...]) -> list[str]:
    package, found = import_module(f"faker.providers.{topic}"), set()
    for locale in iter_modules(package.__path__):
        provider = import_module(f"{package.__name__}.{locale.name}").Provider
        for attribute, names in vars(provider).items():
            if attribute.startswith(lists) and isinstance(names, tuple | list | dict):
                found |= {name for name in names if isinstance(name, str)}
    return sorted(name for name in found if not is_code(name))


def is_code(name: str) -> bool:
    return name.isupper() or any(map(str.isdigit, name))


def main() -> None:
    lists = {kind: names_of_all_locales(*source) for kind, source in SOURCES.items()}
    content = json.dumps({"release": metadata.version("faker"), "lists": lists}, ensure_ascii=False)
    OUTPUT.write_bytes(gzip.compress(content.encode(), mtime=0))
    print(f"Wrote {sum(map(len, lists.values())):,} names to {OUTPUT}.")


if __name__ == "__main__":
    main()
