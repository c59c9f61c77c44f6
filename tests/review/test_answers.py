import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from reviewing import LocalReview

from spacy_nonlocal.entities.decisions import likely_missed, rank_questions, read_decisions
from spacy_nonlocal.mentions import Mention


def names_on(review, document):
    pieces = review.get("page", document=document)["pieces"]
    return [(each["text"], each["label"]) for each in pieces if each.get("label", "O") != "O"]


def place_of(review, document, words):
    text = "".join(each["text"] for each in review.get("page", document=document)["pieces"])
    return {"document": document, "start": text.index(words), "end": text.index(words) + len(words)}


def test_questions_come_in_the_order_of_the_ranking_until_none_is_left(review):
    mentions = []
    for line in review.send("POST", "/api/export/tagged.jsonl")[1].splitlines():
        document = json.loads(line)
        found = [Mention(**span) for span in document["spans"]]
        mentions += [*found, *likely_missed(document["text"], found)]
    asked = []
    while question := review.get("question")["question"]:
        asked.append(question["name"])
        review.answer(question["name"], question["label"])
        assert len(review.rows()) == len(asked)
    in_file = [row._asdict() for row in reversed(read_decisions(review.file).rows)]
    assert review.get("decisions")["rows"] == in_file
    assert len(asked) > 8 and asked == [question.name for question in rank_questions(mentions)]


def test_a_skipped_question_comes_last(review):
    first = review.get("question")["question"]["name"]
    review.post("skip", name=first)
    asked = []
    while question := review.get("question")["question"]:
        asked.append(question["name"])
        review.answer(question["name"], "PER")
    review.post("skip", name=first, skipped=False)
    assert asked.index(first) == len(asked) - 1


def test_an_answer_holds_as_widely_as_it_is_meant(review):
    review.answer("Charlotte", "per")
    review.post("answer", **place_of(review, 2, "Charlotte"), label="SHIP", scope="document")
    review.post("answer", **place_of(review, 1, "Charlotte"), label="O", scope="mention")
    review.answer("Dear Anna", "PER", becomes="Anna")
    assert review.rows() == [
        ("Charlotte", "PER"),
        ("Charlotte", "SHIP", "two.txt"),
        ("Charlotte", "O", "one.txt", "33", "yes"),
        ("Dear Anna", "PER", "Anna"),
    ]
    assert names_on(review, 1)[2:5] == [("Charlotte", "PER"), ("York", "LOC"), ("Anna", "PER")]
    assert ("Charlotte", "SHIP") in names_on(review, 2)
    assert review.get("question")["status"]["labels"] == ["PER", "LOC", "ORG", "SHIP"]


def test_marked_words_get_their_label_where_a_wide_row_would_not_reach(review):
    review.post("answer", **place_of(review, 2, "Will"), label="PER", marked=True)
    assert review.rows() == [("Will", "PER"), ("Will", "PER", "two.txt", "39", "yes")]
    for words in ("zephyr queen ", "queen"):
        place = place_of(review, 1, words)
        review.post("answer", **place, label="SHIP", scope="mention", marked=True)
        assert [text for text, label in names_on(review, 1) if label == "SHIP"] == [words.strip()]


@pytest.mark.parametrize(
    ("status", "answer", "message"),
    [
        (409, {"becomes": "Anna Karenina"}, "does not stand at"),
        (409, {"becomes": "Joan"}, "must share a word"),
        (409, {"label": "0"}, "letter O"),
        (409, {"document": 99}, "no document number 99"),
        (409, {"start": 9000, "end": 9005}, "Select the words"),
        (400, {"label": " "}, "label"),
        (400, {"start": -1}, "start"),
        (400, {"scope": "nowhere"}, "scope"),
    ],
)
def test_a_bad_answer_is_refused_with_the_reason(review, status, answer, message):
    sent = {**place_of(review, 1, "Dear Anna"), "label": "PER", **answer}
    assert message in review.post("answer", status, **sent)["error"]
    assert not review.file.exists()


def test_answers_from_several_tabs_at_once_are_all_kept(review):
    names = [each["name"] for each in review.get("names")["names"]]
    with ThreadPoolExecutor(6) as tabs:
        list(tabs.map(lambda name: review.answer(name, "X"), names))
    assert sorted(row[0].lstrip("'") for row in review.rows()) == sorted(names)


