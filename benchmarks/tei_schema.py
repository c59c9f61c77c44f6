"""What the TEI schema allows in each element, from which the tables of the TEI writer come."""

from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

_RELAX = "{http://relaxng.org/ns/structure/1.0}"
TEXT = "#text"


def content_models(schema: Path) -> dict[str, set[str]]:
    """For each element, the names of those that it may hold, and TEXT if it may hold text."""
    root = ElementTree.parse(schema).getroot()
    patterns = defaultdict(list)
    for pattern in root.iter(f"{_RELAX}define"):
        patterns[pattern.get("name")] += pattern

    def allowed(nodes: list[ElementTree.Element], seen: set[str]) -> set[str]:
        names = set()
        for node in nodes:
            kind, name = node.tag.removeprefix(_RELAX), node.get("name", "")
            if kind == "element":
                names.add(name)
            elif kind in ("text", "data"):
                names.add(TEXT)
            elif kind == "ref" and name not in seen:
                seen.add(name)
                names |= allowed(patterns[name], seen)
            elif kind not in ("ref", "attribute"):
                names |= allowed(list(node), seen)
        return names - {""}

    elements = (each for each in root.iter(f"{_RELAX}element") if each.get("name"))
    return {each.get("name", ""): allowed(list(each), set()) for each in elements}


def tables(schema: Path) -> dict[str, set[str]]:
    models = content_models(schema)
    names = {"persName", "placeName", "orgName", "name"}
    with_text = {element for element, held in models.items() if TEXT in held}
    holders = {element for element in with_text if names <= models[element]}
    inside = set.intersection(*(models[name] for name in names))
    return {
        "HOLD_NAMES": holders,
        "HOLD_NO_NAMES": with_text - holders,
        "NOT_IN_NAMES": set().union(*(models[element] for element in holders)) - inside,
    }
