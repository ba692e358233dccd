"""A line of a RAW file as its fields. Nothing is evaluated."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from formats.files import FileError, FileTooLargeError

# Several times what the largest system that the engines take would need.
_MOST_LINES = 2_000_000
_LONGEST_LINE = 10_000
# Products of a few numbers of this size stay finite.
_LARGEST = 1e50
_LINE = re.compile(r"([^\r\n]*+)(?:\r?\r?\n|\r|\Z)")
# A quote closes only before a separator, so that a name such as 'O'HARE' stays whole.
_FIELD = re.compile(
    r"""\s*+(
        [^\s,/'"][^\s,/]*+
        |'(?:[^']++|'(?![\s,/]|$))*+'?
        |"(?:[^"]++|"(?![\s,/]|$))*+"?
        |(?=,)
    )\s*+,?
    |\s*+(?:/.*+|$)""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?").fullmatch
_QUOTED_OR_COMMENT = re.compile(r"""'[^']*+'|"[^"]*+"|/.*+""")
_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_BARE_SPACE = re.compile(r"[0-9][ \t]++[-0-9]")


class Line(NamedTuple):
    number: int
    text: str

    def refuse(self, reason: str) -> NoReturn:
        raise FileError(f"Line {self.number}: {reason}")

    def first_field(self) -> str:
        found = _FIELD.match(self.text)
        return (found[1] or "") if found else ""

    def is_empty(self) -> bool:
        """Whether it holds only separators or a comment."""
        return self.text.lstrip(", \t\f\xa0")[:1] in ("", "/")


def lines_of(text: str, most_cells: int) -> Iterator[Line]:
    """Every line but the column headings."""
    cells = 0
    for number, found in enumerate(_LINE.finditer(text), 1):
        if found.start() == len(text):
            return
        line = Line(number, found[1])
        if number > _MOST_LINES:
            raise FileTooLargeError(f"The file has more than {_MOST_LINES:,} lines: send less")
        if len(line.text) > _LONGEST_LINE:
            line.refuse(f"this is longer than {_LONGEST_LINE:,} characters. Give a record a line")
        cells += len(line.text.replace(",", " ").split())
        if cells > most_cells:
            raise FileTooLargeError(
                f"The file holds more than {most_cells:,} fields (GRIDCLEAR_MAX_FILE_CELLS)"
            )
        if not line.text.lstrip().startswith("@!"):
            yield line


class Record:
    """Fields are counted from 1, as in PSS/E's manual. An omitted one takes its default."""

    def __init__(self, line: Line) -> None:
        self.line = line.number
        self.refuse = line.refuse
        self._fields: list[str] = _FIELD.findall(line.text)
        # An unclosed quote runs to the end of the line, which matches as one more field.
        for field in self._fields[-2:]:
            if field[:1] in ("'", '"') and (len(field) == 1 or field[-1] != field[0]):
                line.refuse(f"this text has no closing {field[0]}. Add one")
        if "." not in line.text and _has_decimal_commas(_QUOTED_OR_COMMENT.sub("", line.text)):
            line.refuse("these look like decimal commas. Write decimal points")

    def text(self, position: int, default: str = "") -> str:
        field = self._fields[position - 1] if position <= len(self._fields) else ""
        return (field[1:-1].strip() if field[:1] in ("'", '"') else field) or default

    def number(self, position: int, name: str, default: float | None = None) -> float:
        if not (text := self.text(position)):
            if default is None:
                self.refuse(f"{name} is missing, and has no default. Give it in field {position}")
            return default
        if not _NUMBER(text):
            self.refuse(f"{name} (field {position}) is {text[:40]!r}. Give a number")
        number = float(text.replace("D", "e").replace("d", "e"))
        if abs(number) > _LARGEST:
            self.refuse(f"{name} (field {position}) is {text[:40]}. Give a smaller number")
        return number

    def whole(self, position: int, name: str, allowed: range, default: int | None = None) -> int:
        number = self.number(position, name, default)
        if number != int(number) or int(number) not in allowed:
            self.refuse(
                f"{name} (field {position}) is {number:.15g}. "
                f"Give a whole number from {allowed[0]:,} to {allowed[-1]:,}"
            )
        return int(number)

    def positive(self, position: int, name: str, default: float) -> float:
        if (number := self.number(position, name, default)) < 1e-9:
            self.refuse(f"{name} (field {position}) is {number:g}. Give more than 0")
        return number

    def is_on(self, position: int, name: str, default: int = 1) -> bool:
        return self.whole(position, name, range(2), default) == 1


def _has_decimal_commas(numbers: str) -> bool:
    """Blanks part the numbers, and commas stand within them."""
    return bool(_TIGHT_COMMA.search(numbers) and _BARE_SPACE.search(numbers))
