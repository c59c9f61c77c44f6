import io
import json
import random
import zipfile

import pytest

from spacy_nonlocal.errors import InputError

WORDS = [
    "the",
    "old",
    "ferry",
    "left",
    "in",
    "May",
    "with",
    "salt",
    "for",
    "a",
    "café",
    ",",
    "and",
    "we",
    "saw",
    "it",
]
NAMES = ["Orla", "Port Ansel", "Bank of Tarn", "Málaga", "IL-2 gene", "Venn"]
COUNTINGS = {
    "characters": lambda words, a, b: [len(" ".join([*words[:a], ""])), len(" ".join(words[:b]))],
    "bytes": lambda w, a, b: [len(" ".join([*w[:a], ""]).encode()), len(" ".join(w[:b]).encode())],
    "last character": lambda w, a, b: [len(" ".join([*w[:a], ""])), len(" ".join(w[:b])) - 1],
    "tokens": lambda words, a, b: [a, b],
    "last token": lambda words, a, b: [a, b - 1],
}


def corpus(seed, counting, keys, size=12):
    rng = random.Random(seed)
    records, names = [], []
    for _ in range(size):
        words, places = [], []
        for name in rng.choices(NAMES, k=rng.randint(0, 3)):
            words += rng.choices(WORDS, k=rng.randint(1, 4))
            places.append((len(words), len(words := words + name.split())))
            names.append((name, "X"))
        words += ["then", "."]
        spans = [[*counting(words, *place), "X"] for place in places]
        given = {"tokens": words, "text": " ".join(words)}
        records.append({**{key: given[key] for key in keys}, "entities": spans})
    return records, names


def lines(records):
    return "\n".join(map(json.dumps, records))


@pytest.mark.parametrize("keys", [["tokens"], ["text"], ["text", "tokens"]])
@pytest.mark.parametrize("counting", COUNTINGS)
def test_what_the_offsets_count_is_found(counting, keys, read):
    for seed in range(8):
        records, names = corpus(seed, COUNTINGS[counting], keys)
        result = read("a.jsonl", lines(records), strict=True)
        assert result.names == names
        assert counting != "characters" or not result.report.notes


@pytest.mark.parametrize("shift", [-2, 1, 3])
def test_offsets_that_fit_no_counting_are_refused(shift, read):
    def shifted(*place):
        return [max(0, at + shift) for at in COUNTINGS["characters"](*place)]

    with pytest.raises(InputError, match=r"a.jsonl, line \d+.*seem to count something else"):
        read("a.jsonl", lines(corpus(0, shifted, ["text"])[0]))


def test_each_file_of_an_archive_has_its_own_counting(read):
    packed, expected = io.BytesIO(), []
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ("last token", "tokens"):
            records, names = corpus(0, COUNTINGS[name], ["tokens"])
            archive.writestr(f"{name}.jsonl", lines(records))
            expected += names
    assert read("a.zip", packed.getvalue()).names == expected


def test_a_misfit_beyond_the_first_records_is_noticed(read, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.formats.annotations.countings._SAMPLE_SPANS", 3)
    good = corpus(0, COUNTINGS["characters"], ["text"], 3)[0]
    with pytest.raises(InputError, match="count something else"):
        read("a.jsonl", lines(good + corpus(0, COUNTINGS["last character"], ["text"])[0]))


def test_token_offsets_into_untokenised_text_are_not_guessed(read):
    record = {
        "text": "Yesterday, Orla left Kelmouth by the old road.",
        "ents": [[2, 3, "A"], [4, 5, "B"]],
    }
    with pytest.raises(InputError, match="token_start"):
        read("a.jsonl", lines([record] * 2))


def test_too_few_token_offsets_are_refused_and_each_remedy_works(read):
    def record(**span):
        return json.dumps(
            {"tokens": ["the", "kappa", "gene", "binds", "it"], "entities": [{**span, "type": "X"}]}
        )

    with pytest.raises(InputError, match='seem to count tokens.*"token_start".*"text"'):
        read("a.jsonl", record(start=1, end=2))
    for span in (
        {"start": 4, "end": 14},
        {"token_start": 1, "token_end": 2},
        {"start": 1, "end": 2, "text": "kappa gene"},
        {"start": 1, "end": 3, "text": "kappa gene"},
    ):
        assert read("a.jsonl", record(**span)).names == [("kappa gene", "X")]


def test_spans_inside_words_are_kept_if_they_quote_their_text(read):
    record = {
        "text": "Helsingissä ja",
        "spans": [{"start": 0, "end": 7, "label": "A", "text": "Helsing"}],
    }
    assert read("a.jsonl", lines([record] * 5)).names == [("Helsing", "A")] * 5


@pytest.mark.parametrize("end", [0, -1])
def test_scripts_without_spaces(end, read):
    record = {"text": "林晓舟在京工作", "entities": [[0, 3 + end, "PER"], [4, 5 + end, "LOC"]]}
    assert read("a.jsonl", lines([record] * 3)).names == [("林晓舟", "PER"), ("京", "LOC")] * 3
