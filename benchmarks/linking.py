"""How many of the editors' links to their register we make too.

    python -m benchmarks.linking DATA                 the editors' spans, with their refs removed
    python -m benchmarks.linking DATA --model MODEL   the whole way, from plain letters
    python -m benchmarks.linking DATA --scale         ten times the mentions, and 100,000 entries
    python -m benchmarks.linking DATA --tei           whether linked TEI is valid; needs lxml

Of the mentions that the editors link to an entry of the register, we count the per cent that are
linked to the same entry (right) and to another (wrong). Refs in the headers stay. Each edition is
linked whole, and scored in two halves by file order. Only the first was used in development.
"""

import json
import random
import re
import tempfile
import time
import tracemalloc
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path

from benchmarks.commands import measure, print_table
from benchmarks.editions import EDITIONS, Letter, unspaced
from benchmarks.overlap import half
from benchmarks.runs import make_parser
from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.registers import Register, read_registers
from spacy_nonlocal.formats import ReadOptions, Record, Report, read_spans
from spacy_nonlocal.jobs.name_index import entries_of
from spacy_nonlocal.mentions import kind_of

Links = dict[tuple[str, int], str | None]  # by document and start
KINDS = {"person": "People", "place": "Places"}
PARTS = ("first", "second", "all")
COLUMNS = [f"{name}: right, wrong (of)" for name in KINDS.values()]


def load(data: Path, edition: str) -> tuple[list[Record], Register]:
    folder = data / "editions" / edition
    letters = read_spans([folder / "gold"], ReadOptions(), Report(), plain="expected")
    return [replace(each, tei=None) for each in letters], read_registers(folder / "register.xml")


def without_refs(letters: Iterable[Record]) -> list[Record]:
    return [replace(r, spans=[span._replace(ref="") for span in r.spans or ()]) for r in letters]


def links_of(letters: Iterable[Record], register: Register) -> Links:
    entries = entries_of(letters, Decisions(), register)
    return {(m.document, m.start): entry.id for entry in entries for m in entry.mentions}


def scores(gold: Iterable[Record], found: Links, register: Register) -> list[str]:
    ids = {entry.id for entry in register.entries}
    counts: Counter[object] = Counter()
    for letter in gold:
        for span in letter.spans or ():
            if span.ref in ids:
                kind, ours = kind_of(span.label), found.get((letter.source, span.start))
                counts.update([kind, (kind, ours and ours == span.ref)])
    return [
        f"{100 * counts[kind, True] / counts[kind]:.1f}, "
        f"{100 * counts[kind, False] / counts[kind]:.1f} ({counts[kind]:,})"
        if counts[kind]
        else "–"
        for kind in KINDS
    ]


def editors_spans(data: Path, editions: Iterable[str]) -> None:
    rows, orders = [], []
    for edition in editions:
        gold, register = load(data, edition)
        letters, fifth, name = without_refs(gold), len(gold) // 5, EDITIONS[edition]
        found = links_of(letters, register)
        rows += [[name, "none", p, *scores(half(gold, p), found, register)] for p in PARTS]
        taught = links_of(gold[:fifth] + letters[fifth:], register)
        for part in PARTS:
            rest = half(gold, part)[0 if part == "second" else fifth :]
            rows.append([name, "first fifth", part, *scores(rest, taught, register)])
        random.Random(0).shuffle(letters)
        changed = links_of(letters, register).items() - found.items()
        orders.append(f"{name}, shuffled: {len(changed)} of {len(found):,} links change.")
        orders.append(f"{name}, with no register: {made_ids(without_refs(gold))}")
    print_table(["Text", "Already linked", "Half", *COLUMNS], rows)
    print(*orders, sep="\n")


def made_ids(letters: list[Record]) -> str:
    """What becomes of the ids that we make for half the letters, when the rest are added."""
    whole = entries_of(letters, Decisions())
    later = {mention: entry for entry in whole for mention in entry.mentions}
    pairs = [
        (entry, later[entry.mentions[0]])
        for entry in entries_of(half(letters, "first"), Decisions())
    ]
    same = [(old, new) for old, new in pairs if old.name == new.name]
    kept = sum(old.new_id == new.new_id for old, new in same)
    return (
        f"of {len(pairs):,} entries, {len(same):,} keep their name, and {kept:,} of those their id."
    )


def validity(data: Path, editions: Iterable[str]) -> None:
    """The editors' letters, with every second ref of the text taken out, are linked again."""
    from lxml import etree

    schema = etree.RelaxNG(etree.parse(data / "tei_all.rng"))
    ours = re.compile(rb'(?: ref="[^"]*")? resp="#spacy-nonlocal" cert="[^"]*"')
    turns, rows = cycle((True, False)), []
    for edition in editions:
        folder = data / "editions" / edition
        with tempfile.TemporaryDirectory() as scratch:
            given, output = Path(scratch, "given"), Path(scratch, "linked.zip")
            given.mkdir()
            for path in sorted((folder / "gold").iterdir()):
                head, tag, text = path.read_bytes().partition(b"</teiHeader>")
                text = re.sub(rb' ref="[^"]*"', lambda ref: ref[0] * next(turns), text)
                (given / path.name).write_bytes(head + tag + text)
            measure("names", given, "--register", folder / "register.xml", "-o", output)
            with zipfile.ZipFile(output) as archive:
                pairs = [(path.read_bytes(), archive.read(path.name)) for path in given.iterdir()]
        valid = [new for old, new in pairs if schema.validate(etree.fromstring(old))]
        still = sum(schema.validate(etree.fromstring(new)) for new in valid)
        added = sum(len(ours.findall(new)) for _, new in pairs)
        restored = sum(ours.sub(b"", new) == old for old, new in pairs)
        rows.append([EDITIONS[edition], len(pairs), added, len(valid), still, restored])
    print_table(["Text", "Files", "Refs added", "Valid", "Still valid", "Restored"], rows)


