"""A matrix of plain numbers, with the line of each row."""

import math
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from formats.matpower.tokens import Token, refuse_line

_WORDS = ("Inf", "inf", "NaN", "nan")
_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_BARE_SPACE = re.compile(r"[0-9][ \t]++[-0-9]")


class Row(NamedTuple):
    line: int
    numbers: tuple[float, ...]

    def at(self, column: int, name: str, *, infinite: bool = False) -> float:
        """The number in a column, counted from 1 as in MATPOWER's manual."""
        if column > len(self.numbers):
            refuse_line(self.line, f"the row ends before {name}. Give it in column {column}")
        number = self.numbers[column - 1]
        if math.isnan(number) or (math.isinf(number) and not infinite):
            refuse_line(self.line, f"{name} (column {column}) is {number}. Give a finite number")
        return number

    def whole(self, column: int, name: str, least: int, most: int = 10**15) -> int:
        number = self.at(column, name)
        if not number.is_integer() or not least <= number <= most:
            refuse_line(
                self.line,
                f"{name} (column {column}) is {number:g}. "
                f"Give a whole number from {least} to {most:,}",
            )
        return int(number)


def matrix_of(tokens: list[Token]) -> list[Row]:
    """The rows of `[...]`, or a single number as one row."""
    if tokens[0].text == "[" and tokens[-1].text == "]":
        tokens = tokens[1:-1]
    rows = groupby(tokens, lambda token: token.text in (";", "\n"))
    return [_row(list(row)) for is_break, row in rows if not is_break]


def require_rectangle(rows: list[Row], table: str) -> None:
    """A cell too many or too few would shift every column after it."""
    for row in rows:
        if len(row.numbers) != len(rows[0].numbers):
            refuse_line(
                row.line,
                f"this row of {table} has {len(row.numbers)} numbers, and the first "
                f"(line {rows[0].line}) has {len(rows[0].numbers)}. Give every row the same count",
            )


def _row(tokens: list[Token]) -> Row:
    first = tokens[0]
    if first.kind != "row":
        return Row(first.line, tuple(_numbers(tokens)))
    if "," in first.text and _TIGHT_COMMA.search(first.text) and _BARE_SPACE.search(first.text):
        refuse_line(
            first.line,
            "these look like decimal commas. Write decimal points, or a space after each comma",
        )
    return Row(first.line, first.numbers)


def _numbers(tokens: list[Token]) -> Iterator[float]:
    sign, separated = "", True
    for token in tokens:
        may_start = not token.spaced if sign else separated or token.spaced
        if token.text == "," and not separated and not sign:
            separated = True
        elif token.text in ("+", "-") and may_start and not sign and token is not tokens[-1]:
            sign = token.text
        elif may_start and (token.kind == "number" or token.text in _WORDS):
            yield float(sign + token.text.lower().replace("d", "e"))
            sign, separated = "", False
        else:
            refuse_line(
                token.line,
                f"{(sign or token.text)[:40]!r} is not part of a plain number, and expressions "
                "are not evaluated. Write the value itself",
            )
