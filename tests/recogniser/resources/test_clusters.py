import itertools
import os
import random
from collections import Counter

import pytest
from support import run_command

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.recogniser.resources.clustering import bigrams
from spacy_nonlocal.recogniser.resources.clustering.paths import (
    TooLittleText,
    cluster_key,
    learn_clusters,
    read_paths,
)

KINDS = {kind: [kind + letter for letter in "abcdefghij"] for kind in ("Ann", "Roe", "Town")}
FRAMES = ["today Ann Roe spoke .", "they live in Town now .", "we met Ann Roe in Town ."]


def sentences(n):
    choose = random.Random(0).choice
    for _ in range(n):
        yield [choose(KINDS.get(word, [word])) for word in choose(FRAMES).split()]


@pytest.fixture(scope="module")
def paths():
    rare = [["met", "Zoe", "Roea"], ["today", "Zoe", "Quill", "spoke"], ["Annb", "Quill", "in"]]
    return learn_clusters([*sentences(2500), *rare, ["in", "Once", "."]])


@pytest.mark.parametrize("words", KINDS.values(), ids=KINDS)
def test_words_used_alike_have_a_branch_of_the_tree_to_themselves(paths, words):
    branch = os.path.commonprefix([paths[word] for word in words])
    below = {word for word, path in paths.items() if path.startswith(branch)}
    assert below - {"Zoe", "Quill"} == set(words)


def test_words_seen_twice_are_placed_by_their_contexts(paths):
    assert paths["Zoe"] in {paths[word] for word in KINDS["Ann"]}
    assert paths["Quill"] in {paths[word] for word in KINDS["Roe"]}
    assert "Once" not in paths


def test_a_short_text_gives_fewer_clusters_and_they_are_leaves_of_one_tree(paths):
    leaves = set(paths.values())
    assert 5 < len(leaves) < 20
    assert sum(2 ** -len(leaf) for leaf in leaves) == 1


def test_left_and_right_contexts_are_kept_apart():
    found = learn_clusters([["x", word, "y"] for word in "ab"] * 900 + [["y", "c", "x"]] * 1800)
    assert found["a"] != found["c"]


def test_results_repeat_for_a_seed():
    draw = random.Random(1).choices
    text = [draw([a + b for a in "abcdefgh" for b in "abcdefgh"], k=11_000)]
    assert learn_clusters(text, seed=3) == learn_clusters(iter(text), seed=3)
    assert learn_clusters(text, seed=3) != learn_clusters(text, seed=4)


@pytest.mark.parametrize("text", [[], [[]], list(sentences(50)), [["spam"] * 20_000]])
def test_too_little_text_is_refused(text):
    with pytest.raises(TooLittleText, match="to learn word clusters from"):
        learn_clusters(text)


def test_keys_keep_case_and_fold_digits():
    assert [cluster_key(word) for word in ["May", "1,984", "ﬁn\u00ade"]] == ["May", "0,000", "fine"]


def test_pairs_are_counted_across_batches_and_white_space(monkeypatch):
    monkeypatch.setattr(bigrams, "BATCH_TOKENS", 17)
    text = list(sentences(60))
    counted = bigrams.count_bigrams([words[0], "\n ", *words[1:]] for words in text)
    names = ["", *counted.words]
    found = {(names[a], names[b]): n for (a, b), n in counted.pairs.todok().items()}
    assert found == Counter(pair for words in text for pair in itertools.pairwise(["", *words, ""]))


def test_the_pairs_kept_are_bounded_and_rare_words_keep_theirs(monkeypatch):
    monkeypatch.setattr(bigrams, "BATCH_TOKENS", 200)
    counted = bigrams.count_bigrams([["in", "Rye", "now"], *sentences(500)], most_pairs=80)
    assert counted.pairs.nnz <= 80
    assert counted.pairs[[counted.words.index("Rye") + 1]].sum() == 1


def test_the_command_writes_and_shows_what_the_library_learns(tmp_path):
    text = [word for words in sentences(2000) for word in words]
    (tmp_path / "text.txt").write_text(" ".join(text))
    shown = run_command("clusters", tmp_path / "text.txt", "-o", tmp_path / "out.paths").out
    written = read_paths(tmp_path / "out.paths")
    assert written == learn_clusters([text])
    assert len(shown.splitlines()) == len(set(written.values()))
    assert f"\tspoke\t{text.count('spoke')}\n" in (tmp_path / "out.paths").read_text()


@pytest.mark.parametrize("flags, message", [([], "10,000"), (["--n-clusters", 1], "Ask for 2")])
def test_the_command_explains_and_writes_nothing(tmp_path, flags, message):
    (tmp_path / "text.txt").write_text("Too short.")
    errors = run_command(
        "clusters", tmp_path / "text.txt", "-o", tmp_path / "out", *flags, status=1
    ).err
    assert message in errors
    assert not (tmp_path / "out").exists()


def test_paths_files_from_other_tools_are_read(tmp_path):
    (tmp_path / "paths").write_bytes("\ufeff01\tSão Tomé\t7\r\n\n10 1984 3\n11\tof\n".encode())
    assert read_paths(tmp_path / "paths") == {"São Tomé": "01", "1984": "10", "of": "11"}


@pytest.mark.parametrize(
    "content, message",
    [(b"0\ta\t1\nb\t01\t1\n", "line 2"), (b"0\t\xe9\t1", "line 1.*UTF-8"), (b"", "no clusters")],
)
def test_a_bad_paths_file_is_refused(tmp_path, content, message):
    (tmp_path / "paths").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_paths(tmp_path / "paths")
