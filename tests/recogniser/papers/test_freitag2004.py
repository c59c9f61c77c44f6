import itertools
import math
import pickle
import re

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, Span
from spacy.training import Example
from support import corpus_docs, entities, examples_of, train

from spacy_nonlocal import NonlocalError, NonlocalWarning, build_collection
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.recogniser.papers.freitag2004 import patterns, wrapper_induction
from spacy_nonlocal.recogniser.papers.freitag2004.boosting import boost
from spacy_nonlocal.recogniser.papers.freitag2004.patterns import ANY, Detectors, TokenTable
from spacy_nonlocal.recogniser.presets import preset_path

REACH = 3


def random_text(seed, size=70):
    """Tokens with a wildcard or none, and a literal, and boundaries that partly follow them."""
    random = np.random.default_rng(seed)
    columns = [np.full(size, ANY), random.choice([0, 2, 3], size), random.integers(4, 7, size)]
    table = np.stack(columns, axis=1)
    gaps = np.arange(REACH + 1, size - REACH - 1)
    gaps = gaps[random.random(len(gaps)) < 0.95]
    chosen = (table[gaps, 1] == 2) ^ (table[gaps - 1, 2] == 4) ^ (random.random(len(gaps)) < 0.15)
    return TokenTable(table, 7), gaps[chosen], gaps[~chosen]


def slow_boost(table, positives, negatives, rounds, look_ahead, smoothing):
    tokens = [set(row) - {0} for row in table.tolist()]
    weights = dict.fromkeys([*positives, *negatives], 1.0)

    def covered(pattern, gaps):
        return [gap for gap in gaps if all(e in tokens[gap + at] for at, e in pattern.items())]

    def sums(pattern):
        return [sum(weights[g] for g in covered(pattern, gaps)) for gaps in (positives, negatives)]

    def merit(pattern):
        right, wrong = sums(pattern)
        return math.sqrt(right) - math.sqrt(wrong)

    def extensions(pattern):
        start, end = min([0, *pattern]), max([-1, *pattern]) + 1
        for size in range(1, look_ahead + 1):
            for left in range(size + 1):
                offsets = [*range(end, end + size - left), *range(start - 1, start - left - 1, -1)]
                if all(-REACH <= offset < REACH for offset in offsets):
                    for elements in itertools.product(range(1, 7), repeat=size):
                        yield pattern | dict(zip(offsets, elements))

    for _ in range(rounds):
        pattern, so_far = {}, 0.0
        while rated := [(merit(longer), longer) for longer in extensions(pattern)]:
            best = max(value for value, _ in rated)
            if best <= so_far + 1e-7:
                break
            so_far, pattern = next(each for each in rated if each[0] >= best - 1e-7)
        if not pattern:
            return
        right, wrong = sums(pattern)
        vote = math.log((right + smoothing) / (wrong + smoothing)) / 2
        for gaps, sign in ((positives, 1), (negatives, -1)):
            for gap in covered(pattern, gaps):
                weights[gap] *= math.exp(-sign * vote)
        yield [pattern.get(offset, 0) for offset in range(-REACH, REACH)], vote


@pytest.mark.parametrize(("look_ahead", "rounds", "seeds"), [(1, 15, 8), (2, 12, 3), (3, 4, 2)])
def test_boosting_agrees_with_exhaustive_search(look_ahead, rounds, seeds):
    longest = 0
    for seed in range(seeds):
        text, positives, negatives = random_text(seed)
        found = boost(text, positives, negatives, rounds, look_ahead, REACH, 0.1)
        gaps = positives.tolist(), negatives.tolist()
        expected = list(slow_boost(text.table, *gaps, rounds, look_ahead, 0.1))
        assert found.patterns.tolist() == [pattern for pattern, _ in expected]
        assert found.weights == pytest.approx([vote for _, vote in expected])
        longest = max([longest, *np.count_nonzero(found.patterns, axis=1)])
    assert longest >= min(look_ahead + 1, 3)


