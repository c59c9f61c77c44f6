"""The page in Chromium and in Firefox."""

import csv
import time

from reviewing import LocalReview
from support import run_command

SIDEWAYS = """() => [...document.querySelectorAll("html, .scroll, .answers, .bar")]
  .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.className)"""


def test_one_key_answers_and_another_undoes(review, open_tab):
    tab = open_tab(review)
    first = tab.heading
    tab.press("3")
    assert review.rows() == [(first, "ORG")] and tab.heading != first
    second = tab.heading
    tab.press("s")
    assert tab.heading not in (first, second)
    tab.window.reload()
    tab.settle()
    tab.press("u")
    assert tab.heading == second
    tab.press("u")
    assert tab.heading == first and review.rows() == []
    tab.click(".label", "not a name")
    suggested = review.get("question")["question"]["suggested"]
    tab.press("Enter")
    assert review.rows() == [(first, "O"), (second, suggested)] and suggested != "O"


def test_a_double_click_acts_once(review, open_tab):
    review.file.write_text("name,label\nZorro,PER\nMary,PER\n")
    tab = open_tab(review)
    tab.click(".label", "organisation", times=2)
    assert len(review.rows()) == 3
    tab.go("decisions")
    tab.click("button", "Remove", times=2)
    assert review.rows() == [("Zorro", "PER"), ("Mary", "PER")]
    tab.open_entry("York")
    tab.click("button", "Split off one.txt", times=2)
    assert sorted(entry["count"] for entry in review.entries(search="York", label="LOC")) == [1, 2]


def test_exceptions_new_labels_and_wrong_words(review, open_tab):
    tab = open_tab(review)
    tab.find_name("Charlotte")
    tab.press("ArrowDown", "d", "n")
    tab.reply("SHIP/BOAT")
    tab.shows(".contexts", "your answer: SHIP/BOAT")
    assert tab.heading == "Charlotte"
    tab.press("1")
    tab.find_name("Dear Anna")
    tab.press("b")
    tab.reply("Anna Lee")
    tab.shows("h2", "→ Anna Lee")
    tab.press("1")
    tab.shows(".failed", "does not stand at")
    tab.press("b")
    tab.reply("Anna")
    tab.until(lambda: tab.heading == "Dear Anna → Anna", "not mended")
    tab.press("4")
    tab.find_name("Dear Anna")
    tab.press("Enter")
    assert review.rows() == [
        ("Charlotte", "SHIP/BOAT", "two.txt"),
        ("Charlotte", "PER"),
        ("Dear Anna", "SHIP/BOAT", "Anna"),
    ]


def test_names_are_marked_and_corrected_in_the_text(review, open_tab):
    review.entries()
    tab = open_tab(review)
    tab.go("read?source=one.txt")
    tab.drag_over("zephyr queen")
    tab.shows(".answers", "“zephyr queen”")
    tab.press("m", "3")
    tab.shows("article .decided", "zephyr queen")
    tab.click("article mark", "Mary")
    tab.drag_over("Charlotte", beyond=35)  # which ends on the label
    tab.shows(".answers", "“Charlotte”")
    tab.press("1")
    assert review.rows() == [("zephyr queen", "ORG", "one.txt", "78", "yes"), ("Charlotte", "PER")]
    tab.press("ArrowRight")
    tab.shows("h2", "two.txt")
    assert tab.texts("article .decided[data-label=person]") == ["Charlotte"]


