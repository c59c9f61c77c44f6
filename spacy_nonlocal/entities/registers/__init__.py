"""Registers: the lists of people, places and bodies to which names are linked."""

from spacy_nonlocal.entities.registers.ids import made_id
from spacy_nonlocal.entities.registers.reading import (
    GEONAMES,
    RegisterPaths,
    read_registers,
    register_files,
)
from spacy_nonlocal.entities.registers.register import Register
from spacy_nonlocal.entities.registers.types import Candidate, Link, RegisterEntry

__all__ = [
    "GEONAMES",
    "Candidate",
    "Link",
    "Register",
    "RegisterEntry",
    "RegisterPaths",
    "made_id",
    "read_registers",
    "register_files",
]
