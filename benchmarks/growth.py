"""How much slower `tag` and `names` are with 10,000 decisions and a register of 100,000 entries.

    python -m benchmarks.growth DATA [--text books|news] [--command tag|names] [--runs N]
                                     [--way decisions|csv|tei|again]

The decisions are about the names that `english` finds, the commonest among them, and are of every
kind. The register has the entries of the text's own index that are named more than once, and
strangers with names from Faker's lists. Times are CPU seconds of whole commands, run by turns.
"""

import csv
import json
import os
import random
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import srsly

from benchmarks.commands import measure, note, print_table
from benchmarks.runs import make_parser
from spacy_nonlocal.entities.decisions import Decision
from spacy_nonlocal.entities.decisions.matching import plain_name
from spacy_nonlocal.recogniser.resources.gazetteers.packaged import fakers_names
from spacy_nonlocal.utils import files

Row = dict[str, Any]
DECISIONS, ENTRIES, ARTICLES = 10_000, 100_000, 1_000
KINDS = {"PER": "person", "LOC": "place", "ORG": "org"}
# Per cent of the decisions.
SHARES = {"label": 45, "no name": 10, "document": 15, "mention": 15, "becomes": 5, "group": 5}
SHARES["ref"] = 100 - sum(SHARES.values())
WAYS = {
    "decisions": ("decisions", ""),
    "csv": ("both, CSV, first use", "register.csv"),
    "tei": ("both, TEI, first use", "register.xml"),
    "again": ("both, TEI, used before", "register.xml"),
}
COLUMNS = ["id", "name", "other names", "kind", "sex", "born", "died", "lat", "lon", "viaf"]


def register_rows(index: list[Row], rng: random.Random) -> Iterator[Row]:
    own = [e for e in index if e["count"] > 1 and e["label"] in KINDS]
    given, last = fakers_names("given names"), fakers_names("surnames")
    for number in range(ENTRIES):
        if number < len(own):
            kind, name = KINDS[own[number]["label"]], own[number]["name"]
        else:
            kind = rng.choices(list(KINDS.values()), (80, 15, 5))[0]
            ending = rng.choice(("ton", "field", " Hall", " Bridge", "ville", " Street"))
            name = {
                "person": " ".join([*rng.sample(given, rng.choice((1, 1, 2))), rng.choice(last)]),
                "place": rng.choice(last) + ending,
                "org": f"{rng.choice(last)} and {rng.choice(last)}",
            }[kind]
        row: Row = {"id": f"e{number}", "name": name, "kind": kind}
        if kind == "person":
            born = rng.randrange(1700, 1950)
            row |= {"born": born, "died": born + rng.randrange(20, 90)}
            row["sex"] = rng.choice("mf") * (number >= len(own))
        elif kind == "place":
            row |= {"lat": round(rng.uniform(-60, 70), 4), "lon": round(rng.uniform(-180, 180), 4)}
        if rng.random() < 0.2:
            row["other names"] = f"{name.split()[0]} {rng.choice(last)}"
        if rng.random() < 0.3:
            row["viaf"] = 10_000_000 + number
        yield row


def as_tei(row: Row) -> str:
    kind, (*given, last) = row["kind"], escape(row["name"]).split()
    tag = {"person": "persName", "place": "placeName", "org": "orgName"}[kind]
    name = escape(row["name"])
    if kind == "person" and row["sex"]:
        name = f"<forename>{' '.join(given)}</forename> <surname>{last}</surname>"
    parts = {
        "name": f"<{tag}>{name}</{tag}>",
        "other names": f"<{tag}>{{}}</{tag}>",
        "sex": '<sex value="{}"/>',
        "born": '<birth when="{}"/>',
        "died": '<death when="{}"/>',
        "lat": f"<location><geo>{{}} {row.get('lon')}</geo></location>",
        "viaf": '<idno type="viaf">{}</idno>',
    }
    lines = [part.replace("{}", escape(str(row[c]))) for c, part in parts.items() if row.get(c)]
    return "\n  ".join([f'<{kind} xml:id="{row["id"]}">', *lines]) + f"\n</{kind}>\n"


