"""Saying who is meant, and looking at a linked index."""

import io
import zipfile

import pytest
from reviewing import LocalReview


def ask(review, name):
    """The question about who this is."""
    for _ in range(20):
        question = review.until_ready("question", about="who")["question"]
        if question["name"] == name:
            return question
        review.post("skip", who=question["skip_key"])
    raise AssertionError(f"{name} is never asked about")


def identify(review, question, status=200, **answer):
    return review.post("identify", status, key=question["key"], places=question["places"], **answer)


def linked_counts(entries):
    return {entry["id"]: entry["count"] for entry in entries if entry["id"]}


def test_the_first_question_is_the_one_that_settles_most(linked):
    asked = {}
    while (question := linked.get("question", about="who")["question"])["skip_key"] not in asked:
        asked[question["skip_key"]] = question["name"], question["count"]
        linked.post("skip", who=question["skip_key"])
    # Two mentions with candidates count for more than three that the register seems to lack.
    first, *others = asked.values()
    assert first == ("Mr. Crane", 2) and {*others[:2]} == {("Zorro", 3), ("Mary Dunn", 3)}
    assert question["name"] == "Mr. Crane" and others.index(("Diego Vega", 1)) > 1
    assert linked.get("question")["question"]["asks"] == "label"  # the others are all put off


def test_candidates_show_their_dates_and_reason_and_an_answer_links(linked):
    question = ask(linked, "Mr. Crane")
    shown = [(each["ref"], each["born"], each["died"]) for each in question["candidates"]]
    assert shown == [("abel", 1800, 1870), ("basil", 1802, 1871)]
    assert "surname" in question["candidates"][0]["reason"]
    linked.working.clear()
    identify(linked, question, ref="basil")
    assert linked_counts(linked.get("entries")["entries"])["basil"] == 2
    assert linked.get("question", about="who")["question"]["name"] != "Mr. Crane"
    linked.working.set()
    assert linked.rows() == [("Mr. Crane", "basil")] and linked.entry("Basil Crane")["count"] == 2
    assert "No register has" in identify(linked, question, 409, ref="x")["error"]


def test_an_answer_about_one_document_leaves_the_rest_to_ask_about(linked):
    question = ask(linked, "Mr. Crane")
    rest = identify(linked, question, ref="abel", scope="document")["next"]
    assert linked.entry("Abel Crane")["count"] == 2  # it has taught the other letter meanwhile
    assert "answered since" in identify(linked, question, 409, ref="basil", seen=0)["error"]
    assert not identify(linked, rest, ref="basil")["next"]
    counts = linked_counts(linked.entries())
    assert (counts["abel"], counts["basil"]) == (1, 1)


def test_someone_new_is_not_asked_about_again_and_can_take_other_names(linked):
    identify(linked, ask(linked, "Zorro"), new="The Fox")
    (fox,) = linked.until_ready("choices", search="fox")["entries"]
    identify(linked, ask(linked, "Diego Vega"), to=fox["key"])
    entry = linked.entry("The Fox")
    assert (entry["count"], entry["id"], entry["doubts"]) == (4, None, 0)
    for _ in range(12):
        question = linked.get("question", about="who")["question"]
        assert question["entry"]["name"] != "The Fox"
        linked.post("skip", who=question["skip_key"])


def test_choosing_a_place_for_what_was_called_a_person_mends_its_label(linked):
    assert linked.get("choices", search="ely")["listed"][0]["ref"] == "ely"
    identify(linked, ask(linked, "Ely"), ref="ely")
    entry = linked.entry("Ely")
    assert (entry["label"], entry["id"], entry["latitude"]) == ("LOC", "ely", 52.4)


@pytest.mark.slow
def test_the_register_is_searched_by_the_beginnings_of_words_and_geonames_too(tmp_path, letters):
    with LocalReview(tmp_path, *letters, "--register", "geonames") as review:
        review.entries()
        assert review.get("choices", search="Mr. cran bas")["listed"][0]["ref"] == "basil"
        own, town, *_ = review.get("choices", search="York")["listed"]
        assert (own["ref"], own["count"]) == ("york", 3) and town["ref"].startswith("geonames-")


def test_moving_one_mention_leaves_the_same_words_elsewhere_linked(linked):
    york = linked.entry("York")
    last = linked.get("mentions", id="york")["mentions"][-1]
    linked.post("move", key=york["key"], mentions=[last["key"]], new="York, Maine")
    assert (linked.entry("York")["count"], linked.entry("York, Maine")["count"]) == (2, 1)


def test_an_entry_has_its_register_entry_and_its_mentions_by_date(linked):
    entry = linked.get("entry", id="york")["entry"]
    assert entry["registered"]["name"] == "York" and entry["forms"] == [["York", 3]]
    assert [day["date"] for day in entry["over_time"]] == ["1839-01-05", "1841-03-02"]
    mentions = linked.get("mentions", id="york")["mentions"]
    assert [each["source"] for each in mentions] == ["l4", "l1", "l5"]
    assert mentions[1]["text"] == ["Papa saw Mr. Crane in ", "York", ". Zorro came."]
    assert linked.get("mentions", id="york", since="1841-03", until="1841")["total"] == 1


