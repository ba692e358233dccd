"""A system as a workbook that is laid out to be edited."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from formats.export.workbook import MOST_COLUMNS, MOST_ROWS, spooled_workbook
from formats.files import FileError
from formats.periods import TIMELINE
from formats.records.slots import Slot, Slots
from formats.system_workbook import layout, settings
from formats.system_workbook.periods import time_column
from formats.unfinished import ITEM_MODELS

Item = Mapping[str, Any]

_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "bg_color": "#E7ECF2", "bottom": 1},
    # What is typed into such a column stays text, so that 007 and 101-1 stay names.
    "text": {"num_format": "@"},
    # The spreadsheet's own mark of literal text, which the reader keeps to the letter.
    "name": {"num_format": "@", "quote_prefix": True},
    "stamp": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "elsewhere": {"bg_color": "#D9D9D9"},
    "setting": {"align": "left"},
}
_STYLES["name header"] = _STYLES["header"] | _STYLES["name"]
_NARROWEST, _WIDEST = 12, 40
_LONGEST_HINT = 255


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def write_system_workbook(
    system: Mapping[str, Any], timeline: Mapping[str, Any], currency: str | None = None
) -> bytes:
    """`system` is a valid one as JSON. Of `timeline`, the periods' three fields are taken."""
    file = io.BytesIO()
    with spooled_workbook(file) as book:
        times = {name: timeline[name] for name in TIMELINE if timeline.get(name) is not None}
        _Writer(book, times).write({**system, "currency": currency})
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any, timeline: Mapping[str, Any]) -> None:
        self._book, self._timeline = book, timeline
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def write(self, system: Item) -> None:
        for kind, model in ITEM_MODELS.items():
            self._table(kind, model, system.get(kind) or [])
        self._table(layout.BUSES, layout.Bus, [{"name": bus} for bus in system.get("buses") or ()])
        for part, field in layout.ENTRIES.items():
            self._table(part, layout.ENTRY_MODELS[field], list(_entries(system, field)))
        for part, (kind, field) in layout.SERIES.items():
            items = system.get(kind) or ()
            self._series(part, [(i["name"], i[field]) for i in items if _varies(i.get(field))])
        if _varies(system.get("reserve_mw")):
            self._series(layout.RESERVE, [(layout.RESERVE, system["reserve_mw"])])
        self._settings({**system, **self._timeline})

    def _settings(self, values: Item) -> None:
        sheet = self._sheet(layout.SETTINGS, len(settings.MEANINGS))
        for column, (header, width) in enumerate(zip(settings.HEADER, (16, 30, 80), strict=True)):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, header, self._styles["header"])
        for row, (name, meaning) in enumerate(settings.MEANINGS.items(), 1):
            sheet.write_string(row, 0, name)
            value = values.get(name)
            if name in settings.TEXTS:
                text = value.isoformat() if isinstance(value, datetime) else value
                sheet.write_string(row, 1, text or "", self._styles["text"])
            else:
                self._number(sheet, row, 1, value, self._styles["setting"])
            sheet.write_string(row, 2, meaning)

    def _table(self, name: str, model: type[BaseModel], items: Sequence[Item]) -> None:
        """Every field has a column, filled or not, so that any can be added."""
        sheet = self._sheet(name, len(items))
        slots = Slots(model, left_out=layout.ENTRY_MODELS).all
        cells = {slot: [_at(item, slot) for item in items] for slot in slots}
        shown = [s for s in slots if not s.is_parameter or any(c is not None for c in cells[s])]
        for column, slot in enumerate(shown):
            self._head(sheet, column, slot, model, cells[slot])
        columns = [(slot.kind, cells[slot]) for slot in shown]
        for row in range(len(items)):
            for column, (kind, values) in enumerate(columns):
                if (value := values[row]) is None:
                    continue
                if kind is str:
                    sheet.write_string(row + 1, column, str(value), self._styles["name"])
                elif kind is bool:
                    sheet.write_boolean(row + 1, column, value)
                else:
                    self._number(sheet, row + 1, column, value)
        sheet.autofilter(0, 0, len(items), len(shown) - 1)

    def _head(
        self, sheet: Any, column: int, slot: Slot, model: type[BaseModel], values: list[Any]
    ) -> None:
        texts = values if slot.kind is str else []
        style = self._styles["text"] if slot.kind is str else None
        sheet.set_column(column, column, _width([slot, *texts]), style)
        sheet.write_string(0, column, str(slot), self._styles["header"])
        # Shown while the header is selected.
        if meaning := model.model_fields[slot.root].description:
            hint = {"validate": "any", "input_message": meaning[:_LONGEST_HINT]}
            sheet.data_validation(0, column, 0, column, hint)

    def _series(self, part: str, series: Sequence[tuple[Any, Sequence[float]]]) -> None:
        for page, first in enumerate(range(0, len(series), MOST_COLUMNS - 1)):
            names, columns = zip(*series[first : first + MOST_COLUMNS - 1], strict=True)
            sheet = self._sheet(layout.sheet_name(part, page), len(columns[0]))
            header, times = time_column(self._timeline, len(columns[0]))
            sheet.set_column(0, 0, _width([header, times[0]]))
            sheet.write_string(0, 0, header, self._styles["header"])
            for column, name in enumerate(names, 1):
                sheet.set_column(column, column, _width([name]))
                sheet.write_string(0, column, str(name), self._styles["name header"])
            for row, (time, *values) in enumerate(zip(times, *columns, strict=True), 1):
                sheet.write(row, 0, time, self._styles["stamp"] if type(time) is datetime else None)
                for column, value in enumerate(values, 1):
                    sheet.write_number(row, column, _Exact(value))

    def _sheet(self, name: str, rows: int) -> Any:
        if rows > MOST_ROWS:
            raise FileError(f"The sheet {name} would have over {MOST_ROWS:,} rows: write JSON")
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        return sheet

    def _number(self, sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        """A series or a distribution stands elsewhere, and its cell is shaded."""
        if isinstance(value, int | float):
            sheet.write_number(row, column, _Exact(value), style)
        else:
            sheet.write_blank(row, column, None, self._styles["elsewhere"] if value else style)


def _varies(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _entries(system: Item, field: str) -> Iterator[Item]:
    for generator in system.get("generators") or ():
        yield from ({"name": generator["name"], **entry} for entry in generator.get(field) or ())


def _at(item: Any, slot: Slot) -> Any:
    for step in slot.parent.split(".") if slot.parent else ():
        if not isinstance(item := item.get(step), Mapping):
            return None
    return item.get(slot.field)


def _width(cells: Iterable[Any]) -> int:
    # With room for the filter's button.
    return min(max(_NARROWEST, *(len(str(cell)) + 4 for cell in cells)), _WIDEST)
