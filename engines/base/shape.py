"""The size and depth of JSON, judged from its bytes: parsed, it can take thirty times the room."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveInt
from pydantic_core import from_json
from pydantic_settings import BaseSettings, SettingsConfigDict

from engines.base.pointers import InvalidInputError, pointer_to

_CHUNK_BYTES = 2**18
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{},'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1

# For each level, whether the container last opened there is an object, and its commas so far.
_Open = dict[int, tuple[bool, int]]


class ShapeLimits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GRIDCLEAR_", env_ignore_empty=True)

    # Deeper than this, Python's own parser gives up first.
    max_json_depth: int = Field(default=32, ge=1, le=200)
    max_json_values: PositiveInt = 10_000_000
    max_json_containers: PositiveInt = 500_000
    max_list_items: PositiveInt = 1_000_000
    max_object_fields: PositiveInt = 20_000


@cache
def _from_environment() -> ShapeLimits:
    return ShapeLimits()


def require_shape(text: bytes | str, prefix: str = "", limits: ShapeLimits | None = None) -> None:
    """Refuse JSON past a limit. Whether it is JSON at all is left to the parser."""
    limits = limits or _from_environment()
    text = _as_utf8(text)
    fewest = min(
        limits.max_json_values,
        limits.max_json_containers,
        limits.max_list_items,
        limits.max_object_fields,
    )
    if len(text) <= fewest and text.count(b"[") + text.count(b"{") <= limits.max_json_depth:
        return

    def refuse(setting: str, fault: str, advice: str) -> NoReturn:
        said = fault.format(f"{getattr(limits, setting):,}")
        raise InvalidInputError.at(prefix, f"{said} (GRIDCLEAR_{setting.upper()}): {advice}")

    depth = containers = 0
    values = 1
    still_open: _Open = {}
    for marks, read in _marks_outside_strings(text):
        steps = _STEP[marks]
        depths = depth + np.cumsum(steps, dtype=np.int32)
        if depths.max() > limits.max_json_depth:
            refuse("max_json_depth", "This is nested too deeply, past {} levels", "flatten it")
        containers += int(np.count_nonzero(steps == 1))
        if containers > limits.max_json_containers:
            refuse("max_json_containers", "This holds more than {} objects and lists", "send less")
        values += int(np.count_nonzero(steps == 0))
        if values > limits.max_json_values:
            refuse("max_json_values", "This holds more than {} values", "send less")
        items, fields = _largest(marks, depths, still_open)
        if items > limits.max_list_items:
            raise list_too_long(prefix + _longest_list(text[:read]), limits)
        if fields > limits.max_object_fields:
            refuse("max_object_fields", "An object has more than {} fields", "send fewer")
        if depths.min() < 0:
            # The parser stops here, at a bracket that closes nothing.
            return
        depth = int(depths[-1])


def list_too_long(pointer: str, limits: ShapeLimits) -> InvalidInputError:
    most = f"{limits.max_list_items:,} items (GRIDCLEAR_MAX_LIST_ITEMS)"
    return InvalidInputError.at(pointer, f"This list has more than {most}: send fewer")


def _longest_list(beginning: bytes) -> str:
    """Its pointer, in as much of a document as has been read; empty if that is not JSON."""

    def lists(node: Any, pointer: str) -> Iterator[tuple[int, str]]:
        yield len(node) if isinstance(node, list) else 0, pointer
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            if isinstance(child, (dict, list)):
                yield from lists(child, pointer + pointer_to(step))

    with suppress(ValueError, TypeError):
        return max(lists(from_json(beginning, allow_partial=True), ""))[1]
    return ""


def _as_utf8(text: bytes | str) -> bytes:
    if isinstance(text, bytes):
        encoding = json.detect_encoding(text)
        if encoding.startswith("utf-8"):
            return text
        text = text.decode(encoding, "replace")
    return text.encode(errors="replace")


def _marks_outside_strings(text: bytes) -> Iterator[tuple[NDArray[np.uint8], int]]:
    """The brackets and commas, a chunk at a time, and how many bytes have been read."""
    in_string, escape = False, b""
    for start in range(0, len(text), _CHUNK_BYTES):
        chunk = escape + text[start : start + _CHUNK_BYTES]
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if chunk.endswith(b"\\") else b""
        marks = np.frombuffer(chunk.translate(None, _NOT_MARKS), np.uint8)
        if marks.size:
            quotes = marks == ord('"')
            quoted = np.logical_xor.accumulate(quotes) ^ in_string
            in_string = bool(quoted[-1])
            if (outside := marks[~(quoted | quotes)]).size:
                yield outside, start + _CHUNK_BYTES


def _largest(
    marks: NDArray[np.uint8], depths: NDArray[np.int32], still_open: _Open
) -> tuple[int, int]:
    """The length of the longest list in a chunk, and the fields of its largest object."""
    items = fields = 0
    for level in range(max(int(depths.min()), 1), int(depths.max()) + 1):
        here = marks[depths == level]
        here = here[_STEP[here] >= 0]
        starts = np.flatnonzero(here != ord(","))
        # The first count is of the container that an earlier chunk left open.
        commas = np.diff(starts, prepend=-1, append=here.size) - 1
        was_object, carried = still_open.get(level, (False, 0))
        commas[0] += carried
        is_object = np.append(was_object, here[starts] == ord("{"))
        items = max(items, int(commas[~is_object].max(initial=0)) + 1)
        fields = max(fields, int(commas[is_object].max(initial=0)) + 1)
        still_open[level] = bool(is_object[-1]), int(commas[-1])
    return items, fields