def test_entries_are_merged_moved_renamed_and_exported(review, open_tab):
    review.entries()
    tab = open_tab(review)
    tab.go("index")
    tab.click("input", "Zorro")
    tab.click("input", "Diego Vega")
    tab.press("m")
    tab.reply("Don Diego")
    tab.shows(".rows a", "Don Diego")
    tab.open_entry("Mrs. Bennet")
    assert len(tab.texts(".context")) == 1 and "met Mrs. Bennet" in tab.texts(".context")[0]
    tab.click("button", "Rename")
    tab.reply("Don Diego")
    tab.click("dialog button", "They are the same")
    tab.shows(".sheet h2", "Don Diego")
    tab.click(".rows input", "Bennet in one.txt")
    tab.click("button", "Move to another entry")
    tab.reply("Jane Bennet")
    tab.click(".choice", "Jane Bennet")
    tab.shows(".sheet", "2 mentions in 2 documents")
    tab.open_entry("Mr. Bennet")
    tab.click("button", "Change its kind")
    tab.click("dialog button", "not a name")
    tab.shows("main", "the most mentioned first")
    with tab.export("index.csv").open(encoding="utf-8-sig") as stream:
        counts = {row["name"]: row["count"] for row in csv.DictReader(stream)}
    assert [counts[name] for name in ("Don Diego", "Jane Bennet")] == ["2", "1"]
    assert "Mr. Bennet" not in counts


def test_a_second_tab_and_a_spreadsheet_lose_nothing(review, open_tab):
    review.entries()
    one, two = open_tab(review), open_tab(review)
    two.find_name("Mary")
    one.find_name("Mary")
    one.press("1")
    two.press("2")
    two.shows(".failed", "another tab")
    two.shows(".question", "Your answer: person")
    older = review.file.read_bytes()
    two.find_name("Zorro")
    two.press("2")
    one.press("u")
    assert review.rows() == [("Zorro", "LOC")]
    review.file.write_bytes(older)
    two.go("decisions")
    two.shows("#lost", "no longer has 2 answers given here")
    two.shows("#lost tr", "Put back place")
    two.click("button", "Keep: Mary")
    two.shows("#lost", "no longer has 1 answer given here (Zorro)")
    two.click("button", "Put all my answers back")
    two.click("button", "Remove: Mary")
    assert review.rows() == [("Zorro", "LOC")] and not two.texts("#lost")


def test_text_stays_text(review, open_tab):
    name = "=SUM </script><img src=x onerror=alert(1)>"
    tab = open_tab(review)
    tab.find_name(name)
    tab.press("n")
    tab.reply("<img src=y>")
    tab.shows("#message", "Saved")
    for view in ("read?source=with+markup.txt", "index", "decisions"):
        tab.go(view)
        tab.shows("main", name)
        assert not tab.window.run("() => document.images.length")
    tab.open_entry(name)
    assert review.rows() == [(f"'{name}", "<img src=y>")]


def test_who_is_meant_is_answered_and_a_name_marked_by_keyboard_alone(linked, open_tab):
    tab = open_tab(linked)
    tab.go("questions?about=who")
    tab.shows("h2", "Mr. Crane")
    assert "1802–1871" in tab.texts(".choice", "Basil")[0]
    tab.press("d", "j")
    tab.shows(".question", "1 mention in 1 document")
    tab.press("h")
    name = tab.heading
    tab.press("f")
    tab.reply("pell")
    tab.press("Enter")
    tab.shows("#message", f"“{name}” filed under “Ivo Pell”")
    tab.press("w")
    tab.reply("A stranger")
    tab.shows("#message", "filed under “A stranger”")
    counts = {entry["name"]: entry["count"] for entry in linked.entries()}
    assert counts["Abel Crane"] == counts["Basil Crane"] == 1 < counts["A stranger"]

    tab.search("cafe")
    tab.tab_to("l5")
    tab.press("Enter")
    tab.shows(".answers", "“café”")
    tab.press("a")
    tab.reply("the café")
    tab.shows(".answers", "“the café”")
    tab.press("2")
    assert linked.rows()[-1] == ("the café", "LOC")
    tab.tab_to("Hugh Lee")
    tab.press("m", "0", "Tab", "i")  # which goes on from the name that is gone
    tab.shows(".sheet h2", "York")


