"""A system's table, where columns that a dispatch does not need may hold anything.

An "Efficiency" of 45, or a start cost of a unit that is not committable, is no reason to refuse
nodal prices. Such a column is passed over, with a warning that says what is wrong with it.
"""

from collections.abc import Collection
from dataclasses import replace

from pydantic import BaseModel, ValidationError

from engines.base.pointers import explain
from engines.base.results import Notice
from engines.network.lines import Line
from engines.system.equipment import SystemLine, SystemLoad
from engines.system.generators import SystemGenerator
from formats.files import FileError, FileOptions, Reading
from formats.headers import split_header
from formats.records import read_table
from formats.records.slots import Slots
from formats.sheets import Sheet

_OFFER = ("min_mw", "max_mw", "cost", "cost_slope", "fixed_cost", "blocks")
_NEEDED: dict[type[BaseModel], Collection[str]] = {
    SystemGenerator: ("name", "bus", *_OFFER),
    SystemLoad: ("name", "bus", "demand_mw"),
    SystemLine: tuple(Line.model_fields),
}
# These change a dispatch, so a column that is headed with just that name is meant as one.
_NEEDED_IF_NAMED = {"committable", "scheduled_mw", "swing", "emergency_mw"}


def read_sparing_table(
    sheet: Sheet, model: type[BaseModel], options: FileOptions, to_come: Collection[str] = ()
) -> Reading:
    spare = _spare_fields(sheet, model) if model in _NEEDED else []

    def read_without(left_out: Collection[str]) -> Reading:
        reading = read_table(sheet, Slots(model, to_come, left_out), options)
        _require_fit(reading, model, set(spare).difference(left_out))
        return reading

    try:
        return read_without(())
    except FileError:
        if not spare:
            raise
    reading = read_without(spare)
    left_out, notices = set(spare), []
    for field in spare:
        try:
            reading = read_without(left_out - {field})
            left_out.remove(field)
        except FileError as error:
            message = f"`{field}` was not read. {error}"
            notices.append(Notice(code="columns_ignored", message=message))
    return replace(reading, warnings=[*reading.warnings, *notices])


def _spare_fields(sheet: Sheet, model: type[BaseModel]) -> list[str]:
    """Those that the top rows name, in the model's order."""
    slots = Slots(model)
    texts = {cell for row in sheet.rows[:50] for cell in row[:2000] if isinstance(cell, str)}
    named = {slot.root for text in texts if (slot := slots.match(split_header(text)))}
    named -= _NEEDED_IF_NAMED & {text.casefold() for text in texts}
    return [field for field in model.model_fields if field in named - set(_NEEDED[model])]


def _require_fit(reading: Reading, model: type[BaseModel], fields: set[str]) -> None:
    for index, item in enumerate(reading.value if fields else ()):
        try:
            model.model_validate(item)
        except ValidationError as error:
            for fault in error.errors():
                if fields.intersection(fault["loc"][:1]):
                    place = reading.locate((index, *fault["loc"]))
                    raise FileError(f"At {place}: {explain(fault)}") from None
