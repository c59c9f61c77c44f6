"""The dalton2011 preset: its scopes, queries and models, and its own evaluations."""

import json
import math
import random
from collections import Counter
from dataclasses import replace

import pytest
import spacy
from spacy.tokens import Doc
from support import CORPUS, corpus_docs, entities, examples_of, run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalError, build_collection, use_collection
from spacy_nonlocal.recogniser.collection.planning import index_parts
from spacy_nonlocal.recogniser.evaluation.retrieval_quality import evaluate_retrieval
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.recogniser.settings import ExpansionSettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser

VOCAB = spacy.blank("en").vocab
STOP_WORDS = {"the", "of"}
NAMES = ["Ada", "Bath", "Cork"]
WORDS = [*NAMES, "ADA", "the", "of", "ran", "sat", "dug", "met", "won", "hid", *NAMES, *NAMES]
PAPER = ExpansionSettings(
    triggers=("title_case", "not_stop_word"),
    model="exact_match",
    fold_case=False,
    per_query_word=False,
    candidates=100,
    passages=200,
    mu=20.0,
)


def as_doc(sentences):
    """A word written as `Ada/PER` is an entity."""
    tokens = [word.partition("/") for sentence in sentences for word in sentence]
    return Doc(
        VOCAB,
        words=[word for word, _, _ in tokens],
        sent_starts=[i == 0 for sentence in sentences for i in range(len(sentence))],
        ents=[f"B-{label}" if label else "O" for _, _, label in tokens],
    )


def random_texts(seed, count=7):
    """Each sentence ends in a word of its own, so that none is a copy of another."""
    draw = random.Random(seed)
    return [
        [[*draw.choices(WORDS, k=draw.randint(1, 10)), f"w{d}x{s}"] for s in range(1 + d % 3)]
        for d in range(count)
    ]


def retrieved(texts, asked, settings, folder):
    """For each trigger of one text, its passages' weights by (text, first word)."""
    featuriser = Featuriser(Settings(("expansion",), expansion=settings), ["X"], {}, STOP_WORDS)
    docs = [as_doc(text) for text in texts]

    def context_of(some):
        context = featuriser.context(featuriser.read(some))
        return context.second_stage(Labelling.outside(len(context.batch), 1))

    digests = featuriser.read(docs).digests.tolist()
    context = context_of([docs[asked]])
    if folder:
        for low, high in ((0, 3), (3, 4), (4, len(docs))):
            parts = [featuriser.shard_part(context_of([doc])) for doc in docs[low:high]]
            held = index_parts(folder, featuriser.signature(), parts)
        context = context.second_stage(context.first, featuriser.view(held, context.batch))
    batch, found, result = context.batch, context.feedback(settings.scopes[0]), {}
    for word, each, weight in zip(found.word.tolist(), found.occurrence, found.weight):
        if found.in_batch(each):
            place = asked, batch.bounds[batch.sentence[found.matches[each]]]
        else:
            place = (
                digests.index(int(found.from_collection.document[each])),
                found.from_collection.offset[each],
            )
        result.setdefault(word, {})[place] = weight
    return result


def terms(sentence, settings):
    kept = [w for w in sentence if not (settings.drop_stop_words and w in STOP_WORDS)]
    return [word.lower() for word in kept] if settings.fold_case else kept


def units(words, settings, query=False):
    found = Counter(words)
    if settings.model == "sequential_dependence":
        found = Counter({word: count * (0.85 if query else 1) for word, count in found.items()})
        for i, left in enumerate(words):
            for gap, right in enumerate(words[i + 1 : i + (2 if query else 8)]):
                found["window", min(left, right), max(left, right)] += 0.05 if query else 1
                if gap == 0:
                    found["phrase", left, right] += 0.1 if query else 1
    return found


