"""What identifies the components whose output a collection counted, saved and loaded or not."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from typing import Any

from spacy.language import Language
from thinc.api import Model, to_numpy

from spacy_nonlocal.utils.storage import StoredModel


def components_fingerprint(nlp: Language, components: Sequence[tuple[str, Any]]) -> str:
    configs, digest = nlp.config.interpolate()["components"], hashlib.sha256()
    for name, component in components:
        config = {k: v for k, v in configs[name].items() if isinstance(v, str | int | float | list)}
        for part in (_as_bytes(config), *_state(component)):
            digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()


def _state(component: Any) -> Iterator[bytes]:
    """spaCy's own `to_bytes` will not do: the order of its sets and dictionaries varies."""
    if isinstance(getattr(component, "stored", None), StoredModel):
        yield component.stored.fingerprint.encode()
    elif isinstance(getattr(component, "model", None), Model):
        yield _as_bytes(sorted(getattr(component, "labels", ())))
        for node in component.model.walk():
            weights = (node.get_param(name) for name in node.param_names if node.has_param(name))
            yield from (to_numpy(array).tobytes() for array in weights)
    elif isinstance(getattr(component, "patterns", None), list):
        yield from sorted(map(_as_bytes, component.patterns))
    elif hasattr(component, "to_bytes") and not type(component).__module__.startswith("spacy."):
        yield component.to_bytes(exclude=["vocab"])


def _as_bytes(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, default=str).encode()