def test_boosting_stops_when_nothing_tells_the_examples_apart():
    text = TokenTable(np.full((20, 1), ANY), 2)
    assert not len(boost(text, np.array([5]), np.array([6, 7]), 5, 3, REACH, 0.1).weights)


def test_votes_are_the_summed_weights_of_the_matching_patterns(monkeypatch):
    monkeypatch.setattr(patterns, "_TRIALS_AT_ONCE", 100)
    text, gaps, _ = random_text(0, 300)
    random = np.random.default_rng(1)
    rows = random.integers(1, 7, (60, 2 * REACH)) * (random.random((60, 2 * REACH)) < 0.35)
    weights, expected = random.random(60), np.zeros(len(text))
    for gap, (row, weight) in itertools.product(gaps, zip(rows, weights)):
        window = text.table[gap - REACH : gap + REACH]
        expected[gap] += weight * all(not e or e in token for e, token in zip(row, window))
    allowed = np.isin(np.arange(len(text)), gaps)
    assert text.votes(Detectors(rows, weights), allowed) == pytest.approx(expected)


def annotated(line):
    """A document from words, among which `Ann_Lee/PER` is an entity and `Ann/?` unannotated."""
    words, tags = [], []
    for item in line.split():
        name, _, label = item.partition("/")
        for place, word in enumerate(name.split("_")):
            words.append(word)
            tags.append({"": "O", "?": None}.get(label, f"{'I' if place else 'B'}-{label}"))
    return Doc(spacy.vocab.Vocab(), words=words, ents=tags)


def taught(lines, clusters=None, **config):
    nlp = spacy.blank("en")
    examples = examples_of([annotated(line) for line in lines])
    config["training"] = {"rounds": 20, **config.get("training", {})}
    nlp.add_pipe("bwi_ner", config=config).initialize(lambda: examples, nlp=nlp, clusters=clusters)
    return nlp


def names(nlp, text):
    return [f"{entity.text}/{entity.label_}" for entity in nlp(text).ents]


def changed(nlp, **config):
    other = spacy.blank("en")
    other.add_pipe("bwi_ner", config=config).from_bytes(nlp.get_pipe("bwi_ner").to_bytes())
    return other


@pytest.fixture(scope="module")
def bwi():
    return train(corpus_docs("train")[:12], {"training": {"rounds": 40}}, "bwi_ner")


@pytest.fixture(scope="module")
def titled():
    """Has learnt that a person follows "mr"."""
    people = ["Ames", "Bly", "Cole", "Dunn_Ray", "Eck_Lund", "Fay_Orr"]
    lines = [f"mr {name}/PER w{i} x{i} y{i}" for i, name in enumerate(people)]
    return taught(lines + [line.replace("mr", "old").replace("/PER", "") for line in lines] * 2)


def test_it_learns_its_training_set_and_finds_names_elsewhere(bwi):
    def f1(docs):
        return bwi.evaluate([Example(without_entities(doc), doc) for doc in docs])["ents_f"]

    assert f1(corpus_docs("train")[:12]) > 0.95
    assert f1(corpus_docs("dev")) > 0.4


def test_detectors_are_readable_and_each_list_is_normalised(titled, bwi):
    assert str(titled.get_pipe("bwi_ner").detectors()[0]) == "PER start 1.0000 [mr][]"
    detectors = bwi.get_pipe("bwi_ner").detectors()
    for (_, boundary), group in itertools.groupby(detectors, lambda detector: detector[:2]):
        group = list(group)
        assert sum(detector.weight for detector in group) == pytest.approx(1)
        marks = set(re.findall("<(Begin|End)>", "".join(detector.pattern for detector in group)))
        assert marks <= {{"start given end": "End", "end given start": "Begin"}.get(boundary)}
    assert any("<Begin>" in detector.pattern for detector in detectors)


