import json
import re

import pytest
from support import run_command

MARKUP = re.compile(r"\[\[(.+?)\|(\w+)(?:\|(.+?))?\]\]", re.DOTALL)
REGISTER = """id,name,other names,kind,born,died,latitude,longitude,wikidata
ann,Ann Lee,Nan Lee,person,1801,1870,,,Q42
ivo,Ivo Pell,,person,,,,,
rose-1,Rose Hart,,person,,,,,
rose-2,Rose Hart,,person,,,,,
bath,Bath,,place,,,51.38,-2.36,
baths,Roman Baths,,place,,,51.38,-2.36,
zurich,Zürich,,place,,,47.37,8.54,
"""


@pytest.fixture(scope="session")
def publish():
    """Write a site from records whose names are marked as `[[Ada|PER]]` or `[[Ada|PER|ref]]`."""

    def run(folder, records, *options, status=0):
        lines = []
        for record in records:
            spans, removed = [], 0
            for found in MARKUP.finditer(record["text"]):
                start = found.start() - removed
                removed += len(found[0]) - len(found[1])
                span = {"start": start, "end": start + len(found[1]), "label": found[2]}
                spans.append(span | ({"ref": found[3]} if found[3] else {}))
            text = MARKUP.sub(r"\1", record["text"])
            lines.append(json.dumps(record | {"text": text, "spans": spans}))
        tagged, register = folder.with_name("tagged.jsonl"), folder.with_name("register.csv")
        tagged.write_text("\n".join(lines), "utf-8")
        register.write_text(REGISTER, "utf-8")
        arguments = ["names", tagged, "--register", register, "-o", folder, *options]
        return run_command(*arguments, status=status)

    return run


@pytest.fixture(scope="session")
def hostile():
    return '</script></title><img src=x onerror=alert(1)>"&amp; {{ 7*7 }}'


@pytest.fixture(scope="session")
def collection(hostile):
    filler = (
        "The rain fell on the\r\nroofs of the town, and nobody who could help it went out. " * 3
    )
    chapters = (f"Chapter {n}. [[Ivo Pell|PER]] saw word{n}x. {filler}" for n in range(450))
    return [
        {
            "id": "/home/editor/private/late.txt",
            "date": "1850-03-04",
            "sender": "Ann Lee",
            "recipient": "Ivo Pell",
            "text": "Dear [[Ivo Pell|PER]], 🙂 [[Rose Hart|PER]] is at [[Zürich|LOC]].\n\n"
            "The Straße is cold; the CAFÉ, warm. [[Ann\n\nLee|PER]]",
            "page_starts": [{"start": 0, "page": 1}, {"start": 9, "page": "<2>"}],
        },
        {
            "id": "C:\\Users\\editor\\early.txt",
            "date": "1821-02",
            "text": "[[Ann Lee|PER]] met [[Ivo Pell|PER]] at the [[Roman Baths|LOC]] in "
            "[[Bath|LOC]]. Ὀδυσσεύς, 東京都に行く, किताब, Bjørn, un\u00adseen, 𐐀𐐨, שָׁלוֹם.",
        },
        {"id": "book", "text": "\n\n".join(chapters)},
        {"id": "one-paragraph", "text": "x" * 19_998 + "[[Long Name|ORG]]" + "y" * 40_000},
        {"id": hostile, "title": hostile, "text": f"[[{hostile}|PER]], [[Ann Lee|PER]] {hostile}"},
        {"id": "con", "text": "[[Ada|PER|../x]] [[Bo|PER|CON]] [[Cy|PER|con]] [[Di|PER|Con]]"},
        {"id": "con", "text": "[[Чехов|PER]] \x00 [[李白|PER]] [[Tory|MISC]] [[Zed|PER|index]]"},
        {"id": "CON", "text": ""},
    ]


@pytest.fixture(scope="session")
def site(publish, collection, hostile, tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "our index"
    publish(folder, collection, "--title", hostile)
    return folder
