"""Handing freed memory back to the system, between the steps of a long document."""

import ctypes
import sys


def release_heap() -> None:
    """glibc keeps freed arrays of up to 32 MB for itself, and a book leaves hundreds of MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
