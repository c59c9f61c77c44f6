"""The places of an index as GeoJSON, for a map."""

import json
import re
from pathlib import Path
from typing import Any

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.mentions import kind_of
from spacy_nonlocal.utils.files import replacing
from spacy_nonlocal.utils.progress import count_of, tell

_ESCAPED = re.compile("[<>&\x85\u2028\u2029\ud800-\udfff]")  # maps are often pasted into a page


def write_map(path: Path, entries: list[Entry]) -> None:
    located = [entry for entry in entries if _has_point(entry)]
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if credit := credit_for(entry.id for entry in located):
        collection["attribution"] = credit
    collection["features"] = list(map(_feature, located))
    text = json.dumps(collection, ensure_ascii=False, indent=1, allow_nan=False)
    with replacing(path) as scratch:
        scratch.write_bytes(_ESCAPED.sub(lambda c: f"\\u{ord(c[0]):04x}", text).encode() + b"\n")
    if left := sum(kind_of(e.label) == "place" and not _has_point(e) for e in entries):
        remedy = "a register of your own" + ("" if credit else ", or from --register geonames")
        tell(
            f"Note: the map leaves out {count_of(left, 'place')} with no coordinates, which can "
            f"come from {remedy}."
        )


def _has_point(entry: Entry) -> bool:
    return entry.latitude is not None and entry.longitude is not None


def _feature(entry: Entry) -> dict[str, Any]:
    confidences = [link.confidence for link in entry.links]
    within = entry.registered.within if entry.registered else ()
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [entry.longitude, entry.latitude]},
        "properties": {
            "id": entry.id or entry.new_id,
            "name": entry.name,
            "label": entry.label,
            "within": ", ".join(area for area in within if area != entry.name),
            "count": len(entry.mentions),
            "confidence": round(max(confidences), 3) if confidences else None,
            "first_date": entry.first_date,
            "last_date": entry.last_date,
            "variants": list(entry.variants),
            "documents": list(dict.fromkeys(mention.document for mention in entry.mentions)),
        },
    }
