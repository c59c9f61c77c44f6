"""Who appears with whom, as a GEXF network."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path
from xml.etree.ElementTree import Element

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of
from spacy_nonlocal.reports.xml_files import add, write_xml
from spacy_nonlocal.utils.progress import tell

# Everyone in a letter appears together, but not everyone in a book or a directory.
SHORT_DOCUMENT, PASSAGE = 20_000, 2_000  # characters
MOST_TOGETHER = 100  # people
_ATTRIBUTES = {"count": "integer", "first_date": "string", "last_date": "string"}


def write_network(path: Path, entries: list[Entry]) -> None:
    people = [entry for entry in entries if kind_of(entry.label) == "person"]
    if entries and not people:
        tell("Note: the network is empty, since no entry has a label for people, such as PER.")
    root = Element("gexf", xmlns="http://www.gexf.net/1.2draft", version="1.2")
    add(add(root, "meta"), "creator", "spacy-nonlocal")
    graph = add(root, "graph", mode="static", defaultedgetype="undirected")
    declared = add(graph, "attributes", **{"class": "node"})
    for name, kind in _ATTRIBUTES.items():
        add(declared, "attribute", id=name, title=name, type=kind)
    nodes, edges, ids = add(graph, "nodes"), add(graph, "edges"), _node_ids(people)
    for node_id, entry in zip(ids, people):
        values = add(add(nodes, "node", id=node_id, label=entry.name), "attvalues")
        for name, value in zip(
            _ATTRIBUTES, (len(entry.mentions), entry.first_date, entry.last_date)
        ):
            if value is not None:
                add(values, "attvalue", **{"for": name}, value=value)
    pairs = count_pairs((number for number, _ in each) for each in passages_of(people))
    for number, ((one, other), weight) in enumerate(sorted(pairs.items())):
        add(edges, "edge", id=number, source=ids[one], target=ids[other], weight=weight)
    write_xml(path, root)


def _node_ids(people: list[Entry]) -> list[str]:
    ids, seen = [], Counter[str]()
    for own in (entry.id or entry.new_id or entry.name for entry in people):
        seen[own] += 1
        ids.append(own if seen[own] == 1 else f"{own} ({seen[own]})")
    return ids


def passages_of(people: list[Entry]) -> Iterator[list[tuple[int, Mention]]]:
    """The mentions of each short document, and of each passage of a long one.

    Each comes with the number of its entry. People of one passage appear together.
    """
    documents: dict[DocumentKey, list[tuple[int, int, Mention]]] = defaultdict(list)
    for number, entry in enumerate(people):
        for mention in entry.mentions:
            documents[mention.document_key].append((mention.start, number, mention))
    for found in map(sorted, documents.values()):
        reach = SHORT_DOCUMENT if found[-1][0] < SHORT_DOCUMENT else PASSAGE
        opening, present, passage = found[0][0], set[int](), list[tuple[int, Mention]]()
        for start, number, mention in found:
            if start - opening > reach or len(present) == MOST_TOGETHER:
                yield passage
                opening, present, passage = start, set(), []
            present.add(number)
            passage.append((number, mention))
        yield passage


def count_pairs(passages: Iterable[Iterable[int]]) -> Counter[tuple[int, int]]:
    """In how many passages each two entries appear together."""
    return Counter(pair for each in passages for pair in combinations(sorted({*each}), 2))
