"""The unit of a series, and the scale that takes it to MW or to money per MWh."""

import re
from collections.abc import Iterable

from engines.base.results import Notice
from formats.currencies import currencies_in
from formats.files import FileError
from formats.headers import base_unit, split_header
from formats.series.columns import is_calendar
from formats.series.stamps import HOUR
from formats.series.table import Table, is_number
from formats.series.watts import UNKNOWN, stated_power
from formats.sheets.sheet import cell_text, listed, quoted
from formats.unit_spellings import has_unknown_unit

_NOT_POWER = {"¤", "", "t", "mva", "mvar", "kv", "hz", "deg"}
_UNIT_HEADERS = {"unit", "units", "uom", "unit of measure", "einheit", "unite", "unidad"}
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_PRICE_IN_TITLE = re.compile(r"(?:/|\bper )\s*([kg]wh)\b", re.IGNORECASE)


def is_unit(text: str) -> bool:
    if has_unknown_unit(f"x ({text})"):
        return True
    unit = split_header(f"x ({text})").unit
    return unit is not None and base_unit(unit.split("/")[0])[0] in {"mw", "mwh", *_NOT_POWER}


def power_scale(
    table: Table, column: int, step: int | None, option: str | None
) -> tuple[int, float]:
    """The power of ten and the factor that take the column to MW."""
    header, place = _with_unit(table, column), table.place(0, column)
    unit, stated = split_header(header).unit or "none", stated_power(header)
    per_long_time = stated and re.search(r"wh?/(?:year|month|day)", unit)
    if per_long_time or base_unit(unit.split("/")[0])[0] in _NOT_POWER:
        raise FileError(
            f"In {place}, the header's unit is not a power, nor an energy per period. "
            f"{_another_column(table, column, 'a column in MW')}"
        )
    if stated == UNKNOWN and not option:
        raise FileError(
            f"In {place}, the header's unit is not known. Set the option `unit` to the unit "
            "that the values are in, or convert them to MW."
        )
    if stated is None and not option:
        _refuse_unit_in_title(table)
    if stated is None or stated == UNKNOWN:
        stated = (option or "mw").lower()
    elif option and base_unit(option.lower()) != base_unit(stated):
        raise FileError(f"In {place}, the header's unit is not {option}. Drop the option `unit`.")
    kind, power = base_unit(stated)
    if kind == "mw":
        return power, 1.0
    if step is None:
        raise FileError(
            f"In {place}, the values are energies, and nothing tells how long a period is. Add a "
            "column of time stamps, or head the column with MW and give powers."
        )
    return power, HOUR / step


def unread_remarks(table: Table, column: int, option: str | None) -> list[Notice]:
    """No list holds every language's units, so words in brackets are not passed over unsaid."""
    header = _with_unit(table, column)
    remarks = [] if option or stated_power(header) else _IN_BRACKETS.findall(header)
    message = (
        f"In the header {quoted(header)}, {listed(remarks)} is no known unit, so the values were "
        "taken as MW. If they are not, set the option `unit`."
    )
    return [Notice(code="unit_assumed", message=message)] if remarks else []


def currencies_of(table: Table, columns: Iterable[int]) -> frozenset[str]:
    return currencies_in(_with_unit(table, column) for column in columns)


def _with_unit(table: Table, column: int) -> str:
    """The header, with the unit that a column of units gives if it states none itself."""
    header = table.headers[column]
    if stated_power(header) or "¤" in (split_header(header).unit or ""):
        return header
    for other in sorted(
        at for name in _UNIT_HEADERS for at in table.columns_by_header.get(name, ())
    ):
        first = table.sheet.rows[table.body.start][other]
        if not is_unit(cell_text(first)):
            continue
        units = sorted({cell_text(cell) for cell in table.cells(other)} - {""})
        if len({unit.lower() for unit in units}) > 1:
            raise FileError(
                f"In {table.place(0, other)}, the rows are in several units: {listed(units)}. "
                "Keep those of one with the option `where`, or convert the others."
            )
        return f"{header} ({units[0]})"
    return header


def _another_column(table: Table, column: int, wanted: str) -> str:
    others = [
        table.label(other)
        for other in table.columns
        if other != column and is_number(table.sample(other))
        if not is_calendar(table.headers[other])
    ]
    if not others:
        return f"Send a file that has {wanted}."
    return f"Set the option `column` to {wanted}, among {listed(others)}."


def _titles(table: Table) -> list[tuple[int, str]]:
    return [
        (table.sheet.row_numbers[at], " ".join(map(cell_text, row)).strip())
        for at, row in enumerate(table.sheet.rows[: table.body.start])
        if at != table.header_row
    ]


def _refuse_unit_in_title(table: Table) -> None:
    for number, title in _titles(table):
        units = {stated_power(part) for part in [title, *re.split("[,;]", title)]}
        if units - {None, "mw"}:
            found = re.search(r"\b(?:[kg]w|[kmgt]wh)\b", title, re.IGNORECASE)
            raise FileError(
                f"In row {number}, the title speaks of "
                f"{found[0] if found else 'a unit other than MW'}, but the column's header has no "
                "unit. Set the option `unit`."
            )


def plain_scale(table: Table, column: int, option: str | None) -> int:
    """The power of ten that takes a price to money per MWh, or per cent to a share."""
    kind, power = base_unit(split_header(_with_unit(table, column)).unit or "none")
    if option or kind in ("mw", "mwh"):
        advice = "Drop the option `unit`." if option else _another_column(table, column, "one")
        raise FileError(
            f"In {table.place(0, column)}, this field is a price or a factor, not a power or an "
            f"energy. {advice}"
        )
    if kind != "¤/mwh" and kind.endswith("/mwh") and power:
        raise FileError(
            f"In {table.place(0, column)}, the price is not per MWh and its money is not known. "
            "Head the column with a currency's code, as in EUR/kWh, or give the prices per MWh."
        )
    for number, title in _titles(table) if kind and "/" not in kind else ():
        if found := _PRICE_IN_TITLE.search(title):
            raise FileError(
                f"In row {number}, the title speaks of prices per {found[1]}, but the column's "
                f"header has no unit. Head it with one, as in Price (EUR/{found[1]})."
            )
    return power if kind in ("", "¤/mwh", "¤/mw", "¤/mw/h") else 0