def test_the_begin_wildcard_ends_a_name_that_only_its_start_gives_away():
    # The look-ahead of 1 cannot get from the name's end to "mr" without the wildcard.
    named = [f"mr A{i}/PER w{i}" for i in range(4)]
    others = [line.replace("mr", "old").replace("/PER", "") for line in named]
    nlp = taught(named + others * 2, training={"look_ahead": 1})
    assert names(nlp, "mr Gee went") == ["Gee/PER"]
    assert not names(changed(nlp, extraction={"boundary_wildcards": False}), "mr Gee went")


def test_only_lengths_seen_in_training_are_found(titled):
    assert names(titled, "mr Gee went off") == ["Gee/PER"]
    assert names(titled, "mr Gee Hart went off") == ["Gee Hart/PER"]
    assert all(len(entity) <= 2 for entity in titled("mr Gee Hart Ives went off").ents)


def test_a_name_is_marked_again_in_its_own_document_only(titled):
    text = "mr Gee went off with old Gee today"
    assert names(titled, text) == ["Gee/PER"] * 2
    assert names(changed(titled, extraction={"repeat_labels": ["ORG"]}), text) == ["Gee/PER"]
    assert [len(doc.ents) for doc in titled.pipe(["mr Gee went", "old Gee went"])] == [1, 0]


def test_stop_words_are_dropped_unless_in_capitals(titled):
    assert names(titled, "mr Who went off") == []
    assert names(titled, "mr WHO went off") == ["WHO/PER"]
    keeping = changed(titled, extraction={"drop_stop_words": False})
    assert names(keeping, "mr Who went off") == ["Who/PER"]


def test_an_overlap_goes_to_the_label_whose_detectors_agree_more():
    lines = ["a Kent/PER b"] * 3 + ["a Bly/PER b"] * 3 + ["in Ayr/LOC b", "in Rye/LOC b"] * 3
    assert names(taught(lines + ["a Car b", "a Bus b"] * 9), "in Kent b") == ["Kent/LOC"]


def test_a_cluster_wildcard_finds_a_word_that_training_never_had(tmp_path):
    towns, things = ["Ayr", "Rye", "Ely", "Diss"], ["Car", "Bus", "Van", "Cab"]
    paths = tmp_path / "words.paths"
    paths.write_text("".join(f"0\t{word}\n" for word in [*towns, "Looe"]) + "1\tTram\n")
    lines = [f"see {town}/LOC now" for town in [*towns * 3, "Ayr"]]
    lines += [f"see {thing} now" for thing in things] * 4
    alone = {"wildcards": ["Cap"]}
    nlp = taught(lines, str(paths), training=alone)
    assert re.fullmatch(r"\[]\[<C1:Ayr/\w+/\w+>]", nlp.get_pipe("bwi_ner").detectors()[0].pattern)
    assert names(nlp, "see Looe now , see Tram now , see LOOE now") == ["Looe/LOC", "LOOE/LOC"]
    assert not names(taught(lines), "see Looe now")
    assert not names(taught(lines, str(paths), training=alone | {"min_cluster_count": 14}), "Looe")


def test_a_capitalised_word_is_known_by_whether_the_clusters_have_it(tmp_path):
    paths = tmp_path / "words.paths"
    paths.write_text("0\tcar\n0\tbus\n0\ttram\n0\tRye\n0\tLooe\n")
    lines = ["see Ayr/LOC now", "see Rye/LOC now", "see Car now", "see Bus now"]
    nlp = taught(lines, str(paths))
    assert nlp.get_pipe("bwi_ner").detectors()[0].pattern == "[][<NameCap>]"
    assert names(nlp, "see Looe now , see Tram now , see Ely now") == ["Looe/LOC", "Ely/LOC"]


def test_unannotated_words_are_not_negatives():
    lines = ["see Ayr/LOC now", "see Car now"]
    assert names(taught(lines + ["see Ayr/? now"] * 5), "see Ayr now") == ["Ayr/LOC"]
    assert names(taught(lines + ["see Ayr now"] * 5), "see Ayr now") == []