def whole_way(data: Path, editions: Iterable[str], model: str) -> None:
    """An editors' name has the link of the first name of its kind that overlaps it."""
    rows = []
    for edition in editions:
        gold, register = load(data, edition)
        folder = data / "editions" / edition
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "tagged.jsonl")
            given = folder / "plain", "--register", folder / "register.xml"
            measure("tag", model, *given, "-o", output)
            with output.open(encoding="utf-8") as lines:
                pairs = list(zip(gold, map(json.loads, lines), strict=True))
        for part in PARTS:
            found, unmarked = carried_over(half(pairs, part))
            rows.append([EDITIONS[edition], part, *scores(half(gold, part), found, register)])
            rows[-1].append(f"{unmarked:,}")
    print_table(["Text", "Half", *COLUMNS, "Links where the editors mark no name"], rows)


def carried_over(pairs: Sequence[tuple[Record, dict]]) -> tuple[Links, int]:
    found: Links = {}
    unmarked = 0
    for letter, tagged in pairs:
        spans, linked = letter.spans or [], [s for s in tagged["spans"] if "kb_id" in s]
        theirs = unspaced(Letter(letter.text, [span.labelled_range for span in spans]))
        ours = unspaced(
            Letter(tagged["text"], [(s["start"], s["end"], s["label"]) for s in linked])
        )
        if theirs.text != ours.text:
            raise ValueError(f"The marked and the tagged letter differ: {letter.source}")
        for (start, end, label), own in zip(ours.names, linked):
            under = [s for (a, b, _), s in zip(theirs.names, spans) if a < end and start < b]
            unmarked += not under
            for span in under:
                if kind_of(span.label) == kind_of(label):
                    found.setdefault((letter.source, span.start), own["kb_id"])
    return found, unmarked


def cost(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds of CPU, and megabytes at the peak, which are traced in a run of their own."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    began = time.process_time()
    work()
    return time.process_time() - began, peak / 1e6


def scale(data: Path, editions: Iterable[str]) -> None:
    rows = []
    for edition in editions:
        gold, register = load(data, edition)
        copies = [
            replace(r, source=f"{n}/{r.source}") for n in range(10) for r in without_refs(gold)
        ]
        costs = []
        links_of(copies[: len(gold)], register)  # preparing the register is no part of the growth
        for times in (1, 10):
            letters = copies[: times * len(gold)]
            costs.append(cost(partial(links_of, letters, register)))
            mentions = sum(len(letter.spans or ()) for letter in letters)
            ratios = (f"{now:.1f} (×{now / first:.1f})" for now, first in zip(costs[-1], costs[0]))
            rows.append([EDITIONS[edition], f"{mentions:,}", *ratios])
    print_table(["Text", "Mentions", "CPU seconds", "Megabytes"], rows)
    large_register(gold, register)


def large_register(gold: list[Record], register: Register, size: int = 100_000) -> None:
    """Strangers, with given names from the register and surnames made of halves of its own."""
    generator = random.Random(0)
    people = [entry for entry in register.entries if entry.forenames and entry.surnames]
    names = []
    for _ in range(size):
        a, b, c = (generator.choice(people) for _ in range(3))
        surname = b.surnames[0][:4] + c.surnames[0][-4:]
        names.append(["".join(filter(str.isalpha, part)) for part in (a.forenames[0], surname)])
    person = (
        '<person xml:id="x{}"><persName><forename>{}</forename><surname>{}</surname></persName>'
    )
    person += '<birth when="1800"/></person>\n'
    rows = "".join(f"x{n},{a} {b},1800\n" for n, (a, b) in enumerate(names))
    elements = "".join(person.format(n, *name) for n, name in enumerate(names))
    texts = {"large.csv": f"id,name,born\n{rows}", "large.xml": f"<list>{elements}</list>"}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).write_text(text, encoding="utf-8")
            began = time.process_time()
            large = read_registers(Path(folder, name))
            print(f"{name}: {size:,} entries read in {time.process_time() - began:.1f} s of CPU")
    both, began = Register(register.entries + large.entries), time.process_time()
    found = scores(gold, links_of(without_refs(gold), both), register)
    print(f"Linked among them in {time.process_time() - began:.1f} s of CPU. People: {found[0]}")


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", help="tag the plain letters with this model")
    parser.add_argument("--scale", action="store_true", help="show how time and memory grow")
    parser.add_argument("--tei", action="store_true", help="check the TEI that names writes")
    parser.add_argument("--edition", action="append", choices=EDITIONS, help="by default, both")
    arguments = parser.parse_args()
    chosen = arguments.edition or EDITIONS
    if arguments.model:
        whole_way(arguments.data, chosen, arguments.model)
    elif arguments.tei:
        validity(arguments.data, chosen)
    else:
        (scale if arguments.scale else editors_spans)(arguments.data, chosen)
