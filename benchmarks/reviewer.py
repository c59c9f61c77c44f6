"""What a reviewer's decisions are worth, in tagging and in training. The gold gives the answers."""

import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

import spacy_nonlocal
from benchmarks.datasets import PARTS, gold_docs
from benchmarks.results import remembered
from benchmarks.runs import make_parser, predict
from benchmarks.simulated_answers import answer_questions, count_errors, mentions_of, replaced
from spacy_nonlocal.entities.decisions import Decision, change_decisions
from spacy_nonlocal.jobs.loading import load_pipeline

REVIEWED = ("books-dev", "books-test", "books", "web-dev")
QUESTIONS, FROM_NOTHING = 100, 300


def train_on(texts: list[Doc], answers: Sequence[Decision], **options: Any) -> Language:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", spacy_nonlocal.NonlocalWarning)
        change_decisions(f"{folder}/decisions.csv", add=answers)
        # With decisions, the documents' own entities are not read.
        return spacy_nonlocal.train(texts, decisions=f"{folder}/decisions.csv", **options)


def predict_with(nlp: Language, gold: list[Doc], answers: Sequence[Decision]) -> list[Doc]:
    with tempfile.TemporaryDirectory() as folder:
        change_decisions(f"{folder}/decisions.csv", add=answers)
        spacy_nonlocal.use_decisions(nlp, f"{folder}/decisions.csv")
    try:
        return predict(nlp, gold)
    finally:
        spacy_nonlocal.use_decisions(nlp, None)


def review(data: Path, part: str, model: str, training: bool) -> dict[str, Any]:
    docs, ignore, nlp = gold_docs(data, part), PARTS[part].ignore, spacy_nonlocal.load(model)
    texts, gold = [doc.text for doc in docs], mentions_of(docs)
    found = mentions_of(predict(nlp, docs))
    answers = answer_questions(texts, found, gold, QUESTIONS)
    results = {
        "No decisions": found,
        "Plain replacement": replaced(texts, found, answers),
        "Decisions": mentions_of(predict_with(nlp, docs, answers)),
    }
    if training:
        trained = train_on(docs, answers, base=model)
        results["Trained on them too"] = mentions_of(predict_with(trained, docs, answers))
    return {
        name: [*count_errors(gold, own, ignore), count_errors(gold, own, ignore, answers)[1]]
        for name, own in results.items()
    }


def commonest_names(docs: list[Doc], count: int) -> list[Decision]:
    labels: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for entity in (entity for doc in docs for entity in doc.ents):
        labels[entity.text][entity.label_] += 1
    names = sorted(labels, key=lambda name: -labels[name].total())[:count]
    return [Decision(name, labels[name].most_common(1)[0][0]) for name in names]


def from_nothing(data: Path, part: str, asked: bool) -> dict[str, float]:
    """The decisions are on the training text's commonest names, or capitalised runs."""
    text, docs = gold_docs(data, "voc-train"), gold_docs(data, part)
    if asked:
        nothing: list[Any] = [[] for _ in text]
        texts = [doc.text for doc in text]
        answers = answer_questions(texts, nothing, mentions_of(text), FROM_NOTHING, mend=False)
    else:
        answers = commonest_names(text, FROM_NOTHING)
    nlp, gold = train_on(text, answers, lang=PARTS[part].lang), mentions_of(docs)
    results = {
        "Plain matching": replaced([doc.text for doc in docs], [[] for _ in docs], answers),
        "The model": mentions_of(predict(nlp, docs)),
        "The model and the decisions": mentions_of(predict_with(nlp, docs, answers)),
    }
    return {name: count_errors(gold, own)[1] for name, own in results.items()}


def print_review(part: str, results: dict[str, Any]) -> None:
    print(f"| {part} | Errors | Removed | F1 | F1 on undecided names |\n|---|---|---|---|---|")
    before = results["No decisions"][0]
    for name, (errors, f1, undecided) in results.items():
        print(f"| {name} | {errors} | {1 - errors / before:.1%} | {f1:.1f} | {undecided:.1f} |")
    print(flush=True)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english", help="the model that is reviewed")
    parser.add_argument("--parts", nargs="*", default=[*REVIEWED, "voc-test"], choices=PARTS)
    parser.add_argument("--no-training", action="store_true", help="only tag with the decisions")
    given = parser.parse_args()
    data, training = given.data, not given.no_training
    model = load_pipeline(given.model).path  # its files are part of the key
    for part in given.parts:
        key = f"reviewer.{Path(given.model).name}.{part}.{training}"
        if not part.startswith("voc"):
            results = remembered(
                data, given.cache, key, lambda p=part: review(data, p, given.model, training), model
            )
            print_review(part, results)
        elif training:
            for asked, title in ((False, "commonest names"), (True, "commonest capitalised runs")):
                key = f"reviewer.{part}.{asked}"
                f1 = remembered(
                    data, given.cache, key, lambda p=part, a=asked: from_nothing(data, p, a)
                )
                print(f"{part}, F1 from the {FROM_NOTHING} {title}")
                print("".join(f"  {name}: {value:.1f}\n" for name, value in f1.items()), flush=True)


if __name__ == "__main__":
    main()