def slowly_retrieved(texts, asked, settings):
    scope, passages, position = settings.scopes[0], [], 0
    for number, text in enumerate(texts):
        start = position
        for sentence in text:
            passages.append((number, position - start, position, sentence))
            position += len(sentence)
    counted = [terms(s, settings) for n, _, _, s in passages if scope != "document" or n == asked]
    background = sum((units(words, settings) for words in counted), Counter())
    length, result = sum(map(len, counted)), {}

    def likelihood(query, sentence):
        if settings.model == "exact_match":
            return 1
        words, mu = terms(sentence, settings), settings.mu
        held = units(words, settings)
        return math.prod(
            ((held[unit] + (mu * background[unit] / length or 1)) / (len(words) + mu)) ** amount
            for unit, amount in units(terms(query, settings), settings, query=True).items()
        )

    for _, offset, position, source in (each for each in passages if each[0] == asked):
        for i, name in ((i, word) for i, word in enumerate(source) if word in NAMES):
            query = {
                "token": [name],
                "adjacent": source[max(i - 1, 0) : i + 2],
                "capitalized": [word for word in source if word in NAMES],
                "all": source,
            }[settings.query]
            scores = {}
            for number, start, at, sentence in passages:
                spelt = [w.title() for w in sentence] if settings.fold_case else sentence
                if name in spelt and at != position:
                    within = {
                        "document": number == asked,
                        "window": abs(at + spelt.index(name) - position - i) <= settings.window,
                        "global": True,
                        "collection": number != asked,
                    }
                    if within[scope]:
                        scores[number, start] = likelihood(query, sentence)
            best = sorted(scores, key=scores.get, reverse=True)[: settings.passages]
            if best:
                result[offset + i] = {p: scores[p] / sum(map(scores.get, best)) for p in best}
    return result


@pytest.mark.parametrize(
    "choices",
    [
        {"scopes": ("document",), "model": "query_likelihood"},
        {"scopes": ("window",), "window": 9},
        {"scopes": ("window",), "window": 40, "model": "query_likelihood", "query": "token"},
        {"scopes": ("global",), "fold_case": True},
        {"scopes": ("global",), "model": "sequential_dependence"},
        {"scopes": ("global",), "model": "query_likelihood", "query": "capitalized"},
        {"scopes": ("global",), "model": "sequential_dependence", "drop_stop_words": False},
        {"scopes": ("collection",), "model": "query_likelihood", "query": "adjacent"},
    ],
    ids=str,
)
@pytest.mark.parametrize("asked", [2, 5])
def test_retrieval_agrees_with_a_slow_version(choices, asked, tmp_path):
    texts, settings = random_texts(seed=3), replace(PAPER, **choices)
    found = retrieved(texts, asked, settings, tmp_path / "index")
    expected = slowly_retrieved(texts, asked, settings)
    assert found.keys() == expected.keys() != set()
    for word in expected:
        assert found[word] == pytest.approx(expected[word])


@pytest.mark.parametrize("scope", ["window", "global"])
def test_without_a_collection_a_scope_is_the_document(scope):
    texts = random_texts(seed=3)
    alone, document = (replace(PAPER, scopes=(each,)) for each in (scope, "document"))
    assert retrieved(texts, 2, alone, None) == retrieved(texts, 2, document, None) != {}


def test_stemming_changes_which_passage_is_kept():
    text = [s.split() for s in ("Ada sailed", "Ada sailing far off", "Ada hid")]
    settings = replace(PAPER, scopes=("document",), model="query_likelihood", passages=1, mu=1.0)
    assert retrieved([text], 0, settings, None)[0] == {(0, 6): 1}
    assert retrieved([text], 0, replace(settings, stem=True), None)[0] == {(0, 2): 1}


