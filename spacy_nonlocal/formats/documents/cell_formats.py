"""A number or a date as a spreadsheet shows it, by the cell's format (ECMA-376, part 1, 18.8.31).

openpyxl gives a cell's format but does not apply it.
"""

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

_TOKEN = re.compile(
    r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general|am/pm|a/p|y+|m+|d+|h+|s+|e[+-])|.', re.DOTALL
)
_DIGITS = ("0", "#", "?")
# Each reader's own computer decides how these look.
_OF_THE_SYSTEM = re.compile(r"(?i)mm-dd-yy$|m/d/yy h:mm$|\[\$-(F800|F400|x-sys\w+)\]")
_LOCALE = re.compile(r"\[\$[^\]-]*-(?:([0-9A-Fa-f]{3,8})|([a-z]{2})[-\w,]*)\]")
_LANGUAGES = {7: "de", 9: "en", 10: "es", 12: "fr", 16: "it", 19: "nl", 22: "pt"}
_MONTHS = {
    "en": "January February March April May June July August September October November December",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
    "dicembre",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
    "pt": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro "
    "dezembro",
}
_DAYS = {
    "en": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "de": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "es": "lunes martes miércoles jueves viernes sábado domingo",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "it": "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "pt": "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
}
_LONGEST = 255  # Excel's own limit
_EXACT = Context(prec=1500, rounding=ROUND_HALF_UP)


def formatted(value: object, code: str) -> str | None:
    """None if the format changes nothing, or is one of the rare kinds that are not applied."""
    if code in ("General", "@") or len(code) > _LONGEST or _OF_THE_SYSTEM.match(code):
        return None
    sections = _sections(code)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date(1899, 12, 31), value)
    if isinstance(value, datetime.date):
        if not isinstance(value, datetime.datetime):
            value = datetime.datetime.combine(value, datetime.time())
        return _date(value, sections[0], _language(code))
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        return None
    if re.search(r"\[[<>=]", code):
        return None
    own = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    text = _number(Decimal(f"{abs(value):.15g}"), sections[own])
    return f"-{text}" if value < 0 and not own and re.search("[1-9]", text or "") else text


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[list[str]]:
    """The formats for positive numbers, negative ones and zero."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _language(code: str) -> str:
    locale = _LOCALE.search(code)
    if not locale:
        return "en"
    return locale[2] or _LANGUAGES.get(int(locale[1], 16) & 0x3FF, "")


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    return {'"': token[1:-1], "\\": token[1:], "_": " ", "*": ""}.get(token[0], token)


def _date(value: datetime.datetime, tokens: list[str], language: str) -> str | None:
    codes = [token.lower() for token in tokens]
    parts = [at for at, code in enumerate(codes) if code[0] in "ymdhs"]
    if not parts or "0" in codes:
        return None
    twelve = "am/pm" in codes or "a/p" in codes
    shown = [*map(_literal, tokens)]
    for before, at, after in zip([parts[0], *parts], parts, [*parts[1:], parts[-1]]):
        letter, size = codes[at][0], len(codes[at])
        if letter in "md" and size > 2:
            if language not in _MONTHS or (size == 3 and language != "en"):
                return None
            names, index = (_MONTHS, value.month - 1) if letter == "m" else (_DAYS, value.weekday())
            shown[at] = names[language].split()[index][: {3: 3, 5: 1}.get(size)]
            continue
        minutes = codes[before][0] == "h" or codes[after][0] == "s"
        number = {
            "y": value.year if size > 2 else value.year % 100,
            "m": value.minute if minutes else value.month,
            "d": value.day,
            "h": (value.hour % 12 or 12) if twelve else value.hour,
            "s": value.second,
        }[letter]
        shown[at] = f"{number:02}" if size > 1 or letter == "y" else str(number)
    for at, code in enumerate(codes):
        if code in ("am/pm", "a/p"):
            shown[at] = tokens[at].split("/")[value.hour >= 12]
    return "".join(shown).strip()


def _number(value: Decimal, tokens: list[str]) -> str | None:
    if any(token.lower() in ("e+", "e-", "@") for token in tokens) or re.search(
        r"\?/", "".join(tokens)
    ):
        return None
    shown = [f"{value:f}" if token.lower() == "general" else _literal(token) for token in tokens]
    places = [at for at, token in enumerate(tokens) if token in _DIGITS]
    if places:
        point = tokens.index(".") if "." in tokens else len(tokens)
        commas = [at for at, token in enumerate(tokens) if token == "," and at > places[0]]
        whole_places = [at for at in places if at < point]
        scaling = sum(at > places[-1] for at in commas)
        value = value.scaleb(2 * tokens.count("%") - 3 * scaling)
        decimals = len(places) - len(whole_places)
        rounded = value.quantize(Decimal(1).scaleb(-decimals), context=_EXACT)
        whole, _, fraction = f"{rounded:f}".partition(".")
        for at in commas:
            shown[at] = ""
        fraction = fraction.rstrip("0")
        for index, at in enumerate(places[len(whole_places) :]):
            shown[at] = fraction[index : index + 1] or tokens[at].strip("#?")
        grouped = len(commas) > scaling
        _fill_whole(shown, tokens, whole_places or [point], whole.lstrip("0"), grouped)
    return "".join(shown).strip()


def _fill_whole(
    shown: list[str], tokens: list[str], places: list[int], digits: str, grouped: bool
) -> None:
    """Digits fill their places from the right, and the first place takes all that are over."""
    zeros = [index for index, at in enumerate(places) if tokens[at] == "0"]
    digits = digits.zfill(len(places) - zeros[0] if zeros else 0)
    pieces = [d + "," * (grouped and n > 0 and n % 3 == 0) for n, d in enumerate(digits[::-1])]
    for index, at in enumerate(reversed(places)):
        taken = pieces[index:] if at == places[0] else pieces[index : index + 1]
        shown[at] = "".join(reversed(taken)) + "." * (tokens[at] == ".")
