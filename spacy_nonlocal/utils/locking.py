"""The lock by which threads take turns with pipelines.

Components fill caches of words and passages as they tag, share a collection's open files, and run
one another when they index or explain. With one lock for all, no order of these can deadlock.
"""

import os
import threading

PIPELINE_LOCK = threading.RLock()

if hasattr(os, "register_at_fork"):  # so that no child process inherits a half-filled cache
    os.register_at_fork(
        before=PIPELINE_LOCK.acquire,
        after_in_parent=PIPELINE_LOCK.release,
        after_in_child=PIPELINE_LOCK.release,
    )
