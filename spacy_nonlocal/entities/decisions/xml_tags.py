"""Finding and changing tags in the text of well-formed XML, so that all around them stays."""

import re

_ATTRIBUTES = r"""(?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""


def tag_pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"<(?P<prefix>(?:[\w.-]+:)?)(?:{name}){_ATTRIBUTES}(?P<empty>/?)>")


def element_pattern(name: str) -> re.Pattern[str]:
    opening = rf"(?P<opening><(?P<prefix>(?:[\w.-]+:)?){name}{_ATTRIBUTES})"
    return re.compile(rf"{opening}(?:/>|>(?P<inside>.*?)</(?P=prefix){name}\s*>)", re.DOTALL)


def must_find(pattern: re.Pattern[str], xml: str) -> re.Match[str]:
    if found := pattern.search(xml):
        return found
    raise ValueError("an element is missing")


def attribute_of(tag: str, name: str) -> str:
    found = re.search(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", tag)
    return found[2] if found else ""


def with_attribute(tag: str, name: str, value: str) -> str:
    tag = re.sub(rf"""\s{name}\s*=\s*(["']).*?\1""", "", tag)
    return re.sub(r"(?<!\s)\s*(/?>)$", rf' {name}="{value}"\1', tag)
