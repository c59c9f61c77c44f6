"""Whether marked TEI stays valid, and is its input again once our marks are removed.

    python -m benchmarks.tei DATA

Each edition is marked twice: by `tag english`, and with names put at random over all its words.
A last set puts a name in and across every element that can stand in a paragraph. Needs lxml.
"""

import random
import re
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import spacy
from lxml import etree

from benchmarks.commands import measure, print_table
from benchmarks.editions import EDITIONS
from benchmarks.runs import make_parser
from benchmarks.tei_schema import content_models, tables
from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.formats import Report, read_texts, write_documents
from spacy_nonlocal.formats.output import tei_schema

LABELS = ("PER", "LOC", "ORG", "Public Body")
_TAG = re.compile(rb"<(/?)(persName|placeName|orgName|name)\b[^>]*?(/?)>")
_FILE = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title/>
</titleStmt><publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc>
</teiHeader><text><body><p>Orla {} Hale</p></body></text></TEI>"""


def added_tags(source: bytes, marked: bytes) -> int | None:
    """How many tags of names must go to leave the source, or None if that is not enough."""
    theirs, ours = _tags_and_rest(source), _tags_and_rest(marked)
    remaining = iter(ours[0])
    if ours[1] != theirs[1] or not all(tag in remaining for tag in theirs[0]):
        return None
    return len(ours[0]) - len(theirs[0])


def _tags_and_rest(data: bytes) -> tuple[list[tuple[int, bytes]], bytes]:
    tags, removed = [], 0
    for tag in _TAG.finditer(data):
        tags.append((tag.start() - removed, tag[0]))
        removed += len(tag[0])
    return tags, _TAG.sub(b"", data)


def mark_at_random(folder: Path, output: Path) -> None:
    nlp, rng = spacy.blank("xx"), random.Random(0)

    def pairs() -> Iterator:
        for record in read_texts(folder, report=Report()):
            doc, spans = record.to_doc(nlp), []
            words = [token.i for token in doc if not token.is_space]
            while words:
                size = rng.randint(1, 3)
                name, words = words[:size], words[size:]
                spans.append(spacy.tokens.Span(doc, name[0], name[-1] + 1, rng.choice(LABELS)))
            doc.ents = spans
            yield record, doc

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NonlocalWarning)  # of names that have no valid place
        write_documents(output, pairs())


def write_elements(schema: Path, folder: Path) -> None:
    """Each element by the shortest way to it, and each of its children inside it."""
    models, paths = content_models(schema), {"p": ()}
    waiting = ["p"]
    for parent in waiting:
        for child in sorted(models[parent] & models.keys() - paths.keys()):
            paths[child] = (*paths[parent], child)
            waiting.append(child)
    folder.mkdir()
    for element, path in paths.items():
        contents = ["Venn of Rye", "Venn", "<w>Venn</w><w>Rye</w>", "<hi>Venn</hi> <hi>Rye</hi>"]
        contents += [f"<{child}>Venn</{child}>" * 2 for child in sorted(models[element])[1::12]]
        for number, content in enumerate(contents):
            for name in reversed(path):
                content = f"<{name}>{content}</{name}>"
            (folder / f"{element}-{number}.xml").write_text(_FILE.format(content), "utf-8")


def check(folder: Path, output: Path, schema: etree.RelaxNG) -> list[int]:
    files = valid = still_valid = restored = marks = 0
    with zipfile.ZipFile(output) as archive:
        for path in sorted(folder.iterdir()):
            source, marked = path.read_bytes(), archive.read(path.name)
            added = added_tags(source, marked)
            files, restored = files + 1, restored + (added is not None)
            marks += (added or 0) // 2
            if schema.validate(etree.fromstring(source)):
                valid += 1
                if schema.validate(etree.fromstring(marked)):
                    still_valid += 1
                else:
                    print(f"{path.name}: {schema.error_log[0].message}", file=sys.stderr)
    return [files, marks, valid, still_valid, restored]


def report(data: Path, scratch: Path) -> bool:
    rng_file, output = data / "tei_all.rng", scratch / "marked.zip"
    agree = all(getattr(tei_schema, name) == table for name, table in tables(rng_file).items())
    print(f"The writer's tables {'agree with' if agree else 'differ from'} the schema.\n")
    schema = etree.RelaxNG(etree.parse(rng_file))
    rows: list[list] = []
    for edition, title in EDITIONS.items():
        for kind in ("plain", "gold"):
            folder = data / "editions" / edition / kind
            measure("tag", "english", folder, "-o", output)
            rows.append([f"{title}, {kind}", "`english`", *check(folder, output, schema)])
            mark_at_random(folder, output)
            rows.append([f"{title}, {kind}", "random", *check(folder, output, schema)])
    write_elements(rng_file, scratch / "elements")
    mark_at_random(scratch / "elements", output)
    rows.append(["Every element", "random", *check(scratch / "elements", output, schema)])
    print_table(["Input", "Names", "Files", "Marks", "Valid", "Still valid", "Restored"], rows)
    return agree and all(row[4] == row[5] and row[2] == row[6] for row in rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not report(make_parser(__doc__).parse_args().data, Path(scratch)))
