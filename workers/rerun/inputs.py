"""Where two inputs differ."""

import math
from collections.abc import Iterator
from typing import Any

from engines.base.fields import Location
from engines.base.places import place_in_words
from engines.base.pointers import pointer_to
from engines.base.results import first_few
from engines.base.tables import readable
from store.records import Record

# A series that differs in more periods than this is one difference.
_MOST_PERIODS_LISTED = 3
_MOST_VALUES_SHOWN = 50


class InputDifference(Record):
    pointer: str
    """Into the first run's input, or into the other's for what only that has."""
    label: str
    """The same place in words."""
    value: Any
    """The first run's. Null if it has none, or if it is too long to show: see `note`."""
    other_value: Any
    note: str | None
    """What the values do not say, such as how many periods of a series differ."""


def differences(first: Any, other: Any) -> Iterator[InputDifference]:
    """Items that have names are matched by them, so one more generator is one difference."""
    for is_first, location, value, other_value, note in _walk(first, other, (), ()):
        yield InputDifference(
            pointer=pointer_to(*location),
            label=place_in_words(first if is_first else other, location),
            value=value if _is_short(value) else None,
            other_value=other_value if _is_short(other_value) else None,
            note=note or _note(value, other_value),
        )


_Found = tuple[bool, Location, Any, Any, str | None]


def _walk(first: Any, other: Any, here: Location, there: Location) -> Iterator[_Found]:
    if first == other:
        return
    if isinstance(first, dict) and isinstance(other, dict):
        for key in first | other:
            yield from _walk(first.get(key), other.get(key), (*here, key), (*there, key))
    elif not (isinstance(first, list) and isinstance(other, list)):
        yield True, here, first, other, None
    elif (names := _places(first)) is not None and (others := _places(other)) is not None:
        yield from _by_name((first, names, here), (other, others, there))
    elif len(first) != len(other):
        yield True, here, first, other, None
    else:
        yield from _by_place(first, other, here, there)


_Named = tuple[list[Any], dict[str, int], Location]


def _by_name(ours: _Named, theirs: _Named) -> Iterator[_Found]:
    (first, names, here), (other, others, there) = ours, theirs
    for name, at in names.items():
        if (place := others.get(name)) is None:
            yield True, (*here, at), first[at], None, "Only the first run has it"
        else:
            yield from _walk(first[at], other[place], (*here, at), (*there, place))
    for name, at in others.items():
        if name not in names:
            yield False, (*there, at), None, other[at], "Only the other run has it"
    if [name for name in names if name in others] != [name for name in others if name in names]:
        yield True, here, list(names), list(others), "The items are in another order"


def _by_place(
    first: list[Any], other: list[Any], here: Location, there: Location
) -> Iterator[_Found]:
    changed = [at for at, value in enumerate(first) if value != other[at]]
    if len(changed) > _MOST_PERIODS_LISTED and _is_series(first) and _is_series(other):
        means = f"The mean goes from {_mean(first)} to {_mean(other)}"
        yield True, here, first, other, f"{len(changed):,} of {len(first):,} values differ. {means}"
        return
    for at in changed:
        yield from _walk(first[at], other[at], (*here, at), (*there, at))


def _places(items: list[Any]) -> dict[str, int] | None:
    """None unless every item has a name of its own."""
    if not all(isinstance(item, dict) and item.get("name") for item in items):
        return None
    places = {item["name"]: at for at, item in enumerate(items)}
    return places if len(places) == len(items) else None


def _is_series(value: Any) -> bool:
    return isinstance(value, list) and {*map(type, value)} in ({float}, {int}, {float, int})


def _mean(series: list[float]) -> str:
    return readable(math.fsum(series) / len(series))


def _is_short(value: Any) -> bool:
    if isinstance(value, dict | list):
        parts = value.values() if isinstance(value, dict) else value
        return len(parts) <= _MOST_VALUES_SHOWN and all(map(_is_short, parts))
    return True


def _note(value: Any, other: Any) -> str | None:
    if _is_short(value) and _is_short(other):
        return None
    return f"From {_in_brief(value)} to {_in_brief(other)}"


def _in_brief(value: Any) -> str:
    if _is_series(value):
        return f"{len(value):,} values with a mean of {_mean(value)}"
    if isinstance(value, list):
        return f"{len(value):,} items"
    if isinstance(value, dict):
        return first_few([key for key, each in value.items() if each is not None])
    return "nothing" if value is None else str(value)