def test_undo_brings_back_the_earlier_row_but_spares_a_later_edit(review):
    review.answer("York", "PER")
    review.post("undo", **review.answer("York", "ORG")["change"])
    assert review.rows() == [("York", "PER")]
    change = review.answer("York", "ORG")["change"]
    review.file.write_text("name,label\nYork,SHIP\n")
    assert review.post("undo", **change)["edited"] == 1
    assert review.rows() == [("York", "SHIP")]


def test_edits_in_a_spreadsheet_are_seen_and_kept(review):
    review.file.write_text("note,label,name,group\nmine,PER,Charlotte,\n,,Zorro,The Fox\n")
    assert ("Charlotte", "PER") in names_on(review, 2)
    review.answer("Zorro", "PER")
    assert review.rows() == [("mine", "PER", "Charlotte"), ("PER", "Zorro", "The Fox")]
    review.file.write_text("name,label,start\nYork,LOC,soon\n")
    assert "line 2" in review.post("answer", 409, **_YORK, label="PER")["error"]
    assert review.rows() == [("York", "LOC", "soon")]


_YORK = {"document": 2, "start": 74, "end": 78}


def test_answers_that_an_older_copy_overwrites_can_be_put_back(review):
    review.answer("York", "PER")
    older = review.file.read_bytes()
    review.answer("York", "LOC")
    review.answer("Mary", "PER")
    review.file.write_bytes(older + b"Zorro,HERO\r\n")
    status = review.get("question")["status"]
    assert status["lost"] == ["York", "Mary"]
    versions = [(d["answer"]["label"], d["in_file"]["label"]) for d in status["differences"]]
    assert versions == [("LOC", "PER"), ("PER", "")]
    assert "changed since" in review.post("lost", 409, restore=False, key="an old one")["error"]
    assert review.post("lost", restore=True)["status"]["lost"] == []
    assert review.rows() == [("York", "LOC"), ("Zorro", "HERO"), ("Mary", "PER")]


def test_a_stale_save_is_noticed_whatever_it_undoes(review):
    for name in ("York", "Zorro", "Diego Vega", "Mary"):
        review.answer(name, "PER")
    older = review.file.read_bytes()
    for name, label in ("York", "ORG"), ("York", "LOC"), ("Zorro", "X"), ("Diego Vega", "X"):
        review.answer(name, label)
    entries = review.until_ready("entries")["entries"]
    keys = [entry["key"] for entry in entries if entry["name"] in ("Zorro", "Diego Vega")]
    review.post("merge", keys=keys, name="The Fox")
    review.post("remove", removed=[{"name": "Mary", "label": "PER"}])
    latest = review.rows()
    review.file.write_bytes(older)
    status = review.get("question")["status"]
    assert set(status["lost"]) == {"Diego Vega", "Mary", "York", "Zorro"}
    review.post("lost", restore=True, key=status["lost_key"])
    assert review.rows() == latest and ("Diego Vega", "X", "The Fox") in latest


def test_a_model_without_evidence_says_so(review):
    assert "gives no evidence" in review.until_ready("evidence", **_YORK)["note"]


def test_a_mending_shows_only_where_it_holds_and_outlasts_a_new_label(review):
    mrs = place_of(review, 1, "Mrs. Bennet")
    place = {**mrs, "start": mrs["start"] + 5}
    review.post("answer", **place, label="PER", becomes="Mrs. Bennet")
    contexts = review.get("question", name="Bennet")["question"]["contexts"]
    assert [each["start"] for each in contexts if each["decision"]] == [place["start"]]
    review.answer("Bennet", "ORG")
    assert review.rows() == [("Bennet", "ORG", "Mrs. Bennet")]
    assert names_on(review, 1)[:2] == [("Bennet", "PER"), ("Mrs. Bennet", "ORG")]
    review.answer("Bennet", "ORG", becomes="Bennet")
    assert review.rows() == [("Bennet", "ORG")]


