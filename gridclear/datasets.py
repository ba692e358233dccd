"""Files that the service keeps under a name, for runs and schedules to read."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from gridclear.connection import Connection, one_step
from gridclear.errors import InvalidInputError, warn_of
from gridclear.files import File, FileOptions
from gridclear.frames import FrameError

_PATH = "/v1/datasets"


@dataclass(frozen=True)
class Dataset:
    """Give it as the value of an input field, and the service fills that field from it."""

    # "load" reads whichever version is newest when a run starts, and "load@3" that one.
    reference: str
    # Every field that the HTTP API gives, of the version that was found.
    record: dict[str, Any] = field(default_factory=dict, repr=False)


class Datasets:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def put(self, name: str, source: Any, **options: Unpack[FileOptions]) -> Dataset:
        """Add a version, from anything that a `File` takes. A retry may add it twice."""
        try:
            file = source if isinstance(source, File) else File(source)
        except FrameError as error:
            raise InvalidInputError.at(("file",), str(error)) from None
        stated = json.dumps(file.options | options)
        parts = {"file": ("file", file.content), "options": (None, stated)}
        record = self._connection.json("PUT", _path_of(name), files=parts)
        warn_of(record["warnings"])
        return Dataset(name, record)

    def get(self, reference: str) -> Dataset:
        return Dataset(reference, self._connection.json("GET", _path_of(reference)))

    def list(self) -> Iterator[Dataset]:
        return (Dataset(record["name"], record) for record in self._connection.items(_PATH))

    def versions(self, name: str) -> Iterator[Dataset]:
        """Newest first. Each reads its own version, whatever is added later."""
        found = self._connection.items(f"{_path_of(name)}/versions")
        return (Dataset(f"{name}@{record['version']}", record) for record in found)

    def save(self, reference: str, path: str | os.PathLike[str]) -> Path:
        """The file as it was uploaded."""
        return self._connection.download(f"{_path_of(reference)}/content", Path(path).expanduser())

    def delete(self, name: str) -> None:
        """Remove every version. Runs keep the inputs that they read."""
        self._connection.delete(_path_of(name))


def _path_of(reference: str) -> str:
    return f"{_PATH}/{one_step(reference)}"
