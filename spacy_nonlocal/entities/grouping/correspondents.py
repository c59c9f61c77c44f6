"""What a document's metadata tells about the people in it."""

import re
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.personal_names import WrittenName, parse_name
from spacy_nonlocal.entities.grouping.roles import role_of
from spacy_nonlocal.formats.metadata import Metadata, Named

_NOBODY = {"unknown", "unidentified", "anonymous", "anon", "unbekannt", "inconnu", "desconocido"}
_DOUBTS = re.compile(r"[\[\]?]|\(.*\)|<.*>|,? *\d{3,4} ?[-–].*")


class Correspondents(NamedTuple):
    senders: tuple[WrittenName, ...] = ()
    recipients: tuple[WrittenName, ...] = ()
    year: int | None = None

    @classmethod
    def of(cls, metadata: Metadata, languages: tuple[str, ...]) -> "Correspondents":
        when = metadata.when
        is_dated = when and when.latest.year - when.earliest.year < 2
        return cls(
            _names(metadata.senders, languages),
            _names(metadata.recipients, languages),
            when.earliest.year if when and is_dated else None,
        )

    @property
    def both(self) -> tuple[WrittenName, ...]:
        return self.senders + self.recipients


def _names(named: tuple[Named, ...], languages: tuple[str, ...]) -> tuple[WrittenName, ...]:
    # Catalogues bracket what they have inferred, and add dates of life.
    texts = (_DOUBTS.sub("", each.name).strip(" ,") for each in named)
    names = (parse_name(text, "", languages) for text in texts if text and not role_of(text))
    return tuple(each for each in names if _NOBODY.isdisjoint(each.name.words))
