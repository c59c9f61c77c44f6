"""What a document says of itself. This is kept among its fields, so that it is saved with them.

Every value is text. Semicolons part several names, and their refs, which are in the same order.
"""

import datetime
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain, repeat
from typing import Any, NamedTuple

from spacy_nonlocal.formats.dates import DateRange, is_ambiguous, parse_date
from spacy_nonlocal.formats.report import Reading, shown

ROLES = ("sender", "recipient", "place")
KEYS = ("title", "date", *ROLES)
ALL_KEYS = (*KEYS, *(f"{role}_ref" for role in ROLES))
# Other names of a field, best first, in lower case and with nothing between their words.
_SYNONYMS = {
    "title": "titel titre titolo título",
    "date": "datesent sentdate datewritten letterdate datum fecha",
    "sender": "senders sentby absender expéditeur mittente remitente afzender",
    "recipient": "recipients addressee addressees receiver sentto empfänger destinataire "
    "destinatario ontvanger",
    "place": "placeofwriting placewritten placesent ort lieu luogo lugar plaats",
}
# These may mean anything, unless a record has both `from` and `to`, and both hold names.
_OF_MESSAGES = {"sender": "from", "recipient": "to", "title": "subject"}
# Annotation tools keep the columns that they were given in an object of their own.
_HOLDERS = ("meta", "metadata", "data")
_NO_VALUE = re.compile(r"(?i)nan|null|none|n/a|-*")


class Named(NamedTuple):
    """A sender, recipient or place. `ref` is what the source points to for it, with no #."""

    name: str
    ref: str = ""


class Metadata(NamedTuple):
    title: str = ""
    date: str = ""  # as `DateRange.text`, or as it was written if that cannot be read
    senders: tuple[Named, ...] = ()
    recipients: tuple[Named, ...] = ()
    places: tuple[Named, ...] = ()

    @classmethod
    def of(cls, fields: Mapping[Any, Any]) -> "Metadata":
        """From a record's fields, or from a Doc's `user_data`."""
        values = _values(fields)
        if not values:
            return cls()
        named = (_named(values.get(role, ""), values.get(f"{role}_ref", "")) for role in ROLES)
        date = values.get("date", "")
        parsed = parse_date(date)
        return cls(values.get("title", ""), parsed.text if parsed else date, *named)

    @property
    def when(self) -> DateRange | None:
        return parse_date(self.date)

    def fields(self) -> dict[str, str]:
        """For a record's fields, or a Doc's `user_data`. What is not known is left out."""
        fields = {"title": self.title, "date": self.date}
        refs = {}
        for role, named in zip(ROLES, (self.senders, self.recipients, self.places)):
            fields[role] = _joined(each.name for each in named)
            refs[f"{role}_ref"] = _joined(each.ref for each in named)
        return {key: value for key, value in (fields | refs).items() if value.strip("; ")}


def complete_fields(fields: dict[str, Any], text: str, place: str, reading: Reading) -> None:
    """Add what the fields say under other names. Those that are there stay as they are."""
    metadata = Metadata.of(fields)
    if metadata.date and metadata.when is None:
        place = f"{place}: {shown(metadata.date)}"
        if is_ambiguous(metadata.date):
            reading.warn("an ambiguous date was kept as text; write it as 1850-04-03", place)
        else:
            reading.note("a date that was not understood was kept as text", place)
    for key, value in metadata.fields().items():
        if value != text:
            fields.setdefault(key, value)


def _values(fields: Mapping[Any, Any]) -> dict[str, str]:
    values: dict[str, str] = {}
    for holder in (fields, *map(fields.get, _HOLDERS)):
        if not isinstance(holder, Mapping):
            continue
        found = _fields_for(tuple(name for name in holder if isinstance(name, str)))
        given = {
            key: next(filter(None, (_as_text(holder[name], key) for name in names)), "")
            for key, names in found.items()
        }
        if "from" in given and "to" in given and _are_names(given["from"], given["to"]):
            for key, name in _OF_MESSAGES.items():
                given[key] = given.get(key) or given.get(name, "")
        values = {key: given[key] for key in ALL_KEYS if given.get(key)} | values
    return values


@lru_cache(maxsize=256)
def _fields_for(names: tuple[str, ...]) -> dict[str, list[str]]:
    """For each key, the fields that may hold it, best first."""
    plain = {name: _plain(name) for name in names}
    found = {}
    for key in (*ALL_KEYS, *_OF_MESSAGES.values()):
        spellings = [_plain(key), *_SYNONYMS.get(key, "").split()]
        like = [name for spelling in spellings for name in names if plain[name] == spelling]
        if like:
            found[key] = sorted(like, key=lambda name: name != key)
    return found


def _plain(name: str) -> str:
    """Catalogues put the name of a standard first, as in dc:title."""
    return re.sub(r"^dc(terms)?[:._]|\(s\)|[\W_]", "", name.strip().lower())


def _are_names(*values: str) -> bool:
    """Not offsets, dates or the codes of languages. One of the two may be missing."""
    return all(
        re.search(r"[^\W\d_]", value)
        and not re.fullmatch(r"[a-z]{2,3}([-_][A-Z]\w+)?", value)
        and not (parse_date(value) or is_ambiguous(value))
        for value in values
        if value
    )


def _as_text(value: Any, key: str) -> str:
    if isinstance(value, list | tuple) and key not in ("title", "date"):
        return _joined(each for each in value if isinstance(each, str))
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # a data frame makes floats of a column of years with a gap in it
    if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
        return ""
    # Half of a surrogate pair, which JSON can hold, cannot be saved with a Doc.
    text = " ".join(re.sub("[\ud800-\udfff]", "\ufffd", str(value)).split())
    return "" if _NO_VALUE.fullmatch(text) else text


def _named(names: str, refs: str) -> tuple[Named, ...]:
    if not names and not refs:
        return ()
    pairs = zip(names.split(";"), chain(refs.split(";"), repeat("")))
    named = (Named(name.strip(), ref.strip().removeprefix("#")) for name, ref in pairs)
    return tuple(each for each in named if any(each))


def _joined(values: Iterable[str]) -> str:
    return "; ".join(value.replace(";", ",") for value in values).strip()
