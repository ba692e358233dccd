"""MATLAB text as statements made of tokens. Nothing is evaluated."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from formats.files import FileError, FileTooLargeError

# About twice what the largest system that the engine takes would need.
_MOST_TOKENS = 3_000_000
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]++|\.\.\.[^\n]*+\n?|[%\#][^\n]*+)
    |(?P<newline>\n)
    |(?P<number>(?:[0-9]++(?:\.(?!\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?)
    |(?P<name>[A-Za-z_]\w*+)
    |(?P<symbol>[=~!<>]=|.)""",
    re.VERBOSE,
)
_STRING = re.compile(r"""'(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+["]""")
_PLAIN_ROW = re.compile(r"[-+0-9.][-+0-9.eEInf, \t]*+(?=[;\n%\]])")
_BLOCK_MARK = re.compile(r"^[^\S\n]*+[%#]([{}])[^\S\n]*+$", re.MULTILINE)
_DOUBLE_COMMA = re.compile(r",[ \t]*+,")


class Token(NamedTuple):
    # "number", "name", "string", "symbol", "newline", or "row" for a whole row of plain numbers.
    kind: str
    text: str
    line: int
    # Within brackets a space separates, so that `1 -2` is two numbers and `1-2` is one.
    spaced: bool = False
    numbers: tuple[float, ...] = ()


def refuse_line(line: int, reason: str) -> NoReturn:
    raise FileError(f"Line {line}: {reason}")


def statements(text: str, most_cells: int) -> Iterator[list[Token]]:
    """Each statement, without its comments and its terminator."""
    text = _without_block_comments(text.replace("\r\n", "\n").replace("\r", "\n")) + "\n\n"
    statement: list[Token] = []
    opened: list[Token] = []
    position, line, spaced, cells, tokens = 0, 1, False, 0, 0
    while position < len(text):
        token = _next_token(text, position, line, spaced, statement, opened)
        position += len(token.text)
        line += token.text.endswith("\n")
        cells += len(token.numbers) + (token.kind == "number")
        tokens += 1
        _require_size(cells, most_cells, tokens)
        if spaced := token.kind == "space":
            continue
        if token.kind == "symbol":
            _follow_brackets(token, opened)
        if opened or token.text not in ("\n", ";", ","):
            statement.append(token)
        elif statement:
            yield statement
            statement = []
    if opened:
        refuse_line(opened[-1].line, f"this {opened[-1].text} is never closed. Is the file whole?")


def _require_size(cells: int, most_cells: int, tokens: int) -> None:
    if cells > most_cells:
        raise FileTooLargeError(
            f"The file holds more than {most_cells:,} numbers (GRIDCLEAR_MAX_FILE_CELLS)"
        )
    if tokens > _MOST_TOKENS:
        raise FileTooLargeError(
            f"The case has more than {_MOST_TOKENS:,} rows, words and signs: remove unused fields"
        )


def _next_token(
    text: str, position: int, line: int, spaced: bool, before: list[Token], opened: list[Token]
) -> Token:
    in_list = bool(opened) and opened[-1].text != "("
    starts_row = in_list and before[-1].text in ("[", ";", "\n")
    plain = _PLAIN_ROW.match(text, position) if starts_row else None
    if plain and (numbers := _plain_numbers(plain[0])):
        return Token("row", plain[0], line, spaced, numbers)
    first = text[position]
    if first == '"' or (first == "'" and ((in_list and spaced) or not _ends_in_value(before))):
        if not (string := _STRING.match(text, position)):
            refuse_line(line, f"this text has no closing {first}. Add one")
        return Token("string", string[0], line, spaced)
    if not first.isprintable() and not first.isspace():
        refuse_line(line, f"remove the invisible character U+{ord(first):04X}")
    found = _TOKEN.match(text, position)
    assert found
    assert found.lastgroup
    return Token(found.lastgroup, found[0], line, spaced)


def _plain_numbers(row: str) -> tuple[float, ...]:
    """Most rows are read in one step. Any other is left to be read a token at a time."""
    if _DOUBLE_COMMA.search(row):
        return ()
    try:
        return tuple(map(float, row.replace(",", " ").split()))
    except ValueError:
        return ()


def _ends_in_value(tokens: list[Token]) -> bool:
    """Whether an apostrophe after these would transpose, rather than open a string."""
    return any(
        last.kind in ("name", "number", "string") or last.text in (")", "]", "}", "'", ".")
        for last in tokens[-1:]
    )


def _follow_brackets(token: Token, opened: list[Token]) -> None:
    if token.text in _CLOSERS:
        opened.append(token)
    elif token.text in ")]}" and (not opened or _CLOSERS[opened.pop().text] != token.text):
        refuse_line(token.line, f"this {token.text} matches no opening bracket. Add or remove one")


def _without_block_comments(text: str) -> str:
    """Block comments nest. They become empty lines, which keeps the line numbers."""
    kept: list[str] = []
    depth = start = 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if not depth:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth and not (depth := depth - 1):
            kept.append("\n" * text.count("\n", start, mark.end()))
            start = mark.end()
    if depth:
        refuse_line(text.count("\n", 0, start) + 1, "this block comment has no end. Add %}")
    return "".join(kept) + text[start:]
