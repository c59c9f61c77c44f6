"""Telling which legacy code page some bytes are in, where that can be done safely."""

# charset-normalizer (3.5) is not used, because it guesses where it should ask, and a wrong guess
# silently corrupts names. It reads plain text with one "Málaga" in cp1252 as Big5. Held to the code
# pages below, it still reads "Омск" in cp1251 as cp1250, with the same scores as a right guess.

import re

_WESTERN = "áéíóúñü àâçèéêëîïôùûüœæ äöüßé àáâãçéêíóôõúü àèéìòù åäöé æøåé áðéíóúýþæö àçèéíïòóúü"
_LATIN_ALPHABETS = {
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüâîûİ",
}
# The commonest small letters of a script, which make up over half of any ordinary text in it.
_COMMON_LETTERS = {
    "cp1251": "оеаинтсрі",
    "koi8-r": "оеаинтср",
    "cp1253": "αοιετσνηάςί",
    "cp1255": "יוהלארתמב",
    "cp1256": "اليمونرت",
}
_ENOUGH_LETTERS = 60
# What other code pages look like when read as Western: signs and capitals in the middle of words.
_SIGN_IN_WORD = re.compile(
    r"[A-Za-zÀ-ÿ][¡-¬¯-³¶¸¹¼-¿‚ƒ†‡ˆ‰˜][A-Za-zÀ-ÿ]|(?<!\w)[³¹¾¼][a-z]{2}|[a-z]{2}[À-ÖŠŽŒŸ](?![a-z])"
)
_SIGNS_TOGETHER = re.compile("[¢-©¬-¹×÷][¢-©¬-¹×÷À-ÿ]*[¢¤¦¨¬¯¶¸×÷]")
_FOREIGN_RUN = re.compile(rb"[\xc0-\xff]{3,}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")


def guess_code_page(data: bytes) -> str | None:
    """The one code page in which the bytes read as a language, or None."""
    high = len(_HIGH_BYTE.findall(data))
    if 2 * sum(map(len, _FOREIGN_RUN.findall(data))) > high:
        return _other_script(data)
    western = _decode(data, "cp1252")
    if western is not None and (_SIGN_IN_WORD.search(western) or _SIGNS_TOGETHER.search(western)):
        western = None
    if western is not None and _fits(western, _WESTERN):
        return "cp1252"
    # English with names from several countries fits no one alphabet, and may fit one by chance.
    pages = [] if western is None else ["cp1252"]
    for page, alphabets in _LATIN_ALPHABETS.items():
        text = _decode(data, page)
        if text is not None and text != western and _fits(text, alphabets):
            pages.append(page)
    if pages == ["cp1252"] and western and 4 * len(_letters(western)) > len(data):
        return None
    return pages[0] if len(pages) == 1 else None


def _other_script(data: bytes) -> str | None:
    shares = []
    for page, common in _COMMON_LETTERS.items():
        letters = _letters(_decode(data, page) or "")
        if len(letters) >= _ENOUGH_LETTERS:
            shares.append((sum(letter in common for letter in letters) / len(letters), page))
    shares = sorted([*shares, (0.0, ""), (0.0, "")], reverse=True)
    (best, page), (second, _) = shares[:2]
    return page if best >= 0.48 and best - second >= 0.08 else None


def _fits(text: str, alphabets: str) -> bool:
    used = set(_letters(text)) - set("ºªµ")
    return any(used <= set(letters + letters.upper()) for letters in alphabets.split())


def _letters(text: str) -> list[str]:
    return [character for character in text if character > "\x7f" and character.isalpha()]


def _decode(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return None
