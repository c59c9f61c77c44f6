"""What the columns of a register are called, and what it calls the kinds of its entries."""

import re
from collections.abc import Iterable

from spacy_nonlocal.mentions import Kind, kind_of
from spacy_nonlocal.recogniser.text.spelling import unaccented

# Each is matched against a header in lower case, with no accents and nothing between its words.
_PERSON = "pers(on(ne|a|en)?)?|people"
_PLACE = "places?|orte?s?|lieux?|lugar|luogo|plaats|town|city|toponym|location"
_BODY = "org(ani[sz]ations?)?|institution|body|korperschaft"
_NAME = "names?|namen|noms?|nombres?|nom[ei]|naam|namn|navn|имя|название"
_OTHER = (
    "other|alt(ernat(e|ive?))?|variants?|andere|weitere|autres?|otros|altri|maiden|birth|married"
    "|geburts|former|historical|old|nick|pen|pet|spitz|short"
)
_COLUMNS = {
    "id": rf"(xml|new|entry|record|register|entity|kb|{_PERSON}|{_PLACE}|{_BODY})?"
    "(id|identifier|key|ref|uri)|kennung|identifiant|sigle",
    "name": rf"(full|preferred|pref|display|standard|main|canonical|authori[sz]ed|{_PERSON}"
    rf"|{_PLACE}|{_BODY})?({_NAME})|nomcomplet|nombrecompleto",
    "label": "(item|pref(erred)?)?label|heading|lemma|entity|entry|ansetzung(sform)?|bezeichnung",
    "person": _PERSON,
    "place": _PLACE,
    "body": _BODY,
    "others": rf"(({_OTHER})({_NAME}|labels?|spellings?|forms?)|(name(ns)?)?variant(s|e[ns]?|i)?"
    r"|alias(es)?|aka|alsoknownas|synonyms?|pseudonyms?|spellings?|forms|schreibweisen)\d*",
    "forename": "(fore|first|given|christian|middle)names?|first|given|vornamen?|prenoms?|voornaam"
    "|fornamn|fornavn",
    "surname": "(sur|last|family)names?|last|nachname|familienname|nomdefamille|apellidos?|cognome"
    "|achternaam|efternamn|etternavn|фамилия",
    "title": "titles?|titel|titre|titulo|honorific|rolename",
    "kind": "(entity)?(kind|type|typ|class|category)|tipo|art|kategorie|soort",
    "born": "born|b|birth(date|year)?|(date|year)ofbirth|dob|geb(oren|urt(sjahr|sdatum)?)?|nee?"
    "|(datede)?naissance|nacimiento|nascita|geboorte(jaar|datum)?|fodd",
    "died": "died|d|death(date|year)?|(date|year)ofdeath|dod|gest(orben)?|tod(esjahr|esdatum)?"
    "|sterbe(jahr|datum)|morte?|(datede)?deces|muerte|overleden",
    "dates": "(life)?(dates|years)|life(span)?|lived|datesoflife|lebensdaten|daten|fechas",
    "sex": "sexe?|gender|geschlecht|sexo|sesso|geslacht|пол",
    "latitude": "lat(itud(e|ine)?)?|breite(ngrad)?|y|широта",
    "longitude": "lon(g(itud(e|ine)?)?)?|lng|lange(ngrad)?|x|долгота",
    "point": "(geo)?(coord(s|inates?|onnees|enadas)?|koordinaten)|geo|latl(ong?|ng)|wkt",
    "within": "country|county|region|state|province|district|parish|land|pays|pais|within|partof",
    "gnd": "gnd(id|nr|nummer|ur[il])?",
    "viaf": "viaf(id|ur[il])?",
    "wikidata": "wikidata(q?id|ur[il])?|qid|item",
    "geonames": "geonames?(id|ur[il])?",
    "father": "father|vater|pere|padre",
    "mother": "mother|mutter|mere|madre",
    "spouse": "spouse|husband|wife|ehepartner|conjoint",
}
_PATTERNS = {column: re.compile(pattern) for column, pattern in _COLUMNS.items()}
_KINDS: dict[Kind, re.Pattern[str]] = {
    "person": re.compile(rf"({_PERSON})s?|human|individual|correspondents?|persoon|persone"),
    "place": re.compile(rf"{_PLACE}|village|settlement|country|region|river|building|stadt|ville"),
    "body": re.compile(rf"{_BODY}|bodies|corporate(body)?|company|society|organisationen"),
}


def _plain(text: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", unaccented(text[:100].lower()))


def header_among(rows: Iterable[list[str]]) -> list[str]:
    """The first row that names a column of names, or two of anything else."""
    return next((row for row in rows if columns_of(row) or len(_understood(row)) > 1), [])


def _understood(header: list[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for at, cell in enumerate(map(_plain, header)):
        if column := next((c for c, p in _PATTERNS.items() if p.fullmatch(cell)), None):
            columns.setdefault(column, []).append(at)
    return columns


def columns_of(header: list[str]) -> dict[str, list[int]]:
    """The positions of each column that is understood. Nothing, if none of them holds names."""
    columns = _understood(header)
    if "name" not in columns and "surname" not in columns:
        stand_in = next((c for c in ("person", "place", "body", "label") if c in columns), None)
        if stand_in is None:
            return {}
        columns["name"] = columns[stand_in][:1]
    elif "label" in columns:  # beside the name it is PER or LOC, as in our own tables
        columns.setdefault("kind", columns["label"])
    if "forename" in columns and "surname" not in columns:  # Name, Vorname
        columns["surname"] = columns.pop("name")
    return columns


def kind_named(text: str) -> Kind | None:
    """From a cell, or from the name of a column, a sheet or a file."""
    plain = re.sub(f"({_NAME}|list|register|index)$", "", _plain(text))
    return kind_of(text) or next((k for k, words in _KINDS.items() if words.fullmatch(plain)), None)
