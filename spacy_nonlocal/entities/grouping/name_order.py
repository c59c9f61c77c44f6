"""Which part of a person's name is the surname."""

import re
from collections.abc import Container, Sequence

from spacy_nonlocal.entities.grouping.given_names import (
    GIVEN_NAMES,
    given_names_by_language,
    is_given_name,
)
from spacy_nonlocal.entities.grouping.inflection import base_forms

PARTICLE = re.compile(
    r"d[aeiou]|de[lnrs]|dell[aeo]|degli|d[ao]s|l[ae]|l[ao]s|te[nr]?|van|vo[mn]|zu[mr]?|a[fv]|of|the"
    r"|[vy]|фон|де|ван"
)
SAINT = re.compile(r"st|saint")

_CHINESE = re.compile(
    "wang|li|zhang|liu|chen|yang|huang|zhao|wu|zhou|xu|sun|ma|zhu|hu|guo|he|gao|lin|luo|zheng|liang"
    "|xie|song|tang|han|feng|deng|cao|peng|zeng|xiao|tian|dong|yuan|pan|yu|jiang|cai|du|ye|cheng|su"
    "|wei|lu|ding|ren|shen|yao|cui|zhong|tan|fan|jin|shi|liao|jia|xia|fu|fang|bai|zou|meng|qin|qiu"
    "|mao|xi|wen|kong|qian|kang|yan|gu"
)
_PINYIN = re.compile(
    r"(?:(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw])?(?:[iu]?(?:a[io]?|ang?)|e[ir]?|eng?|i[eu]?|ing?|i?ong"
    r"|ou?|u[eion]?)){1,2}"
)
_KOREAN = re.compile(
    "kim|lee|park|pak|choi|jung|chung|kang|cho|yoon|jang|lim|shin|kwon|ban|moon|roh"
)
_KOREAN_GIVEN = re.compile(
    "(?:dae|jae|tae|jung|jong|sung|seung|young|yong|hyun|kyung|min|ji|jin|soo|su|hee|ho|il|un|in|ki"
    "|woo|hye|eun|geun|sang|dong|chul|moon|joon|jun|won|moo){2}"
)
_VIETNAMESE = re.compile(
    "nguyen|tran|le|pham|hoang|huynh|phan|vu|vo|[dđ](ang|o|inh|uong)|bui|ho|ngo"
)
_VIETNAMESE_MIDDLE = re.compile(
    "van|thi|huu|[dđ](uc|inh)|minh|ngoc|quang|xuan|chi|thanh|cong|nguyen"
)
_PATRONYMIC = re.compile(r".+(?:[ое]вич|[ое]вн|ичн)(?:[аеуы]|ем|ои)?")


def has_surname_first(words: Sequence[str], languages: Container[str] = ()) -> bool:
    """As Chinese, Korean, Vietnamese and Hungarian names have, and Russian ones in lists."""
    if not 1 < len(words) < 5:
        return False
    first, rest = words[0], "".join(words[1:])
    if len(words) > 2 and _VIETNAMESE.fullmatch(first) and _VIETNAMESE_MIDDLE.fullmatch(words[1]):
        return True
    if _KOREAN.fullmatch(first) and _KOREAN_GIVEN.fullmatch(rest):
        return True
    if _CHINESE.fullmatch(first) and _PINYIN.fullmatch(rest):
        return rest not in GIVEN_NAMES
    if len(words) == 3 and is_patronymic(words[2]):
        return not is_patronymic(words[1]) and not is_given_name(first) and len(first) > 1
    if len(first) > 2 and not first.isascii() and len(words) > 2 and len(rest) == len(words) - 1:
        return True  # Чехов А. П.
    if "hu" in languages and len(first) > 1:
        given = given_names_by_language()["hu"]
        return any(word in given for word in (words[-1], *base_forms(words[-1], ["hu"])))
    return False


def has_two_surnames(words: Sequence[str], languages: Container[str]) -> bool:
    """As Spanish names have, after a Spanish given name."""
    if len(words) < 3 or "es" not in languages or len(words[-2]) == 1:
        return False
    given = given_names_by_language()["es"]
    return words[0] in given and words[-2] not in given and words[-2] not in GIVEN_NAMES


def is_patronymic(word: str) -> bool:
    return bool(_PATRONYMIC.fullmatch(word))
