"""The two things that spaCy does not tell a component, so that only the call stack can.

Tests of both run through spaCy's own functions, and so fail if a release moves them.
"""

import sys
import traceback

from spacy.language import Language


def sourcing_pipeline() -> Language | None:
    """The pipeline whose `add_pipe(source=...)` is running, which calls no factory or hook."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code is Language.create_pipe_from_source.__code__:
            return frame.f_locals["self"]
    return None


def in_spacy_train() -> bool:
    """Whether `spacy train` is taking a step. It calls `update` just as a user's loop would."""
    modules = (
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    return "spacy.training.loop" in modules
