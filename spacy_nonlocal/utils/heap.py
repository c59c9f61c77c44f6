"""When the C library hands freed memory back to the system. Only glibc is affected."""

import ctypes
import sys

import numpy as np


def keep_heap() -> None:
    """Have one batch's freed arrays kept for the next, which saves a tenth of tagging's time.

    glibc keeps up to twice the largest block that it has seen freed, if that is under 32 MB.
    """
    np.empty(30 << 20, dtype=np.uint8)


def release_heap() -> None:
    """Between the steps of a long document, which leaves hundreds of MB of gaps in the heap."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
