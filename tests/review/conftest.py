import json
from contextlib import contextmanager

import pytest
import spacy
from browsers import HEIGHT, WIDTH, ChromiumWindow, FirefoxWindow, firefox
from reviewing import LocalReview
from tabs import Tab

BROWSERS = ("chromium", "firefox")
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


@pytest.fixture
def review(tmp_path, furnish):
    with LocalReview(furnish(tmp_path), "model", "texts") as review:
        yield review


def letter(sender, recipient, date, text):
    return {"sender": sender, "recipient": recipient, "date": date, "text": text}


LETTERS = {
    "l1": letter("Ann Lee", "Ivo Pell", "1841-03-02", "Papa saw Mr. Crane in York. Zorro came."),
    "l2": letter("Ann Lee", "Ivo Pell", "1843-07", "Papa and Zorro left Ely. Mr. Crane stays."),
    "l3": letter("Ivo Pell", "Ann Lee", "1845", "Diego Vega met Mary Dunn at Ely, then Dunn sang."),
    "l4": letter("Ivo Pell", "Mary Dunn", "1839-01-05", "Ann Lee, Zorro and Mary Dunn know York."),
    "l5": letter("", "", "", "Near the café of Hugh Lee lies York, says Mr. Lee, and Mary agrees."),
}
PEOPLE = "Papa|Crane|Zorro|Diego Vega|Mary Dunn|Dunn|Ann Lee|Hugh Lee|Lee|Mary|Ely"
CAST = {"PER": PEOPLE.split("|"), "LOC": ["York"]}
REGISTER = """id,name,kind,born,died,latitude,longitude
ann,Ann Lee,person,1820,1890,,
hugh,Hugh Lee,person,1790,1860,,
ivo,Ivo Pell,person,1815,1880,,
abel,Abel Crane,person,1800,1870,,
basil,Basil Crane,person,1802,1871,,
york,York,place,,,53.96,-1.08
ely,Ely,place,,,52.4,0.26
"""


@pytest.fixture
def letters(tmp_path, furnish):
    """The arguments that review a correspondence with a register, in `tmp_path`."""
    lines = (json.dumps({"id": name, **fields}) for name, fields in LETTERS.items())
    furnish(tmp_path, {"letters.jsonl": "\n".join(lines)}, CAST)
    (tmp_path / "register.csv").write_text(REGISTER)
    return "model", "texts", "--register", "register.csv"


@pytest.fixture
def linked(tmp_path, letters):
    with LocalReview(tmp_path, *letters) as review:
        review.until_ready("entries")
        yield review


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def firefox_session(downloads):
    with firefox(downloads) as session:
        yield session


@contextmanager
def opening(new_window, downloads):
    windows = []

    def open_tab(review):
        windows.append(new_window(review))
        return Tab(windows[-1], review, downloads)

    yield open_tab
    for window in windows:
        window.close()
    assert [each for window in windows for each in window.trouble] == []


@pytest.fixture
def open_chromium(browser, downloads):
    with browser.new_context(viewport={"width": WIDTH, "height": HEIGHT}) as context:

        def new_window(review):
            return ChromiumWindow(context, review.address, downloads)

        with opening(new_window, downloads) as open_tab:
            yield open_tab


@pytest.fixture
def open_firefox(firefox_session, downloads):
    with opening(lambda _: FirefoxWindow(firefox_session), downloads) as open_tab:
        yield open_tab


@pytest.fixture(params=[pytest.param(each, marks=pytest.mark.slow) for each in BROWSERS])
def open_tab(request):
    return request.getfixturevalue(f"open_{request.param}")
