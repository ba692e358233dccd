"""Finds the item of a list that a cell names."""

import re
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

# How a data frame writes the name 101 once a column has turned into numbers.
_WHOLE_WITH_POINT = re.compile(r"^(\d+)\.0$")


def names_of(items: Any, key: str = "name") -> list[str | None]:
    """The name of each item of a list that is not yet validated, and so may be anything."""
    listed = items if isinstance(items, list) else []
    names = (item.get(key) if isinstance(item, dict) else None for item in listed)
    return [str(name) if isinstance(name, str | int) else None for name in names]


def texts_of(names: Any) -> list[str]:
    """The names in a list of them that is not yet validated."""
    listed = names if isinstance(names, list) else []
    return [str(name) for name in listed if isinstance(name, str | int)]


class NameIndex:
    """By the exact name, or else regardless of case, spacing and Unicode form, if just one fits."""

    def __init__(self, names: Iterable[str | None]) -> None:
        self.exact: dict[str, int] = {}
        self._loose: dict[str, int | None] = {}
        for index, name in enumerate(names):
            if name is not None and self.exact.setdefault(name, index) == index:
                key = _loosely(name)
                self._loose[key] = None if key in self._loose else index

    def find(self, text: str) -> int | None:
        if text in self.exact or not text:
            return self.exact.get(text)
        return self._loose.get(_loosely(text))


def _loosely(name: str) -> str:
    words = " ".join(normalize("NFKC", name).casefold().split())
    return _WHOLE_WITH_POINT.sub(r"\1", words)
