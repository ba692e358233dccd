"""A table as a list of generators, lines, firms or any other items of an engine's input."""

from collections.abc import Collection, Sequence

from pydantic import BaseModel

from formats.files import FileOptions, Reading, Upload
from formats.records.items import Items
from formats.records.layout import find_layout
from formats.records.slots import Slots
from formats.records.values import ColumnReader
from formats.records.where import items_where
from formats.sheets import Sheet, read_sheet
from formats.sheets.limits import check_items

__all__ = ["read_records", "read_table"]


def read_records(
    upload: Upload,
    item_model: type[BaseModel],
    to_come: Collection[str] = (),
    zones: Sequence[str] = (),
) -> Reading:
    """The items as dicts, for the model to validate. An empty cell leaves its field out.

    The table may lack the fields `to_come`, and with the option `merge` all but the name.
    `zones` may head columns of factors.
    """
    slots = Slots(item_model, to_come, merging=bool(upload.options.merge), zones=zones)
    return read_table(read_sheet(upload), slots, upload.options)


def read_table(sheet: Sheet, slots: Slots, options: FileOptions) -> Reading:
    if options.where:
        sheet = items_where(sheet, slots, options.where)
    check_items(len(sheet.rows) - 1, len(sheet.rows[0]), sheet.limits)
    warnings = list(sheet.warnings)
    layout = find_layout(sheet, slots, warnings)
    items = Items(sheet, layout, slots)
    columns = ColumnReader(sheet, layout, options, warnings)
    items.fill(columns.read())
    return Reading(items.items, warnings, locate=items.locate, currencies=columns.currencies)
