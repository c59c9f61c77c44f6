"""What a text teaches about its own contexts, and how that is weighed after the last stage."""

import math
import random

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.collection.planning import index_parts
from spacy_nonlocal.recogniser.features.context import context_clues
from spacy_nonlocal.recogniser.features.context.context_clues import ContextClues, source_group
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.verdicts import Calibration, Verdicts

LABELS = ("LOC", "PER")
VOCAB = spacy.blank("en").vocab
PEOPLE = [f"then said {name}/PER softly ." for name in ["Ann", "Bob", "Cy", "Di", "Ed", "Flo"]]
PLACES = [
    f"we drove to {name}/LOC yesterday ." for name in ["Ayr", "Bath", "Cork", "Diss", "Ely", "Fife"]
]


@pytest.fixture
def featuriser():
    return Featuriser(Settings(features=("pooling", "copies")), LABELS, {}, set())


def first_stage(featuriser, sentences, source="", sure=1.0):
    """A context in which the first stage gave each word the label after its slash."""
    pairs = [word.partition("/")[::2] for sentence in sentences for word in sentence.split()]
    doc = Doc(VOCAB, [word for word, _ in pairs], user_data={"source": source})
    classes = np.array([LABELS.index(label) + 1 if label else 0 for _, label in pairs])
    chances = np.eye(3)[classes]
    chances[classes > 0] = chances[classes > 0] * (2 * sure - 1) + [0, 1 - sure, 1 - sure]
    context = featuriser.context(featuriser.read([doc]))
    return context.second_stage(Labelling(4 * classes, chances))


def with_collection(featuriser, context, others, folder):
    held = index_parts(folder, featuriser.signature(), map(featuriser.shard_part, others))
    return context.second_stage(context.first, featuriser.view(held, context.batch))


def weighed(featuriser, context, word, usual_doubt=0.02):
    texts = [context.batch.words.texts[each] for each in context.batch.word]
    starts = np.array([texts.index(word)])
    return featuriser.families["pooling"].weigh(context, starts, starts + 1, usual_doubt)


