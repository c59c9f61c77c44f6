"""A span's link as JSON has it."""

from collections.abc import Mapping
from typing import Any

from spacy_nonlocal.mentions import Mention


def read_link(span: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a Mention. A ref with no `link_confidence` is an editor's."""
    given = span.get("kb_id") or span.get("ref")
    if type(given) not in (str, int) or given == "NIL":
        return {}
    ref = " ".join(pointer.removeprefix("#") for pointer in str(given).split())
    latitude, longitude = _number(span.get("latitude"), 90), _number(span.get("longitude"), 180)
    confidence = _number(span.get("link_confidence"), 1)
    return {
        "ref": ref.encode(errors="replace").decode(),
        "ref_confidence": None if confidence is None else abs(confidence),
        "point": None if latitude is None or longitude is None else (latitude, longitude),
    }


def written_link(span: Mention) -> dict[str, Any]:
    """What `read_link` reads again, with `id` for the ref."""
    latitude, longitude = span.point or (None, None)
    sureness = {"link_confidence": span.ref_confidence}
    return {"id": span.ref, "latitude": latitude, "longitude": longitude, **sureness}


def _number(value: Any, most: int) -> float | None:
    return float(value) if type(value) in (int, float) and abs(value) <= most else None
