"""The columns of a flow constraint's factors, one for each zone."""

import re
from collections.abc import Sequence

from engines.base.fields import suggest
from formats.files import FileError
from formats.headers import Header
from formats.names import NameIndex
from formats.numbers import is_missing
from formats.records.slots import FACTORS, Slot, Slots
from formats.sheets.sheet import Cell, Sheet, cell_text, listed, looks_numeric, quoted

_LABELLED = re.compile(
    r"ptdf[\s._:/-]*[(\[](.+)[)\]]|ptdf[\s._:/-]*(.+)|(.+?)[\s._:-]+[(\[]?ptdf[)\]]?", re.IGNORECASE
)
_PER_CENT = re.compile(r" ?[(\[]%[)\]]$")
_AT_MOST_ONE = re.compile(r"[-−+(]?(0?[.,]\d+|0|1([.,]0*)?|[\d.,]+(e-\d+| ?%))[-)]?", re.IGNORECASE)


def factor_columns(sheet: Sheet, row: int, headers: list[Header], slots: Slots) -> dict[Slot, int]:
    """`row` is the header's. The `headers` of these columns are left with no unit but per cent."""
    if slots.zones is None:
        return {}
    index, columns = NameIndex(slots.zones), dict[Slot, int]()
    for column, header in enumerate(headers):
        cells = [cells[column] for cells in sheet.rows[row + 1 :] if cells[column] != ""]
        place = sheet.place(row, column, row)
        if (zone := _zone_of(header, cells, index, slots, place)) is None:
            continue
        if all(map(is_missing, cells)) and not slots.merging:
            raise FileError(
                f"In {place}, the zone has no factor: give it 0 if it trades under these limits, "
                "or else delete the column"
            )
        if columns.setdefault(Slot(FACTORS, zone, float, False, unit=""), column) != column:
            raise FileError(f"In {place}, the zone {quoted(zone)} has a second column: keep one")
        headers[column] = Header(header.text, "", "%" if _PER_CENT.search(header.text) else None)
    if not columns and not slots.merging:
        raise FileError(
            f"No column gives `{FACTORS}`: row {sheet.row_numbers[row]} has "
            f"{listed([header.text for header in headers])}. Give each zone a column of factors, "
            f"headed with its name or as {FACTORS}.NAME"
        )
    return columns


def _zone_of(
    header: Header, cells: Sequence[Cell], index: NameIndex, slots: Slots, place: str
) -> str | None:
    zones, text = slots.zones or (), _PER_CENT.sub("", header.text[:300])
    field = slots.match(header)
    if (known := index.find(text)) is not None:
        if field:
            raise FileError(
                f"In {place}, the header names both a zone and `{field}`: "
                f"head the zone's factors {FACTORS}.{zones[known]}, and the field otherwise"
            )
        return zones[known]
    if found := _LABELLED.fullmatch(text):
        name = next(filter(None, found.groups()))
        return name if (known := index.find(name)) is None else zones[known]
    if field or header.name in ("id", "uid") or not _like_factors(cells, header):
        return None
    if zones or not text:
        raise FileError(
            f"In {place}, the values may be factors, but the header names no zone: delete the "
            f"column, or head it with a zone's name. {suggest(text, zones, 'zones')}"
        )
    # A dataset is read before any zones are known.
    return text


def _like_factors(cells: Sequence[Cell], header: Header) -> bool:
    numbers = [cell_text(cell) for cell in cells if looks_numeric(cell)]
    return bool(numbers) and (header.unit == "%" or all(map(_AT_MOST_ONE.fullmatch, numbers)))
