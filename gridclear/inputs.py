"""Python values as a request: JSON for plain data, and a file or a dataset for the rest."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from gridclear import frames
from gridclear.datasets import Dataset
from gridclear.errors import InvalidInputError
from gridclear.files import File, is_path
from gridclear.periods import Location, Periods, periods_of, place_in_time
from gridclear.values import plain

_SENT_APART = object()


@dataclass(frozen=True)
class Body:
    request: dict[str, Any]
    # By the field that each fills.
    files: Mapping[str, File]

    @classmethod
    def of(
        cls, request: Mapping[str, Any], *, files: bool = True, text_paths: bool = False
    ) -> Self:
        """With `text_paths`, text such as "load.csv" is read as the file of that name."""
        encoder = _Encoder(files, text_paths)
        encoded = encoder.encode({k: v for k, v in request.items() if v is not None}, ())
        if encoder.periods:
            place_in_time(encoded.setdefault("input", {}), encoder.periods)
        for name, reference in encoder.datasets.items():
            if encoded.setdefault("datasets", {}).setdefault(name, reference) != reference:
                raise InvalidInputError.at(
                    ("datasets", name), "This field is given twice: keep one"
                )
        return cls(encoded, encoder.files)

    def sent(self) -> dict[str, Any]:
        """httpx's arguments. NaN is sent, so that the service can say where it is."""
        if not self.files:
            return {"content": json.dumps(self.request)}
        options = {name: plain(file.options) for name, file in self.files.items()}
        texts = {
            name: (None, value if isinstance(value, str) else json.dumps(value))
            for name, value in {**self.request, "options": options}.items()
        }
        return {
            "files": texts | {name: ("file", file.content) for name, file in self.files.items()}
        }


class _Encoder:
    """A location is within the request, so that a field's begins with "input"."""

    def __init__(self, takes_files: bool, text_paths: bool) -> None:
        self._takes_files, self._text_paths = takes_files, text_paths
        self.files: dict[str, File] = {}
        self.datasets: dict[str, str] = {}
        self.periods: dict[Location, Periods] = {}

    def encode(self, value: Any, at: Location) -> Any:
        if isinstance(value, Mapping):
            encoded = {str(key): self.encode(each, (*at, str(key))) for key, each in value.items()}
            return {key: each for key, each in encoded.items() if each is not _SENT_APART}
        if isinstance(value, list | tuple):
            if set(map(type, value)) <= {int, float}:
                return list(value)
            return [self.encode(each, (*at, index)) for index, each in enumerate(value)]
        try:
            return self._leaf(value, at)
        except (frames.FrameError, TypeError) as error:
            raise InvalidInputError.at(at, str(error)) from None

    def _leaf(self, value: Any, at: Location) -> Any:
        if isinstance(value, str):
            # Within a list's items, text is a name, however it ends.
            is_field = at[0] == "input" and at[-1] != "name" and not _is_in_list(at)
            is_file = self._text_paths and is_field and is_path(value)
            return self._as_file(value, at) if is_file else value
        if isinstance(value, Dataset):
            if at[0] == "datasets":
                return value.reference
            self.datasets[_field(at)] = value.reference
            return _SENT_APART
        if frames.is_pandas(value):
            return self._pandas(value, at)
        return (
            self._as_file(value, at) if isinstance(value, File) or is_path(value) else plain(value)
        )

    def _pandas(self, value: Any, at: Location) -> Any:
        if at[0] == "vary" and len(at) == 2 and value.ndim == 1:
            return self.encode(value.tolist(), at)
        if periods := periods_of(value):
            self.periods[at] = periods
        # Only a file can fill a path such as system/loads/*/demand_mw.
        is_path_of_steps = "/" in str(at[-1])
        if value.ndim == 1:
            # The service converts units, and reads them from a file's header.
            is_file = frames.states_unit(value) or is_path_of_steps
            return self._as_file(value, at) if is_file else plain(value.tolist())
        as_items = _is_in_list(at) or not self._takes_files or frames.holds_lists(value)
        if as_items and not (periods or is_path_of_steps):
            return self.encode(frames.records_of(value), at)
        return self._as_file(value, at)

    def _as_file(self, value: Any, at: Location) -> object:
        if not self._takes_files:
            raise TypeError("A schedule keeps no files: store this with client.datasets.put first")
        self.files[_field(at)] = value if isinstance(value, File) else File(value)
        return _SENT_APART


def _is_in_list(at: Location) -> bool:
    return any(isinstance(step, int) for step in at)


def _field(at: Location) -> str:
    if at[0] != "input" or len(at) < 2 or isinstance(at[-1], int):
        raise TypeError(
            "Only a whole field of the input can come from a file, a dataset, or a Series whose "
            "name states a unit. Give plain numbers here, in MW or per MWh"
        )
    return "/".join(map(str, at[1:]))
