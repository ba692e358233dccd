"""The field types that inputs are made of, and how an input refuses a value."""

import heapq
import re
import secrets
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice, pairwise
from typing import Annotated, Any, NoReturn, Protocol

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from engines.base.pointers import MOST_FAULTS

Floats = NDArray[np.float64]
Location = tuple[str | int, ...]

# Within these magnitudes a product of a few inputs neither overflows nor vanishes.
LARGEST = 1e15
SMALLEST = 1e-50
SMALLEST_DIVISOR = 1e-9

# A quantity under this share of the demand is rounding, and sets no price.
ROUNDING = 1e-9

_MOST_NAMES_SEARCHED = 1000
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_TOO_SMALL = f"Too small to compute with: give 0, or a magnitude of at least {SMALLEST:g}"


def refuse_all(faults: Iterable[tuple[Location, str]]) -> None:
    """Refuse the fields named, if any. Locations are relative to the model being validated."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("refused", "{reason}", {"reason": reason}),
            loc=location,
            input=None,
        )
        for location, reason in islice(faults, MOST_FAULTS)
    ]
    if details:
        raise ValidationError.from_exception_data("input", details)


def refuse(location: Location, reason: str) -> NoReturn:
    """Refuse one field, saying what would be right."""
    refuse_all([(location, reason)])
    raise AssertionError("unreachable")


def suggest(wrong: str, known: Iterable[str], what: str) -> str:
    """Advice for an unknown name: the nearest known one, or else the first few."""
    names = list(islice(known, _MOST_NAMES_SEARCHED + 1))
    if nearest := get_close_matches(wrong[:60], _shortlist(wrong[:60], names), n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Known {what}: {', '.join(names[:30]) or 'none'}{', …' if len(names) > 30 else ''}"


def _shortlist(wrong: str, names: list[str]) -> list[str]:
    """The few names that are worth difflib's time: those with most pairs of letters in common."""
    if len(names) > _MOST_NAMES_SEARCHED:
        return []
    if len(names) <= 30:
        return names
    pairs = set(pairwise(wrong))
    return heapq.nlargest(10, names, key=lambda name: len(pairs.intersection(pairwise(name[:60]))))


class InputModel(BaseModel):
    """A part of a request. It refuses fields that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_fields(cls, data: Any) -> Any:
        known = cls.__pydantic_fields__
        if isinstance(data, dict) and not data.keys() <= known.keys():
            unknown = [str(key) for key in data if key not in known][:20]
            refuse_all(
                ((key,), f"Unknown field. {suggest(key, known, 'fields')}") for key in unknown
            )
        return data


def _not_vanishing(value: float) -> float:
    if value and abs(value) < SMALLEST:
        refuse((), _TOO_SMALL)
    return value


def _none_vanishing(values: list[float]) -> list[float]:
    sizes = np.abs(values)
    refuse_all(
        ((int(period),), _TOO_SMALL)
        for period in np.flatnonzero((sizes > 0) & (sizes < SMALLEST))[:20]
    )
    return values


def _finite(low: float, high: float = LARGEST) -> Any:
    return Field(strict=True, allow_inf_nan=False, ge=low, le=high)


def between(low: float, high: float) -> Any:
    """Constraints for `Annotated[float, *between(-1, 1)]`, a range that holds 0."""
    return _finite(low, high), AfterValidator(_not_vanishing)


Number = Annotated[float, _finite(-LARGEST), AfterValidator(_not_vanishing)]
NonNegative = Annotated[float, _finite(0), AfterValidator(_not_vanishing)]
Positive = Annotated[float, _finite(SMALLEST_DIVISOR)]
Share = Annotated[float, _finite(0, 1), AfterValidator(_not_vanishing)]


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def whole(low: int, high: int) -> Any:
    """Constraints for `Annotated[int, *whole(1, 10)]`: 5 and 5.0 pass, "5" and true do not."""
    return Field(strict=True, ge=low, le=high), BeforeValidator(_whole)


# Seeds stay within 2^53 so that they survive a JavaScript client.
Seed = Annotated[int, *whole(0, 2**53 - 1)]


def draw_seed() -> int:
    return secrets.randbits(31)


class SeededInput(InputModel):
    """The input of a random engine."""

    seed: Seed = Field(default_factory=draw_seed)
    """Fixes every random draw. When it is absent one is drawn, stored and returned."""

    @model_validator(mode="before")
    @classmethod
    def _null_seed_is_absent(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("seed", 0) is None:
            return {key: value for key, value in data.items() if key != "seed"}
        return data


def _printable(text: str) -> str:
    if found := CONTROL.search(text):
        refuse((), f"Remove the control character U+{ord(found.group()):04X} from this text")
    return text


def _integer_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def text(longest: int, shortest: int = 1) -> Any:
    """Constraints for `Annotated[str, *text(200)]`: text that every store and page can hold."""
    return Field(strict=True, min_length=shortest, max_length=longest), AfterValidator(_printable)


Name = Annotated[
    str,
    *text(200),
    BeforeValidator(_integer_as_text),
    WithJsonSchema(
        {"anyOf": [{"type": "string", "minLength": 1, "maxLength": 200}, {"type": "integer"}]},
        mode="validation",
    ),
]


class _Named(Protocol):
    @property
    def name(self) -> str | None: ...


def _unique_names(items: Sequence[_Named]) -> Sequence[_Named]:
    first: dict[str, int] = {}
    refuse_all(
        ((index, "name"), f"Item {first[item.name]} is already named {item.name!r}: rename one")
        for index, item in enumerate(items)
        if item.name is not None and first.setdefault(item.name, index) != index
    )
    return items


# For `Annotated[list[Generator], UniqueNames]`.
UniqueNames = AfterValidator(_unique_names)

_A_SERIES = Field(min_length=1, fail_fast=True), AfterValidator(_none_vanishing)
Series = Annotated[list[Annotated[float, _finite(-LARGEST)]], *_A_SERIES]
NonNegativeSeries = Annotated[list[Annotated[float, _finite(0)]], *_A_SERIES]

_BY_SHAPE = Discriminator(lambda value: "<series>" if isinstance(value, list) else "<number>")
Varying = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[Series, Tag("<series>")], _BY_SHAPE
]
NonNegativeVarying = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[NonNegativeSeries, Tag("<series>")],
    _BY_SHAPE,
]


def require_length(
    fields: Iterable[tuple[Location, float | Sequence[float] | None]], length: int, per: str
) -> None:
    """Refuse every list among `fields` that lacks exactly one value `per` period or pattern."""
    refuse_all(
        (location, f"Give {length} values, one per {per}; this list has {len(value)}")
        for location, value in fields
        if isinstance(value, Sequence) and len(value) != length
    )


def by_period(values: Sequence[float | Sequence[float]], periods: int) -> Floats:
    """Numbers and series as one array, a row for each and a column per period."""
    table = np.empty((len(values), periods))
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table
