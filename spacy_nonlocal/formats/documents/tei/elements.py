"""What each of TEI's elements means for the text that is read."""

import re
from itertools import groupby, pairwise

from spacy_nonlocal.formats.documents.flow import Gap
from spacy_nonlocal.formats.documents.printed.line_ends import is_full_name
from spacy_nonlocal.formats.documents.xml_tree import Element, Text

OUR_RESP = "#spacy-nonlocal"
NAMES = re.compile(
    "(pers|place|org|geog|object|event)Name|name|rs|forename|surname|settlement|country|region"
    "|district|bloc"
)
NAME_PARTS = ("forename", "surname", "roleName", "addName", "genName", "nameLink")
DIVISIONS = re.compile(r"div\d?|text|floatingText")
MILESTONES = ("lb", "pb", "cb", "gb")
ASIDES = ("note", "figure")
# These hold whole words, so no word runs from one of them into the next.
PHRASES = re.compile(
    f"{NAMES.pattern}|{'|'.join(NAME_PARTS)}|date|time|origDate|origPlace|docDate|street|postCode"
    "|postBox|email|title|author|editor|publisher|pubPlace|edition|biblScope|citedRange|idno|series"
    "|resp|repository|institution|collection|measure|term|gloss|q|quote|said|foreign|stamp|role"
    "|roleDesc|actor|birth|death|floruit|occupation|affiliation|residence|nationality|education"
    "|faith|orth|pron|pos|def|etym|usg|form|sense|cl|phr"
)
# What is heard or seen between words, and has none of its own.
PAUSES = ("pause", "vocal", "kinesic", "incident")
# These part words as often as they stand inside one.
DIVIDERS = ("seg", "milestone", "caesura", "handShift", "shift")

# The entries of lists, and their parts, in which `desc` is the text itself.
_DESCRIBED = re.compile(
    "event|person(Grp|a)?|place|org|object|relation|state|trait|climate|terrain|population|location"
    "|list(Event|Person|Place|Org|Object|Bibl|Wit|Relation)?|item|cell|div\\d?|body"
)
_PARAGRAPHS = re.compile(
    r"p|ab|head|div\d?|text|front|body|back|group|lg|sp|speaker|list|item|table|row|cell|opener"
    "|closer|dateline|salute|signed|postscript|byline|trailer|argument|epigraph|titlePage|imprimatur"
    "|titlePart|doc(Title|Author|Imprint|Edition)|cast(List|Item|Group)|address|listBibl|u|entry"
    "|floatingText|surface|zone|person|place|org|event|personGrp|object|witness|entryFree|msItem"
    "|desc"
)
_LINES = {"l": Gap.BREAK, "addrLine": Gap.BREAK, "line": Gap.LINE}
_SPACED = ("s", "stage", "label", "bibl", "space", "gap")
_LEFT_OUT = re.compile(
    "teiHeader|fw|surplus|figDesc|index|interp(Grp)?|spanGrp|linkGrp|fs|certainty|metamark"
    "|formula|math|svg|egXML|binaryObject|witDetail|wit|rt"
)
_ALTERNATIVES = ("choice", "app", "rdgGrp")
_IMPROVED = {"sic": "corr", "orig": "reg", "abbr": "expan", "am": "ex"}
_NO_SPACE_INSIDE = ("subst", "w")
_NOTE_MARK = re.compile(r"\W*(\d{1,4}|[a-z]|[*†‡]+)\W*")
_APPARATUS = re.compile(
    r"(?i)(foot|end)[-_]?notes?|notes|annotations?|comment(s|ary|aire)|apparat(us)?|editorial.*"
    r"|editors?[-_]?notes?|anmerkungen|(fu(ß|ss)|end)noten|(stellen)?kommentar|erläuterungen|notas"
)
_MARGIN = re.compile("(?i)marg|left|right")
_OF_AUTHOR = re.compile(r"(?i)\b(author(ial)?|aut|auth|orig(inal)?|scrib(e|al))(\b|_|note)")


def gap_around(element: Element) -> Gap:
    if _PARAGRAPHS.fullmatch(element.name) or element.name in ASIDES:
        return Gap.PARAGRAPH
    if element.name.startswith("bibl") and _parent(element) == "listBibl":
        return Gap.PARAGRAPH
    return _LINES.get(element.name, Gap.SPACE if element.name in _SPACED else Gap.NONE)


