import csv


def heading(tab):
    return tab.page.inner_text("#question h2")


def test_one_key_answers_and_another_undoes(review, open_tab):
    tab = open_tab(review)
    first = heading(tab)
    tab.press("3")
    assert review.rows() == [(first, "ORG")] and heading(tab) != first
    second = heading(tab)
    tab.press("s")
    assert heading(tab) not in (first, second)
    tab.page.reload()
    tab.settle()
    tab.press("u")
    assert heading(tab) == second
    tab.press("u")
    assert heading(tab) == first and review.rows() == []
    tab.page.click(".label:has-text('not a name')")
    tab.settle()
    suggested = review.get("question")["question"]["suggested"]
    tab.press("Enter")
    assert review.rows() == [(first, "O"), (second, suggested)] and suggested != "O"


def test_exceptions_new_labels_and_wrong_words(review, open_tab):
    tab = open_tab(review)
    tab.find_name("Charlotte")
    tab.press("ArrowDown", "d", "n")
    tab.reply("SHIP/BOAT")
    tab.shows(".contexts", "decided: SHIP/BOAT")
    assert heading(tab) == "Charlotte"
    tab.press("1")
    tab.find_name("Dear Anna")
    tab.press("b")
    tab.reply("Anna Lee")
    tab.shows("#question h2", "→ Anna Lee")
    tab.press("1")
    tab.shows(".failed", "does not stand at")
    tab.press("b")
    tab.reply("Anna")
    tab.page.get_by_role("heading", name="Dear Anna → Anna", exact=True).wait_for()
    tab.press("4")
    assert review.rows() == [
        ("Charlotte", "SHIP/BOAT", "two.txt"),
        ("Charlotte", "PER"),
        ("Dear Anna", "SHIP/BOAT", "Anna"),
    ]


def test_a_missed_name_is_marked_in_the_text(review, open_tab):
    tab = open_tab(review)
    tab.read("one.txt")
    tab.drag_over("zephyr queen")
    tab.shows("#reader-answers", "“zephyr queen” is")
    tab.press("m", "3")
    tab.shows("article .decided", "zephyr queen")
    tab.page.click("article mark:text-is('Charlotte')")
    tab.press("1")
    assert review.rows() == [("zephyr queen", "ORG", "one.txt", "78", "yes"), ("Charlotte", "PER")]
    tab.press("ArrowRight")
    tab.shows("#source", "two.txt")
    assert tab.page.get_attribute("article .decided", "data-label") == "PER"


def test_entries_are_merged_split_and_exported(review, open_tab, tmp_path):
    review.until_ready("entries")
    tab = open_tab(review)
    tab.go("index")
    tab.tick("Zorro")
    tab.tick("Diego Vega")
    tab.page.fill("#merging input", "Don Diego")
    tab.press("Enter")
    tab.shows("#entries b", "Don Diego")
    york = tab.page.locator("#entries li").filter(has=tab.page.get_by_label("York", exact=True))
    york.get_by_label("Split off two.txt").click()
    tab.shows("#entries b", "York (two.txt)")
    with tab.export("index.csv", tmp_path).open(encoding="utf-8-sig") as stream:
        counts = {row["name"]: row["count"] for row in csv.DictReader(stream)}
    assert [counts[name] for name in ("Don Diego", "York", "York (two.txt)")] == ["2", "2", "1"]


def test_a_second_tab_and_a_spreadsheet_lose_nothing(review, open_tab):
    one, two = open_tab(review), open_tab(review)
    two.find_name("Zorro")
    one.find_name("Mary")
    one.press("1")
    older = review.file.read_bytes()
    two.press("2")
    one.press("u")
    assert review.rows() == [("Zorro", "LOC")]
    review.file.write_bytes(older)
    two.go("decisions")
    two.shows("#lost", "no longer has 2 answers given here")
    two.shows("#lost tr:has-text('Zorro')", "Put back LOC")
    two.page.get_by_label("Keep: Mary").click()
    two.shows("#lost", "no longer has 1 answer given here (Zorro)")
    two.page.click("#restore")
    two.shows("#rows", "Zorro")
    two.page.click("#rows li:has-text('Mary') button")
    two.shows("#message", "is removed")
    assert review.rows() == [("Zorro", "LOC")] and two.page.is_hidden("#lost")


def test_text_stays_text(review, open_tab):
    name = "=SUM </script><img src=x onerror=alert(1)>"
    tab = open_tab(review)
    tab.find_name(name)
    tab.press("n")
    tab.reply("<img src=y>")
    tab.shows("#message", "Saved")
    tab.read("with markup.txt")
    for view, place in [("reader", "article"), ("index", "#entries"), ("decisions", "#rows")]:
        tab.go(view)
        tab.shows(place, name)
    assert tab.page.locator("img").count() == 0
    assert review.rows() == [(f"'{name}", "<img src=y>")]
