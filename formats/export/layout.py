"""How a table's columns look in a workbook: headers, widths and number formats."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from engines.base.tables import Cell, Column

_NARROWEST, _WIDEST = 12, 80
# Room for the filter's button.
_MARGIN = 4


@dataclass(frozen=True)
class Field:
    """A column of a sheet."""

    header: str
    # The table's column that it shows.
    source: int
    width: int
    date_format: str = ""
    is_offset: bool = False


def fields_of(columns: Sequence[Column], sample: Sequence[Sequence[Cell]]) -> list[Field]:
    """A field for each column, and one more for the UTC offset of each that holds times."""
    fields = []
    for index, column in enumerate(columns):
        cells = [row[index] for row in sample]
        # Only a plain name is put into words: a JSON pointer must stay as it is.
        label = column.label if column.name.isidentifier() else column.name
        header = f"{label} ({column.unit})" if column.unit else label
        times = [cell for cell in cells if isinstance(cell, datetime)]
        seconds = ":ss" if any(time.second for time in times) else ""
        date_format = f"yyyy-mm-dd hh:mm{seconds}" if times else ""
        fields.append(Field(header, index, _width([header, *cells]), date_format))
        if any(time.tzinfo for time in times):
            header = f"{label} UTC offset (h)"
            fields.append(Field(header, index, _width([header]), is_offset=True))
    return fields


def number_format(number: float) -> str:
    """Two decimals, or more where those would hide the figure."""
    size = abs(number)
    if size >= 1 or size == 0:
        return "#,##0.00"
    return "0.0000" if size >= 1e-3 else "0.00E+00"


def _width(cells: Sequence[Cell]) -> int:
    shown = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell)[:_WIDEST] for cell in cells)
    longest = max(
        17 if isinstance(cell, datetime) else len(text)
        for cell, text in zip(cells, shown, strict=True)
    )
    return min(max(longest + _MARGIN, _NARROWEST), _WIDEST)
