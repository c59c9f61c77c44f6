"""The review's page, as someone with a keyboard and a mouse uses it."""

import time

# The innermost of the visible elements that match and hold the text.
_FIND = """(selector, text) => [...document.querySelectorAll(selector)].filter(
  (each) => each.checkVisibility() && `${each.ariaLabel} ${each.textContent}`.includes(text))"""
_MIDDLE = f"""(selector, text) => {{
  const found = ({_FIND})(selector, text)[0];
  if (!found) return null;
  found.scrollIntoView({{ block: "nearest" }});
  const box = found.getClientRects()[0];
  return [box.left + box.width / 2, box.top + box.height / 2];
}}"""
_ENDS_OF = """(words) => {
  const nodes = document.createTreeWalker(document.querySelector("article"), NodeFilter.SHOW_TEXT);
  while (!nodes.nextNode().data.includes(words));
  const node = nodes.currentNode, start = node.data.indexOf(words);
  return [start, start + words.length - 1].map((at) => {
    const range = new Range();
    range.setStart(node, at);
    range.setEnd(node, at + 1);
    const box = range.getBoundingClientRect();
    return [box.left + 2, box.top + box.height / 2];
  });
}"""
# Events that an action has queued, such as a change of address, come before the timer.
_IS_IDLE = """() => new Promise((done) => setTimeout(() => done(
  document.body?.ariaBusy === "false" && !document.querySelector("[aria-busy=true]")), 15))"""


class Tab:
    def __init__(self, window, review, downloads):
        self.window, self.review, self._downloads = window, review, downloads
        window.visit(review.address)
        self.settle()

    def until(self, condition, what):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline, (
                what,
                self.window.run("() => document.body.innerText"),
            )
            time.sleep(0.02)
        return found

    def settle(self):
        self.until(lambda: self.window.run(_IS_IDLE), "still busy")

    def texts(self, selector, text=""):
        each_text = f"(...all) => ({_FIND})(...all).map((each) => each.textContent)"
        return self.window.run(each_text, selector, text)

    def shows(self, selector, text=""):
        self.until(lambda: self.texts(selector, text), f"no {selector} with {text!r}")
        self.settle()

    @property
    def heading(self):
        return self.texts("main h2")[0]

    @property
    def address(self):
        return self.window.run("() => location.href")

    def press(self, *keys):
        for key in keys:
            self.window.press(key)
            self.settle()

    def reply(self, text):
        """Type over what a dialog offers."""
        self.shows("dialog input")
        self.window.type(text)
        self.settle()
        self.press("Enter")

    def click(self, selector, text="", times=1):
        point = self.until(
            lambda: self.window.run(_MIDDLE, selector, text), f"no {text!r} to click"
        )
        self.window.click(point, times, self.settle)
        self.settle()

    def tab_to(self, text):
        focused = (
            "() => { const it = document.activeElement; return it.ariaLabel ?? it.textContent }"
        )
        for _ in range(150):
            self.window.press("Tab")
            if self.window.run(focused).strip().startswith(text):
                return
        raise AssertionError(f"Tab never reaches {text!r}")

    def go(self, view):
        self.window.run("(view) => { location.hash = `#/${view}` }", view)
        self.settle()

    def search(self, words):
        self.press("/")
        self.window.type(words)
        self.press("Enter")

    def find_name(self, name):
        self.search(name)
        self.click(".found-names a", name)
        self.shows(".question h2", name)

    def open_entry(self, name):
        self.search(name)
        self.click(".found-entries a", name)
        self.shows(".sheet h2", name)

    def drag_over(self, words, beyond=0):
        """From inside the first letter to inside the last, or some pixels further."""
        start, (x, y) = self.window.run(_ENDS_OF, words)
        self.window.drag(start, (x + beyond, y))
        self.settle()

    def export(self, name):
        path = self._downloads / name
        path.unlink(missing_ok=True)
        self.go("export")
        self.click(".download", name)
        self.until(lambda: self.texts("body") and path.exists() and path.stat().st_size, "no file")
        return path
