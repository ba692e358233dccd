"""Results of millions of numbers, made, written and read in little more memory than their JSON."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

# Past this many items, each is too small to be worth taking apart.
_FEW_ITEMS = 20


def shared_floats(values: NDArray[np.float64]) -> list[float]:
    """A series in which equal numbers are one object: a quarter of the memory where they repeat."""
    distinct, places = np.unique(values, return_inverse=True)
    series: list[float] = distinct.astype(object)[places].tolist()
    return series


def json_pieces(model: BaseModel) -> Iterator[str]:
    """`model.model_dump_json()`, in pieces that are each a few series at most."""
    opening = "{"
    for name in type(model).model_fields:
        value = getattr(model, name)
        if isinstance(value, BaseModel):
            yield f'{opening}"{name}":'
            yield from json_pieces(value)
        elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
            yield f'{opening}"{name}":['
            yield from _items(value)
            yield "]"
        elif field := model.model_dump_json(include={name})[1:-1]:
            yield opening + field
        else:
            continue
        opening = ","
    yield "{}" if opening == "{" else "}"


def _items(items: list[BaseModel]) -> Iterator[str]:
    for at, item in enumerate(items):
        if at:
            yield ","
        if len(items) <= _FEW_ITEMS:
            yield from json_pieces(item)
        else:
            yield item.model_dump_json()


def parse_sharing_floats(text: str) -> Any:
    return json.loads(text, parse_float=lru_cache(maxsize=2**15)(float))
