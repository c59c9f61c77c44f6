"""Label Studio's exports: whole tasks, and the flat records of JSON-MIN and CSV."""

import re
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.fields import whole_number
from spacy_nonlocal.formats.report import Reading, shown

Region = dict[str, Any]

DIFFERENT_VERSIONS = ("task with annotations that differ", "read from the latest")
_LABEL_CONTROLS = ("labels", "hypertextlabels", "paragraphlabels")
# These label a region only if none of the above does. Otherwise they add detail to it.
_DETAIL_CONTROLS = ("taxonomy", "choices")
_ADDRESS = re.compile(
    r"(/data/(upload|local-files)|/storage-data/|/tasks/\d|upload/\d|(s3|gs|azure-blob)://)\S+"
    r"|https?://\S+\.(txt|html?)(\?\S*)?"
)


def is_task(data: dict[str, Any]) -> bool:
    return isinstance(data.get("data"), dict) and "text" not in data


def is_flat_export(data: dict[str, Any]) -> bool:
    return "annotation_id" in data and ("annotator" in data or "lead_time" in data)


def recency(annotation: dict[str, Any]) -> tuple[str, int]:
    """Flat exports put the newest annotation first, and whole tasks put it last."""
    time = annotation.get("updated_at") or annotation.get("created_at") or ""
    return str(time), whole_number(annotation.get("annotation_id")) or 0


def holds_regions(value: Any) -> bool:
    """Whether this is what one control of a flat export marked."""
    return isinstance(value, list) and any(
        _is_region(item) and any(control in item for control in _LABEL_CONTROLS + _DETAIL_CONTROLS)
        for item in value
    )


def _is_region(value: Any) -> bool:
    return isinstance(value, dict) and "start" in value and "end" in value


def task_regions(annotations: list[Any], reading: Reading, place: str) -> list[Region] | None:
    """The regions of the annotation that counts, or None if nobody has annotated the task."""
    done = []
    for annotation in annotations:
        if not isinstance(annotation, dict) or not isinstance(annotation.get("result", []), list):
            raise InputError(f"{place}: {shown(annotation)} is not a Label Studio annotation.")
        if annotation.get("was_cancelled") or annotation.get("skipped"):
            reading.note("a cancelled annotation was left out", place)
        else:
            done.append(annotation)
    if not done:
        return None
    done = [annotation for annotation in done if annotation.get("ground_truth")] or done
    versions = [_result_regions(a.get("result", [])) for a in sorted(done, key=recency)]
    if any(sorted(map(str, version)) != sorted(map(str, versions[-1])) for version in versions):
        reading.repair(*DIFFERENT_VERSIONS, place)
    return versions[-1]


def _result_regions(results: list[Any]) -> list[Region]:
    return labelled_regions(
        [
            {**result["value"], "to_name": result.get("to_name")}
            for result in results
            if isinstance(result, dict) and isinstance(result.get("value"), dict)
        ]
    )


def labelled_regions(values: list[Any]) -> list[Region]:
    """The regions among what the controls marked, each with a list of `labels`, even if empty."""
    by_place: dict[str, list[Region]] = {}
    for value in filter(_is_region, values):
        edges = [value.get(key) for key in ("to_name", "start", "end", "startOffset", "endOffset")]
        by_place.setdefault(str(edges), []).append(value)
    regions = []
    for marks in by_place.values():
        labelled = _labelled_by(marks, (*_LABEL_CONTROLS, "label"))
        regions += labelled or _labelled_by(marks, _DETAIL_CONTROLS)[:1] or [_unlabelled(marks[0])]
    return regions


def _labelled_by(marks: list[Region], controls: tuple[str, ...]) -> list[Region]:
    return [
        {**mark, "labels": _leaves(mark[control])}
        for control in controls
        for mark in marks
        if mark.get(control)
    ]


def _leaves(labels: Any) -> list[Any]:
    """A taxonomy gives the path to each label."""
    paths = labels if isinstance(labels, list) else [labels]
    return [path[-1] if isinstance(path, list) and path else path for path in paths]


def _unlabelled(mark: Region) -> Region:
    # Under "text" there may be what a person typed about the region.
    quoted = mark.get("text")
    return {**mark, "labels": [], "text": quoted if isinstance(quoted, str) else None}


def refuse_address(text: str, has_spans: bool, place: str) -> None:
    if _ADDRESS.fullmatch(text) or (has_spans and re.fullmatch(r"https?://\S+", text)):
        raise InputError(
            f"{place}: this Label Studio task holds the address of its text, {shown(text)}, and "
            "not the text. Put the content of that file in place of the address."
        )