def write_registers(folder: Path, rows: list[Row]) -> None:
    with (folder / "register.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, COLUMNS)
        writer.writeheader()
        writer.writerows(rows)
    lists = "".join(
        f"<list{kind.title()}>\n{''.join(as_tei(r) for r in rows if r['kind'] == kind)}"
        f"</list{kind.title()}>"
        for kind in KINDS.values()
    )
    (folder / "register.xml").write_text(f"<TEI><standOff>{lists}</standOff></TEI>", "utf-8")


def decisions_about(index: list[Row], ids: dict[str, str], rng: random.Random) -> list[Decision]:
    """The commonest names are decided for everywhere, and the narrow rows fall on any mention."""
    found = defaultdict(list)
    for entry in index:
        for mention in entry["mentions"]:
            found[plain_name(mention["text"])].append((entry, mention))
    names = sorted(found, key=lambda name: (-len(found[name]), name))
    mentions = [(name, *pair) for name in names for pair in found[name]]
    unused, rows = iter(names), dict[object, Decision]()
    while len(rows) < DECISIONS:
        kind = rng.choices(list(SHARES), list(SHARES.values()))[0]
        if kind in ("document", "mention") or (name := next(unused, None)) is None:
            name, entry, mention = rng.choice(mentions)
            start = None if kind == "document" else mention["start"]
            row = Decision(name, rng.choice([entry["label"], *KINDS]), mention["document"], start)
        else:
            entry = found[name][0][0]
            row = Decision(
                name,
                "O" if kind == "no name" else entry["label"],
                becomes=name.partition(" ")[2] if kind == "becomes" else "",
                group=entry["name"] if kind == "group" else "",
                ref=ids.get(entry["name"], "none") if kind == "ref" else "",
            )
        if not row.fault():
            rows[row.scope] = row
    return list(rows.values())


def prepare(data: Path, text: str, folder: Path) -> Path:
    """Write the register and the decisions, and return the text."""
    source = data / "books" / "text" if text == "books" else folder / "news.jsonl"
    if (folder / "decisions.csv").exists():
        return source
    folder.mkdir(parents=True, exist_ok=True)
    if text == "news":
        articles = srsly.read_gzip_jsonl(data / "news" / "bbc.jsonl.gz")
        srsly.write_jsonl(source, islice(articles, ARTICLES))
    measure("tag", "english", source, "-o", folder / "tagged.jsonl")
    measure("names", folder / "tagged.jsonl", "-o", folder / "index.jsonl")
    with (folder / "index.jsonl").open(encoding="utf-8") as lines:
        index, rng = list(map(json.loads, lines)), random.Random(0)
    rows = list(register_rows(index, rng))
    write_registers(folder, rows)
    decisions = decisions_about(index, {row["name"]: row["id"] for row in reversed(rows)}, rng)
    with (folder / "decisions.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([Decision._fields, *decisions])
    return source


def report(
    data: Path, text: str, folder: Path, runs: int, verb: str, wanted: Container[str]
) -> Iterator[list[str]]:
    source, decided = prepare(data, text, folder), ["--decisions", folder / "decisions.csv"]
    ways: dict[str, list[Any]] = {"neither": []}
    for key, (way, register) in WAYS.items():
        if key in wanted and (text == "books" or not register):
            ways[way] = [*decided, "--register", folder / register] if register else decided
    given = ["english", source] if verb == "tag" else [folder / "tagged.jsonl"]
    os.environ[files.CACHE_VARIABLE] = str(folder / "cache")
    seconds = defaultdict(list)
    for _ in range(runs):
        for way, options in ways.items():
            if way.endswith("first use"):
                files.remove(folder / "cache")
            cost = measure(verb, *given, *options, "-o", folder / "output.jsonl")
            seconds[way].append(cost.cpu_seconds)
            note(f"{text}, {verb}, {way}: {cost.cpu_seconds:.1f} s")
    for way, own in seconds.items():
        ratios = [one / other for one, other in zip(own, seconds["neither"])]
        ratio = f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        yield [text, f"`{verb}`", way, f"{statistics.median(own):.1f}", ratio]


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--text", action="append", choices=("books", "news"), help="default: both")
    parser.add_argument("--runs", type=int, default=5, help="of each command")
    parser.add_argument("--keep", type=Path, help="make the files here, or use those that are")
    parser.add_argument(
        "--command", action="append", choices=("tag", "names"), help="default: both"
    )
    parser.add_argument("--way", action="append", choices=WAYS, help="again follows tei")
    arguments, table = parser.parse_args(), list[list[str]]()
    wanted = arguments.way or WAYS
    with tempfile.TemporaryDirectory() as scratch:
        for text in arguments.text or ("news", "books"):
            folder = (arguments.keep or Path(scratch)) / text
            for verb in arguments.command or ("tag", "names"):
                table += report(arguments.data, text, folder, arguments.runs, verb, wanted)
    print_table(["Text", "Command", "With", "CPU seconds", "Times as long"], table)
