"""The commands. Each imports what it needs when it runs, so that `--help` answers at once."""

import os
from typing import Annotated

import typer

from cli import catalog, convert, keys, operate, run, upkeep, webhooks
from workers.boot import loading

app = typer.Typer(
    help="Runs models of electricity markets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(version("gridclear"))
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    # Cores are shared out by process, and sums must not depend on a number of threads.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    # The processes that we start would otherwise import a user's own store.py from this folder.
    os.environ["PYTHONSAFEPATH"] = "1"


@app.command()
def demo() -> None:
    """Start a scratch service, post three runs to it and print their results."""
    with loading():
        from cli.demo import run_demo

    run_demo()


for command in (run.run, convert.convert, catalog.engines, catalog.example):
    app.command()(command)
for command in (operate.serve, operate.worker, operate.scheduler, operate.migrate, operate.warm):
    app.command(rich_help_panel="Operation")(command)
app.command(rich_help_panel="Operation")(upkeep.prune)
app.add_typer(keys.app, name="keys", rich_help_panel="Operation")
app.add_typer(webhooks.app, name="webhooks", rich_help_panel="Operation")
