"""Which row is the header, which column fills which field, and which rows are items."""

import re
from dataclasses import dataclass, replace

from engines.base.results import Notice
from formats.files import FileError
from formats.headers import Header, normalise, split_header
from formats.numbers import is_missing
from formats.records.factors import factor_columns
from formats.records.lookalikes import lookalikes
from formats.records.slots import Slot, Slots
from formats.sheets.sheet import (
    Sheet,
    Verbatim,
    cell_text,
    column_letters,
    listed,
    looks_numeric,
    quoted,
)

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 2_000
_TOTAL = re.compile(
    r"(grand |sub ?|fleet |system )?(totals?|totale|sum|summe|gesamt|insgesamt|average|mean)"
    r"( (capacity|fleet|system|mw|all|\d+ \w+))?"
)
_HINT_OF_TOTAL = re.compile("tot|sum|gesamt|average|mean", re.IGNORECASE)
_NOTE = re.compile(r"[*©`]|(sources?|notes?|quelle|end)\b|.*:|(\S+\s+){3}", re.IGNORECASE)
_LABELLED_NOTE = re.compile(r"(sources?|notes?|quelle|updated):", re.IGNORECASE)
_COMMENTED_OUT = re.compile(r"//|#\s*[^\W\d]")


@dataclass(frozen=True)
class Layout:
    # Indices into the sheet's rows.
    header_row: int
    rows: list[int]
    headers: list[Header]
    columns: dict[Slot, int]

    def is_verbatim(self, sheet: Sheet, row: int) -> bool:
        """Whether the row's name is marked as one, so that the row is no total and no note."""
        names = (column for slot, column in self.columns.items() if slot.field == "name")
        return any(isinstance(sheet.rows[row][column], Verbatim) for column in names)


def find_layout(sheet: Sheet, slots: Slots, warnings: list[Notice]) -> Layout:
    if len(sheet.rows[0]) > _MOST_COLUMNS:
        raise FileError(f"The table has over {_MOST_COLUMNS:,} columns: give one item a row")
    header_row = _find_header(sheet, slots)
    headers = [split_header(cell) for cell in sheet.rows[header_row]]
    columns = _match_columns(sheet, header_row, headers, slots, warnings)
    _require_columns(sheet, header_row, columns, slots)
    layout = Layout(header_row, list(range(header_row + 1, len(sheet.rows))), headers, columns)
    _take_unit_row(sheet, layout)
    skipped = [row for row in range(header_row) if _has_numbers(sheet, layout, row)]
    skipped += _take_footer(sheet, layout, slots.sparse)
    if not layout.rows:
        raise FileError(f"Nothing follows the header in row {sheet.row_numbers[header_row]}")
    _refuse_odd_rows(sheet, layout)
    if skipped:
        numbers = listed([float(sheet.row_numbers[row]) for row in skipped]).replace("'", "")
        message = f"Left out as titles, totals or notes: row {numbers}"
        warnings.append(Notice(code="rows_ignored", message=message))
    if ignored := _ignored_columns(sheet, layout):
        known = slots.names(without=columns)
        message = f"Ignored the columns {listed(ignored)}"
        message += f". Fields without a column: {known}" if known else ""
        warnings.append(Notice(code="columns_ignored", message=message))
        warnings.extend(lookalikes(ignored, columns, slots))
    return layout


def _find_header(sheet: Sheet, slots: Slots) -> int:
    def fields_named(row: int) -> int:
        cells = [cell for cell in sheet.rows[row] if cell != "" and not looks_numeric(cell)]
        return len({slots.match(split_header(cell)) for cell in cells} - {None})

    return max(range(min(len(sheet.rows), _MOST_TITLE_ROWS)), key=fields_named)


def _match_columns(
    sheet: Sheet, row: int, headers: list[Header], slots: Slots, warnings: list[Notice]
) -> dict[Slot, int]:
    columns = factor_columns(sheet, row, headers, slots)
    passed_over = {*columns.values(), *_repeating_names(sheet, row, headers, slots, warnings)}
    for column, header in enumerate(headers):
        slot = None if column in passed_over else slots.match(header)
        if slot and columns.setdefault(slot, column) != column:
            first = columns[slot]
            raise FileError(
                f"In row {sheet.row_numbers[row]}, columns {column_letters(first)} "
                f"({quoted(headers[first].text)}) and {column_letters(column)} "
                f"({quoted(header.text)}) both give `{slot}`: rename or delete one"
            )
    # An identifier serves as the name only when nothing better does.
    identifiers = [column for column, header in enumerate(headers) if header.name == "id"]
    identifiers += [column for column, header in enumerate(headers) if header.name == "uid"]
    for slot in slots.all:
        if str(slot) == "name" and identifiers:
            columns.setdefault(slot, identifiers[0])
        # "Block MW" reads as "block" in MW, which is a block's width only beside its price.
        if str(slot) == "blocks.mw" and any(other.parent == "blocks" for other in columns):
            for column, header in enumerate(headers):
                if header.name in ("block", "blocks") and header.unit:
                    columns.setdefault(slot, column)
    return columns