@pytest.mark.parametrize(
    ("tests", "right", "fired"),
    [
        (("capitalized",), 3, 5),
        (("capitalized", "not_stop_word"), 3, 4),
        (("title_case", "not_stop_word"), 2, 3),
        (("title_case", "not_first"), 1, 2),
    ],
)
def test_trigger_precision_and_recall(tests, right, fired):
    sentences = ["The UN/ORG met on Monday", "Ada/PER saw de/PER Vere/PER"]
    gold = [as_doc([sentence.split() for sentence in sentences])]
    scores = evaluate_retrieval(gold, replace(PAPER, triggers=tests), STOP_WORDS).triggers
    assert (scores.precision, scores.recall) == (right / fired, right / 4)


def test_mean_average_precision_by_hand():
    sentences = ["Bath/LOC spa town", "Bath/LOC old town hall", "Bath/ORG spa won", "Cork/LOC"]
    gold = [as_doc([sentence.split()]) for sentence in sentences]
    settings = replace(PAPER, model="query_likelihood")
    # The first ranks the short passage about the club above the town; the second ranks the town
    # first. The club and Cork have no relevant passage.
    quality = evaluate_retrieval(gold, settings, STOP_WORDS)
    assert (quality.judged, quality.mean_average_precision) == (2, (1 / 2 + 1) / 2)
    merged = evaluate_retrieval(gold, settings, STOP_WORDS, label_map={"ORG": "LOC"})
    assert (merged.judged, merged.mean_average_precision) == (3, 1)


def test_retrieval_with_nothing_to_judge_is_undefined():
    for gold in ([as_doc([["nothing", "here"]])], [Doc(VOCAB, words=["Ada", "Ada"])], []):
        assert "undefined" in evaluate_retrieval(gold, PAPER, STOP_WORDS).table()


def pipeline(**expansion):
    overrides = {f"components.prf_ner.expansion.{key}": value for key, value in expansion.items()}
    overrides["components.prf_ner.training.iterations"] = 4
    config = spacy.util.load_config(preset_path("dalton2011"), overrides)
    return spacy.util.load_model_from_config(config, auto_fill=True)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    nlp = pipeline(scopes=["window", "global"], features=40)
    nlp.initialize(lambda: examples_of(corpus_docs("train")[:8]))
    path = tmp_path_factory.mktemp("dalton") / "model"
    nlp.to_disk(path)
    return path


def test_results_do_not_depend_on_the_batch(model, texts, tmp_path):
    nlp = spacy.load(model)
    alone = [entities(doc) for doc in nlp.pipe(texts)]
    build_collection(nlp, texts, tmp_path)
    use_collection(nlp, tmp_path)
    together = [entities(doc) for doc in nlp.pipe(texts)]
    assert together == [entities(nlp(text)) for text in texts[::-1]][::-1] != alone


def test_passages_from_both_sides_are_quoted(model, tmp_path):
    texts = ["They left Orm early.", "We saw Orm today. Nobody likes Orm."]
    nlp = spacy.load(model)
    expander = spacy.blank("en")
    expander.add_pipe("prf_expander", config={"expansion": {"scopes": ["window"]}})
    for number, each in enumerate((nlp, expander)):
        build_collection(each, texts, tmp_path / str(number))
        use_collection(each, tmp_path / str(number))
    expected = {"They left Orm early.", "Nobody likes Orm."}
    explanation = spacy_nonlocal.explain(nlp, nlp(texts[1])[2:3])
    assert {passage.text for passage in explanation.passages} == expected
    assert {passage["text"] for passage in expander(texts[1])[2]._.prf_passages} == expected


def test_evaluate_scores_retrieval_on_request(model):
    line = "evaluate", model, CORPUS / "dev.jsonl", "--no-collection", "--retrieval", "--json"
    quality = json.loads(run_command(*line).out)["retrieval"]
    assert 0.5 < quality["triggers"]["precision"] < quality["triggers"]["recall"]
    assert 0.5 < quality["mean_average_precision"] <= 1


def test_a_wrong_scope_is_refused_with_the_choices():
    with pytest.raises(NonlocalError, match="document, window, global or collection"):
        pipeline(scopes=["everywhere"])
