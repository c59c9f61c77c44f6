"""Chromium and Firefox behind the same few methods, so that one test drives either."""

import shutil
import socket
from contextlib import contextmanager

import pytest

WIDTH, HEIGHT = 1280, 760


class ChromiumWindow:
    """Any error, dialog or request to another server is kept in `trouble`."""

    def __init__(self, context, address, downloads):
        self.page = page = context.new_page()
        self.trouble = trouble = []
        own = address.partition("?")[0]
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda line: "status of 40" in line.text or trouble.append(line.text))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: own in sent.url or trouble.append(sent.url))
        page.on("download", lambda file: _save_whole(file, downloads))
        self.visit, self.reload, self.back = page.goto, page.reload, page.go_back
        self.press, self.type = page.keyboard.press, page.keyboard.type

    def run(self, function, *arguments):
        return self.page.evaluate(f"(all) => ({function})(...all)", list(arguments))

    def click(self, point, times=1, pause=lambda: None):
        self.page.mouse.move(*point)
        for count in range(1, times + 1):
            self.page.mouse.down(click_count=count)
            self.page.mouse.up(click_count=count)
            pause()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def close(self):
        self.page.close()


def _save_whole(download, folder):
    download.save_as(part := folder / "download.part")
    part.replace(folder / download.suggested_filename)


class FirefoxWindow:
    def __init__(self, session):
        self._session, self._first = session, session.window_handles[0]
        session.switch_to_window(self._first)
        self._handle = session.open("tab")["handle"]
        self.trouble = []

    @property
    def _own(self):
        if self._session.current_window_handle != self._handle:
            self._session.switch_to_window(self._handle)
        return self._session

    def visit(self, address):
        self._own.navigate(address)

    def reload(self):
        self._own.refresh()

    def back(self):
        self._own.go_back()

    def run(self, function, *arguments):
        script = f"return ({function})(...arguments)"
        return self._own.execute_script(script, list(arguments), sandbox=None)

    def press(self, key):
        from marionette_driver.keys import Keys

        name = "RETURN" if key == "Enter" else key.upper().replace("ARROW", "ARROW_")
        self.type(key if len(key) == 1 else getattr(Keys, name))

    def type(self, text):
        self._own.actions.sequence("key", "keys").send_keys(text).perform()

    def _mouse(self, point):
        mouse = self._own.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        return mouse.pointer_move(*map(int, point))

    def click(self, point, times=1, pause=None):
        mouse = self._mouse(point).click()
        for _ in range(times - 1):
            mouse.pause(200).click()
        mouse.perform()
        self._own.actions.release()  # or the next click would count as a further one

    def drag(self, start, end):
        mouse = self._mouse(start).pointer_down()
        mouse.pointer_move(*map(int, end), duration=80).pointer_up().perform()

    def close(self):
        self._own.close()
        self._session.switch_to_window(self._first)


@contextmanager
def firefox(folder):
    """Playwright drives only its own build of Firefox, so Mozilla's Marionette does it."""
    executable = shutil.which("firefox-esr") or shutil.which("firefox")
    if executable is None:
        pytest.skip("no Firefox on PATH")
    from marionette_driver.marionette import Marionette

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    settings["browser.download.alwaysOpenPanel"] = False
    log = str(folder / "firefox.log")
    session = Marionette(bin=executable, port=port, headless=True, gecko_log=log, prefs=settings)
    try:
        session.start_session()
        session.set_window_rect(width=WIDTH, height=HEIGHT + 90)
        yield session
    finally:
        session.cleanup()
