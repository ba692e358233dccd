"""A JSON object, and the line on which each of its parts stands."""

import json
import re
from typing import Any, NoReturn, TypeVar

from pydantic import BaseModel, ValidationError

from engines.base.documents import parse_json
from engines.base.fields import Location
from engines.base.pointers import InvalidInputError, pointer_to
from formats.files import FileError, FileTooLargeError, Upload
from formats.sheets.decoding import decode

ModelT = TypeVar("ModelT", bound=BaseModel)

_BETWEEN_VALUES = re.compile(r"[\s,:]*+")
_value_at = json.JSONDecoder().raw_decode


class Document:
    def __init__(self, upload: Upload) -> None:
        upload.require_size()
        # JSON has no code page to assume.
        self._text, _ = decode(upload.content, upload.options.encoding or _utf8(upload.content))
        if self._text.count(",") >= (most := upload.limits.max_file_cells):
            raise FileTooLargeError(
                f"The file holds more than {most:,} values (GRIDCLEAR_MAX_FILE_CELLS)"
            )
        try:
            value = parse_json(self._text)
        except InvalidInputError as error:
            raise FileError(str(error.faults[0])) from None
        if not isinstance(value, dict):
            raise FileError("Give a JSON object, in braces")
        self.value: dict[str, Any] = value
        self._children: dict[int, dict[str, int]] = {}

    def place(self, location: Location) -> str:
        """Such as "line 12, /generators/3/cost". A missing field has its object's line."""
        position = self._next(0)
        for step in location:
            if (child := self._children_at(position).get(str(step))) is None:
                break
            position = child
        line = f"line {self._text.count(chr(10), 0, position) + 1}"
        return f"{line}, {pointer_to(*location)[:300]}" if location else line

    def refuse(self, location: Location, reason: str) -> NoReturn:
        raise FileError(f"L{self.place(location)[1:]}: {reason}") from None

    def validated(self, model: type[ModelT], value: Any, at: Location) -> ModelT:
        try:
            return model.model_validate(value)
        except ValidationError as error:
            fault = InvalidInputError.of(error, value).faults[0]
            steps = (s.replace("~1", "/").replace("~0", "~") for s in fault.pointer.split("/")[1:])
            self.refuse((*at, *steps), fault.message)

    def _next(self, position: int) -> int:
        between = _BETWEEN_VALUES.match(self._text, position)
        assert between
        return between.end()

    def _children_at(self, start: int) -> dict[str, int]:
        """Where each member of the object or list at `start` begins. Only refusals ask."""
        if start not in self._children:
            children = self._children[start] = {}
            opener, position = self._text[start], self._next(start + 1)
            while opener in "{[" and self._text[position] not in "}]":
                key = str(len(children))
                if opener == "{":
                    key, position = _value_at(self._text, position)
                children[key] = position = self._next(position)
                position = self._next(_value_at(self._text, position)[1])
        return self._children[start]


def _utf8(content: bytes) -> str | None:
    return None if b"\0" in content[:4096] else "utf-8"
