"""The named configurations: ordinary spaCy config files."""

from pathlib import Path

from spacy_nonlocal.errors import InputError

_FOLDER = Path(__file__).parent


def preset_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.cfg"))


def preset_path(name: str) -> Path:
    if name not in preset_names():
        raise InputError(f"There is no preset {name!r}. Choose from: {', '.join(preset_names())}.")
    return _FOLDER / f"{name}.cfg"
