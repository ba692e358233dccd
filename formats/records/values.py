"""The cells of each column as values of its field."""

import math
import re
from functools import cached_property

from engines.base.results import Notice
from formats.currencies import currencies_in, distinct
from formats.files import FileError, FileOptions
from formats.numbers import NumberReader, is_missing, refuse_unreadable, shifted
from formats.records.layout import Layout
from formats.records.slots import Slot
from formats.records.trading import CHOICES
from formats.records.units import conversion, field_unit, is_strange, unit_text
from formats.sheets.sheet import Percentage, Sheet, Unreadable, Verbatim, cell_text, listed, quoted
from formats.unit_spellings import has_unknown_unit

Value = str | float | bool | None

# How exporters keep a spreadsheet from reading 007 as 7.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "t", "on", "1", "1.0", "wahr", "ja", "vrai", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "f", "off", "0", "0.0", "falsch", "nein", "faux"], False),
    "non": False,
}


class ColumnReader:
    def __init__(
        self, sheet: Sheet, layout: Layout, options: FileOptions, warnings: list[Notice]
    ) -> None:
        self._sheet, self._layout, self._warnings = sheet, layout, warnings
        self._unit = options.unit
        text_columns = {column for slot, column in layout.columns.items() if slot.kind is str}
        self._numbers = NumberReader(
            sheet, layout.rows, layout.header_row, options.decimal, text_columns
        )

    def read(self) -> dict[Slot, list[Value]]:
        """One value a row for each field, or None where the cell is empty."""
        self._warn_of_currencies()
        return {slot: self._values(slot, column) for slot, column in self._layout.columns.items()}

    def _values(self, slot: Slot, column: int) -> list[Value]:
        if slot.kind is bool:
            return [self._flag(row, column) for row in self._layout.rows]
        if words := CHOICES.get(str(slot)):
            return [self._choice(row, column, words) for row in self._layout.rows]
        return self._texts(column) if slot.kind is str else self._quantities(slot, column)

    def _flag(self, row: int, column: int) -> bool | None:
        cell = self._sheet.rows[row][column]
        flag = _FLAGS.get(cell_text(cell).lower())
        if flag is None and not is_missing(cell):
            refuse_unreadable(cell, self._place(row, column))
            raise FileError(
                f"In {self._place(row, column)}, {quoted(cell)} is neither true nor false: "
                "give true or false, yes or no, or 1 or 0"
            )
        return flag

    def _choice(self, row: int, column: int, words: dict[str, str]) -> str | None:
        text = self._text(row, column)
        if text and text.lower() not in words:
            choices = " or ".join(dict.fromkeys(words.values()))
            raise FileError(f"In {self._place(row, column)}, give {choices}, not {quoted(text)}")
        return words.get(text.lower())

    def _place(self, row: int, column: int) -> str:
        return self._sheet.place(row, column, self._layout.header_row)

    def _warn(self, code: str, message: str) -> None:
        self._warnings.append(Notice(code=code, message=message))

    def _texts(self, column: int) -> list[Value]:
        texts = [self._text(row, column) for row in self._layout.rows]
        if encoding := self._sheet.assumed_encoding:
            for row, text in zip(self._layout.rows, texts, strict=True):
                if not text.isascii():
                    self._warn(
                        "encoding_assumed",
                        f"The file is not UTF-8 and was read as {encoding}, so "
                        f"{self._place(row, column)} reads {quoted(text)}. "
                        "If that is wrong, set the option `encoding`",
                    )
                    break
        return [text or None for text in texts]

    def _text(self, row: int, column: int) -> str:
        cell = self._sheet.rows[row][column]
        if isinstance(cell, Verbatim):
            return str(cell)
        if isinstance(cell, Unreadable):
            refuse_unreadable(cell, self._place(row, column))
        if not isinstance(cell, str | float):
            raise FileError(
                f"In {self._place(row, column)}, the name has become the date or time "
                f"{quoted(cell)}: format the column as text and type it again"
            )
        text = cell_text(cell).replace("\u00a0", " ")
        return found[1] if (found := _TEXT_FORMULA.fullmatch(text)) else text

    def _quantities(self, slot: Slot, column: int) -> list[Value]:
        header = self._layout.headers[column]
        wanted = field_unit("start_cost" if str(slot) == "start_costs.cost" else slot.field)
        wanted = wanted if slot.unit is None else slot.unit
        stated = header.unit
        if wanted in ("mw", "mwh"):
            unknown = has_unknown_unit(header.text) or is_strange(stated, wanted)
            if self._unit and (unknown or not stated):
                stated = self._unit.lower()
            elif unknown:
                raise FileError(
                    f"In {self._place(self._layout.header_row, column)}, the unit does not fit "
                    f"`{slot}`: give it as {unit_text(wanted)}, or set the option `unit`"
                )
        if (scale := conversion(stated, wanted)) is None:
            hint = ", or set the option `encoding`" if self._sheet.assumed_encoding else ""
            raise FileError(
                f"In {self._place(self._layout.header_row, column)}, the unit does not fit "
                f"`{slot}`: give it as {unit_text(wanted)}{hint}"
            )
        power, divisor = scale
        numbers = self._numbers.column(column)
        values: list[Value] = []
        for row, number in zip(self._layout.rows, numbers, strict=True):
            if number is None:
                values.append(None)
                continue
            is_share = isinstance(number, Percentage)
            value = float(number) if is_share else shifted(number, power) / divisor
            if (is_share and wanted) or not math.isfinite(value):
                raise FileError(
                    f"In {self._place(row, column)}, the value is per cent or out of range: "
                    f"give `{slot}` as {unit_text(wanted)}"
                )
            values.append(int(value) if slot.kind is int and value.is_integer() else value)
        if header.unit == "%":
            self._warn_of_shares(column, numbers)
        if wanted == "mw" and not self._layout.is_verbatim(self._sheet, self._layout.rows[-1]):
            self._warn_of_total(column, numbers)
        return values

    def _warn_of_shares(self, column: int, numbers: list[float | None]) -> None:
        plain = [number for number in numbers if number and not isinstance(number, Percentage)]
        if plain and max(plain) <= 1:
            self._warn(
                "small_percentages",
                f"{quoted(self._layout.headers[column].text)} is in per cent, so {plain[0]:g} was "
                f"read as {plain[0]:g}%. If the values are shares, take the % out of the header",
            )

    def _warn_of_total(self, column: int, numbers: list[float | None]) -> None:
        above = [number for number in numbers[:-1] if number]
        if len(above) > 1 and math.isclose(sum(above), numbers[-1] or math.nan):
            self._warn(
                "possible_total",
                f"In {self._place(self._layout.rows[-1], column)}, the value is the sum of those "
                "above. The row was read as an item; if it is a total, delete it",
            )

    @cached_property
    def currencies(self) -> frozenset[str]:
        """Those in the headers and the cells of the columns of money."""
        rows = [self._layout.header_row, *self._layout.rows]
        return currencies_in(
            cell
            for slot, column in self._layout.columns.items()
            if "¤" in field_unit(slot.field)
            for cell in {self._sheet.rows[row][column] for row in rows}
            if isinstance(cell, str) and not (cell[:1].isdigit() and cell[-1].isdigit())
        )

    def _warn_of_currencies(self) -> None:
        if len(distinct(signs := self.currencies)) > 1:
            self._warn(
                "mixed_currencies",
                f"Money is given in {listed(sorted(signs))} and not converted: use one currency",
            )
