"""A file to send, with the options that say how to read it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from gridclear import frames

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".m", ".raw")


class FileOptions(TypedDict, total=False):
    column: str
    sheet: str
    timezone: str
    stamps: Literal["start", "end"]
    decimal: Literal[".", ","]
    date_order: Literal["dmy", "mdy", "ymd"]
    encoding: str
    unit: Literal["kW", "MW", "GW", "kWh", "MWh", "GWh"]
    gaps: Literal["interpolate"]
    where: Mapping[str, str | float | bool]
    merge: bool


class File:
    """A path, a file's bytes, a DataFrame or a Series, which the service reads as a file."""

    def __init__(self, source: Any, **options: Unpack[FileOptions]) -> None:
        self.options: dict[str, Any] = dict(options)
        if isinstance(source, bytes):
            self.content = source
        elif frames.is_pandas(source):
            self.content, known = frames.as_csv(source)
            self.options = known | self.options
        else:
            self.content = Path(source).expanduser().read_bytes()


def is_path(value: Any) -> bool:
    """Text is a path if it ends as the name of a data file does."""
    is_named_so = isinstance(value, str) and value.lower().endswith(_ENDINGS)
    return is_named_so or isinstance(value, os.PathLike)