def read_children(element: Element) -> list[Element | Text]:
    """Of alternatives, the one that the editor prefers."""
    if element.name in _ALTERNATIVES:
        options = [each for each in element.elements() if each.name not in ASIDES]
        preferred = [each for each in options if each.name in ("lem", *_IMPROVED.values())]
        # Transkribus writes an empty `expan` for an abbreviation that nobody has expanded.
        if unexpanded := [each for each in preferred if _is_blank_expansion(each)]:
            preferred = [each for each in options if each not in unexpanded]
        groups = sorted(element.elements("rdgGrp"), key=lambda each: not any(each.find("lem")))
        return [*(preferred or groups or options)[:1], *element.elements(*ASIDES)]
    if element.name == "del" and not _is_restored(element):
        return [*element.find("restore")]
    if element.name == "subst" and _parent(element) == "restore" and element.elements("del"):
        return [*element.elements("del")]
    if element.name in _NO_SPACE_INSIDE and not element.holds_text():
        return [*element.elements()]
    # Some editions set the two forms side by side, with no `choice` around them.
    replaced = {
        first
        for first, second in pairwise(element.children)
        if isinstance(first, Element)
        and isinstance(second, Element)
        and _IMPROVED.get(first.name) == second.name
        and not _is_blank_expansion(second)
    }
    return [child for child in element.children if child not in replaced]


def is_left_out(element: Element) -> bool:
    name = element.name
    if name == "am":  # the sign of an abbreviation, beside the letters that it stands for
        return any(each.name == "expan" for each in element.ancestors())
    if name == "ref" and re.search("(?i)note|fn|ftn", str(element.attributes)):
        return _NOTE_MARK.fullmatch(element.text()) is not None
    if name == "span":  # one that points at nothing is used as `seg` is, around the text itself
        return any(map(element.get, ("from", "to", "target")))
    if name == "desc":
        return not _DESCRIBED.fullmatch(_parent(element))
    if name == "del":
        return not _is_restored(element) and not any(element.find("restore"))
    if name == "app":  # one that points at its lemma repeats words that stand elsewhere
        return bool(element.get("from"))
    return _LEFT_OUT.fullmatch(name) is not None


def is_editorial(element: Element) -> bool:
    """Back matter, or a note that is not said to be the writer's own or to stand in a margin."""
    if element.name == "note":
        said = f"{element.get('type')} {element.get('resp')}"
        unexplained = re.fullmatch(r"(?i)(gloss|marg\w*)? ", said)
        in_margin = unexplained and _MARGIN.search(f"{element.get('place')} {said}")
        return not (element.get("hand") or in_margin or _OF_AUTHOR.search(said))
    if DIVISIONS.fullmatch(element.name):
        return _APPARATUS.fullmatch(element.get("type")) is not None
    return element.name in ("back", "listApp")


def may_be_letters(gap: Element) -> bool:
    """Whether what a `gap` leaves out may be less than a word."""
    size = f"{gap.get('unit')} {gap.get('extent')}".lower()
    larger = "word|wort|mot|line|zeile|ligne|page|seite|lea[fv]|folio|sentence|paragraph"
    return not gap.holds_text() and not re.search(larger, size)


def ref_of(element: Element) -> str:
    pointers = (element.get("ref") or element.get("key")).split()
    return " ".join(pointer.removeprefix("#") for pointer in pointers)


def own_link_confidence(element: Element) -> float | None:
    """None unless the element says that its ref is ours."""
    is_ours = element.get("resp") == OUR_RESP and re.fullmatch(
        r"1|0(\.[0-9]+)?", element.get("cert")
    )
    return float(element.get("cert")) if is_ours else None


def _is_restored(deletion: Element) -> bool:
    """Each `restore` cancels one deletion inside it, and an `undo` the one that it points to."""
    if deletion.get("id") and deletion.parent:
        undone = (each.get("target").split() for each in deletion.parent.find("undo"))
        if any(f"#{deletion.get('id')}" in targets for targets in undone):
            return True
    around = (each.name for each in deletion.ancestors() if each.name in ("restore", "del"))
    return next(around, "") == "restore"


def _is_blank_expansion(element: Element) -> bool:
    return element.name == "expan" and not element.text().strip()


def list_breaks(element: Element) -> set[Element]:
    """The line breaks between the names of a list that has one on each line."""
    breaks = element.elements("lb")
    if not breaks or element.name not in ("p", "ab", "signed", "closer", "cell", "item"):
        return set()
    lines = [""]
    for child in element.children:
        if isinstance(child, Text):
            lines[-1] += child.value
        elif child.name == "lb":
            lines.append("")
        elif child.name not in ASIDES:
            lines[-1] += child.text()
    found = set()
    for are_names, group in groupby(range(len(lines)), lambda i: is_full_name(lines[i])):
        run = list(group)
        if are_names and len(run) >= (2 if element.name == "signed" else 3):
            found.update(breaks[run[0] : run[-1]])
    return found


def _parent(element: Element) -> str:
    return element.parent.name if element.parent else ""
