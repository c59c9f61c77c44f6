"""A preset as a whole config, for those of spaCy's commands that fill in no defaults."""

import re

from spacy.language import DEFAULT_CONFIG
from spacy.util import dot_to_object, load_config_from_str

from spacy_nonlocal.recogniser.presets import preset_path

_SECTION = re.compile(r"^(\[.+\])\n((?:.+\n)*)", re.MULTILINE)
_TOKENIZER_NOTE = (
    "# For zh, ja, ko, th and vi, delete this block and run `spacy init fill-config`.\n"
)


def whole_preset(name: str) -> str:
    """The preset's file, comments included, with spaCy's defaults for all that it leaves out."""
    text = preset_path(name).read_text(encoding="utf-8")
    given = load_config_from_str(text, interpolate=False)
    for header, body in _SECTION.findall(DEFAULT_CONFIG.to_str(interpolate=False) + "\n"):
        if f"\n{header}\n" in text:
            stated = dot_to_object(given, header.strip("[]"))
            lines = [line for line in body.splitlines(True) if line.split()[0] not in stated]
            end = f"{text}\n".index("\n\n", text.index(f"\n{header}\n") + 1) + 1
            text = text[:end] + "".join(lines) + text[end:]
        else:
            text += f"\n{header}\n{_TOKENIZER_NOTE * (header == '[nlp.tokenizer]')}{body}"
    return text