def test_a_repeated_or_late_request_does_nothing_twice(review):
    review.file.write_text("name,label\nMary,PER\nMary,PER\n")
    seen = review.get("decisions")["status"]["version"]
    removal = {"removed": [{"name": "Mary", "label": "PER"}], "seen": seen}
    review.post("remove", **removal)
    assert "has changed since" in review.post("remove", 409, **removal)["error"]
    first = review.answer("York", "PER", seen=seen)
    again = review.answer("York", "PER", seen=seen)
    review.post("undo", **again["change"])
    assert review.rows() == [("Mary", "PER"), ("York", "PER")]
    assert "another tab" in review.answer("York", "ORG", 409, seen=seen)["error"]

    undoing = {**first["change"], "seen": review.get("question")["status"]["version"]}
    review.post("undo", **undoing)
    review.answer("York", "PER", 409, seen=seen)
    review.answer("York", "PER")
    assert review.post("undo", **undoing)["edited"] == 1
    assert review.rows() == [("Mary", "PER"), ("York", "PER")]


def test_keys_stay_with_their_labels_also_after_a_restart(tmp_path, furnish):
    def keys(review):
        status = review.get("question")["status"]
        return {label: key for label, key in status["keys"] if label in status["labels"]}

    with LocalReview(furnish(tmp_path), "model", "texts") as review:
        review.answer("Mary", "PER")
        review.answer("York", "SHIP")
        review.answer("Mary", "BOOK")
        assert keys(review) == {"PER": "1", "LOC": "2", "ORG": "3", "SHIP": "4", "BOOK": "5"}
        review.answer("York", "LOC")
    with LocalReview(tmp_path, "model", "texts") as review:
        assert keys(review) == {"PER": "1", "LOC": "2", "ORG": "3", "BOOK": "5"}
        for label in "ABCDE":
            review.answer("York", label)
        # A key is given again only once there is no other, and its label is no longer used.
        assert keys(review) == {"PER": "1", "LOC": "2", "ORG": "3", "BOOK": "5", "E": "4"}


def test_a_row_that_matches_nothing_is_marked(review):
    review.file.write_text("name,label,document\nYork,LOC,\nParis,LOC,\nYork,PER,lost.txt\n")
    reply = review.until_ready("decisions")
    assert ["matches nothing" in fault for fault in reply["faults"]] == [True, True, False]
    assert [row["name"] for row in review.get("decisions", doubtful=1)["rows"]] == ["York", "Paris"]


def test_documents_with_one_id_are_announced_and_never_changed_unasked(tmp_path, furnish):
    lines = "\n".join(json.dumps({"id": "a", "text": f"York {n}, Mary."}) for n in (1, 22))
    with LocalReview(furnish(tmp_path, {"in.jsonl": lines}), "model", "texts") as review:
        assert "have one id" in review.told() and review.get("collection")["twins"] == ["a"]
        assert "would change both" in review.answer("York", "PER", 409, scope="mention")["error"]
        assert "all 2 documents" in review.answer("York", "PER", scope="document")["note"]
        review.post("answer", **place_of(review, 2, "Mary"), label="SHIP", scope="mention")
        assert [names_on(review, n)[1] for n in (1, 2)] == [("Mary", "PER"), ("Mary", "SHIP")]


def test_a_name_is_found_with_a_title_and_without_stops(review):
    assert review.get("names", search="Mr. Bennet")["names"][0]["name"] == "Bennet"
    assert [entry["name"] for entry in review.entries(search="mrs bennet")] == ["Mrs. Bennet"]


def test_an_answer_that_would_never_match_its_document_is_refused(tmp_path, furnish):
    furnish(tmp_path, {"a.jsonl": '{"id": "a ", "text": "Mary met Zorro."}'})
    with LocalReview(tmp_path, "model", "texts") as review:
        assert "ends with a space" in review.answer("Mary", "LOC", 409, scope="document")["error"]
        review.post("move", 409, key=review.entry("Zorro")["key"], new="Fox")
        assert not review.file.exists()


def test_a_wide_answer_in_the_text_leaves_a_mention_where_it_was_filed(review):
    start = review.get("question", name="Zorro")["question"]["contexts"][0]["start"]
    review.file.write_text(f"name,label,document,start,group\nZorro,ORG,one.txt,{start},The Fox\n")
    review.answer("Zorro", "PER", marked=True)
    assert review.entry("The Fox")["label"] == "PER"
