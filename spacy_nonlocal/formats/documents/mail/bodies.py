"""The kinds of body, each as plain text in which > marks a quoted line."""

import re

from spacy_nonlocal.formats.documents.flow import Flow
from spacy_nonlocal.formats.documents.html_pages import add_html
from spacy_nonlocal.formats.documents.mail.attributions import is_attribution
from spacy_nonlocal.formats.options import MAX_MAIL_DEPTH

_BLOCKQUOTE = re.compile(r"(?i)<(/?)blockquote\b([^<>]*)>")
_CITES = re.compile(r"(?i)cite|quot|border-left")
# Noncharacters, which Unicode keeps for a program's own use.
_CITED, _INDENTED, _CLOSED = "\ufdd0", "\ufdd1", "\ufdd2"
_NOT_WORDS = re.compile(
    r"^-----BEGIN PGP (SIGNATURE|MESSAGE|PUBLIC KEY BLOCK)-----\n(?:(?!-----).*\n)*-----END PGP.*"
    r"|^-----BEGIN PGP SIGNED MESSAGE-----\n(?:Hash:.*\n)*"
    r"|^begin [0-7]{3} \S.*\n(?:[ -`]{0,62}\n)+end$"
    r"|^-+ next part -+\nAn? .* scrubbed\.\.\.\n(?:(?:Name|Type|Size|Desc|U[Rr][Ll]) ?:.*\n?)*"
    r"|^_{40,}\n\S+ mailing list.*\n(?:.*\n){0,2}.*(?:/listinfo/|To unsubscribe send).*"
    r"|\[cid:[^\[\]\s]*\]|(?<=\w)<(?:mailto:|https?://)[^<>\s]*>",
    re.M,
)


def plain_text(text: str) -> str:
    """Without the seals, list footers, encoded files and links that programs add."""
    return _NOT_WORDS.sub("", text)


def unflow(text: str, delete_space: bool) -> str:
    """In format=flowed (RFC 3676), a line that ends in a space runs on into the next."""
    paragraphs: list[list[str]] = []
    flowing = None
    for line in text.split("\n"):
        words = line.lstrip(">")
        marks, words = line[: len(line) - len(words)], words.removeprefix(" ")
        if marks != flowing or words == "-- ":
            paragraphs.append([marks and f"{marks} "])
        flowing = marks if words.endswith(" ") and words != "-- " else None
        paragraphs[-1].append(words[:-1] if delete_space and flowing is not None else words)
    return "\n".join(map("".join, paragraphs))


def unmark(text: str) -> str:
    """text/enriched (RFC 1896)."""
    tags = r"(?i)<(<)|<param>[^<]*</param>|</?[\w-]{1,60}>"
    return re.sub(r"\n(\n*)", lambda ends: ends[1] or " ", re.sub(tags, r"\1", text))


def html_text(html: str, place: str) -> str:
    def mark(tag: re.Match[str]) -> str:
        kind = _CLOSED if tag[1] else _CITED if _CITES.search(tag[2]) else _INDENTED
        return f"<p>{kind}</p>{tag[0]}" if tag[1] else f"{tag[0]}<p>{kind}</p>"

    flow = Flow(place)
    add_html(_BLOCKQUOTE.sub(mark, html), flow, lines_in_pre=True)
    lines: list[str] = []
    depths, last = [0], ""
    for line in flow.finish().split("\n"):
        if line == _CLOSED:
            depths = depths[:-1] or [0]
        elif line in (_CITED, _INDENTED):
            # A writer may use a blockquote only to indent.
            quoted = line == _CITED or is_attribution(last)
            depths.append(min(depths[-1] + quoted, MAX_MAIL_DEPTH))
        else:
            lines.append("> " * depths[-1] + line)
            last = line or last
    return "\n".join(lines)
