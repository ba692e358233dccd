"""The one reader behind uploads, datasets and the command line."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from engines.base.fields import Location
from engines.base.pointers import Fault, InvalidInputError, pointer_to
from engines.base.results import Notice
from engines.base.timeline import TimelineInput
from engines.network.nodal.schema import NodalInput
from formats.currencies import distinct
from formats.files import FileError, FileTooLargeError, Reading, Upload
from formats.names import names_of, texts_of
from formats.periods import in_zone, place_in_time
from formats.records import read_records
from formats.records.name_lists import read_names
from formats.records.spare import read_sparing_table
from formats.series import read_named_series, read_series
from formats.sheets import naming_encoding, read_sheet
from formats.sheets.workbook import is_workbook
from formats.system_files import looks_like_system_text, read_system_text
from formats.system_workbook import looks_like_system_workbook, read_system_workbook
from formats.targets import Target, find_target, steps_of
from formats.updates import Update, merge, spread

_MERGE_ADVICE = " (the table replaces the list: to update it, set the option `merge`)"


class UploadTooLargeError(InvalidInputError):
    """A file is past one of the limits."""


@dataclass(frozen=True)
class Source:
    upload: Upload
    # Where the request names this file.
    pointer: str


@dataclass(frozen=True)
class _Origin:
    """A file, and the field that it filled or updated."""

    name: str
    pointer: str
    target: Target
    reading: Reading
    update: Update | None = None
    replaced: bool = False

    def blame(self, fault: Fault, within: str) -> Fault | None:
        steps = _steps(within)
        if self.update:
            place = self.update.locate(steps)
            return None if place is None else _at(place, fault.message, self.pointer)
        match steps:
            case (int(row), str(name)) if self.replaced and self.target.item_model:
                advice = "" if name in self.reading.value[row] else _MERGE_ADVICE
                fault = Fault(pointer=fault.pointer, message=fault.message + advice)
        return located(fault, within, self.reading, self.pointer)


@dataclass
class Filled:
    """An input with its files read in."""

    document: dict[str, Any]
    warnings: list[Notice] = field(default_factory=list)
    _origins: list[_Origin] = field(default_factory=list)
    # Those that each file names, by the field that it fills.
    currencies: dict[str, frozenset[str]] = field(default_factory=dict)

    @property
    def currency(self) -> str | None:
        """The one that all the files agree on."""
        named = distinct([each for found in self.currencies.values() for each in found])
        return named[0] if len(named) == 1 else None

    def untraced(self, document: dict[str, Any]) -> "Filled":
        """A changed input, whose faults are no longer blamed on the files."""
        return Filled(document, self.warnings, currencies=self.currencies)

    def trace(self, fault: Fault) -> Fault:
        """Point a fault in a filled value at the file, row and column that it came from."""
        changes = ""
        for origin in reversed(self._origins):
            filled = pointer_to("input", *origin.target.location)
            if not f"{fault.pointer}/".startswith(f"{filled}/"):
                continue
            within = fault.pointer.removeprefix(filled)
            if blamed := origin.blame(fault, within):
                fault = blamed
                break
            # What this file gives may be why a value from elsewhere no longer fits.
            if origin.update and (place := origin.update.changes(_steps(within))):
                changes += f" ({origin.name} changes this item, in {place})"
        return Fault(pointer=fault.pointer, message=fault.message + changes)


def located(fault: Fault, within: str, reading: Reading, pointer: str) -> Fault:
    steps = _steps(within)
    return _at((reading.locate(steps) or within) if steps else "", fault.message, pointer)


def _steps(pointer: str) -> Location:
    return tuple(int(step) if step.isdecimal() else step for step in pointer.split("/")[1:])


def _at(place: str, message: str, pointer: str) -> Fault:
    return Fault(pointer=pointer, message=f"At {place}: {message}" if place else message)


def refusal(error: FileError, pointer: str) -> InvalidInputError:
    kind = UploadTooLargeError if isinstance(error, FileTooLargeError) else InvalidInputError
    return kind.at(pointer, str(error))


def is_system(upload: Upload) -> bool:
    if is_workbook(upload.content):
        return looks_like_system_workbook(upload)
    return looks_like_system_text(upload.content)


def read_system(upload: Upload) -> Reading:
    """A whole system, from any kind of file that holds one."""
    if upload.options.where:
        raise FileError(
            "The option `where` keeps rows of one table or series, and this file is a whole "
            "system: leave the option out"
        )
    if is_workbook(upload.content):
        return read_system_workbook(upload)
    return read_system_text(upload)


def read(
    upload: Upload, target: Target, to_come: Collection[str] = (), zones: Sequence[str] = ()
) -> Reading:
    """`to_come` are the fields that a table may lack, since other files fill them."""
    if target.item_model:
        return read_records(upload, target.item_model, to_come, zones)
    if target.kind == "table":
        if upload.options.merge or upload.options.where:
            raise FileError("A list of names is read whole: drop the options `merge` and `where`")
        return read_names(read_sheet(upload), str(target.location[-1]))
    if target.kind == "system":
        return read_system(upload)
    return read_series(upload, in_mw=target.in_mw)


def fill(model: type[BaseModel], given: dict[str, Any], sources: Mapping[str, Source]) -> Filled:
    filled = Filled(copy.copy(given))
    paths = {name: steps_of(model, name) for name in sources}

    def turn(name: str) -> tuple[int, bool, bool, str]:
        # The widest first: a system, its lists, a field of every item, and a field of one.
        # Zones come before the table whose columns they head.
        return len(paths[name]), "*" not in paths[name], paths[name] != ["zones"], name

    for name in sorted(sources, key=turn):
        own = paths[name]
        to_come = {path[-1] for path in paths.values() if path[:-2][: len(own)] == own}
        try:
            _fill_one(filled, model, name, sources[name], to_come)
        except FileError as error:
            source = sources[name]
            raise refusal(naming_encoding(error, source.upload), source.pointer) from None
    return filled


def _fill_one(
    filled: Filled, model: type[BaseModel], name: str, source: Source, to_come: Collection[str]
) -> None:
    document = filled.document
    target = find_target(model, document, name)
    if any(origin.target == target for origin in filled._origins):
        raise FileError("Another file fills this field too: keep one")
    upload = in_zone(source.upload, document.get("timezone"))
    holder, key = _holder(document, target.location)
    previous, update = holder.get(key), None
    zones = texts_of(document.get("zones"))
    if target.each:
        items = previous if isinstance(previous, list) else []
        names = names_of(items) if target.key == "name" else _buses_in(document)
        reading = read_named_series(upload, names, in_mw=target.in_mw)
        update = spread(items, target.each, reading, target.key)
    elif target.item_model and upload.options.merge:
        reading = read(upload, target, zones=zones)
        update = merge(previous, reading)
    elif target.item_model and model is NodalInput:
        reading = read_sparing_table(read_sheet(upload), target.item_model, upload.options, to_come)
    else:
        reading = read(upload, target, to_come, zones)
    holder[key] = update.items if update else reading.value
    notices = [*reading.warnings, *(update.warnings if update else ())]
    if previous is not None and not update:
        notices.append(
            Notice(code="field_replaced", message="The file replaces the input's value.")
        )
    if issubclass(model, TimelineInput):
        place_in_time(document, reading.timeline)
    filled.warnings += [Notice(code=n.code, message=f"{name}: {n.message}") for n in notices]
    if reading.currencies:
        filled.currencies[name] = reading.currencies
    filled._origins.append(_Origin(name, source.pointer, target, reading, update, bool(previous)))


def _buses_in(document: dict[str, Any]) -> list[str | None]:
    """Those that the network of an auction of rights has."""
    system = document.get("system")
    network = system if isinstance(system, dict) else document
    ends = (bus for end in ("from_bus", "to_bus") for bus in names_of(network.get("lines"), end))
    if not (buses := list(dict.fromkeys([*texts_of(network.get("buses")), *ends]))):
        raise FileError("There are no buses for its columns to name: give the lines too")
    return buses


def _holder(document: Any, location: Iterable[str | int]) -> tuple[dict[Any, Any], str | int]:
    """The object that holds a field, and its key there. Containers on the way are copied."""
    *parents, last = location
    for step in parents:
        if isinstance(document, list) and not isinstance(step, int):
            break
        child = document[step] if isinstance(step, int) else document.get(step)
        document[step] = copy.copy(child) if isinstance(child, dict | list) else {}
        document = document[step]
    if not isinstance(document, dict):
        raise FileError("The input must hold an object at the place that this file fills")
    return document, last
