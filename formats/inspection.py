"""Reads a file before it is known which field it will fill, to refuse a bad one early."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ValidationError

from engines.base.pointers import Fault, InvalidInputError
from engines.base.results import Notice
from engines.catalog import ENGINES
from engines.reliability.adequacy.schema import AdequacyLoad
from engines.spot.market_coupling.schema import ZoneLink
from engines.system.schema import VARYING, System
from formats.files import FileError, FileOptions, Reading, Upload
from formats.headers import Header, split_header
from formats.names import names_of
from formats.reader import Source, is_system, located, read_system, refusal
from formats.records import read_table
from formats.records.name_lists import list_of_names_in, read_names
from formats.records.slots import Slots
from formats.records.spare import read_sparing_table
from formats.series import every_series_in, keyed_series_in, series_in
from formats.sheets import Sheet, naming_encoding, read_sheet
from formats.targets import Kind, item_models, key_of
from formats.unfinished import ITEM_MODELS, SystemFile, completed_system, item_faults

_OWN_MODELS = [
    model
    for model in dict.fromkeys(m for e in ENGINES.values() for m in item_models(e.input_model))
    # Such a load needs as little as a system's, and so is as easily taken for a series.
    if model not in {*item_models(System), AdequacyLoad}
]
_TO_COME = {model: VARYING.get(name, ()) for name, model in ITEM_MODELS.items()}
_TO_COME[ZoneLink] = ("capacity_mw",)
_FIELDS = {field for model in ITEM_MODELS.values() for field in model.model_fields}

_Found = tuple[Kind, int, Reading]


def inspect(source: Source) -> dict[str, Any]:
    """The file's `kind`, `rows` and `warnings`, and what its time stamps tell."""
    try:
        read = _as_system if is_system(source.upload) else _as_table_or_series
        kind, rows, reading = read(source.upload, source.pointer)
    except FileError as error:
        raise refusal(naming_encoding(error, source.upload), source.pointer) from None
    return {
        "kind": kind,
        "rows": rows,
        "warnings": [notice.model_dump() for notice in reading.warnings],
        **reading.timeline,
    }


def _as_system(upload: Upload, pointer: str) -> _Found:
    reading = read_system(upload)
    document = {"system": completed_system(reading.value)}
    try:
        return "system", len(SystemFile.model_validate(document).system.bus_names), reading
    except ValidationError as error:
        raise _located(InvalidInputError.of(error, document).faults, reading, pointer) from None


def _as_table_or_series(upload: Upload, pointer: str) -> _Found:
    sheet, options = read_sheet(upload), upload.options
    if field := list_of_names_in(sheet):
        return "table", len(sheet.rows) - 1, read_names(sheet, field)
    models, certain = ([], False) if options.column else _models_that_fit(sheet, options)
    series, faults = None, list[Exception]()
    if not certain:
        # A system's list needs little more than names, which a series file may have as well.
        try:
            series = _as_series(sheet, options)
        except FileError as fault:
            faults.append(fault)
        if series and "start" in series[2].timeline:
            return series
    for place, model in enumerate(models):
        try:
            reading = _as_table(sheet, model, options, pointer)
            names = names_of(reading.value, key_of(model))
            if certain or len(set(names)) == len(names):
                return "table", len(reading.value), reading
        except (FileError, InvalidInputError) as fault:
            faults.insert(min(place, len(faults)), fault)
    if series:
        return series
    raise faults[0]


def _models_that_fit(sheet: Sheet, options: FileOptions) -> tuple[list[type[BaseModel]], bool]:
    """Those whose fields the header names best, and whether the file can only be a table."""
    top = [[split_header(c) for c in row[:200] if isinstance(c, str)] for row in sheet.rows[:50]]
    own, own_fields = _best(_OWN_MODELS, top, options)
    shared, shared_fields = _best(ITEM_MODELS.values(), top, options)
    at_buses = not shared_fields.isdisjoint({"bus", "from_bus"})
    if options.merge and not (own or shared):
        return [ITEM_MODELS["generators"]], True
    # Prices by bus may as well be a long file of series.
    telling = any(key_of(model) == "name" for model in own)
    if len(shared_fields) + at_buses > len(own_fields):
        return [*shared, *own], bool(telling or at_buses or options.merge)
    return own, telling


def _best(
    models: Iterable[type[BaseModel]], top: list[list[Header]], options: FileOptions
) -> tuple[list[type[BaseModel]], set[str]]:
    """The models, and the fields that the first has columns for. One name alone may be chance."""
    named: dict[type[BaseModel], set[str]] = {}
    for model in models:
        with suppress(FileError):
            slots = _slots(model, options)
            needed = {slot for slot in slots.all if slot.required and not slot.parent}
            rows = ({slots.match(header) for header in row} - {None} for row in top)
            fullest = max((row for row in rows if needed <= row), key=len, default=set())
            named[model] = set(map(str, fullest))
    most = max(*map(len, named.values()), 2)
    best = [model for model, fields in named.items() if len(fields) == most]
    return best, named[best[0]] if best else set()


def _slots(model: type[BaseModel], options: FileOptions) -> Slots:
    return Slots(model, _TO_COME.get(model, ()), merging=bool(options.merge))


def _as_table(sheet: Sheet, model: type[BaseModel], options: FileOptions, pointer: str) -> Reading:
    if options.merge:
        reading = read_table(sheet, _slots(model, options), options)
    else:
        reading = read_sparing_table(sheet, model, options, _TO_COME.get(model, ()))
    for index, item in enumerate(reading.value):
        if faults := item_faults(model, item, merging=bool(options.merge)):
            raise _located(InvalidInputError(faults).under(f"/{index}").faults, reading, pointer)
    return reading


def _as_series(sheet: Sheet, options: FileOptions) -> _Found:
    # Columns that are headed with fields are those of a table, which lacks some other.
    fields = len(_FIELDS.intersection(sheet.rows[0]))
    if not options.column and fields < 2 and (many := every_series_in(sheet, options)):
        message = (
            f"The file has {len(many.value):,} series, so it fills a field of many items, such as "
            "system/loads/*/demand_mw. For one series, upload it with the option `column`."
        )
        warnings = [*many.warnings, Notice(code="several_series", message=message)]
        return "series", len(next(iter(many.value.values()))), replace(many, warnings=warnings)
    try:
        return _in_one_column(sheet, options, in_mw=True)
    except FileError as error:
        # It may be prices or factors.
        try:
            return _in_one_column(sheet, options, in_mw=False)
        except FileError:
            raise error from None


def _in_one_column(sheet: Sheet, options: FileOptions, *, in_mw: bool) -> _Found:
    if many := keyed_series_in(sheet, options, in_mw=in_mw):
        return "series", len(next(iter(many.value.values()))), many
    reading = series_in(sheet, options, in_mw=in_mw)
    return "series", len(reading.value), reading


def _located(faults: Iterable[Fault], reading: Reading, pointer: str) -> InvalidInputError:
    return InvalidInputError(
        located(fault, fault.pointer.removeprefix("/system"), reading, pointer) for fault in faults
    )
