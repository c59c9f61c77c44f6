"""What the search page reads: the names, and the position of every word, in small files.

assets/site/words.js must find and fold words as this does.
"""

import re
import unicodedata
from array import array
from collections import defaultdict
from functools import cache

from spacy_nonlocal.reports.site.edition import Edition
from spacy_nonlocal.reports.site.folder import SiteFolder

_SHARD = 40_000  # positions, or about 150 kB
# Thai, Lao, Burmese, Khmer, Japanese and Chinese have no spaces, so each letter counts as a word.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
    "\U00020000-\U0003ffff"
)
_UNSEEN = "\u00ad\u200c\u200d\u2060"
# Accents, and the vowel signs that Hebrew and Arabic may leave out.
_IGNORED = re.compile(f"[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f{_UNSEEN}]")
_PLAIN = str.maketrans(dict(zip("ßςæœøłđı", ["ss", "σ", "ae", "oe", "o", "l", "d", "i"])))


def write_search(folder: SiteFolder, edition: Edition) -> None:
    positions: dict[str, array[int]] = defaultdict(lambda: array("I"))
    folded = cache(_folded)
    parts, position = [], 0
    for text in edition.texts:
        for number, part in enumerate(text.parts):
            title = f"{text.title}, part {number + 1}" if len(text.parts) > 1 else text.title
            parts.append([position, part.address, title, text.date_beside_title])
            for start, end in part.paragraphs:
                for word in map(folded, _word_pattern().findall(text.text, start, end)):
                    if word:
                        positions[word].append(position)
                        position += 1
            position += 1  # so that no phrase runs from one page into the next
    firsts = _write_shards(folder, positions)
    folder.write_json("search/texts.json", {"parts": parts, "shards": firsts})
    names = []
    for each in edition.entries:
        entry = each.entry
        forms = [entry.name, *entry.variants, *(entry.registered.names if entry.registered else ())]
        about = ", ".join(filter(None, [each.section.one, each.gloss]))
        names.append([each.address, about, each.count, *dict.fromkeys(forms)])
    folder.write_json("search/names.json", names)
    folder.write_page("search.html", "search")


def _write_shards(folder: SiteFolder, positions: "dict[str, array[int]]") -> list[str]:
    """Runs of the alphabet, so that words with one beginning are together. Gives their firsts."""
    shards: list[list[str]] = []
    size = _SHARD
    for word in sorted(positions, key=lambda word: word.encode("utf-16-be")):  # as JavaScript does
        weight = len(positions[word]) + 4
        if size + weight > _SHARD:
            shards.append([])
            size = 0
        shards[-1].append(word)
        size += weight
    for number, words in enumerate(shards):
        gaps = [[word, _gaps(positions[word])] for word in words]
        folder.write_json(f"search/words-{number}.json", gaps)
    return [words[0] for words in shards]


def _gaps(positions: "array[int]") -> list[int]:
    return [later - earlier for earlier, later in zip([0, *positions], positions)]


@cache
def _word_pattern() -> re.Pattern[str]:
    marks = [chr(n) for n in range(0x20000) if unicodedata.category(chr(n)).startswith("M")]
    letter, mark = rf"[^\W_{_UNSPACED}]", f"[{''.join(marks)}{_UNSEEN}]"
    # The look ahead spares plain text the long list of marks.
    more = rf"(?=[^\0-\x7f]){mark}"
    return re.compile(rf"{letter}+(?:{more}{letter}*)*|[^\W_](?:{more})*")


def _folded(word: str) -> str:
    return _IGNORED.sub("", unicodedata.normalize("NFKD", word).lower()).translate(_PLAIN)
