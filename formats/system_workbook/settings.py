"""The sheet of single values: a name and a value in each row."""

from datetime import datetime
from typing import Any

from pydantic import ValidationError

from engines.base.fields import Location, suggest
from engines.base.pointers import explain
from engines.base.timeline import TimelineInput
from engines.system.schema import System
from formats.currencies import Labelled
from formats.files import FileError, FileOptions, Reading
from formats.numbers import NumberReader, refuse_unreadable
from formats.periods import TIMELINE
from formats.sheets.sheet import Sheet, cell_text, quoted

HEADER = ("field", "value", "meaning")
MEANINGS = {name: System.model_fields[name].description for name in ("base_mva", "reserve_mw")}
MEANINGS |= {name: TimelineInput.model_fields[name].description for name in TIMELINE}
MEANINGS |= {"currency": Labelled.model_fields["currency"].description}
TEXTS = ("start", "timezone", "currency")


def read_settings(sheet: Sheet, options: FileOptions) -> Reading:
    """The system's own values, and beside them its periods."""
    values: dict[str, Any] = {}
    rows: dict[str, int] = {}
    for row, cells in enumerate(sheet.rows):
        name = "_".join(cell_text(cells[0]).lower().split())
        # A title, a heading, or a field that is left to its default.
        if cells[1:2] in ([], [""]) or cell_text(cells[1]).lower() == HEADER[1]:
            continue
        if name not in MEANINGS:
            advice = suggest(name, MEANINGS, "fields")
            raise FileError(f"In {sheet.place(row, 0)}, {quoted(cells[0])} is no field. {advice}")
        if rows.setdefault(name, row) != row:
            raise FileError(f"In {sheet.place(row, 0)}, `{name}` is given again: keep one")
        if (value := _value(sheet, row, name, options)) is not None:
            values[name] = value
    timeline = {name: values.pop(name) for name in TIMELINE if name in values}

    def locate(location: Location) -> str:
        return sheet.place(rows[str(location[0])], 1)

    try:
        TimelineInput.model_validate(timeline)
        currency = values.pop("currency", None)
        named = frozenset([Labelled(currency=currency).currency] if currency else ())
    except ValidationError as error:
        fault = error.errors()[0]
        raise FileError(f"At {locate(fault['loc'])}: {explain(fault)}") from None
    return Reading(values, timeline=timeline, locate=locate, currencies=named)


def _value(sheet: Sheet, row: int, name: str, options: FileOptions) -> Any:
    if name not in TEXTS:
        [number] = NumberReader(sheet, [row], None, options.decimal).column(1)
        return number if number is None else float(number)
    cell = sheet.rows[row][1]
    refuse_unreadable(cell, sheet.place(row, 1))
    return cell.isoformat() if isinstance(cell, datetime) else cell_text(cell).strip()
