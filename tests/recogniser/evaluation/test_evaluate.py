import itertools
import json
import random

import pytest
import spacy
from spacy.scorer import get_ner_prf
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.recogniser.evaluation import compare, evaluate

VOCAB = spacy.blank("en").vocab
differing_labels = pytest.mark.filterwarnings("ignore:The labels differ")


def tagged(line):
    """A document from words such as `Ada/B-PER`; `word/?` is unannotated."""
    words, _, tags = zip(*(item.partition("/") for item in line.split()))
    return Doc(VOCAB, words=words, ents=[None if tag == "?" else tag or "O" for tag in tags])


def random_doc(rng, unannotated=0.0):
    doc = Doc(VOCAB, words=[f"w{index % 5}" for index in range(12)])
    spans, missing, start = [], [], 0
    while start < len(doc):
        end = min(len(doc), start + rng.choice([1, 1, 1, 2]))
        if rng.random() < unannotated:
            missing.append(doc[start:end])
        elif rng.random() < 0.6:
            spans.append(Span(doc, start, end, rng.choice(["PER", "LOC"])))
        start = end
    doc.set_ents(spans, missing=missing)
    return doc


@pytest.mark.parametrize("seed", range(12))
def test_scores_equal_spacys(seed):
    rng = random.Random(seed)
    gold = [random_doc(rng, rng.choice([0, 0, 0.3, 1])) for _ in range(20)]
    predicted = [random_doc(rng) for _ in gold]
    ours = evaluate(gold, predicted)
    theirs = get_ner_prf([Example(*pair) for pair in zip(predicted, gold)])
    assert [ours.precision, ours.recall, ours.f1] == pytest.approx(
        [theirs["ents_p"], theirs["ents_r"], theirs["ents_f"]]
    )
    for label, scores in ours.by_label.items():
        found = {"p": scores.precision, "r": scores.recall, "f": scores.f1}
        assert found == pytest.approx(theirs["ents_per_type"][label])
        assert sum(ours.confusion[label].values()) == scores.gold
        assert sum(row[label] for row in ours.confusion.values()) == scores.predicted
    unfound = sum(ours.errors[kind] for kind in ("label", "boundary", "missed"))
    assert unfound == ours.overall.gold - ours.overall.correct


def test_tokenisations_may_differ():
    gold = Doc(VOCAB, words=["in", "New York"], ents=["O", "B-LOC"])
    assert evaluate([gold], [tagged("in New/B-LOC York/I-LOC")]).f1 == 1


def test_predictions_on_unannotated_tokens_are_counted_apart():
    result = evaluate([tagged("Ada/B-PER Bo/?")], [tagged("Ada/B-PER Bo/B-PER")])
    assert (result.f1, result.unscored) == (1, 1)
    assert "not scored: 1" in result.table()


def test_errors_by_kind_and_confusion():
    gold = tagged("Ada/B-PER Rome/B-LOC Sir Bo/B-PER Ely/B-LOC Oh Ho")
    predicted = tagged("Ada/B-PER Rome/B-PER Sir/B-PER Bo/I-PER Ely Oh/B-LOC Ho/B-LOC")
    result = evaluate([gold], [predicted])
    assert result.errors == {"label": 1, "boundary": 1, "missed": 1, "spurious": 2}
    assert result.confusion["LOC"] == {"LOC": 0, "PER": 1, "O": 1}
    assert result.confusion["O"] == {"LOC": 2, "PER": 1, "O": 0}


def test_seen_and_unseen_names():
    docs = [tagged("Ada/B-PER Bo/B-PER Oh")], [tagged("Ada/B-PER Bo Oh/B-PER")]
    result = evaluate(*docs, seen={"Ada"}.__contains__)
    assert (result.seen.f1, result.unseen.f1, result.unseen.gold) == (1, 0, 1)
    assert "Unseen names" in result.table()
    assert evaluate(*docs).to_json()["seen"] is None


def test_names_with_several_labels():
    gold = [tagged("Ada/B-PER Ada/B-PER Ely/B-LOC"), tagged("Ely/B-LOC")]
    predicted = [tagged("Ada/B-PER Ada/B-LOC Ely/B-LOC"), tagged("Ely/B-PER")]
    found = evaluate(gold, predicted).to_json()["consistency"]
    assert found["document"]["predicted"] == {"rate": 1, "repeated": 1, "conflicting": 1}
    assert found["overall"]["predicted"] == {"rate": 1, "repeated": 2, "conflicting": 2}
    assert found["overall"]["gold"] == {"rate": 0, "repeated": 2, "conflicting": 0}


