"""Columns of values gathered into items, with their nested objects and lists."""

from typing import Any

from engines.base.fields import Location
from formats.files import FileError
from formats.records.layout import Layout
from formats.records.slots import Slot, Slots
from formats.records.values import Value
from formats.sheets.sheet import Sheet


class Items:
    """Each row is an item, or one entry in the nested list of the item that it names."""

    def __init__(self, sheet: Sheet, layout: Layout, slots: Slots) -> None:
        self.items: list[dict[str, Any]] = []
        self._sheet, self._layout, self._slots = sheet, layout, slots
        self._lists = slots.lists & {slot.parent for slot in layout.columns}
        self._first_rows: list[int] = []
        self._entry_rows: dict[tuple[int, str], list[int]] = {}
        self._index_by_key: dict[Value, int] = {}

    def fill(self, values: dict[Slot, list[Value]]) -> None:
        required = [slot for slot in values if slot.required]
        for row, *cells in zip(self._layout.rows, *values.values(), strict=True):
            parts: dict[str, dict[str, Any]] = {"": {}}
            for slot, value in zip(values, cells, strict=True):
                if value is not None:
                    parts.setdefault(slot.parent, {})[slot.field] = value
            index = self._item_for(row, parts[""])
            self._add(index, row, parts)
            for slot in required:
                self._require(slot, row, parts, self.items[index])
        if "resources" in self._lists:
            self._name_resources()

    def locate(self, location: Location) -> str:
        index = location[0] if location else None
        if not isinstance(index, int) or not 0 <= index < len(self.items):
            return ""
        row = self._first_rows[index]
        match location[1:]:
            case (str(parent), int(entry), *_):
                rows = self._entry_rows.get((index, parent), [])
                row = rows[entry] if entry < len(rows) else row
        names = [part for part in location if isinstance(part, str) and not part.startswith("<")]
        for slot in self._layout.columns:
            if str(slot) == ".".join(names):
                return self._place(row, slot)
        field = f", `{'.'.join(names)}`" if names else ""
        return f"row {self._sheet.row_numbers[row]}{field}"

    def _place(self, row: int, slot: Slot) -> str:
        return self._sheet.place(row, self._layout.columns[slot], self._layout.header_row)

    def _item_for(self, row: int, own: dict[str, Any]) -> int:
        index = len(self.items)
        # A model's first field is what identifies it: a firm's name, a market's bus.
        if self._lists and (key := own.get(self._slots.all[0].field)) is not None:
            index = self._index_by_key.setdefault(key, index)
        if index == len(self.items):
            self.items.append({})
            self._first_rows.append(row)
        return index

    def _add(self, index: int, row: int, parts: dict[str, dict[str, Any]]) -> None:
        item = self.items[index]
        for parent, fields in parts.items():
            if parent in self._lists:
                item.setdefault(parent, []).append(fields)
                self._entry_rows.setdefault((index, parent), []).append(row)
                continue
            target = self._object(item, parent, row)
            for field, value in fields.items():
                if isinstance(target.setdefault(field, value), dict):
                    raise self._given_twice(f"{parent}.{field}", row)
                if target[field] != value:
                    raise FileError(
                        f"In row {self._sheet.row_numbers[row]}, `{field}` is {value!r}, but an "
                        f"earlier row of the same item has {target[field]!r}: give it one value"
                    )

    def _object(self, item: dict[str, Any], path: str, row: int) -> dict[str, Any]:
        for step in path.split(".") if path else ():
            if not isinstance(item := item.setdefault(step, {}), dict):
                raise self._given_twice(path, row)
        return item

    def _given_twice(self, path: str, row: int) -> FileError:
        return FileError(
            f"In row {self._sheet.row_numbers[row]}, `{path}` is both a number and a distribution: "
            "keep one"
        )

    def _require(
        self, slot: Slot, row: int, parts: dict[str, dict[str, Any]], item: dict[str, Any]
    ) -> None:
        needed = slot.parent in parts or slot.parent in self._slots.required_parents
        # An earlier row may have given the fields of the item and of its nested objects.
        given = parts if slot.parent in self._lists else {**item, "": item}
        if needed and slot.field not in given.get(slot.parent, ()):
            raise FileError(
                f"In {self._place(row, slot)}, there is no value and `{slot}` has no default: "
                "fill the cell, or delete the row if it is a total or a note"
            )

    def _name_resources(self) -> None:
        for firm in self.items:
            resources = firm["resources"]
            for number, resource in enumerate(resources, 1):
                suffix = f" {number}" if len(resources) > 1 else ""
                resource.setdefault("name", firm["name"] + suffix)
