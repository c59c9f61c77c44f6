"""Checking what a config gives for a setting, and saying what it should have been."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field, StrictFloat, StrictInt, TypeAdapter, ValidationError

from spacy_nonlocal.errors import ModelError

T = TypeVar("T")


def _as_share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError("from 0 to 1")
    return value


Share = Annotated[StrictFloat, AfterValidator(_as_share)]
Amount = Annotated[StrictFloat, Field(ge=0)]
Count = Annotated[StrictInt, Field(ge=1)]
Whole = Annotated[StrictInt, Field(ge=0)]
Distinct = Annotated[tuple[T, ...], AfterValidator(lambda items: tuple(dict.fromkeys(items)))]

# By pydantic's type of error.
_WANTED = {
    "bool_type": "true or false",
    "dataclass_type": "a section",
    "float_type": "a number",
    "greater_than_equal": "at least {ge}",
    "int_type": "a whole number",
    "less_than_equal": "at most {le}",
    "literal_error": "one of: {expected}",
    "tuple_type": 'a list, such as ["a", "b"]',
    "value_error": "{error}",
}
_adapter = cache(TypeAdapter)


class Section:
    """A dataclass of settings, in which an unknown key is an error."""

    __pydantic_config__ = {"extra": "forbid"}


def as_config(section: Any) -> dict[str, Any]:
    return asdict(
        section,
        dict_factory=lambda items: {k: list(v) if isinstance(v, tuple) else v for k, v in items},
    )


def from_config(kind: type[T], config: Mapping[str, Any], name: str = "") -> T:
    return checked(kind, dict(config), name)


def checked(kind: Any, value: Any, name: str) -> Any:
    """The value as its type has it, or a ModelError that gives the valid choices."""
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        fault = error.errors()[0]
    steps = [step for step in fault["loc"] if isinstance(step, str)]
    name = ".".join(filter(None, [name, *steps]))
    if fault["type"] == "unexpected_keyword_argument":
        for step in steps[:-1]:
            kind = kind.__annotations__[step]
        choices = ", ".join(each.name for each in fields(kind))
        raise ModelError(f"There is no setting {name}. Choose from: {choices}.")
    wanted = _WANTED.get(fault["type"], "text").format(**fault.get("ctx", {})).replace("'", "")
    raise ModelError(f"The setting {name} cannot be {fault['input']!r}. It must be {wanted}.")
