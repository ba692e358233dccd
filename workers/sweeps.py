"""`vary`: which places of an input a study changes, and the input at each point."""

import copy
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from engines.base.fields import Location, suggest
from engines.base.pointers import Fault, InvalidInputError, pointer_to

Mode = Literal["grid", "zip"]


@dataclass(frozen=True)
class Axis:
    # As the caller wrote it.
    pointer: str
    location: Location
    values: Sequence[Any]


class Sweep:
    """A point is one index into the values of each axis."""

    def __init__(self, base: dict[str, Any], vary: Mapping[str, Sequence[Any]], mode: Mode) -> None:
        self._base, self._mode = base, mode
        self._axes = [Axis(key, _locate(base, key), values) for key, values in vary.items()]
        for first, second in itertools.combinations(self._axes, 2):
            if all(a == b for a, b in zip(first.location, second.location, strict=False)):
                raise _refusal(second.pointer, f"This overlaps {first.pointer}: keep one")
            if mode == "zip" and len(first.values) != len(second.values):
                raise _refusal(
                    second.pointer,
                    f"Zipped lists are of one length: give {len(first.values)} values, "
                    f"as {first.pointer} has",
                )

    @property
    def size(self) -> int:
        lengths = [len(axis.values) for axis in self._axes]
        return math.prod(lengths) if self._mode == "grid" else lengths[0]

    def varies(self, field: str) -> bool:
        return any(axis.location == (field,) for axis in self._axes)

    def points(self) -> Iterator[tuple[int, ...]]:
        """On a grid the last axis moves fastest."""
        ranges = [range(len(axis.values)) for axis in self._axes]
        return itertools.product(*ranges) if self._mode == "grid" else zip(*ranges, strict=True)

    def diagonal(self, most: int) -> list[tuple[int, ...]]:
        """A few points that take every axis from its first value to its last."""
        lengths = [len(axis.values) for axis in self._axes]
        steps = max(min(most, max(lengths)) - 1, 1)
        return [tuple(at * (n - 1) // steps for n in lengths) for at in range(steps + 1)]

    def values_at(self, point: Sequence[int]) -> dict[str, Any]:
        return {axis.pointer: axis.values[at] for axis, at in zip(self._axes, point, strict=True)}

    def input_at(self, point: Sequence[int]) -> dict[str, Any]:
        """It shares with the base whatever is not on the way to a varied value."""
        document = copy.copy(self._base)
        for axis, at in zip(self._axes, point, strict=True):
            node: Any = document
            for step in axis.location[:-1]:
                child = node.get(step) if isinstance(node, dict) else node[step]
                node[step] = {} if child is None else copy.copy(child)
                node = node[step]
            node[axis.location[-1]] = axis.values[at]
        return document

    def blame(self, fault: Fault, point: Sequence[int]) -> Fault | None:
        """The fault as one of a varied value, if it lies in one or on the way to one."""
        for axis, at in zip(self._axes, point, strict=True):
            varied = pointer_to("input", *axis.location)
            if f"{fault.pointer}/".startswith(f"{varied}/"):
                within = fault.pointer.removeprefix(varied)
                pointer = pointer_to("vary", axis.pointer, at) + within
                return Fault(pointer=pointer, message=fault.message)
            if varied.startswith(f"{fault.pointer}/") and fault.message.startswith("Unknown"):
                return Fault(pointer=pointer_to("vary", axis.pointer), message=fault.message)
        return None


def _refusal(pointer: str, message: str) -> InvalidInputError:
    return InvalidInputError.at(pointer_to("vary", pointer), message)


def _locate(node: Any, pointer: str) -> Location:
    if not pointer.startswith("/"):
        raise _refusal(pointer, "Give a JSON pointer into the input, such as /demand/slope")
    steps = [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]
    location: list[str | int] = []
    # A refusal's pointer begins with /input, and may be pasted as it is.
    for step in steps[1:] if steps[0] == "input" and steps[1:] else steps:
        if isinstance(node, list):
            location.append(index := _index(node, step, pointer))
            node = node[index]
        elif isinstance(node, dict | None):
            location.append(step)
            node = (node or {}).get(step)
        else:
            raise _refusal(pointer, f"{pointer_to(*location)} is one value, with no {step!r} in it")
    return tuple(location)


def _index(items: list[Any], step: str, pointer: str) -> int:
    """A number is a place in the list, as in any JSON pointer. Other text is an item's name."""
    if re.fullmatch("[0-9]{1,9}", step):
        if int(step) < len(items):
            return int(step)
        raise _refusal(
            pointer, f"The list has {len(items)} items, counted from 0: {step} is past it"
        )
    names = {str(item.get("name")): at for at, item in enumerate(items) if isinstance(item, dict)}
    if step not in names:
        raise _refusal(pointer, f"Give an item's place or name. {suggest(step, names, 'names')}")
    return names[step]
