"""How many of an edition's links are right once an editor has answered the review's questions.

    python -m benchmarks.editor DATA [--questions 200] [--part first]

The review starts from the plain letters and the register. The simulated editor takes the questions
as they come, and looks up in the gold only the five mentions that the page shows. Every answer
counts as a question, and so does every exception and every skip.
"""

import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.commands import print_table
from benchmarks.editions import EDITIONS, Letter, unspaced
from benchmarks.linking import COLUMNS, carried_over, load, scores
from benchmarks.overlap import half
from benchmarks.review_client import Client, reviewing
from benchmarks.runs import make_parser
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.formats import Record
from spacy_nonlocal.mentions import Mention, kind_of

SHOWN = 5
LABELS = {"person": "PER", "place": "LOC", "body": "ORG", None: "MISC"}


class Editor:
    def __init__(self, client: Client, gold: list[Record], register: Register) -> None:
        self._client, self._ids = client, {entry.id for entry in register.entries}
        self._gold = {letter.source: letter for letter in gold}
        self._texts = {row["id"]: row["text"] for row in self.tagged()}
        self.done: Counter[str] = Counter()

    def tagged(self) -> list[dict]:
        return [*map(json.loads, self._client.send("export/tagged.jsonl", {}).splitlines())]

    def _marked(self, context: dict) -> Mention | None:
        """The editors' name that overlaps a mention."""
        letter, place = self._gold[context["source"]], (context["start"], context["end"], "")
        ((start, end, _),) = unspaced(Letter(self._texts[letter.source], [place])).names
        spans = letter.spans or []
        theirs = unspaced(Letter(letter.text, [span.labelled_range for span in spans])).names
        return next((s for s, (a, b, _) in zip(spans, theirs) if a < end and b > start), None)

    def answer(self, question: dict) -> dict | None:
        """Returns the question that the page would go on with, if that is not simply the next."""
        shown = [(context, self._marked(context)) for context in question["contexts"]]
        return self._identify(question, shown) if question["asks"] == "who" else self._label(shown)

    def _label(self, shown: list[tuple[dict, Mention | None]]) -> None:
        labels = [LABELS[kind_of(marked.label)] if marked else "O" for _, marked in shown]
        label = Counter(labels).most_common(1)[0][0]
        place = {key: shown[0][0][key] for key in ("document", "start", "end")}
        self._client.call("answer", {**place, "label": label})
        self.done["labels"] += 1

    def _identify(self, question: dict, shown: list[tuple[dict, Mention | None]]) -> dict | None:
        known = [(context, marked.ref) for context, marked in shown if marked and marked.ref]
        if not known:
            self._client.call("skip", {"who": question["skip_key"]})
            self.done["skips"] += 1
            return None
        # As the manual advises, exceptions come first.
        *usual, (ref, _) = Counter(ref for _, ref in known).most_common()
        key = next(context["key"] for context, own in known if own == ref)
        body = {
            "key": key,
            "places": question["places"],
            "scope": "mention" if usual else "everywhere",
        }
        whither = {"ref": ref} if ref in self._ids else {"new": f"{question['name']} ({ref})"}
        reply = self._client.call("identify", body | whither)
        if namesakes := reply.get("namesakes"):
            reply = self._client.call("identify", body | {"to": namesakes[0]["key"]})
        self.done["exceptions" if usual else "links"] += 1
        return reply["next"]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--edition", choices=EDITIONS, default="mitford")
    parser.add_argument("--model", default="english")
    parser.add_argument("--questions", type=int, default=200)
    parser.add_argument("--part", choices=("all", "first", "second"), default="all")
    given = parser.parse_args()
    edition = given.data / "editions" / given.edition
    gold, register = load(given.data, given.edition)
    gold, rows = half(gold, given.part), []
    with tempfile.TemporaryDirectory() as folder:
        (letters := Path(folder, "letters")).mkdir()
        for letter in gold:
            shutil.copy(edition / "plain" / letter.source, letters)
        options = "--register", edition / "register.xml", "--decisions", Path(folder, "d.csv")
        with reviewing(given.model, letters, *options) as client:
            editor, question = Editor(client, gold, register), None
            for count in range(given.questions + 1):
                client.wait_for_index()  # as it would be ready by the time a person had read on
                if count % max(1, given.questions // 4) == 0:
                    found, _ = carried_over([*zip(gold, editor.tagged(), strict=True)])
                    parts = ("all", "first", "second") if given.part == "all" else ("all",)
                    rows += [[count, p, *scores(half(gold, p), found, register)] for p in parts]
                question = question or client.call("question", contexts=SHOWN)["question"]
                if question and count < given.questions:
                    question = editor.answer(question)
    print_table(["Questions", "Letters", *COLUMNS], rows)
    print("Answers:", ", ".join(f"{count} {kind}" for kind, count in editor.done.most_common()))


if __name__ == "__main__":
    main()
