"""A cell as a sheet's XML, from the end of its address on. An empty cell has none."""

import math
import re
from datetime import datetime, timedelta
from functools import cache
from html import escape
from typing import Any

from engines.base.tables import Cell
from formats.export.layout import Field, number_format

_MOST_TEXT = 32_767
# Excel counts days from here, and is right from March 1900.
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
_FIRST_DATE = datetime(1900, 3, 1)  # noqa: DTZ001
# What XML cannot hold is written as _xHHHH_, and so is an underscore that would start such a code.
_CONTROL = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
_CODED = re.compile(rf"[{_CONTROL}]|_(?=x[0-9A-Fa-f]{{4}}[_{_CONTROL}])")


class TextTooLongError(Exception):
    """No cell holds this text."""


def encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def fits(text: str) -> bool:
    # Excel counts text in UTF-16 units.
    return len(text.encode("utf-16-le")) <= 2 * _MOST_TEXT


class Cells:
    """Writes cells, and adds the styles that they use to an xlsxwriter workbook."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._pattern = cache(lambda pattern: self.style(num_format=pattern))

    def style(self, **properties: object) -> str:
        """The attribute that gives a cell these xlsxwriter format properties."""
        return f' s="{self._book.add_format(properties)._get_xf_index()}"'

    def in_field(self, field: Field, cell: Cell) -> str:
        if field.is_offset:
            offset = cell.utcoffset() if isinstance(cell, datetime) else None
            return "" if offset is None else f"><v>{offset / timedelta(hours=1):.16G}</v></c>"
        if field.date_format and isinstance(cell, datetime):
            return date_xml(cell, self._pattern(field.date_format))
        return self.value(cell)

    def value(self, cell: Cell, style: str = "") -> str:
        """A number takes the style of its size, and anything else takes `style`."""
        if isinstance(cell, float) and math.isfinite(cell):
            return f"{self._pattern(number_format(cell))}><v>{cell:.16G}</v></c>"
        if cell is None:
            return ""
        if isinstance(cell, bool):
            return f'{style} t="b"><v>{cell:d}</v></c>'
        # Excel keeps 15 digits, and a seed may have 16.
        if isinstance(cell, int) and abs(cell) < 10**15:
            return f"{self._pattern('0')}><v>{cell:d}</v></c>"
        return text_xml(cell.isoformat() if isinstance(cell, datetime) else str(cell), style)


def date_xml(moment: datetime, style: str, text_style: str = "") -> str:
    local = moment.replace(tzinfo=None)
    if local < _FIRST_DATE:
        return text_xml(moment.isoformat(), text_style)
    since = local - _DAY_ZERO
    days = since.days + (since.seconds + since.microseconds / 1e6) / 86_400
    return f"{style}><v>{days:.16G}</v></c>"


def text_xml(text: str, style: str = "") -> str:
    """An inline string, which is never a formula or a link."""
    text = encodable(text)
    if not fits(text):
        raise TextTooLongError
    text = escape(_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f'{style} t="inlineStr"><is><t{space}>{text}</t></is></c>'
