"""A result in the terminal."""

from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from engines.base.currency import in_currency
from engines.base.engine import AnyEngine
from engines.base.results import EngineResult, Notice
from engines.base.tables import Cell, Column, Table, readable
from gridclear.progress import ProgressBar as ProgressBar
from workers.comparison import Comparison
from workers.outcomes import findings_of

_MOST_ROWS = 40
_FIGURES_ACROSS = 4


def terminal(*, stderr: bool = False) -> Console:
    """Names are the user's text, so nothing in them is read as markup."""
    console = Console(markup=False, emoji=False, highlight=False, stderr=stderr)
    if not console.is_terminal:
        console.width = 120
    return console


def show_result(
    console: Console,
    engine: AnyEngine,
    given: Any,
    result: EngineResult,
    currency: str | None = None,
) -> None:
    if findings := findings_of(engine, given, result, currency):
        console.print(" ".join(findings), end="\n\n")
    figures = Grid(box=None, show_header=False)
    for justify in ("left", "right", "left"):
        figures.add_column(justify=justify)
    for figure in in_currency(currency, engine.headline(result)):
        error = f"± {readable(figure.standard_error)} " if figure.standard_error else ""
        figures.add_row(figure.label, _text(figure.value), error + figure.unit)
    console.print(figures)
    for table in in_currency(currency, engine.tables(given, result)):
        if table.leading:
            console.print()
            console.print(_grid(table))
    _show_warnings(console, result.warnings)
    console.print(f"Checks passed: {', '.join(check.name for check in result.checks)}", style="dim")


def show_comparison(console: Console, comparison: Comparison) -> None:
    """The figures that move, a few to a table, so that no number is folded."""
    table = comparison.table()
    headings = list(table.columns)
    names, rows = [column.name for column in table.columns], list(table.rows())
    for at, pointer in enumerate(comparison.varied, 1):
        headings[at] = Column(comparison.name_of(pointer), comparison.units.get(pointer, ""))
    figures = range(names.index("status") + 1, names.index("error_code"))
    moving = [at for at in figures if len({row[at] for row in rows}) > 1] or list(figures)
    for first in range(0, max(len(moving), 1), _FIGURES_ACROSS):
        kept = [*range(figures.start - 1), *moving[first : first + _FIGURES_ACROSS]]
        columns, cells = (
            [headings[at] for at in kept],
            [[row[at] for at in kept] for row in rows],
        )
        console.print(_grid(replace(table, title="", columns=columns, rows=cells.copy)))
    if flat := [headings[at].label for at in figures if at not in moving]:
        console.print(f"The same at every point: {', '.join(flat)}", style="dim")
    firsts = {each.code: each for row in comparison.rows[::-1] for each in row.warnings}
    _show_warnings(console, [*comparison.study.warnings, *firsts.values()])


def _show_warnings(console: Console, warnings: list[Notice]) -> None:
    for warning in warnings:
        console.print(Text(f"Warning ({warning.code}): {warning.message}", style="yellow"))


def _grid(table: Table) -> Grid:
    rows = list(islice(table.rows(), _MOST_ROWS + 1))
    caption = f"The first {_MOST_ROWS} rows" if len(rows) > _MOST_ROWS else None
    grid = Grid(title=table.title, title_justify="left", caption=caption, box=box.SIMPLE_HEAD)
    for index, column in enumerate(table.columns):
        is_text = any(isinstance(row[index], str) for row in rows)
        # Folded, never cut: half a number would be a wrong number.
        label = "± error" if column.name.endswith("_standard_error") else column.label
        grid.add_column(
            f"{label}\n{column.unit}".strip(),
            justify="left" if is_text else "right",
            overflow="fold",
        )
    for row in rows[:_MOST_ROWS]:
        grid.add_row(*map(_text, row))
    return grid


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes")
    return cell if isinstance(cell, str) else readable(cell)
