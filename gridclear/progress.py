"""How far a run has come, shown while one waits for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

OnProgress = Callable[[float], None]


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


@contextmanager
def showing(progress: bool | OnProgress, title: str) -> Iterator[OnProgress]:
    """A bar on a terminal and lines in a notebook. A log gets nothing."""
    if not isinstance(progress, bool):
        yield progress
    elif progress:
        console = Console(stderr=True, markup=False, emoji=False, force_jupyter=False)
        with ProgressBar(console, title, lines="ipykernel" in sys.modules) as bar:
            yield bar.show
    else:
        yield lambda _: None