def _repeating_names(
    sheet: Sheet, row: int, headers: list[Header], slots: Slots, warnings: list[Notice]
) -> set[int]:
    """Of several columns that could be the name, all but the only one that never repeats."""
    rivals = [at for at, header in enumerate(headers) if str(slots.match(header)) == "name"]
    if rivals and slots.name_is_optional:
        # An order needs no name, and its "Bidder" has many orders.
        given = {at: [c[at] for c in sheet.rows[row + 1 :] if c[at] != ""] for at in rivals}
        repeating = {at for at, names in given.items() if len(set(names)) < len(names)}
        return {at for at in repeating if headers[at].name != "name"}
    if len(rivals) < 2:
        return set()
    rows = [cells for cells in sheet.rows[row + 1 :] if all(cells[at] != "" for at in rivals)]
    unique = [at for at in rivals if len({cells[at] for cells in rows}) == len(rows)]
    # With a nested list, an item has several rows and its name rightly repeats.
    if len(unique) != 1 or any(
        getattr(slots.match(h), "parent", "") in slots.lists for h in headers
    ):
        return set()
    message = f"Names come from {quoted(headers[unique[0]].text)}, whose values do not repeat"
    warnings.append(Notice(code="column_chosen", message=message))
    return set(rivals) - set(unique)


def _require_columns(sheet: Sheet, row: int, columns: dict[Slot, int], slots: Slots) -> None:
    parents = {"", *slots.required_parents, *(slot.parent for slot in columns)}
    missing = [
        f"`{slot}`"
        for slot in slots.all
        if slot.required and slot.parent in parents and slot not in columns
        # The columns of a distribution stand in for a number's.
        if str(slot) not in parents
        if not (slot.parent == "resources" and slot.field == "name")
    ]
    found = listed([cell for cell in sheet.rows[row] if cell != ""])
    if missing or not columns:
        raise FileError(
            f"No column gives {', '.join(missing) or 'any field'}: row {sheet.row_numbers[row]} "
            f"has {found}. Head the columns with these names: {slots.names()}"
        )
    if slots.merging and len(columns) == 1:
        raise FileError(
            f"No column beside the names gives a field to merge: row {sheet.row_numbers[row]} "
            f"has {found}. Head the columns with these names: {slots.names(without=columns)}"
        )


def _has_numbers(sheet: Sheet, layout: Layout, row: int) -> bool:
    numeric = (column for slot, column in layout.columns.items() if slot.kind is not str)
    return any(looks_numeric(sheet.rows[row][column]) for column in numeric)


def _take_unit_row(sheet: Sheet, layout: Layout) -> None:
    """Move a row of units under the header into the headers."""
    if not layout.rows or _has_numbers(sheet, layout, layout.rows[0]):
        return
    cells = sheet.rows[layout.rows[0]]
    stated = {
        column: split_header(f"x {cell_text(cells[column])}")
        for slot, column in layout.columns.items()
        if slot.kind is not str and not is_missing(cells[column])
    }
    if stated and all(header.name == "x" and header.unit for header in stated.values()):
        for column, header in stated.items():
            above = layout.headers[column].unit
            # A currency alone under "price per MWh" adds nothing.
            if above and header.unit == "¤" and above.startswith("¤"):
                continue
            if above not in (None, header.unit):
                raise FileError(
                    f"In {sheet.place(layout.rows[0], column, layout.header_row)}, the unit "
                    "differs from the header's: state it in one place"
                )
            layout.headers[column] = replace(layout.headers[column], unit=header.unit)
        del layout.rows[0]


def _is_total(sheet: Sheet, layout: Layout, row: int) -> bool:
    cells = sheet.rows[row]
    names = [column for slot, column in layout.columns.items() if slot.field == "name"]
    # A row with a name of its own is an item, even if the company Total owns it.
    labels = [cells[column] for column in names if cells[column] != ""] or cells
    return any(
        isinstance(label, str)
        and _HINT_OF_TOTAL.search(label)
        and _TOTAL.fullmatch(normalise(label[:100]))
        for label in labels
    )


def _take_footer(sheet: Sheet, layout: Layout, sparse: bool) -> list[int]:
    footer = []
    while layout.rows:
        row = layout.rows[-1]
        if layout.is_verbatim(sheet, row):
            break
        filled = [cell_text(cell) for cell in sheet.rows[row] if cell != ""]
        set_apart = sheet.row_numbers[row] > sheet.row_numbers[row - 1] + 1
        given = sum(sheet.rows[row][column] != "" for column in layout.columns.values())
        is_note = not (_has_numbers(sheet, layout, row) or (sparse and given > 1)) and (
            _NOTE.match(filled[0][:200]) or (set_apart and len(filled) == 1)
        )
        if not (is_note or _LABELLED_NOTE.match(filled[0]) or _is_total(sheet, layout, row)):
            break
        footer.append(layout.rows.pop())
    return footer[::-1]


def _refuse_odd_rows(sheet: Sheet, layout: Layout) -> None:
    width = max(column for column, header in enumerate(layout.headers) if header.text) + 1
    for row in layout.rows:
        cells, number = sheet.rows[row], sheet.row_numbers[row]
        if _is_total(sheet, layout, row) and not layout.is_verbatim(sheet, row):
            raise FileError(f"Row {number} looks like a subtotal: delete it, or rename the item")
        if type(cells[0]) is str and _COMMENTED_OUT.match(cells[0]):
            raise FileError(f"Row {number} may be commented out: delete it, or its opening mark")
        if sheet.separator and len(cells) > width and any(cells[width:]):
            raise FileError(
                f"Row {number} has more cells than the header: put quotes round a value that "
                f"holds {sheet.separator!r}, or give every column a header"
            )


def _ignored_columns(sheet: Sheet, layout: Layout) -> list[str]:
    used = set(layout.columns.values())
    return [
        header.text or f"{column_letters(column)} (no header)"
        for column, header in enumerate(layout.headers)
        if column not in used
        if header.text or any(sheet.rows[row][column] != "" for row in layout.rows)
    ]
