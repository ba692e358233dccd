"""What the kinds of workbook have in common."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from xml.parsers.expat import ExpatError

from formats.files import FileError
from formats.sheets.sheet import Sheet, Unreadable

LONGEST_CELL = 32_767
UNCALCULATED = Unreadable("a formula that was never calculated")
PROTECTED = "The workbook is protected by a password: save it without one"

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,
    ValueError,
)


class Book(Protocol):
    # Of every sheet, in order, and of those that are not hidden.
    names: list[str]
    visible: list[str]

    def sheet(self, name: str) -> Sheet: ...


@contextmanager
def refusing_damage(*also: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *also)
    try:
        yield
    except damage:
        raise FileError("The workbook is damaged: open it and save it again") from None


def trimmed(text: str) -> str:
    return text.replace("\u200b", "").replace("\ufeff", "").strip()
