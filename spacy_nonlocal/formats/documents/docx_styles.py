"""How Word shows a run of text, which its styles say as well as its own settings."""

from typing import NamedTuple

from spacy_nonlocal.formats.documents.xml_tree import Element

Settings = dict[str, str]

_ON = ("", "1", "true", "on")
_USED = ("vanish", "caps", "vertAlign")


class RunLook(NamedTuple):
    hidden: bool
    capitals: bool
    superscript: bool


class WordStyles:
    def __init__(self, root: Element | None) -> None:
        styles = root.elements("style") if root else []
        self._styles = {style.get("styleId"): style for style in styles}
        self._usual = {
            s.get("type"): s.get("styleId") for s in styles if s.get("default") in _ON[1:]
        }
        defaults = next(root.find("rPrDefault"), None) if root else None
        self._defaults = _settings(defaults) if defaults else {}
        self._resolved: dict[str, Settings] = {}

    def look_of(self, run: Element, paragraph: str, table: str) -> RunLook:
        """`paragraph` and `table` are the styles of those that hold the run."""
        character = style_of(run, "r") or self._usual.get("character", "")
        names = table, paragraph or self._usual.get("paragraph", ""), character
        styles, own = [self._resolve(name) for name in names], _settings(run)

        def is_on(name: str) -> bool:
            if name in own:
                return own[name] in _ON
            # Set by two kinds of style, it is off again (ECMA-376, part 1, 17.7.3).
            odd = sum(style.get(name) in _ON for style in styles) % 2 == 1
            unset = not any(name in style for style in styles)
            return odd or (unset and self._defaults.get(name) in _ON)

        heights = [each["vertAlign"] for each in (*styles, own) if "vertAlign" in each]
        return RunLook(is_on("vanish"), is_on("caps"), heights[-1:] == ["superscript"])

    def _resolve(self, name: str) -> Settings:
        """A style's settings, with those of the styles that it is based on."""
        unresolved: dict[str, Element] = {}
        base = name
        while base in self._styles and base not in self._resolved and base not in unresolved:
            style = unresolved[base] = self._styles[base]
            base = next((each.get("val") for each in style.elements("basedOn")), "")
        settings = self._resolved.get(base, {})
        for each, style in reversed(unresolved.items()):
            settings = self._resolved[each] = settings | _settings(style)
        return settings


def style_of(element: Element, kind: str) -> str:
    """The name of the style of a run (r), a paragraph (p) or a table (tbl)."""
    found = (s for each in element.elements(f"{kind}Pr") for s in each.elements(f"{kind}Style"))
    return next((style.get("val") for style in found), "")


def _settings(element: Element) -> Settings:
    return {s.name: s.get("val") for each in element.elements("rPr") for s in each.elements(*_USED)}
