"""A place in an input, as a person would name it."""

import re
from collections.abc import Callable
from typing import Any

from engines.base.fields import Location
from engines.base.tables import Column
from engines.base.terms import KEYED_BY_NAME, field_in_words


def place_in_words(document: Any, location: Location) -> str:
    """Such as "Gas: price" for ("generators", 1, "price"), if that generator is named Gas."""
    return _named(document, location, _in_words)


def place_as_term(document: Any, location: Location) -> str:
    """The same with abbreviations spelt out and no unit, for a heading or a sentence."""
    return _named(document, location, field_in_words)


def location_of(document: Any, pointer: str) -> Location:
    """Where a study's pointer leads. A step into a list is a place or an item's name."""
    steps = [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]
    location: list[str | int] = []
    for step in steps[1:] if steps[:1] == ["input"] and steps[1:] else steps:
        names = []
        if isinstance(document, list):
            names = [_child(item, "name") for item in document]
        if re.fullmatch("[0-9]{1,9}", step) and not isinstance(document, dict):
            location.append(int(step))
        else:
            location.append(names.index(step) if step in names else step)
        document = _child(document, location[-1])
    return tuple(location)


def _named(document: Any, location: Location, in_words: Callable[[str], str]) -> str:
    items: list[str] = []
    fields: list[str] = []
    for before, step in zip((None, *location), location, strict=False):
        document = _child(document, step)
        if isinstance(step, str):
            (items if before in KEYED_BY_NAME else fields).append(step)
        elif isinstance(document, dict) and document.get("name") is not None:
            items.append(str(document["name"]))
            fields = []
        elif before == "markets" and _child(document, "bus"):
            items.append(f"Market at {document['bus']}")
            fields = []
        else:
            fields.append(str(step + 1))
    words = " ".join(in_words(field) for field in fields if field != "system" or not fields[1:])
    return ": ".join(filter(None, [", ".join(items), words]))


def _child(node: Any, step: str | int) -> Any:
    if isinstance(node, dict):
        return node.get(step)
    return node[step] if isinstance(node, list) and step in range(len(node)) else None  # type: ignore[index]


def _in_words(field: str) -> str:
    for suffix, unit in (("_mw", "MW"), ("_mwh", "MWh")):
        if field.endswith(suffix) and not field.endswith(f"_per{suffix}"):
            return f"{Column(field, unit).label} ({unit})"
    return Column(field).label.replace(" mw", " MW")