def lead_of_person(pooled, where):
    (odds,) = (odds for what, odds in pooled.for_labels.items() if what.endswith(where))
    return odds[0, 2] - odds[0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_a_contexts_odds_are_those_of_the_other_names_counted_once_each(featuriser, seed):
    draw = random.Random(seed)
    labels = {name: draw.choice(LABELS) for name in ["Ann", "Bob", "Cy", "Di", "Ed"]}
    rows = [
        (*draw.choices(["to", "by", "said"], k=2), name, *draw.choices(["and", "who"], k=2))
        for name in draw.choices(list(labels), k=25)
    ]
    sentences = [f"{a} {b} {name}/{labels[name]} {c} {d} ." for a, b, name, c, d in rows]
    present = {row[2] for row in rows}
    prior = [(sum(labels[n] == each for n in present) + 1) / (len(present) + 2) for each in LABELS]
    smoothing, floor = context_clues.SMOOTHING, context_clues.FLOOR

    def odds(row, number):
        total = 0
        for place in (1, 3, 0, 4, 1, 3):  # a lone name's run has the same neighbours as it has
            others = {other[2] for other in rows if other[place] == row[place]} - {row[2]}
            agreeing = sum(labels[name] == LABELS[number] for name in others)
            share = (agreeing + smoothing * prior[number]) / (len(others) + smoothing)
            total += math.log((share + floor) / (prior[number] + floor))
        return total

    expected = [[odds(row, number) for number in range(2)] for row in rows]
    np.testing.assert_allclose(ContextClues(first_stage(featuriser, sentences)).own, expected)


def test_contexts_outweigh_a_prior_however_often_it_votes(featuriser):
    vague = [f"so w{n} Charlotte/LOC x{n} too ." for n in range(30)]
    clear = ["then said Charlotte/LOC softly ."]
    leads = [
        lead_of_person(weighed(featuriser, context, "Charlotte"), "in the document")
        for mentions in (vague, vague + clear, vague[:3] + clear)
        for context in [first_stage(featuriser, PEOPLE + PLACES + mentions, sure=0.8)]
    ]
    assert abs(leads[0]) < 0.05 < 0.5 < leads[1] < leads[2]


def test_familiar_text_is_left_alone(featuriser):
    sentences = [*PEOPLE, *PLACES, "then said Charlotte/LOC softly ."] * 5
    familiar, strange = (
        weighed(featuriser, first_stage(featuriser, sentences, sure=sure), "Charlotte")
        for sure in (0.99, 0.8)
    )
    assert (familiar.unfamiliarity, strange.unfamiliarity) == (0, 1)
    assert lead_of_person(familiar, "uses them") < 0.05 * lead_of_person(strange, "uses them")
    assert not sum(familiar.for_no_name.values()).any()


def test_the_same_folder_counts_apart_from_strangers(featuriser, tmp_path):
    chapter = first_stage(featuriser, [*PEOPLE, *PLACES, "then said Bree/LOC softly ."], "a/1.txt")
    guide = first_stage(featuriser, [*PLACES, *PEOPLE, "we drove to Bree/LOC yesterday ."], "b/1")
    for source, sign in (("a/2.txt", 1), ("b/2", -1)):
        asking = first_stage(featuriser, ["oh Bree/LOC ."], source, sure=0.5)
        folder = tmp_path / source[0]
        asking = with_collection(featuriser, asking, [chapter, guide], folder)
        pooled = weighed(featuriser, asking, "Bree")
        near, far = (lead_of_person(pooled, end) for end in ("or file", "other sources"))
        assert sign * near > -sign * far > 0


def test_a_word_that_the_text_also_has_in_lower_case_is_less_of_a_name(featuriser):
    sentences = [*PEOPLE, *PLACES, "to the Lenders/PER and Zorvath/PER .", "all lenders agree ."]
    context = first_stage(featuriser, sentences, sure=0.7)
    term, name = (
        sum(weighed(featuriser, context, word).for_no_name.values())[0, 0]
        for word in ("Lenders", "Zorvath")
    )
    assert term > name


def test_evidence_for_a_label_leaves_the_chance_of_a_name_alone(featuriser):
    context = first_stage(featuriser, [*PEOPLE, *PLACES, "then said Bree/LOC softly ."], sure=0.7)
    pooled = weighed(featuriser, context, "Bree")._replace(for_no_name={"nothing": np.zeros(3)})
    ((outside, place, person),) = Verdicts(np.array([[0.1, 0.5, 0.3]])).with_evidence(pooled)[0]
    assert (outside, place + person) == pytest.approx((0.1, 0.8), abs=1e-4)
    assert person > place


def test_a_name_whose_label_is_in_doubt_is_still_a_name():
    verdicts = Verdicts(np.array([[0.2, 0.41, 0.39], [0.58, 0.41, 0.01]]))
    assert verdicts.are_names(Calibration(min_confidence=0.5)).tolist() == [True, False]


def test_confidence_falls_on_unfamiliar_text():
    chances = np.array([0.6, 0.9, 0.999])
    assert (Calibration().confidence(chances, 1.0) < Calibration().confidence(chances)).all()


@pytest.mark.parametrize(
    ("source", "group"),
    [("emma/ch1.txt", "emma"), ("emma\\ch1.txt", "emma"), ("a/b.jsonl:12", "a/b.jsonl"), ("", "")],
)
def test_sources_are_grouped_by_folder_or_file(source, group):
    assert source_group(source) == group


def test_decisions_do_not_make_a_text_more_familiar(nlp):
    text = "Qorv zib Plaxo , Vrenn ub Dask ; Ulm Tork zab Nixa , Brool ek Fenn . " * 5
    plain = nlp.get_pipe("prf_ner").analyse([nlp.make_doc(text)])
    starts, ends, classes = plain.first.entities
    decided = plain.fixing(starts[1:], ends[1:], classes[1:])
    before, after = (
        each.verdicts(starts[:1], ends[:1]).pooled.unfamiliarity for each in (plain, decided)
    )
    assert before == after > 0
