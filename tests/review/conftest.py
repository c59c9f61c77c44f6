from contextlib import contextmanager

import pytest
import spacy
from reviewing import Review

TEXTS = {
    "one.txt": "🙂 Mr. Bennet met Mrs. Bennet and Charlotte.\n\n🙂 They saw Charlotte sail in the "
    "zephyr queen to York. Dear Anna wrote for the New York Times, and Mary told Zorro so.",
    "two.txt": "Mary loved Charlotte, said Diego Vega. Will you come? I will ask Will, in York.",
    "with markup.txt": "=SUM </script><img src=x onerror=alert(1)> left York.",
}
NAMES = {
    "PER": ["Bennet", "Dear Anna", "Mary", "Zorro", "Diego Vega"],
    "LOC": ["Charlotte", "York"],
    "ORG": ["New York Times", "=SUM </script><img src=x onerror=alert(1)>"],
}


def save_ruler(path, names):
    nlp = spacy.blank("en")
    patterns = [{"label": label, "pattern": name} for label in names for name in names[label]]
    nlp.add_pipe("entity_ruler").add_patterns(patterns)
    nlp.to_disk(path)


@pytest.fixture(scope="session")
def furnish():
    """Put `texts` in a folder, and a `model` whose mistakes are known."""

    def furnish(folder, texts=TEXTS, names=NAMES):
        (folder / "texts").mkdir(exist_ok=True)
        for name, text in texts.items():
            (folder / "texts" / name).write_bytes(text.encode())
        save_ruler(folder / "model", names)
        return folder

    return furnish


@pytest.fixture(scope="session")
def running(tmp_path_factory, furnish):
    with Review(furnish(tmp_path_factory.mktemp("review")), "model", "texts") as review:
        yield review


@pytest.fixture
def review(running):
    """The shared command, with no decision yet."""
    running.file.unlink(missing_ok=True)
    running.post("lost", restore=False)
    yield running
    assert "Traceback" not in running.told()


@pytest.fixture
def open_tab(browser):
    """Any error, dialog or request to another server fails the test."""
    trouble, tabs = [], []

    def open_tab(review):
        own = review.address.partition("?")[0]
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda line: "409" in line.text or trouble.append(line.text))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: own in sent.url or trouble.append(sent.url))
        page.goto(review.address)
        tabs.append(page)
        return Tab(page)

    yield open_tab
    for page in tabs:
        page.close()
    assert trouble == []


class Tab:
    def __init__(self, page):
        self.page = page
        self.settle()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def shows(self, selector, text):
        self.page.locator(selector).filter(has_text=text).first.wait_for()
        self.settle()

    def go(self, view):
        self.page.click(f"#views [value={view}]")

    def find_name(self, name):
        self.press("/")
        self.page.keyboard.type(name)
        self.press("Enter")
        self.page.get_by_role("heading", name=name, exact=True).wait_for()
        self.settle()

    def reply(self, text):
        self.page.fill("dialog input", text)
        self.press("Enter")

    def read(self, source):
        with self._new_page():
            self.go("reader")
        self.page.fill("#document-search", source)
        with self._new_page():
            self.press("Enter")
        self.shows("#source", source)

    @contextmanager
    def _new_page(self):
        """The page may be the one already shown, and drawing it again would undo a selection."""
        self.page.evaluate("document.querySelector('#text').replaceChildren()")
        yield
        self.page.wait_for_selector("#text article", state="attached")

    def drag_over(self, words):
        """Select text with the mouse, from inside its first letter to inside its last."""
        left, right = self.page.evaluate(_ENDS_OF, words)
        self.page.mouse.move(*left)
        self.page.mouse.down()
        self.page.mouse.move(*right, steps=3)
        self.page.mouse.up()

    def tick(self, entry):
        self.page.get_by_role("checkbox", name=entry, exact=True).check()

    def export(self, name, folder):
        self.go("export")
        with self.page.expect_download() as started:
            self.page.click(f"button[value='{name}']")
        started.value.save_as(folder / started.value.suggested_filename)
        return folder / name


_ENDS_OF = """words => {
  const nodes = document.createTreeWalker(document.querySelector("article"), NodeFilter.SHOW_TEXT);
  while (!nodes.nextNode().data.includes(words));
  const node = nodes.currentNode, start = node.data.indexOf(words);
  return [start + 1, start + words.length - 1].map((at) => {
    const range = new Range();
    range.setStart(node, at);
    range.setEnd(node, at + 1);
    const box = range.getBoundingClientRect();
    return [box.left + 1, box.top + box.height / 2];
  });
}"""