def test_results_do_not_depend_on_batches_or_processes(bwi, texts):
    texts = ["", " \n", *texts[:5]]
    expected = [entities(bwi(text)) for text in texts]
    assert any(expected)
    assert [entities(doc) for doc in bwi.pipe(texts[::-1])][::-1] == expected
    assert [entities(doc) for doc in bwi.pipe(texts, batch_size=2, n_process=2)] == expected


def test_round_trips(bwi, texts, tmp_path):
    bwi.to_disk(tmp_path)
    pickled = pickle.loads(pickle.dumps(bwi.get_pipe("bwi_ner")))
    expected = entities(bwi(texts[0]))
    assert entities(spacy.load(tmp_path)(texts[0])) == entities(changed(bwi)(texts[0])) == expected
    assert entities(pickled(bwi.make_doc(texts[0]))) == expected


@pytest.mark.slow
def test_workers_learn_the_same_model(monkeypatch):
    lines = ["mr Ames/PER went", "old Ames went", "mr Bly_Ray/PER came"]
    alone = taught(lines).get_pipe("bwi_ner").detectors()
    monkeypatch.setattr(wrapper_induction, "FEWEST_WORDS_FOR_WORKERS", 0)
    assert taught(lines).get_pipe("bwi_ner").detectors() == alone


def test_the_threshold_cuts_by_confidence(bwi, texts):
    found = entities(bwi(" ".join(texts[:4])))
    confidences = sorted(entity[3] for entity in found)
    assert 0 < confidences[0] < confidences[-1] <= 1
    middle = confidences[len(confidences) // 2]
    kept = entities(changed(bwi, threshold=middle)(" ".join(texts[:4])))
    assert kept == [entity for entity in found if entity[3] >= middle]


def test_earlier_entities_and_blocked_words_stay_unless_overwritten(titled):
    def prepared():
        doc = titled.make_doc("mr Gee went , mr Hart went , mr Ives went")
        doc.set_ents([Span(doc, 1, 2, "SHIP")], blocked=[doc[5:6]], default="unmodified")
        return doc

    assert names(titled, prepared()) == ["Gee/SHIP", "Ives/PER"]
    assert names(changed(titled, overwrite=True), prepared()) == ["Gee/PER", "Hart/PER", "Ives/PER"]


def test_the_preset_learns_clusters_from_unlabelled_text_and_warns_of_lexicons(tmp_path):
    (tmp_path / "towns.txt").write_text("Ayr\n")
    (tmp_path / "text.txt").write_text(
        "we see Ayr now . we saw Rye then . they eat it all . " * 900
    )
    paths = {"unlabeled": [str(tmp_path / "text.txt")], "lexicons": [str(tmp_path / "towns.txt")]}
    config = spacy.util.load_config(preset_path("freitag2004"))
    config["paths"].update(paths)
    config["components"]["bwi_ner"]["training"]["rounds"] = 5
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    with pytest.warns(NonlocalWarning, match="cannot use lexicons"):
        nlp.initialize(lambda: examples_of([annotated("see Ayr/LOC now")]))
    assert len(nlp.get_pipe("bwi_ner").trained_model.alphabet.cluster_names) > 1


def test_misuse_is_refused(titled, tmp_path):
    nlp = spacy.blank("en")
    with pytest.raises(NonlocalError, match="one of: Cap, AllCap"):
        nlp.add_pipe("bwi_ner", config={"training": {"wildcards": ["Capital"]}})
    with pytest.raises(NonlocalError, match="at most 3"):
        nlp.add_pipe("bwi_ner", config={"training": {"look_ahead": 4}})
    assert not hasattr(nlp.add_pipe("bwi_ner"), "model")  # spaCy asks this of every component
    with pytest.raises(NonlocalError, match="not trained"):
        nlp("Ayr")
    with pytest.raises(NonlocalError, match="uses a collection"):
        build_collection(titled, ["Ayr"], tmp_path / "index")
