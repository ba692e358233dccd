"""The commands that show the catalog."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from cli.exits import ExitCode, stop
from workers.boot import loading

if TYPE_CHECKING:
    from engines.base.engine import AnyEngine


def engines() -> None:
    """List the engines and their examples."""
    from rich.console import Console
    from rich.table import Column, Table

    from engines.catalog import ENGINES

    table = Table(
        Column("Engine", no_wrap=True), "What it does", Column("Examples", no_wrap=True), box=None
    )
    for engine in ENGINES.values():
        table.add_row(engine.name, engine.summary, "\n".join(engine.all_examples))
    Console(markup=False).print(table)


def example(
    engine: Annotated[str, typer.Argument(help="One of `gridclear engines`.")],
    name: Annotated[str | None, typer.Argument(help="By default, the first.")] = None,
) -> None:
    """Print an example request, ready to post or to edit."""
    examples = engine_named(engine).all_examples
    name = name or next(iter(examples))
    if name not in examples:
        from engines.base.fields import suggest

        stop(f"No such example. {suggest(name, examples, 'examples')}", ExitCode.BAD_INPUT)
    typer.echo(json.dumps(examples[name].request(engine), indent=2))


def engine_named(name: str) -> "AnyEngine":
    with loading():
        from engines.base.fields import suggest
        from engines.catalog import ENGINES

    if name not in ENGINES:
        stop(f"No such engine. {suggest(name, ENGINES, 'engines')}", ExitCode.BAD_INPUT)
    return ENGINES[name]
