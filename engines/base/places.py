"""A place in an input, as a person would name it."""

from typing import Any

from engines.base.fields import Location
from engines.base.tables import Column


def place_in_words(document: Any, location: Location) -> str:
    """Such as "Gas: price" for ("generators", 1, "price"), if that generator is named Gas."""
    items: list[str] = []
    fields: list[str] = []
    for step in location:
        document = _child(document, step)
        if isinstance(step, str):
            fields.append(step)
        elif isinstance(document, dict) and document.get("name") is not None:
            items.append(str(document["name"]))
            fields = []
        else:
            fields.append(str(step + 1))
    words = " ".join(_in_words(field) for field in fields if field != "system" or not fields[1:])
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
