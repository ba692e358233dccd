"""A result in the terminal."""

from datetime import datetime
from itertools import islice

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as Grid
from rich.text import Text

from engines.base.engine import AnyEngine
from engines.base.results import EngineResult
from engines.base.tables import Cell, Table, readable

_MOST_ROWS = 40


def terminal(*, stderr: bool = False) -> Console:
    """Names are the user's text, so nothing in them is read as markup."""
    console = Console(markup=False, emoji=False, highlight=False, stderr=stderr)
    if not console.is_terminal:
        console.width = 120
    return console


class ProgressBar:
    """A bar on a terminal; elsewhere a line at each quarter, or with `lines` off, nothing."""

    def __init__(self, console: Console, title: str, *, lines: bool = True) -> None:
        self._console, self._title, self._quarters = console, title, 0
        self._lines = lines and not console.is_terminal
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task(title, total=1)

    def __enter__(self) -> "ProgressBar":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def show(self, progress: float) -> None:
        self._bar.update(self._task, completed=progress)
        if self._lines and int(progress * 4) > self._quarters:
            self._quarters = int(progress * 4)
            self._console.print(f"{self._title}: {progress:.0%}")


def show_result(console: Console, engine: AnyEngine, given: object, result: EngineResult) -> None:
    figures = Grid(box=None, show_header=False)
    for justify in ("left", "right", "left"):
        figures.add_column(justify=justify)
    for figure in engine.headline(result):
        error = f"± {readable(figure.standard_error)} " if figure.standard_error else ""
        figures.add_row(figure.label, _text(figure.value), error + figure.unit)
    console.print(figures)
    for table in engine.tables(given, result):
        if table.leading:
            console.print()
            console.print(_grid(table))
    for warning in result.warnings:
        console.print(Text(f"Warning ({warning.code}): {warning.message}", style="yellow"))
    console.print(f"Checks passed: {', '.join(check.name for check in result.checks)}", style="dim")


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
