import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote

import pytest

pytestmark = pytest.mark.slow
DRAW = """async ([chart, ...data]) => {
    const box = document.querySelector("main");
    const [draw] = Object.values(await import(`./assets/charts/${chart}.js`));
    window.chosen = [];
    await draw(box, ...data, (...given) => chosen.push(given));
    return [...box.querySelectorAll("svg text")].map((text) => text.getBBox())
        .map((b) => [b.x, b.y, b.x + b.width, b.y + b.height]);
}"""


@pytest.fixture(scope="module")
def address(site):
    """Under a sub-path, as on a shared server."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{quote(site.name)}/"
        server.shutdown()


@pytest.fixture
def page(browser, address):
    """At a phone's width. Any error, dialog or request to elsewhere fails the test."""
    opened = browser.new_page(viewport={"width": 375, "height": 800})
    trouble = []
    opened.on("pageerror", lambda error: trouble.append(error))
    opened.on("console", lambda message: trouble.append(message.text))
    opened.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    opened.on("request", lambda sent: sent.url.startswith(address) or trouble.append(sent.url))
    opened.goto(f"{address}index.html")
    yield opened
    opened.close()
    assert trouble == []


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def test_search_finds_names_and_phrases_and_leads_to_them(page, address, hostile):
    def search(query):
        page.goto(f"{address}search.html?q={quote(query)}")
        page.wait_for_selector("[role=status]:not(:has-text('Searching'))")
        return page.locator(".quoted li a").all_text_contents()

    assert search("strasse is cold the cafe") == ["Straße is cold; the CAFÉ"]
    assert search("cold is") == []
    for query, found in {
        "οδυσσευσ": "Ὀδυσσεύς",
        "京都": "京都",
        "किताब": "किताब",
        "bjorn unseen 𐐨𐐨 שלום": "Bjørn, un\u00adseen, 𐐀𐐨, שָׁלוֹם",
    }.items():
        assert search(query) == [found]
    assert search(hostile) and hostile in page.inner_text(".found")
    assert search("nan") == [] and "Ann Lee" in page.inner_text(".found")

    search("saw word44*")
    assert "0 names in the index, and 11 matches" in page.inner_text("[role=status]")
    page.click("text=More in this text")
    page.click("a:text-is('saw word449x')")
    page.wait_for_selector("mark")
    top = page.locator("mark").last.bounding_box()["y"]
    assert "texts/book--3.html" in page.url and 0 < top < 800


def test_the_charts_lead_to_the_mentions_behind_them(page, address):
    page.click("[aria-label^='1850:']")
    page.wait_for_url("**/documents.html#*")
    assert "Ann Lee to Ivo Pell" in page.inner_text(":target")

    page.goto(f"{address}map.html")
    page.wait_for_selector(".chart-land path", state="attached")
    page.focus(".chart [tabindex='0']")
    press(page, "Enter ArrowRight Enter")  # two places share the first dot
    page.wait_for_url("**/places/baths.html")

    page.goto(f"{address}network.html")
    page.focus(".chart [tabindex='0']")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    press(page, "ArrowDown Enter")
    page.wait_for_url("**/together/*")
    assert page.inner_text("h1") == "Ann Lee and Ivo Pell"
    assert page.locator(".quoted li").count() == 4


def test_crowded_charts_have_one_tab_stop_and_no_label_over_another(page):
    names = [{"name": f"Name number {n}", "count": 3000 - n} for n in range(3000)]
    places = [p | {"latitude": n % 61, "longitude": n % 97} for n, p in enumerate(names)]
    pairs = [{"one": a, "other": b, "count": 1 + a * b % 7} for a in range(80) for b in range(a)]
    for data in (["map", places], ["network", names[:80], pairs]):
        boxes = page.evaluate(DRAW, data)
        assert len(boxes) > 2 and page.locator("main [tabindex='0']").count() == 1
        for n, (left, top, right, bottom) in enumerate(boxes):
            assert left >= 0 and right <= 375
            level = [box for box in boxes[:n] if top < box[3] and bottom > box[1]]
            assert not [box for box in level if left < box[2] and right > box[0]], boxes[n]
    assert page.evaluate(DRAW, data) == boxes
    assert page.locator(".chart-line:visible").count() < 120
    for data in (["map", []], ["timeline", []], ["network", [], []]):
        assert page.evaluate(DRAW, data) == [] and page.inner_text("main").startswith("No ")


def test_a_bar_stands_for_its_whole_period(page):
    for first, last, period in [
        ("1821-03-04", "1821-03-09", ("1821-03-04", "1821-03-04")),
        ("1820-02-04", "1821-03-09", ("1820-02-01", "1820-02-29")),
        ("1820-01-01", "1821-01-01", ("1820-01-01", "1820-12-31")),
        ("0001-05-05", "0099-03-09", ("0001-01-01", "0009-12-31")),
    ]:
        page.evaluate(DRAW, ["timeline", [{"date": day, "count": 1} for day in (last, first)]])
        page.focus("main [tabindex='0']")
        press(page, "End ArrowLeft Enter")
        assert page.evaluate("chosen") == [[dict(zip(("from", "to"), period))]]


def test_from_a_disk_the_pages_are_styled_and_say_what_is_missing(browser, site):
    page = browser.new_page()
    page.goto((site / "search.html").as_uri())
    expect = pytest.importorskip("playwright.sync_api").expect
    expect(page.get_by_text("opened from a disk")).to_have_css("opacity", "1")
    assert page.evaluate("getComputedStyle(document.querySelector('.top')).display") == "flex"
    page.close()
