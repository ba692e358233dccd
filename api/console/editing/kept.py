"""The long parts of an input stay on the server, and a short mark stands for each in the form.

A mark is {"kept": POINTER, "values": 8760} for a series or a list of names, and has "items" in
place of "values" for a table. It gains "changed" once its table has been edited in the form.
"""

import json
from collections.abc import Mapping
from typing import Any

from engines.base.pointers import InvalidInputError, pointer_to

MOST_VALUES_SHOWN = 200
MOST_TABLE_CHARACTERS = 40_000


def folded(node: Any, pointer: str = "", *, tables: bool = True) -> Any:
    """`node` with marks for its long series and, if asked, for its long tables."""
    if isinstance(node, dict):
        return {k: folded(v, pointer + pointer_to(k), tables=tables) for k, v in node.items()}
    if not _is_table(node):
        is_long = isinstance(node, list) and len(node) > MOST_VALUES_SHOWN
        return {"kept": pointer, "values": len(node)} if is_long else node
    items = [folded(item, f"{pointer}/{at}", tables=False) for at, item in enumerate(node)]
    if tables and len(json.dumps(items)) > MOST_TABLE_CHARACTERS:
        return {"kept": pointer, "items": len(node)}
    return items


class Kept:
    """Gives the parts of `original` that marks stand for, each of them once."""

    def __init__(self, original: Any) -> None:
        self._original = original
        # Else a short form could stand for an input of any size.
        self._given: set[int] = set()

    def opened(self, pointer: str) -> Any:
        """The series in a table stay marks."""
        part = self._part(pointer, "")
        return folded(part, pointer, tables=False) if _is_table(part) else part

    def unfolded(self, node: Any, changed: Mapping[str, Any], at: str = "/input") -> Any:
        """`changed` has the tables that were edited, by the pointers in their marks."""
        if _is_table(node):
            return [self.unfolded(item, changed, f"{at}/{n}") for n, item in enumerate(node)]
        if not isinstance(node, dict):
            return node
        if not (isinstance(node.get("kept"), str) and node.keys() & {"values", "items"}):
            return {k: self.unfolded(v, changed, at + pointer_to(k)) for k, v in node.items()}
        if node["kept"] in changed:
            return self.unfolded(self._once(changed[node["kept"]], at), {}, at)
        if node.get("changed"):
            raise InvalidInputError.at(at, "The changes to this table were lost: make them again")
        return self._part(node["kept"], at)

    def _part(self, pointer: str, at: str) -> Any:
        node = self._original
        try:
            for step in pointer.split("/")[1:]:
                name = step.replace("~1", "/").replace("~0", "~")
                node = node[int(name) if isinstance(node, list) else name]
        except (LookupError, TypeError, ValueError):
            node = None
        if not isinstance(node, list):
            raise InvalidInputError.at(
                at,
                "This stands for a part of the run that the form was opened from, which has no "
                "such part or has been deleted: give the values, or a file",
            )
        return self._once(node, at)

    def _once(self, part: Any, at: str) -> Any:
        if id(part) in self._given:
            raise InvalidInputError.at(at, "This mark stands twice: use Show to copy its values")
        self._given.add(id(part))
        return part


def _is_table(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and isinstance(node[0], dict)
