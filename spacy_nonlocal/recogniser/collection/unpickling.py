"""Reading Whoosh's pickles as plain data, so that a forged collection can run no code."""

import io
import pickle
from typing import Any

# An index's table of contents holds objects of these classes. Only their attributes are wanted.
_RECORDS = {
    ("whoosh.analysis.tokenizers", "IDTokenizer"),
    ("whoosh.codec.whoosh3", "W3Codec"),
    ("whoosh.codec.whoosh3", "W3Segment"),
    ("whoosh.columns", "VarBytesColumn"),
    ("whoosh.fields", "COLUMN"),
    ("whoosh.fields", "FieldType"),
    ("whoosh.fields", "STORED"),
    ("whoosh.fields", "Schema"),
    ("whoosh.formats", "Existence"),
}


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        """A new stand-in each time, since a pickle can set attributes on whatever it is given."""
        if (module, name) == ("_codecs", "encode"):  # how protocol 2 spells bytes
            return lambda text, _encoding: str.encode(text, "latin-1")
        if (module, name) in (("collections", "defaultdict"), ("builtins", "int")):
            return lambda *_: {}  # a segment's field lengths, of which there are none
        if (module, name) in _RECORDS:
            return type(name, (), {})
        raise pickle.UnpicklingError(f"it asks for {module}.{name}, which no collection holds")


def load(stream: Any) -> Any:
    return _Unpickler(stream).load()


def loads(pickled: bytes) -> Any:
    return load(io.BufferedReader(io.BytesIO(pickled)))  # else it is read one opcode at a time
