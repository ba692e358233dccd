"""The tables that a case file assigns. Whatever could change them otherwise is refused."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from formats.files import FileError
from formats.matpower.matrices import Row, matrix_of, require_rectangle
from formats.matpower.tokens import Token, refuse_line, statements

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_TABLES = (*_REQUIRED, "gencost", "dcline")
_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
_ENDINGS = ("function", "return", "end", "endfunction")
_HARMLESS = ("define_constants", "disp", "fprintf", "warning", "clc", "format")
_RUNS_CODE = ("eval", "evalc", "evalin", "assignin", "feval", "run")
_CONTROL = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect")
_REMEDY = "Nothing in a file is executed: load the case in MATPOWER and save it with savecase"


@dataclass
class Case:
    version: str = "2"
    tables: dict[str, list[Row]] = field(default_factory=dict)
    # Where each field, read or not, is first assigned.
    lines: dict[str, int] = field(default_factory=dict)


def parse_case(text: str, most_cells: int) -> Case:
    body = list(statements(text, most_cells))
    outputs = _outputs(body.pop(0)) if body and body[0][0].text == "function" else []
    body = list(takewhile(lambda statement: statement[0].text not in _ENDINGS, body))
    struct = outputs[0] if len(outputs) == 1 else None if outputs else _struct_of_script(body)
    # Version 1 returns its tables by position, whatever they are called.
    names = outputs if len(outputs) in (4, 6) else _VERSION_1_OUTPUTS
    variables = {} if struct else dict(zip(names, _VERSION_1_OUTPUTS, strict=False))
    case = Case("2" if struct else "1")
    for statement in body:
        _apply(case, statement, struct, variables)
    for name in _REQUIRED:
        if name not in case.tables:
            raise FileError(
                f"The file assigns no {struct + '.' if struct else ''}{name}. "
                f"A MATPOWER case has {', '.join(_REQUIRED)}"
            )
    return case


def _outputs(header: list[Token]) -> list[str]:
    target, _ = _sides(header[1:])
    return [token.text for token in target if token.kind == "name"]


def _struct_of_script(body: list[list[Token]]) -> str | None:
    owners = [s[0] for s in body if [token.text for token in s[1:4]] == [".", "bus", "="]]
    for owner in owners:
        if owner.text != owners[0].text:
            refuse_line(owner.line, "a second case begins here. Send one case in a file")
    return owners[0].text if owners else None


def _sides(statement: list[Token]) -> tuple[list[Token], list[Token]]:
    """The target and the value of an assignment. Any other statement has no target."""
    for index, token in enumerate(statement):
        if token.text == "=":
            return statement[:index], statement[index + 1 :]
    return [], statement


def _apply(
    case: Case, statement: list[Token], struct: str | None, variables: dict[str, str]
) -> None:
    first = statement[0]
    target, value = _sides(statement)
    if (
        first.text in _CONTROL
        or not (target or first.text in _HARMLESS)
        or any(token.text in _RUNS_CODE for token in value)
    ):
        refuse_line(first.line, f"{first.text[:40]!r} begins code, not data. {_REMEDY}")
    for name in _fields_assigned(target, struct, variables):
        if not name:
            if case.lines or [token.text for token in value] not in (
                ["struct"],
                ["struct", "(", ")"],
                ["[", "]"],
            ):
                refuse_line(first.line, f"this statement changes the whole case. {_REMEDY}")
            continue
        if name in (*_TABLES, "version"):
            if name in case.lines or len(target) != (3 if struct else 1) or not value:
                refuse_line(first.line, f"this statement changes {name}. {_REMEDY}")
            _store(case, name, value)
        case.lines.setdefault(name, first.line)


def _fields_assigned(
    target: list[Token], struct: str | None, variables: dict[str, str]
) -> Iterator[str]:
    """The case's fields that a target names. An empty name stands for any or all of them."""
    roots = len(target) if target and target[0].text == "[" else 1
    for index, token in enumerate(target[:roots]):
        if token.text == struct:
            after = target[index + 1 : index + 3]
            named = len(after) == 2 and after[0].text == "." and after[1].kind == "name"
            yield after[1].text if named else ""
        elif token.text in variables:
            yield variables[token.text]


def _store(case: Case, name: str, value: list[Token]) -> None:
    if name == "version":
        case.version = "".join(token.text for token in value).strip("'\"")
        if case.version not in ("1", "2"):
            refuse_line(value[0].line, "this version is not known. Save the case as version '2'")
        return
    rows = case.tables[name] = matrix_of(value)
    if name == "baseMVA" and [len(row.numbers) for row in rows] != [1]:
        refuse_line(value[0].line, "baseMVA must be one number, such as 100")
    if name != "gencost" or not all(map(_has_own_length, rows)):
        require_rectangle(rows, name)


def _has_own_length(cost: Row) -> bool:
    """Cost rows that lack their padding are still certain if each ends where its count says."""
    numbers = cost.numbers
    return len(numbers) >= 4 and len(numbers) == 4 + numbers[3] * (2 if numbers[0] == 1 else 1)
