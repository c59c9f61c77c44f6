"""The ways in which one name is spelt by people who have only heard it: Kafka and Kaffka."""

import re
from functools import lru_cache

_LETTERS = {
    **str.maketrans("абвгдезиіклмнопрстуфыэєјљњћђøæłđ", "abvgdeziiklmnoprstufieeilncdoald", "ъь"),
    **str.maketrans({"ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch"}),
    **str.maketrans({"ю": "iu", "я": "ia"}),
}
_ALIKE = [
    (re.compile(pattern, re.MULTILINE), letters)
    for pattern, letters in (
        ("(?<=[aou])e(?=.)", ""),  # Mueller
        ("ph", "f"),
        ("th|dt|(?<=[^aeiou\n])d$", "t"),
        ("[yj]", "i"),
        ("w|(?<=[oe])ff$", "v"),
        ("x", "ks"),
        ("ck|c(?![eih])", "k"),
        ("tz", "z"),
        ("z", "s"),
        (r"(.)(?=\1)", ""),
    )
]


@lru_cache(maxsize=65536)
def spelling_key(word: str) -> str:
    """What the usual spellings of a folded word have in common, in Latin or Cyrillic letters."""
    return "\n".join(spelling_keys([word]))


def spelling_keys(words: list[str]) -> list[str]:
    """Many at once, which is far quicker. None may hold a line break."""
    text = "\n".join(words).translate(_LETTERS)
    for pattern, letters in _ALIKE:
        text = pattern.sub(letters, text)
    return text.split("\n")
