"""A system from the sheets of a workbook, each read as a table or a series file is."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from engines.base.fields import Location, suggest
from engines.base.results import Notice
from engines.system.schema import VARYING
from formats.currencies import distinct
from formats.files import FileError, FileOptions, Reading, Upload
from formats.names import NameIndex, names_of
from formats.periods import place_in_time
from formats.records import read_table
from formats.records.slots import Slots
from formats.series import named_series_in, series_in
from formats.sheets.book import Book
from formats.sheets.sheet import Sheet, listed, quoted
from formats.sheets.workbook import is_workbook, open_workbook
from formats.system_workbook import layout
from formats.system_workbook.settings import read_settings
from formats.unfinished import ITEM_MODELS
from formats.updates import Update, merge, spread

_Locate = Callable[[Location], str | None]


def looks_like_system_workbook(upload: Upload) -> bool:
    """A workbook with one such sheet, or of which the options choose a part, is a plain table."""
    options = upload.options
    if is_workbook(upload.content) and not (options.sheet or options.column or options.merge):
        with suppress(FileError):
            parts = set(map(layout.part_on, open_workbook(upload).visible)) - {None}
            return len(parts) > 1 and not parts.isdisjoint(ITEM_MODELS)
    return False


def read_system_workbook(upload: Upload) -> Reading:
    """The system as JSON. Validate it once every other file has added its part."""
    book = open_workbook(upload, verbatim=True)
    parts = {name: part for name in book.names if (part := layout.part_on(name))}
    if ITEM_MODELS.keys().isdisjoint(parts.values()):
        raise FileError(
            f"No sheet is named after a list of a system ({', '.join(ITEM_MODELS)}): the workbook "
            f"has {listed(book.names)}. Rename them, or send one table to a field such as "
            "system/generators"
        )
    reader = _Reader(upload.options, [_ignored(name) for name in book.names if name not in parts])
    for name in sorted(parts, key=lambda name: layout.SHEETS.index(parts[name])):
        reader.take(book, name, parts[name])
    return Reading(
        reader.system, reader.warnings, reader.timeline, reader.locate, reader.currencies
    )


def _ignored(sheet: str) -> Notice:
    advice = suggest(sheet.lower(), layout.SHEETS, "sheets")
    return Notice(code="sheets_ignored", message=f"Ignored the sheet {quoted(sheet)}. {advice}")


class _Reader:
    def __init__(self, options: FileOptions, warnings: list[Notice]) -> None:
        self.system: dict[str, Any] = {}
        self.timeline: dict[str, Any] = {}
        self.warnings = warnings
        self.currencies: frozenset[str] = frozenset()
        self._options = options.model_copy(update={"column": None})
        self._sheet = ""
        self._taken: dict[Any, str] = {}
        # Each field of the system, and the sheets that filled or updated it, in order.
        self._origins: dict[str | int, list[tuple[str, _Locate]]] = {}

    def take(self, book: Book, name: str, part: str) -> None:
        self._sheet = name
        try:
            sheet = book.sheet(name)
            if part == layout.SETTINGS:
                self._settings(sheet)
            # A header alone is there to be filled in.
            elif len(sheet.rows) > 1:
                self._contents(sheet, part)
        except FileError as error:
            raise type(error)(f"Sheet {quoted(name)}: {error}") from None

    def locate(self, location: Location) -> str:
        for sheet, locate in reversed(self._origins.get(location[0], []) if location else []):
            if (place := locate(location[1:])) is not None:
                return f"sheet {quoted(sheet)}" + (f", {place}" if place else "")
        return ""

    def _settings(self, sheet: Sheet) -> None:
        self._once(layout.SETTINGS)
        reading = read_settings(sheet, self._options)
        self.timeline |= reading.timeline
        self._note_currencies(reading.currencies)
        for field, value in reading.value.items():
            self._set(field, value, partial(lambda at, _: reading.locate(at), (field,)))
        if zone := reading.timeline.get("timezone"):
            self._options = self._options.model_copy(update={"timezone": zone})

    def _contents(self, sheet: Sheet, part: str) -> None:
        options = self._options
        if part in layout.SERIES:
            kind, field = layout.SERIES[part]
            items = self._items(kind)
            reading = named_series_in(sheet, names_of(items), options, in_mw=True)
            for name in reading.value:
                self._once((part, name), f"the series of {quoted(name)}")
            self._update(kind, spread(items, field, reading))
        elif part in layout.ENTRIES:
            self._once(part)
            field = layout.ENTRIES[part]
            reading = read_table(sheet, Slots(layout.ENTRY_MODELS[field]), options)
            self._update("generators", _with_entries(self._items("generators"), field, reading))
        else:
            self._once(part)
            if part == layout.RESERVE:
                reading = series_in(sheet, options, in_mw=True)
            else:
                slots = Slots(ITEM_MODELS.get(part, layout.Bus), VARYING.get(part, ()))
                reading = read_table(sheet, slots, options)
            value = names_of(reading.value) if part == layout.BUSES else reading.value
            self._set(part, value, reading.locate)
        self._warn(reading.warnings)
        self._note_currencies(reading.currencies)
        # What the settings state is exact, where stamps are rounded to the second.
        stamped = dict(self.timeline)
        remedy = "Give every sheet the same periods, or empty that cell of the sheet 'system'"
        place_in_time(stamped, reading.timeline, "another sheet", remedy)
        self.timeline = stamped | self.timeline

    def _note_currencies(self, named: frozenset[str]) -> None:
        earlier, self.currencies = self.currencies, self.currencies | named
        if earlier and named and len(distinct(self.currencies)) > len(distinct(earlier)):
            message = (
                f"Money is given in {listed(sorted(named))} here and in {listed(sorted(earlier))} "
                "on another sheet, and is not converted: use one currency"
            )
            self._warn([Notice(code="mixed_currencies", message=message)])

    def _items(self, kind: str) -> list[Any]:
        if kind not in self.system:
            raise FileError(f"There are no {kind} for it to name: list them on a sheet {kind!r}")
        return list(self.system[kind])

    def _once(self, key: Any, what: str = "this") -> None:
        if self._taken.setdefault(key, self._sheet) != self._sheet:
            raise FileError(f"The sheet {quoted(self._taken[key])} holds {what} too: keep one")

    def _set(self, field: str, value: Any, locate: _Locate) -> None:
        self.system[field] = value
        self._origins.setdefault(field, []).append((self._sheet, locate))

    def _update(self, kind: str, update: Update) -> None:
        self._set(kind, update.items, update.locate)
        self._warn(update.warnings)

    def _warn(self, notices: Iterable[Notice]) -> None:
        about = f"Sheet {quoted(self._sheet)}"
        self.warnings += [Notice(code=n.code, message=f"{about}: {n.message}") for n in notices]


def _with_entries(generators: list[Any], field: str, table: Reading) -> Update:
    """Each generator with the rows that name it as its `field`."""
    index = NameIndex(names := names_of(generators))
    rows_by_name: dict[str | None, list[int]] = {}
    for row, entry in enumerate(table.value):
        item = index.find(entry["name"])
        rows_by_name.setdefault(entry["name"] if item is None else names[item], []).append(row)
    groups = list(rows_by_name.values())
    entries = [{key: value for key, value in e.items() if key != "name"} for e in table.value]
    changes = [
        {"name": n, field: [entries[row] for row in rows]} for n, rows in rows_by_name.items()
    ]

    def locate(location: Location) -> str:
        rows, within = groups[int(location[0])], location[2:]
        if within and isinstance(within[0], int):
            return table.locate((rows[within[0]], *within[1:]))
        return table.locate((rows[0], "name"))

    # Of a cost and blocks in one workbook, neither is the later word.
    return merge(generators, Reading(changes, locate=locate), displacing=False)
