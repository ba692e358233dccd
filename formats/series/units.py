"""The unit of a series, and the scale that takes it to MW or to money per MWh."""

import re

from formats.files import FileError
from formats.headers import base_unit, split_header
from formats.series.stamps import HOUR
from formats.series.table import Table
from formats.sheets.sheet import cell_text
from formats.unit_spellings import has_unknown_unit, respell_units

_NOT_POWER = {"¤", "", "t", "mva", "mvar", "kv", "hz", "deg"}
_TITLE_UNIT = re.compile(r"\b(?:[kg]w|[kmgt]wh|(?:tenmw|hundredgw)h?)\b", re.IGNORECASE)


def is_unit(text: str) -> bool:
    if has_unknown_unit(f"x ({text})"):
        return True
    unit = split_header(f"x ({text})").unit
    return unit is not None and base_unit(unit.split("/")[0])[0] in {"mw", "mwh", *_NOT_POWER}


def power_scale(
    table: Table, column: int, step: int | None, option: str | None
) -> tuple[int, float]:
    """The power of ten and the factor that take the column to MW."""
    header, place = table.headers[column], table.place(0, column)
    unit = split_header(header).unit or "none"
    if "¤" not in unit and has_unknown_unit(header):
        if not option:
            raise FileError(
                f"In {place}, the header's unit is not known. Set the option `unit` to the unit "
                "that the values are in, or convert them to MW."
            )
        unit = "none"
    kind, power = base_unit("mw" if unit == "mwh/h" else unit.split("/")[0])
    if kind in _NOT_POWER or (kind in ("mw", "mwh") and re.search(r"/(?:year|month|day)", unit)):
        raise FileError(
            f"In {place}, the header's unit is not a power, nor an energy per period. "
            "Set the option `column` to a column in MW."
        )
    if kind not in ("mw", "mwh"):
        _refuse_unit_in_title(table, option)
        kind, power = base_unit((option or "mw").lower())
    elif option and base_unit(option.lower()) != (kind, power):
        raise FileError(f"In {place}, the header's unit is not {option}. Drop the option `unit`.")
    if kind == "mw":
        return power, 1.0
    if step is None:
        raise FileError(
            f"In {place}, the values are energies, and nothing tells how long a period is. Add a "
            "column of time stamps, or give MW in the header or the option `unit`."
        )
    return power, HOUR / step


def _refuse_unit_in_title(table: Table, option: str | None) -> None:
    for at, row in enumerate([] if option else table.sheet.rows[: table.body.start]):
        title = " ".join(map(cell_text, row)).strip()
        if at != table.header_row and (
            _TITLE_UNIT.search(respell_units(title)) or has_unknown_unit(title)
        ):
            raise FileError(
                f"In row {table.sheet.row_numbers[at]}, the title speaks of {_named_unit(title)}, "
                "but the column's header has no unit. Set the option `unit`."
            )


def _named_unit(title: str) -> str:
    found = _TITLE_UNIT.search(title)
    return found[0] if found else "a unit other than MW"


def plain_scale(table: Table, column: int, option: str | None) -> int:
    """The power of ten that takes a price to money per MWh, or per cent to a share."""
    kind, power = base_unit(split_header(table.headers[column]).unit or "none")
    if option or kind in ("mw", "mwh"):
        raise FileError(
            f"In {table.place(0, column)}, this field is a price or a factor, not a power or an "
            "energy. Choose another with the option `column`, and leave out the option `unit`."
        )
    if kind != "¤/mwh" and kind.endswith("/mwh") and power:
        raise FileError(
            f"In {table.place(0, column)}, the price is not per MWh and its money is not known. "
            "Head the column with a currency's code, as in EUR/kWh, or give the prices per MWh."
        )
    return power if kind in ("", "¤/mwh", "¤/mw", "¤/mw/h") else 0