def test_the_index_and_the_documents_are_filtered(linked):
    def names(**filters):
        return {entry["name"] for entry in linked.entries(**filters)}

    def sources(**filters):
        return [source for _, source in linked.get("documents", **filters)["documents"]]

    assert names(label="LOC") == {"York"} and names(doubtful=1) == {"Mr. Crane"}
    assert names(correspondent="Mary Dunn") == {"Ann Lee", "Zorro", "Mary Dunn", "York"}
    assert names(since="1844") == {"Diego Vega", "Mary Dunn", "Ely"}
    assert sources() == ["l4", "l1", "l2", "l3", "l5"] and sources(doubtful=1) == ["l1", "l2"]
    assert sources(since="1843-07-31", until="1845-01") == ["l2", "l3"]
    assert sources(label="LOC", correspondent="Ivo Pell") == ["l4", "l1"]
    assert sources(skip=4) == ["l5"] and sources(search="dunn") == ["l4"]
    assert linked.get("search", search="CAFE of")["hits"][0]["source"] == "l5"


def test_the_map_and_the_network_lead_to_the_mentions_behind_them(linked):
    assert [(p["name"], p["count"]) for p in linked.get("map", until="1840")["places"]] == [
        ("York", 1)
    ]
    network = linked.get("network")
    strongest = max(network["pairs"], key=lambda pair: pair["count"])
    one, other = (network["people"][strongest[end]] for end in ("one", "other"))
    behind = linked.get("mentions", key=one["key"], beside=other["key"])["mentions"]
    assert len({each["source"] for each in behind}) == strongest["count"] == 2
    assert linked.export("index.gexf").count(b"<edge ") == len(network["pairs"])


def test_tei_is_exported_with_the_answers_and_an_editors_link_stays(tmp_path, furnish):
    body = '<p><persName ref="#diego">Zorro</persName> met Mary in York.</p>'
    furnish(tmp_path, {"a.xml": f"<TEI><text><body>{body}</body></text></TEI>"})
    (tmp_path / "r.csv").write_text("id,name\ndiego,Diego Vega\nmay,May Dunn\n")
    with LocalReview(tmp_path, "model", "texts", "--register", "r.csv") as review:
        refusal = review.post("move", 409, key=review.entry("Diego Vega")["key"], ref="may")
        assert "file itself links" in refusal["error"]
        review.post("move", key=review.entry("Mary")["key"], ref="may")
        marked = zipfile.ZipFile(io.BytesIO(review.export("edition.zip"))).read("a.xml").decode()
        assert '<persName ref="#diego">Zorro<' in marked and 'ref="#may"' in marked
        (tmp_path / "texts" / "a.xml").write_text("<TEI><text><body><p>No.</p></body></text></TEI>")
        assert review.send("POST", "/api/export/edition.zip")[0] == 409


def test_a_kind_given_to_a_question_about_who_is_meant_reaches_its_mentions_alone(linked):
    question = linked.get("question", who=linked.entry("Mary Dunn")["key"])["question"]
    assert len(question["forms"]) > 1
    others = {e["name"]: e["count"] for e in linked.entries() if e["name"] != "Mary Dunn"}
    identify(linked, question, label="O")
    assert {entry["name"]: entry["count"] for entry in linked.entries()} == others

    rest = identify(linked, ask(linked, "Mr. Crane"), ref="abel", scope="mention")["next"]
    identify(linked, rest, label="SHIP")
    cranes = [(e["label"], e["count"]) for e in linked.entries(search="crane")]
    assert sorted(cranes) == [("PER", 1), ("SHIP", 1)]


def test_someone_new_does_not_rename_those_who_were_answered_before(linked):
    zorro = linked.entry("Zorro")
    rest = identify(linked, ask(linked, "Zorro"), to=zorro["key"], scope="mention")["next"]
    linked.entries()
    identify(linked, rest, new="The Fox")
    assert (linked.entry("Zorro")["count"], linked.entry("The Fox")["count"]) == (1, 2)


def test_a_group_with_someone_new_in_it_is_not_torn_apart_by_the_register(linked):
    linked.file.write_text("name,group,ref\nZorro,The Fox,none\nHugh Lee,The Fox,\n")
    fox = linked.entry("The Fox")
    assert fox["id"] is None and {"Zorro", "Hugh Lee"} <= dict(fox["forms"]).keys()


def test_an_answer_about_one_document_says_nothing_of_letters_to_come(linked):
    linked.post("split", key=linked.entry("Mary Dunn")["key"], document="l4")
    linked.post("move", key=linked.entry("Ann Lee")["key"], document="l4", ref="ivo")
    assert {row["document"] for row in linked.get("decisions")["rows"]} <= {"l3", "l4"}


def test_what_is_split_off_does_not_take_the_rest_along(linked):
    hugh = linked.entry("Hugh Lee")
    leaving = dict(hugh["documents"])["l5"]
    linked.post("split", key=hugh["key"], document="l5")
    assert linked.entry("Hugh Lee (l5)")["count"] == leaving < hugh["count"]


def test_a_renamed_entry_keeps_its_name_whichever_mention_leaves(linked):
    linked.post("merge", keys=[linked.entry("York")["key"]], name="Eboracum")
    (row,) = linked.get("decisions")["rows"]
    linked.post("split", key=linked.entry("Eboracum")["key"], document=row["document"])
    rest = linked.entry("Eboracum")
    assert (rest["id"], rest["count"]) == ("york", 2)


def test_someone_new_does_not_give_his_name_to_an_entry_that_a_short_form_is_linked_to(linked):
    linked.file.write_text("name,group,ref\nMary Dunn,A singer,none\nDunn,,ivo\n")
    assert linked.entry("A singer")["id"] is None and linked.entry("Ivo Pell")["id"] == "ivo"
