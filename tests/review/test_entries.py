import errno
import json
import random
import time

import pytest
from reviewing import LocalReview
from support import run_command

import spacy_nonlocal
from spacy_nonlocal.entities.decisions import Decision, Decisions
from spacy_nonlocal.entities.grouping import decided_group
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.index import live, making
from spacy_nonlocal.review.index.planning import plan_rows


def index(review, search=""):
    return review.until_ready("entries", search=search)["entries"]


def sizes(entries):
    return sorted((entry["name"], entry["count"]) for entry in entries)


def test_a_merge_and_its_undoing_show_at_once_and_last(review):
    before = index(review)
    keys = [entry["key"] for entry in before if entry["name"] in ("Zorro", "Diego Vega")]
    review.working.clear()
    change = review.post("merge", keys=keys, name="Don Diego")["change"]
    at_once = review.get("entries")
    assert at_once["updating"] and len(at_once["entries"]) == len(before) - 1
    review.working.set()
    assert sizes(index(review)) == sizes(at_once["entries"])
    assert sizes(index(review, "zorro")) == [("Don Diego", 2)]
    review.working.clear()
    review.post("undo", **change)
    assert review.get("entries")["entries"] == before and review.rows() == []


def test_several_changes_are_undone_step_by_step_before_the_index_is_made_again(review):
    shown, changes = [index(review)], []
    review.working.clear()
    for number, entry in enumerate(shown[0][:3]):
        changes.append(review.post("merge", keys=[entry["key"]], name=f"No. {number}")["change"])
        shown.append(review.get("entries", limit=1000)["entries"])
    for change in reversed(changes):
        assert shown.pop() != shown[-1]
        review.post("undo", **change)
        assert review.get("entries", limit=1000)["entries"] == shown[-1]


def test_a_label_shows_at_once(review):
    index(review)
    review.working.clear()
    review.answer("Charlotte", "PER")
    review.answer("York", "O")
    shown = {(each["name"], each["label"]) for each in review.get("entries")["entries"]}
    assert ("Charlotte", "PER") in shown and not {("Charlotte", "LOC"), ("York", "LOC")} & shown


def test_a_split_by_form_or_by_document(review):
    keys = [entry["key"] for entry in index(review, "bennet")]
    review.post("merge", keys=keys, name="Mr. Bennet")
    assert sizes(index(review, "bennet")) == [("Mr. Bennet", 2)]
    review.post("split", key=keys[0], form="Mr. Bennet")
    assert sizes(index(review, "bennet")) == [("Mr. Bennet", 1), ("Mrs. Bennet", 1)]
    (york,) = [entry for entry in index(review) if entry["name"] == "York"]
    review.post("split", key=york["key"], document="two.txt")
    assert sizes(index(review, "york"))[1:] == [("York", 2), ("York (two.txt)", 1)]
    assert "cannot be split" in review.post("split", 409, key=keys[0], form="Jane")["error"]
    assert "no longer" in review.post("split", 409, key="gone", form="Jane")["error"]


def test_a_name_that_is_in_use_is_refused_with_the_entry_that_has_it(review):
    zorro, york, diego = map(review.entry, ("Zorro", "York", "Diego Vega"))
    refusal = review.post("merge", 409, keys=[zorro["key"]], name="Diego Vega")
    assert [each["key"] for each in refusal["namesakes"]] == [diego["key"]]
    review.post("merge", keys=[york["key"]], name="Jorvik")
    assert "Another entry" in review.post("merge", 409, keys=[zorro["key"]], name="Jorvik")["error"]
    late = review.post("merge", 409, keys=[york["key"]], names=["York"], name="Eboracum")
    assert "is now under “Jorvik”" in late["error"] and len(review.rows()) == 1


def test_the_tagged_export_has_the_group_of_a_name_with_a_title(review):
    keys = [review.entry(name)["key"] for name in ("Mr. Bennet", "Zorro")]
    review.post("merge", keys=keys, name="Zorro")
    spans = json.loads(review.export("tagged.jsonl").splitlines()[0])["spans"]
    assert [span.get("group") for span in spans if span["text"] == "Bennet"] == ["Zorro", None]


@pytest.mark.parametrize("register", [[], ["--register", "r.csv"]])
def test_renaming_someone_in_many_letters_takes_one_row(tmp_path, furnish, register):
    texts = ["Diego Vega came.", "Mary Vega and Vega came.", *["Mr. Vega came."] * 30]
    lines = (json.dumps({"sender": "Ann", "text": text}) for text in texts)
    furnish(tmp_path, {"in.jsonl": "\n".join(lines)}, {"PER": ["Diego Vega", "Mary Vega", "Vega"]})
    (tmp_path / "r.csv").write_text("name,sex\nDiego Vega,m\nMary Vega,f\n")
    with LocalReview(tmp_path, "model", "texts", *register) as review:
        before = review.entry("Diego Vega")
        review.post("merge", keys=[before["key"]], name="The Fox")
        assert review.entry("The Fox")["count"] == before["count"] > 30
        assert len(review.rows()) == 1


