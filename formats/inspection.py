"""Reads a file before it is known which field it will fill, to refuse a bad one early."""

from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ValidationError

from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from engines.network.nodal.schema import NodalSystem
from formats.files import FileError, FileTooLargeError, Reading, Upload
from formats.headers import split_header
from formats.matpower import looks_like_matpower, read_matpower
from formats.reader import Source, located, refusal
from formats.records import read_records
from formats.records.slots import Slots
from formats.series import read_series
from formats.sheets import read_sheet
from formats.targets import Kind, item_models

_ITEM_MODELS = list(
    dict.fromkeys(model for engine in ENGINES.values() for model in item_models(engine.input_model))
)


def inspect(source: Source) -> dict[str, Any]:
    """The file's `kind`, `rows` and `warnings`, and what its time stamps tell."""
    try:
        kind, reading = _read(source.upload, source.pointer)
    except FileError as error:
        raise refusal(error, source.pointer) from None
    return {
        "kind": kind,
        "rows": len(reading.value["buses"] if kind == "system" else reading.value),
        "warnings": [notice.model_dump() for notice in reading.warnings],
        **reading.timeline,
    }


def _read(upload: Upload, pointer: str) -> tuple[Kind, Reading]:
    if looks_like_matpower(upload.content):
        reading = read_matpower(upload)
        _validate(NodalSystem, reading.value, "", reading, pointer)
        return "system", reading
    faults: list[Exception] = []
    for model in [] if upload.options.column else _models_that_fit(upload):
        try:
            reading = read_records(upload, model)
            for index, item in enumerate(reading.value):
                _validate(model, item, f"/{index}", reading, pointer)
            return "table", reading
        except (FileError, InvalidInputError) as fault:
            faults.append(fault)
    if faults:
        raise faults[0]
    return "series", _as_series(upload)


def _models_that_fit(upload: Upload) -> list[type[BaseModel]]:
    """Those whose fields the header names best. One name alone may be chance."""
    sheet = read_sheet(upload)
    top = [[split_header(c) for c in row[:200] if isinstance(c, str)] for row in sheet.rows[:50]]
    named = dict.fromkeys(_ITEM_MODELS, 0)
    for model in named:
        with suppress(FileError):
            slots = Slots(model)
            needed = {slot for slot in slots.all if slot.required and not slot.parent}
            rows = ({slots.match(header) for header in row} - {None} for row in top)
            named[model] = max((len(row) for row in rows if needed <= row), default=0)
    most = max(*named.values(), 2)
    return [model for model, count in named.items() if count == most]


def _as_series(upload: Upload) -> Reading:
    try:
        return read_series(upload, in_mw=True)
    except FileTooLargeError:
        raise
    except FileError:
        # It may be prices or factors.
        with suppress(FileError):
            return read_series(upload, in_mw=False)
        raise


def _validate(model: type[BaseModel], value: Any, at: str, reading: Reading, pointer: str) -> None:
    try:
        model.model_validate(value)
    except ValidationError as error:
        faults = InvalidInputError.of(error, value, at).faults
        raise InvalidInputError(located(f, f.pointer, reading, pointer) for f in faults) from None
