"""How often Python looks for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = (50_000, 200, 100)


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """While millions of lasting objects are made, looking for garbage takes a third of the time."""
    if (usual := gc.get_threshold()) == _SELDOM or not usual[0]:
        yield
        return
    gc.set_threshold(*_SELDOM)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
