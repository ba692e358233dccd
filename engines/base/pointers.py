"""Validation errors as JSON pointers (RFC 6901) into the document that was sent."""

import json
import re
from collections.abc import Iterable
from typing import Any, Self

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

MOST_FAULTS = 50
_COMPARISONS = {
    "greater_than": ("gt", "more than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_NUMBERS = {"float_type": "a number", "int_type": "a whole number"}
_MESSAGES = {
    "missing": "This field is required",
    "finite_number": "Give a finite number, not NaN or infinity",
    "model_type": "Give a JSON object",
    "model_attributes_type": "Give a JSON object",
    "dict_type": "Give a JSON object",
    "extra_forbidden": "Unknown name: remove it, or check its spelling",
}


class Fault(BaseModel):
    """What is wrong with one field."""

    pointer: str
    message: str

    @property
    def place(self) -> str:
        """The pointer for a person: /vary["/voll"]/1 where it has /vary/~1voll/1."""
        shown = ""
        for step in self.pointer.split("/")[1:]:
            name = step.replace("~1", "/").replace("~0", "~")
            shown += f'["{name}"]' if shown and "/" in name else f"/{name}"
        return shown

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.pointer else self.message


class InvalidInputError(ValueError):
    """A request that is refused, with every field at fault."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__("; ".join(map(str, self.faults)))

    def under(self, prefix: str) -> Self:
        """The same faults, for a request that holds this document at `prefix`."""
        return type(self)(Fault(pointer=prefix + f.pointer, message=f.message) for f in self.faults)

    @classmethod
    def at(cls, pointer: str, message: str) -> Self:
        return cls([Fault(pointer=pointer, message=message)])

    @classmethod
    def of(cls, error: ValidationError, document: Any, prefix: str = "") -> "InvalidInputError":
        """The faults of `document`, which stands at `prefix` in the request."""
        return cls(
            Fault(pointer=prefix + _locate(details, document), message=explain(details))
            for details in error.errors(include_url=False)[:MOST_FAULTS]
        )


def pointer_to(*steps: str | int) -> str:
    pointer = "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps)
    # JSON can spell half of a surrogate pair, which no response could hold.
    return pointer.encode(errors="backslashreplace").decode()


def _locate(details: ErrorDetails, node: Any) -> str:
    """Follow the error's path through the document, passing over the names of union members."""
    steps: list[str | int] = []
    names_absent_field = details["type"] in ("missing", "refused")
    for depth, step in enumerate(details["loc"], 1):
        in_object = isinstance(node, dict) and step in node
        in_list = isinstance(node, list) and isinstance(step, int) and step < len(node)
        if in_object or in_list:
            steps.append(step)
            node = node[step]
        elif depth == len(details["loc"]) and names_absent_field and isinstance(node, dict):
            steps += [] if str(step).startswith("<") else [step]
    return pointer_to(*steps)


def explain(details: ErrorDetails) -> str:
    kind = details["type"]
    if kind in _COMPARISONS:
        key, words = _COMPARISONS[kind]
        limit, given = details.get("ctx", {})[key], details["input"]
        if given != given:
            return _MESSAGES["finite_number"]
        refusal = f"Give {words} {limit:.15g}, not {str(given)[:30]}"
        if key in ("le", "lt") and limit == 1 and type(given) in (int, float) and 1 < given <= 100:
            return f"{refusal}. If you mean {given:g}%, give {given / 100:g}"
        return refusal
    if kind in _NUMBERS:
        return f"Give {_NUMBERS[kind]}{_instead_of(details['input'])}"
    return _MESSAGES.get(kind) or details["msg"].removeprefix("Value error, ")


def _instead_of(given: Any) -> str:
    if isinstance(given, str):
        return (
            ", without quotes"
            if re.fullmatch(r"\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*", given)
            else ", not text"
        )
    kinds: dict[type, str] = {list: "a list", dict: "an object"}
    return f", not {kinds.get(type(given)) or json.dumps(given, default=str)[:30]}"
