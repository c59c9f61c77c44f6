"""The ways in which one name is spelt by people who have only heard it: Kafka and Kaffka."""

import re
from functools import lru_cache

_LETTERS = {
    **str.maketrans("абвгдезиіклмнопрстуфыэєјљњћђøæłđ", "abvgdeziiklmnoprstufieeilncdoald", "ъь"),
    **str.maketrans({"ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch"}),
    **str.maketrans({"ю": "iu", "я": "ia"}),
}
_ALIKE = [
    (re.compile(pattern), letters)
    for pattern, letters in (
        ("(?<=[aou])e(?=.)", ""),  # Mueller
        ("ph", "f"),
        ("th|dt|(?<=[^aeiou])d$", "t"),
        ("[yj]", "i"),
        ("w|(?<=[oe])ff$", "v"),
        ("x", "ks"),
        ("ck|c(?![eih])", "k"),
        ("tz", "z"),
        ("z", "s"),
        (r"(.)\1+", r"\1"),
    )
]


@lru_cache(maxsize=65536)
def spelling_key(word: str) -> str:
    """What the usual spellings of a folded word have in common, in Latin or Cyrillic letters."""
    word = word.translate(_LETTERS)
    for pattern, letters in _ALIKE:
        word = pattern.sub(letters, word)
    return word
