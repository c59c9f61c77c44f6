"""The names in a zip file, which older programs write in the code page of their own computer."""

import codecs
import re
import struct
import unicodedata
import zlib
from collections.abc import Callable, Iterable
from zipfile import ZipInfo

_IN_UTF8, _UNICODE_PATH = 0x800, 0x7075
# Windows writes texts in the first of each pair, and the names in zip files in the second.
_FOR_NAMES = {
    "cp1250": "cp852", "cp1251": "cp866", "koi8-r": "cp866", "cp1252": "cp850", "cp1253": "cp737",
    "cp1254": "cp857", "cp1255": "cp862", "cp1256": "cp720", "cp1257": "cp775",
}  # fmt: skip
_WESTERN = "áàâãäåæçéèêëíìîïñóòôõöøúùûüÿß"
_CENTRAL = "ąćęłńóśźżáčďéěíňřšťúůýžäĺľôŕöőüűđăâîşţ"
_WORD = re.compile(r"[^\W\d_]+")
_SIGNS = "№–—’«»°§£"


def entry_names(entries: list[ZipInfo], encoding: str | None) -> tuple[list[str], str | None]:
    """The names, and the code page if it had to be guessed."""
    found = [_stated_name(entry) for entry in entries]
    legacy = [name for name in found if isinstance(name, bytes)]
    page, guessed = _code_page(b"/".join(legacy), encoding) if legacy else ("cp437", False)
    names = (name if isinstance(name, str) else name.decode(page) for name in found)
    # Only now, since a backslash may be half of a Japanese character.
    return [n.replace("\\", "/").removeprefix("./") for n in names], page if guessed else None


def _stated_name(entry: ZipInfo) -> str | bytes:
    if entry.flag_bits & _IN_UTF8:
        return entry.filename
    name, extra = entry.orig_filename.partition("\0")[0].encode("cp437"), entry.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == _UNICODE_PATH and extra[5:9] == struct.pack("<I", zlib.crc32(name)):
            name = extra[9 : 4 + size] or name
        extra = extra[4 + size :]
    return _decoded(name, "utf-8") or name or ""  # macOS writes UTF-8 without saying so


def _code_page(data: bytes, encoding: str | None) -> tuple[str, bool]:
    if encoding and _decoded(b"a/", encoding) == "a/":
        given = codecs.lookup(encoding).name
        # The option may be meant for what is in the files, and not for their names.
        for page in (_FOR_NAMES.get(given, given), given):
            text = _decoded(data, page)
            if text and _PAGES.get(page, _are_words)(text):
                return page, False
        if given not in _FOR_NAMES and _decoded(data, given):
            return given, False
    fitting = (
        page for page, fits in _PAGES.items() if (text := _decoded(data, page)) and fits(text)
    )
    found = next(fitting, None)
    return found or "cp437", found != "cp437"


def _decoded(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeError:
        return None


def _foreign_words(text: str) -> Iterable[str]:
    return (word for word in _WORD.findall(text) if not word.isascii())


def _are_words(text: str) -> bool:
    """Bytes in the wrong code page give signs, and capitals in the middle of words."""
    inside = re.search(rf"[^\W\d_][{_SIGNS.replace('’', '').replace('–', '')}]+[^\W\d_]", text)
    letters = all(c.isascii() or c.isalpha() or c in _SIGNS for c in text)
    mixed = any(
        sum(a.islower() and b.isupper() for a, b in zip(word, word[1:])) > len(word) // 8
        for word in _foreign_words(text)
    )
    return letters and not inside and not mixed and any(_foreign_words(text))


def _latin(alphabet: str) -> Callable[[str], bool]:
    return lambda text: (
        _are_words(text)
        and all(
            all(c.isascii() or c.lower() in alphabet for c in word)
            and len(word) < 2 + 4 * sum(map(str.isascii, word))
            for word in _foreign_words(text)
        )
    )


def _alphabet(letters: str) -> Callable[[str], bool]:
    word = re.compile(f"(?i)[{letters}]+")
    return lambda text: _are_words(text) and all(map(word.fullmatch, _foreign_words(text)))


def _script(names: tuple[str, ...], common: str) -> Callable[[str], bool]:
    """`common` is an encoding that holds only the everyday characters."""
    return lambda text: all(
        c.isascii()
        or (unicodedata.name(c, "").startswith(names) and len(c.encode(common, "ignore")) == 2)
        for c in text
    )


_PUNCTUATION = ("IDEOGRAPHIC", "FULLWIDTH", "LEFT", "RIGHT")
# The first in which the names read as words is taken. The zip format's own is cp437.
_PAGES = {
    "cp437": _latin(_WESTERN),
    "cp850": _latin(_WESTERN),
    "cp852": _latin(_CENTRAL),
    "cp1252": _latin(_WESTERN),
    "cp866": _alphabet("а-яёєїў"),
    "cp932": _script(("CJK", "HIRAGANA", "KATAKANA", *_PUNCTUATION), "shift_jis"),
    "cp1251": _alphabet("а-яёєіїў"),
    "cp949": _script(("HANGUL SYLLABLE",), "euc_kr"),
    "gbk": _script(("CJK", *_PUNCTUATION), "gb2312"),
    "cp950": _script(("CJK", *_PUNCTUATION), "big5"),
    "cp737": _alphabet("α-ωάέήίόύώϊϋ"),
}