def test_every_view_has_an_address_and_the_charts_lead_to_mentions(linked, open_tab):
    tab = open_tab(linked)
    tab.click("#views a", "Index")
    tab.click("input", "From year")
    tab.window.type("1844")
    tab.shows("main", "3 entries")
    tab.click(".rows a", "Diego Vega")
    tab.click(".context a", "l3")
    tab.window.reload()
    tab.shows("article [aria-current]", "Diego Vega")
    tab.window.back()
    tab.shows(".sheet h2", "Diego Vega")
    tab.click(".context a", "l3")
    tab.shows("article")
    tab.window.back()
    tab.shows(".context a:focus", "l3")
    tab.window.back()
    tab.shows("main", "3 entries")

    tab.go("map")
    tab.click(".chart-place .chart-ink")
    tab.shows(".sheet h2", "York")
    tab.click(".chart-bar", "1841")
    tab.until(lambda: len(tab.texts(".context")) == 1, "not narrowed")
    tab.go("network")
    tab.click(".chart-person .chart-ink")
    tab.click(".parts a", "Together with")
    tab.shows(".mentions", "together with")


def test_a_bookmark_works_in_the_next_run(tmp_path, letters, open_chromium):
    with LocalReview(tmp_path, *letters) as review:
        tab = open_chromium(review)
        tab.window.visit(review.address.replace(review.token, "an-old-one") + "#/entry?id=york")
        tab.window.page.wait_for_url(f"**{review.token}**")
        tab.shows(".sheet h2", "York")


def test_the_page_says_what_is_wrong_with_the_table_and_goes_on_once_it_is_mended(
    review, open_chromium
):
    def mend():
        review.file.write_text("name,label\nZorro,O\n")
        tab.window.run("() => dispatchEvent(new Event('focus'))")

    review.entries()
    review.file.write_text("name,label\nZorro,0\n")
    tab = open_chromium(review)
    tab.shows("main", "the label is a zero")
    mend()
    tab.shows(".question h2")
    review.file.write_text("name,label\nZorro,0\n")
    tab.go("index")
    tab.shows("main", "the label is a zero")
    mend()
    tab.shows(".rows a", "Diego Vega")


def test_nothing_is_redrawn_under_a_moving_pointer(review, open_chromium):
    review.entries()
    tab = open_chromium(review)
    tab.go("index")
    tab.shows(".rows a", "Zorro")
    page = tab.window.page
    page.clock.install()
    page.clock.pause_at(time.time() + 60)
    page.mouse.move(200, 300, steps=2)
    review.answer("Zorro", "O")
    tab.window.run("() => dispatchEvent(new Event('focus'))")
    tab.until(lambda: tab.texts("#decided") == ["1"], "not asked again")
    assert tab.texts(".rows a", "Zorro")
    page.clock.resume()
    tab.until(lambda: not tab.texts(".rows a", "Zorro"), "never redrawn")


def test_any_document_can_be_reached_and_a_new_one_is_offered(
    tmp_path, furnish, model_path, open_chromium
):
    furnish(tmp_path, {f"{n:03}.txt": f"Letter {n} from York." for n in range(111)})
    with LocalReview(tmp_path, model_path, "texts") as review:
        tab = open_chromium(review)
        tab.go("documents")
        tab.click(".pager a", "Last")
        tab.shows(".rows a", "110.txt")
        (tmp_path / "texts" / "111.txt").write_text("Ann left Ely.")
        tab.click("button", "Look for new documents")
        tab.shows(".rows a", "111.txt")
        tab.shows("#notices", "may be out of date")
        tab.click("button", "Find the names again")
        tab.until(lambda: not tab.texts("#notices p"), "not refreshed")
        anew = run_command("tag", model_path, tmp_path / "texts", "-o", "-").out
        assert review.export("tagged.jsonl").decode() == anew


def test_nothing_scrolls_sideways_on_a_phone_and_a_question_has_room(linked, open_chromium):
    linked.file.write_text(f"name,label,document\n{'Long' * 20},PER,{'file' * 20}.txt\n")
    tab = open_chromium(linked)
    tab.window.page.set_viewport_size({"width": 375, "height": 667})
    views = "index entry?id=york documents read search?search=york map network decisions export"
    for view in [*views.split(), "questions?about=label", "questions?about=who"]:
        tab.go(view)
        assert tab.window.run(SIDEWAYS) == [], view
        assert tab.window.run("() => document.querySelector('.scroll').clientHeight") > 300, view
