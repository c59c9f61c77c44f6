"""The public data sets, as they lie in a data folder, and their parts."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import spacy
from spacy.tokens import Doc

from spacy_nonlocal.formats import read_annotated


@dataclass(frozen=True)
class Part:
    file: str
    documents: tuple[int | None, int | None, int | None] = (None, None, None)  # a slice
    lang: str = "en"
    ignore: tuple[str, ...] = ()


_WIKIGOLD, _BOOKS = "wikigold/wikigold.conll.txt", "books/gold.conll"
PARTS = {
    "train": Part("conll2003/eng.train"),
    "testa": Part("conll2003/eng.testa"),
    "testb": Part("conll2003/eng.testb"),
    "wikigold": Part(_WIKIGOLD),
    "wikigold-dev": Part(_WIKIGOLD, (None, 48, None)),
    "wikigold-test": Part(_WIKIGOLD, (48, None, None)),
    "books": Part(_BOOKS, ignore=("MISC",)),
    "books-dev": Part(_BOOKS, (None, 25, None), ignore=("MISC",)),
    "books-test": Part(_BOOKS, (25, None, None), ignore=("MISC",)),
    "esp-train": Part("conll2002/esp.train", lang="es"),
    "esp-testa": Part("conll2002/esp.testa", lang="es"),
    "esp-testb": Part("conll2002/esp.testb", lang="es"),
    "wnut-train": Part("wnut17/wnut17train.conll"),
    "wnut-dev": Part("wnut17/emerging.dev.conll"),
    "wnut-test": Part("wnut17/emerging.test.annotated"),
    "web-dev": Part("web/dev.conll", ignore=("MISC",)),
}
COLLECTIONS = {"topres19th": "en", "hipe2020-de": "de", "bc5cdr": "en", "voc": "nl", "ener": "en"}
for _name, _lang in COLLECTIONS.items():
    for _part in ("train", "dev", "test"):
        PARTS[f"{_name}-{_part}"] = Part(f"{_name}/{_part}.conll", lang=_lang)


def tenths(training: str = "train") -> list[str]:
    """Three draws from a part: every tenth document from the first, the second and the third."""
    return [training.replace("train", draw) for draw in ("tenth", "tenth2", "tenth3")]


for _whole in ("train", *(f"{name}-train" for name in COLLECTIONS)):
    for _first, _name in enumerate(tenths(_whole)):
        PARTS[_name] = replace(PARTS[_whole], documents=(_first, None, 10))


@cache
def _read(path: Path, lang: str) -> list[Doc]:
    return [doc for _, doc in read_annotated([path], spacy.blank(lang))]


def gold_docs(data: Path, name: str) -> list[Doc]:
    part = PARTS[name]
    return _read(data / part.file, part.lang)[slice(*part.documents)]
