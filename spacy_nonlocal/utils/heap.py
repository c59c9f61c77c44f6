"""When garbage is collected, and when glibc hands freed memory back to the system."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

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


def keep_heap() -> None:
    """Have one batch's freed arrays kept for the next, which saves a tenth of tagging's time.

    glibc keeps up to twice the largest block that it has seen freed, if that is under 32 MB.
    """
    np.empty(30 << 20, dtype=np.uint8)


def release_heap() -> None:
    """Between the steps of a long document, which leaves hundreds of MB of gaps in the heap."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
