"""The five rules that the design rests on."""

import io
import json
import random
import re
import shutil
import zipfile

import numpy as np
import pycrfsuite
import pytest
import spacy
from spacy.tokens import Span
from support import corpus_docs, entities, train

from spacy_nonlocal import NonlocalError, build_collection, explain, use_collection
from spacy_nonlocal.recogniser.collection import passage_index, planning, whoosh_writing
from spacy_nonlocal.recogniser.features import slot_scores
from spacy_nonlocal.recogniser.features.blocks import add_scores
from spacy_nonlocal.recogniser.features.context import context_clues
from spacy_nonlocal.recogniser.learning import crf
from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.gold_tags import gold_tags
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.learning.scorer import Scorer
from spacy_nonlocal.recogniser.retrieval import feedback, occurrences
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.tagging import featuriser as featurisers
from spacy_nonlocal.recogniser.tagging import tagger as taggers
from spacy_nonlocal.utils import arrays

# Far more passages for one name than a collection samples, some of them in one document.
CROWD = [f"In week {n} the {'red ' * (n % 5)}boat reached Zorvath safely." for n in range(50)]
CROWDED = " ".join(f"Mr. Zorvath said that {n} boats would do." for n in range(40))
# Each ends or starts with something that would matter to a neighbour in the same document.
EDGES = ["He left Ulverby.", '"Kelmouth is near," she said.', "To Kel-", "\nmouth Road", "", "."]


@pytest.fixture(scope="module")
def documents(texts):
    return [*texts[:6], CROWDED, *EDGES, "We left Zorvatb for Kelmonth."]


