"""A table as a list of generators, lines, firms or any other items of an engine's input."""

from pydantic import BaseModel

from formats.files import Reading, Upload
from formats.records.items import Items
from formats.records.layout import find_layout
from formats.records.slots import Slots
from formats.records.values import ColumnReader
from formats.sheets import read_sheet

__all__ = ["read_records"]


def read_records(upload: Upload, item_model: type[BaseModel]) -> Reading:
    """The items as dicts, for the model to validate. An empty cell leaves its field out."""
    slots = Slots(item_model)
    sheet = read_sheet(upload)
    warnings = list(sheet.warnings)
    layout = find_layout(sheet, slots, warnings)
    items = Items(sheet, layout, slots)
    items.fill(ColumnReader(sheet, layout, upload.options, warnings).read())
    return Reading(items.items, warnings, locate=items.locate)