def test_the_exported_index_is_what_tag_and_names_give(review, tmp_path):
    review.answer("Charlotte", "PER")
    review.post("merge", keys=[entry["key"] for entry in index(review, "mary")], name="Mary")
    folder, tagged = review.file.parent, tmp_path / "tagged.jsonl"
    run_command("tag", folder / "model", folder / "texts", "-o", tagged)
    exported = review.send("POST", "/api/export/index.jsonl")[1].splitlines()
    assert [*map(json.loads, exported)] == spacy_nonlocal.names(tagged, decisions=review.file)
    for name in ("index.csv", "index.html", "tagged.csv"):
        assert b"Charlotte" in review.send("POST", f"/api/export/{name}")[1]


@pytest.mark.parametrize("seed", range(40))
def test_rows_move_the_chosen_mentions_and_no_others(seed):
    chance = random.Random(seed)
    texts = ["Lee", "Lee's", "Ann Lee", "ANN LEE", "Mr. Lee", "Ann", "Ann\nLee"]
    mentions = [
        Mention(
            20 * n, 20 * n + len(text), "PER", text, document=chance.choice("abc"), before=before
        )
        for n in range(25)
        for text, before in [(chance.choice(texts), chance.choice(["", "to Mr. ", "Miss "]))]
    ]
    table = {row.scope: row for row in [Decision("Lee", "PER"), Decision("Ann Lee", "PER", "a")]}
    for turn in range(3):
        kinds = chance.sample(texts, 2)
        chosen = [m for m in mentions if m.text in kinds and chance.random() < 0.9]
        wanted = {m: f"group {turn} {m.document == 'a'}" for m in chosen}
        before = Decisions(table.values())
        rows = plan_rows(before, "group", wanted, {m: "other" for m in mentions if m not in wanted})
        table |= {row.scope: row for row in rows}
        after = Decisions(table.values())
        for mention in mentions:
            expected = wanted.get(mention, decided_group(before, mention))
            assert decided_group(after, mention) == expected
        assert after.row("Lee").label == after.row("Ann Lee", "a").label == "PER"


@pytest.mark.parametrize(("places", "rows_at_most"), [(2, 2), (9, 40)])
def test_a_frequent_name_needs_no_row_for_each_mention(places, rows_at_most):
    def mentions(first, count, label, before=""):
        starts = range(first, first + 10 * count, 10)
        return [Mention(at, at + 5, label, "Morel", document="a", before=before) for at in starts]

    wanted = dict.fromkeys(mentions(0, 40, "PER"), "Walter Morel")
    wife, strays = mentions(1000, 30, "PER", "Mrs. "), mentions(2000, places, "LOC")
    others = dict.fromkeys(wife, "Gertrude Morel") | dict.fromkeys(strays, "Morel")
    after = Decisions(plan_rows(Decisions(), "group", wanted, others))
    assert len(after) <= rows_at_most
    assert {decided_group(after, m) for m in wanted} == {"Walter Morel"}
    assert {decided_group(after, m) for m in wife} <= {"", "Gertrude Morel"}
    assert {decided_group(after, m) for m in strays} == {"Walter Morel" if places == 2 else ""}


def test_short_forms_go_along_into_an_entry_of_another_kind(linked):
    dunn, york = linked.entry("Mary Dunn"), linked.entry("York")
    linked.post("move", key=york["key"], new="Old York")
    linked.post("move", key=dunn["key"], to=york["key"])
    assert linked.entry("Old York")["count"] == dunn["count"] + york["count"]


def test_an_entry_that_has_grown_since_it_was_shown_is_not_changed(review):
    zorro, vega = review.entry("Zorro"), review.entry("Diego Vega")
    review.post("move", key=vega["key"], to=zorro["key"])
    rows, key = review.rows(), zorro["key"]
    refusal = review.post("move", 409, key=key, name="Zorro", count=1, new="Fox")
    assert "gained or lost" in refusal["error"]
    review.post("merge", 409, keys=[key], names=["Zorro"], counts=[1], name="Fox")
    assert review.rows() == rows
    assert review.post("move", key=key, count=2, new="Fox")["entry"]["count"] == 2


@pytest.mark.parametrize("scope", ["everywhere", "mention"])
def test_the_kind_of_a_mended_name_is_changed(review, scope):
    review.answer("Dear Anna", "PER", becomes="Anna", scope=scope)
    review.post("move", key=review.entry("Anna")["key"], label="LOC")
    assert review.entry("Anna")["label"] == "LOC"
    assert review.post("move", key=review.entry("Anna")["key"], label="O")["entry"] is None
    assert review.entries(search="Anna") == []


@pytest.mark.parametrize(
    ("fault", "advice"),
    [(OSError(errno.ENOSPC, "full", "index"), "Make room"), (MemoryError(), "not enough memory")],
)
def test_answers_are_saved_while_the_index_cannot_be_made(review, monkeypatch, fault, advice):
    def fail(*_):
        raise fault

    key = review.entry("Zorro")["key"]
    monkeypatch.setattr(live, "_RETRY_SECONDS", 0.2)
    with monkeypatch.context() as patch:
        patch.setattr(making, "write_index", fail)
        review.post("merge", keys=[key], name="Fox")
        while not (failure := review.get("entries")["status"]["failure"]):
            time.sleep(0.01)
        assert advice in failure
        assert review.post("merge", keys=[key], name="Vixen")["entry"]["name"] == "Vixen"
        time.sleep(0.05)
        assert review.get("entries")["updating"]
    assert review.until_ready("entries")["status"]["failure"] == ""