@pytest.fixture(scope="module")
def collection(model_path, documents, tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "collection"
    build_collection(spacy.load(model_path), documents + CROWD, path)
    return path


@pytest.fixture(scope="module")
def expected(model_path, documents, collection):
    nlp = spacy.load(model_path)
    use_collection(nlp, collection)
    return [entities(nlp(text)) for text in documents]


def tagged(nlp, texts, **options):
    return [entities(doc) for doc in nlp.pipe(texts, **options)]


# 1. A result depends on the document, the model and the collection, and on nothing else.


@pytest.mark.parametrize("attach", [False, True])
def test_batch_size_order_and_history_change_nothing(nlp, documents, collection, expected, attach):
    if attach:
        use_collection(nlp, collection)
    alone = [entities(nlp(text)) for text in documents]
    assert (alone == expected) == attach
    assert tagged(nlp, documents) == alone
    tagged(nlp, ["Mr. Ulverby met Mrs. Kelmouth. " * 20])
    for size in (2, 5):
        order = random.Random(size).sample(range(len(documents)), len(documents))
        assert tagged(nlp, [documents[i] for i in order], batch_size=size) == [
            alone[i] for i in order
        ]


@pytest.mark.parametrize(
    ("module", "limit"), [(featurisers, "CACHED_WORDS"), (occurrences, "CACHED_OCCURRENCES")]
)
def test_emptying_a_cache_changes_nothing(
    nlp, documents, collection, expected, monkeypatch, module, limit
):
    monkeypatch.setattr(module, limit, 50)
    use_collection(nlp, collection)
    assert tagged(nlp, documents[::-1], batch_size=2) == expected[::-1]


def test_a_sentence_gets_the_same_alone_as_among_others(nlp, texts):
    """Alone, it is spared the work that only other mentions need."""
    sentences = [each for text in texts[:4] for each in re.split(r"(?<=[.?!])\s+", text)]
    sentences += ["Ulverby met ULVERBY and ulverby.", "The Tarn Valley Trust (TVT) won.", "so"]
    assert [entities(nlp(sentence)) for sentence in sentences] == tagged(nlp, sentences)


def test_documents_of_different_vocabularies_may_share_a_batch(nlp, texts):
    docs = [spacy.blank("en")(text) for text in texts[:2]]
    assert tagged(nlp, docs) == tagged(nlp, texts[:2])


def test_the_layout_of_an_earlier_document_changes_nothing(model_path):
    """A long dash has one character as it is written, and two as features read it."""
    text, fresh, used = "We met Ada ―― Venn.", spacy.load(model_path), spacy.load(model_path)
    used("One ――\nTwo")
    assert entities(used(text)) == entities(fresh(text)) != []


def test_emptying_the_scores_of_words_changes_nothing(
    nlp, documents, collection, expected, monkeypatch
):
    monkeypatch.setattr(slot_scores, "CACHED_BYTES", 0)
    monkeypatch.setattr(slot_scores, "PAIRS_AT_ONCE", 100)
    use_collection(nlp, collection)
    assert tagged(nlp, documents) == expected


@pytest.mark.parametrize("long", [20, arrays.LONG])
def test_indexing_scores_one_stage_and_gets_the_labels_of_both(nlp, documents, long, monkeypatch):
    monkeypatch.setattr(arrays, "LONG", long)
    monkeypatch.setattr(taggers, "WORDS_IN_SLICE", 70)
    analysis = nlp.get_pipe("prf_ner").analyse([nlp.make_doc(text) for text in documents])
    alone, both = analysis.first_alone(), analysis.first
    assert both.tags.any() and alone.tags.tolist() == both.tags.tolist()
    assert alone.probabilities.tolist() == both.probabilities.tolist()


def test_taking_a_long_batch_in_slices_changes_nothing(
    nlp, documents, expected, tmp_path, monkeypatch
):
    def around_earlier_entities():
        docs = [nlp.make_doc(text) for text in documents[:3]]
        for doc in docs:
            doc.set_ents([Span(doc, at, at + 2, "ORG") for at in (3, 90)], default="unmodified")
        return tagged(nlp, docs)

    whole = around_earlier_entities()
    monkeypatch.setattr(arrays, "LONG", 20)
    monkeypatch.setattr(taggers, "WORDS_IN_SLICE", 70)
    monkeypatch.setattr(feedback, "_TRIGGERS_AT_ONCE", 30)
    monkeypatch.setattr(context_clues, "_ROWS_AT_ONCE", 30)
    assert around_earlier_entities() == whole
    build_collection(nlp, documents + CROWD, tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    assert tagged(nlp, documents) == expected
    name = nlp(documents[0]).ents[0]
    assert explain(nlp, name).confidence == expected[0][0][-1]


def test_the_order_and_the_grouping_of_indexing_change_nothing(
    nlp, documents, expected, tmp_path, monkeypatch
):
    monkeypatch.setattr(planning, "LETTERS_IN_SHARD", 4000)
    shuffled = random.Random(0).sample(documents + CROWD, len(documents + CROWD))
    for part in (shuffled[:40], shuffled[30:]):
        build_collection(nlp, part, tmp_path / "other")
    assert len(list((tmp_path / "other" / "shards").iterdir())) > 3
    use_collection(nlp, tmp_path / "other")
    assert tagged(nlp, documents) == expected


# 2. A model holds weights and word lists, in plain formats.


def test_a_model_has_no_pickle_and_no_passage(model_path):
    files = {path.name: path.read_bytes() for path in (model_path / "prf_ner").iterdir()}
    assert sorted(files) == ["arrays.npz", "model.json"]
    json.loads(files["model.json"])
    with zipfile.ZipFile(io.BytesIO(files["arrays.npz"])) as archive:
        unpacked = [archive.read(name) for name in archive.namelist()]
    for data in unpacked:
        assert np.load(io.BytesIO(data), allow_pickle=False).dtype != object
    others = [path.read_bytes() for path in model_path.rglob("*") if path.is_file()]
    everything = b"".join(unpacked + others)
    for doc in corpus_docs("train")[::8]:
        for encoding in ("utf-8", "utf-32-le"):
            assert doc[5:11].text.encode(encoding) not in everything


def test_a_saved_model_neither_names_nor_opens_a_collection(
    nlp, documents, collection, tmp_path, monkeypatch
):
    alone = entities(nlp(documents[0]))
    use_collection(nlp, collection)
    nlp.to_disk(tmp_path / "model")
    shutil.copytree(collection, tmp_path / "model" / "collection")
    assert str(collection).encode() not in nlp.to_bytes()
    opened, open_index = [], passage_index.PassageIndex.__init__

    def recording(self, folder):
        opened.append(folder)
        open_index(self, folder)

    monkeypatch.setattr(passage_index.PassageIndex, "__init__", recording)
    loaded = spacy.load(tmp_path / "model")
    assert entities(loaded(documents[0])) == alone
    assert not opened
    use_collection(loaded, collection)
    loaded(documents[0])
    assert opened


# 3. The collection is a Whoosh index on disk, can be added to, and belongs to one model.


def test_whoosh_itself_can_read_the_collection(collection):
    (shard,) = (collection / "shards").iterdir()
    with whoosh_writing.index.open_dir(str(shard / "passages")).searcher() as searcher:
        words = searcher.reader().column_reader("words")
        found = [words[n].split(b"\xff") for n in searcher.document_numbers(name="kelmouth")]
    assert b'" Kelmouth is near , " she said . '.split(b" ") in found


def test_adding_documents_adds_evidence(nlp, tmp_path):
    def quoted():
        return {p.text for p in explain(nlp, nlp("We like Zorvath.")[2:3]).passages}

    build_collection(nlp, CROWD[:1], tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    assert quoted() == set(CROWD[:1])
    build_collection(nlp, CROWD[:3], tmp_path / "c")
    assert quoted() == set(CROWD[:3])


@pytest.fixture(scope="module")
def small():
    """A second model, with what the last stage was shown of a collection in training."""
    config = {
        "features": ["words", "expansion"],
        "training": {"iterations": 2, "members": 1, "hide_collection": 0.5},
    }
    seen, features = [], featurisers.Featuriser.second_stage_features

    def watch(self, context):
        seen.append(context)
        return features(self, context)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(featurisers.Featuriser, "second_stage_features", watch)
        return train(corpus_docs("train")[:12], config), seen


def test_another_models_counts_are_refused(small, collection):
    with pytest.raises(NonlocalError, match="another model"):
        use_collection(small[0], collection)
    with pytest.raises(NonlocalError, match="another model"):
        build_collection(small[0], ["Ulverby"], collection)


def test_new_weights_drop_the_attached_collection(nlp, small, collection):
    use_collection(nlp, collection)
    component = nlp.get_pipe("prf_ner").from_bytes(small[0].get_pipe("prf_ner").to_bytes())
    assert component.collection is None


# 4. A mention is not its own evidence.


@pytest.mark.parametrize("number", [0, 6, -1])
def test_a_document_gets_the_same_whether_or_not_it_is_in_the_collection(
    nlp, documents, expected, tmp_path, number
):
    text = documents[number]
    build_collection(nlp, [other for other in documents + CROWD if other != text], tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    assert entities(nlp(text)) == expected[number] != []


def test_a_lone_mention_has_no_votes_and_no_passages(nlp, tmp_path):
    text = "They sailed to Zorvath on a whim."
    build_collection(nlp, [text, text, text.replace(" on", "\non")], tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    found = explain(nlp, nlp(text)[3:4])
    assert (found.votes, found.passages, found.local_label) == ((), (), found.label)
    assert not [c for c in found.contributions if "passages" in c.feature or "votes" in c.feature]


def test_a_passage_is_not_its_own_evidence_inside_another_document(nlp, tmp_path):
    chapter = "They sailed to Zorvath on a whim."
    build_collection(nlp, [f"The war was over. {chapter} It rained."], tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    found = explain(nlp, nlp(chapter)[3:4])
    assert (found.votes, found.passages) == ((), ())
    assert explain(nlp, nlp("They rode to Zorvath on a whim.")[3:4]).votes


def test_training_shows_documents_with_a_collection_and_without(small):
    (context,) = small[1]
    sees, found = context.others.sees, context.feedback("collection")
    docs = context.batch.doc[found.word]
    assert not sees.all() and len(docs) and sees[docs].all()
    assert (found.from_collection.document[found.occurrence] != context.batch.digests[docs]).all()


# 5. Each feature is defined once, and our decoder is CRFsuite's.


def test_every_block_trains_tags_and_describes_alike(nlp, documents, collection):
    use_collection(nlp, collection)
    text = f"{documents[0]} The Tarn Valley Trust (TVT) met Zorvatb. TVT LEAVES ULVERBY"
    analysis = nlp.get_pipe("prf_ner").analyse([nlp.make_doc(t) for t in (documents[1], text)])
    weights, blocks = analysis.tagger.weights, analysis.blocks()
    stage = analysis.tagger.last_stage
    total, size = analysis.scores - weights.prior[stage], len(analysis.batch)
    assert len({type(block) for block in blocks}) >= 4
    for block in blocks:
        feature_matrix, scores = block.feature_matrix(size), np.zeros_like(total)
        both = np.zeros((size, len(weights.prior)), dtype=total.dtype)
        add_scores([block], both, Scorer(weights))
        np.testing.assert_allclose(
            both, feature_matrix.matrix @ weights.rows(feature_matrix.keys), atol=1e-4
        )
        add_scores([block], scores, Scorer(weights, stage))
        np.testing.assert_array_equal(scores, both[:, stage])
        total -= scores
        for row in range(size - 60, size):
            described, entries = {}, feature_matrix.matrix[row]
            for _, key, value in block.describe(row):
                described[key] = described.get(key, 0) + value
            listed = {}
            for key, value in zip(
                feature_matrix.keys[entries.indices].tolist(), entries.data.tolist()
            ):
                listed[key] = listed.get(key, 0) + value
            assert described == pytest.approx(listed, abs=1e-5)
    assert abs(total).max() < 1e-3


def test_the_decoder_agrees_with_crfsuites_tagger(small, tmp_path):
    featuriser = small[0].get_pipe("prf_ner").trained_model.tagger.featuriser
    references = corpus_docs("train")[:9]
    batch = featuriser.read([small[0].make_doc(doc.text) for doc in references])
    blocks = featuriser.features(featuriser.context(batch))
    feature_matrix = FeatureMatrix.joining(
        [block.feature_matrix(len(batch)) for block, _ in blocks]
    )
    feature_matrix.matrix.sum_duplicates()
    tags, n_tags = gold_tags(batch, references, featuriser.labels), 4 * len(featuriser.labels) + 1
    problem = Problem.select(feature_matrix, tags, batch.sentence, batch.doc < 7, n_tags, seed=0)
    crf.train_file(problem, TrainingSettings("lbfgs", 15, 0.1), tmp_path / "model")
    weights = crf.read_weights(tmp_path / "model", problem)
    theirs = pycrfsuite.Tagger()
    theirs.open(str(tmp_path / "model"))
    # CRFsuite knows only the tags that it met, and nothing of the scheme's constraints.
    scores = weights.scores(feature_matrix) - 1000 * (weights.prior != 0)
    free = Lattice(scores, weights.transitions, PackedSequences(batch.bounds), constrained=False)
    marginals, named = free.marginals(), 0
    for start, end in zip(batch.bounds, batch.bounds[1:]):
        if batch.doc[start] >= 7:
            rows = [feature_matrix.matrix[row] for row in range(start, end)]
            best = theirs.tag([dict(zip(map(str, r.indices), r.data.tolist())) for r in rows])
            assert best == [str(tag) for tag in free.best[start:end]]
            chances = [theirs.marginal(tag, at) for at, tag in enumerate(best)]
            ours = marginals[np.arange(start, end), free.best[start:end]]
            assert ours == pytest.approx(chances, abs=1e-4)
            named += sum(tag != "0" for tag in best)
    assert named > 10