def test_calibration():
    if not Span.has_extension("ner_confidence"):
        Span.set_extension("ner_confidence", default=None)
    gold, predicted = tagged("a/B-X b c/B-X"), tagged("a/B-X b/B-X c/B-X")
    assert evaluate([gold], [predicted]).calibration is None
    for span, confidence in zip(predicted.ents, [1.0, 0.9, 0.25]):
        span._.ner_confidence = confidence
    calibration = evaluate([gold], [predicted]).calibration
    assert [(b.low, b.mentions, b.accuracy) for b in calibration.bins] == [
        (0.2, 1, 1),
        (0.9, 2, 0.5),
    ]
    assert calibration.expected_error == pytest.approx((0.75 + 2 * 0.45) / 3)


def test_differing_labels_warn_and_can_be_mapped_either_way():
    docs = [tagged("Ada/B-PER")], [tagged("Ada/B-PERSON")]
    with pytest.warns(NonlocalWarning, match="model has PERSON.*has PER.*--map FROM=TO"):
        assert evaluate(*docs).f1 == 0
    assert evaluate(*docs, label_map={"PERSON": "PER"}).f1 == 1
    assert evaluate(*docs, label_map={"PER": "PERSON"}).f1 == 1


def test_a_known_label_that_went_unused_does_not_warn():
    docs = [tagged("Ada/B-PER Ely/B-LOC")], [tagged("Ada/B-PER Ely")]
    assert evaluate(*docs, model_labels=["PER", "LOC"]).recall == 0.5


def test_ignored_labels_leave_both_sides():
    docs = [tagged("Ada/B-PER a/B-MISC b")], [tagged("Ada/B-PER a b/B-MISC")]
    result = evaluate(*docs, ignore=["MISC"])
    assert (result.f1, list(result.by_label)) == (1, ["PER"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [(["a"], "2 has no prediction"), (["a", "b", "c"], "3 has no gold"), (["a", "c"], "2: .*text")],
)
def test_documents_that_do_not_pair_are_refused(lines, message):
    with pytest.raises(InputError, match=message):
        evaluate([tagged("a"), tagged("b")], map(tagged, lines))


def test_nothing_to_score():
    result = evaluate([], [])
    assert json.loads(json.dumps(result.to_json(), allow_nan=False))["f1"] == 0
    assert "Overall" in result.table()
    assert compare(result, result).p_value == 1


def test_the_table_has_percentages_and_no_control_characters():
    table = evaluate([tagged("a/B-X\x1b b/B-X\x1b")], [tagged("a/B-X\x1b b")]).table()
    assert table.splitlines()[1].split() == ["X\\x1b", "100.00", "50.00", "66.67", "2", "1"]
    assert "\x1b" not in table


@differing_labels
@pytest.mark.parametrize("seed", range(4))
def test_p_value_agrees_with_every_arrangement_tried_in_turn(seed):
    rng = random.Random(seed)
    gold = [random_doc(rng) for _ in range(6)]
    outputs = [(doc if rng.random() < 0.4 else random_doc(rng), random_doc(rng)) for doc in gold]

    def evaluations(swaps):
        sides = zip(*(pair[::-1] if swap else pair for pair, swap in zip(outputs, swaps)))
        return [evaluate(gold, side) for side in sides]

    gaps = [abs(a.f1 - b.f1) for a, b in map(evaluations, itertools.product([0, 1], repeat=6))]
    exact = sum(gap >= gaps[0] - 1e-12 for gap in gaps) / len(gaps)
    first, second = evaluations([0] * 6)
    assert compare(first, second, trials=50_000).p_value == pytest.approx(exact, abs=0.01)
    assert compare(first, second) == compare(first, second)


def test_difference_and_error_reduction():
    gold = [tagged("a/B-X b/B-X c d")]
    best, better, worse = (
        evaluate(gold, [tagged(line)])
        for line in ["a/B-X b/B-X c d", "a/B-X b/B-X c/B-X d", "a/B-X b c/B-X d"]
    )
    result = compare(better, worse)
    assert (result.difference, result.error_reduction) == pytest.approx((0.3, 0.6))
    assert "+30.00" in result.table() and "takes 6 documents" in result.table()
    assert compare(worse, best).to_json()["error_reduction"] is None
    with pytest.raises(InputError, match="different gold"):
        compare(best, evaluate(gold * 2, gold * 2))
