"""JSON as a person edits it: laid out compactly, and with a line for each pointer."""

import json
import re
from collections.abc import Iterator
from typing import Any

_DECODER = json.JSONDecoder()
_BETWEEN_VALUES = re.compile(r"[\s,:\ufeff]*")
# Each fault reads the text again, which for a larger one would hold up the answer.
_LONGEST_SEARCHED = 1_000_000


def laid_out(value: Any, indent: str = "") -> str:
    """A field or a participant a line, and a series on one."""
    inner = indent + "  "
    if isinstance(value, dict) and value and (not indent or _nests(list(value.values()))):
        lines = [f"{inner}{_flat(name)}: {laid_out(item, inner)}" for name, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and _nests(value):
        return "[\n" + ",\n".join(inner + _flat(item) for item in value) + f"\n{indent}]"
    return _flat(value)


def _nests(items: list[Any]) -> bool:
    return any(isinstance(item, dict | list) for item in items)


def _flat(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def line_of(text: str, pointer: str) -> int | None:
    """The line of the value at `pointer`, or of the nearest thing that should hold it."""
    if not pointer or len(text) > _LONGEST_SEARCHED:
        return None
    place = _skip(text, 0)
    try:
        for step in pointer.split("/")[1:]:
            name = step.replace("~1", "/").replace("~0", "~")
            found = dict(_children(text, place)).get(name)
            if found is None:
                break
            place = found
    except (ValueError, IndexError, RecursionError):
        return None
    return text.count("\n", 0, place) + 1


def _children(text: str, start: int) -> Iterator[tuple[str, int]]:
    """The name or index of each value in the container at `start`, and where it begins."""
    if text[start] not in "{[":
        return
    place, index = _skip(text, start + 1), 0
    while text[place] not in "}]":
        name = str(index)
        if text[start] == "{":
            name, place = _DECODER.raw_decode(text, place)
            place = _skip(text, place)
        yield name, place
        place, index = _skip(text, _DECODER.raw_decode(text, place)[1]), index + 1


def _skip(text: str, place: int) -> int:
    between = _BETWEEN_VALUES.match(text, place)
    return between.end() if between else place
