"""`gridclear keys`: making, listing and revoking API keys."""

import re
from typing import Annotated

import typer

from cli.exits import ExitCode, stop
from cli.stores import opened_store

app = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)


@app.command()
def create(
    workspace: Annotated[
        str, typer.Option(help="What was stored before any key belongs to `default`.")
    ],
    read_only: Annotated[bool, typer.Option("--read-only", help="It may only read.")] = False,
    name: Annotated[str | None, typer.Option(help="Who or what it is for.")] = None,
) -> None:
    """Print a new key, which cannot be shown again. After the first, every call needs one."""
    from store import keys

    if not re.fullmatch(r"\w[\w .-]{0,99}", workspace):
        stop(
            "Name the workspace with letters, digits, spaces, '.', '_' and '-'", ExitCode.BAD_INPUT
        )
    if name and not name.isprintable():
        stop("Give --name as plain text", ExitCode.BAD_INPUT)
    with opened_store() as (database, _):
        typer.echo(keys.create(database, workspace, read_only=read_only, name=name))


@app.command("list")
def list_keys() -> None:
    """Show every key's id, workspace and rights."""
    from rich.table import Table

    from cli.display import terminal
    from store import keys

    table = Table("Id", "Workspace", "Rights", "Made", "Name", box=None)
    with opened_store() as (database, _):
        for key in keys.every(database):
            rights = "revoked" if key.revoked_at else "read" if key.read_only else "read, write"
            table.add_row(key.id, key.workspace, rights, f"{key.created_at:%Y-%m-%d}", key.name)
    terminal().print(table)


@app.command()
def revoke(key: Annotated[str, typer.Argument(metavar="ID", help="Its id, or the key.")]) -> None:
    """Stop a key from working, at once."""
    from store import keys
    from store.errors import NotFoundError

    with opened_store() as (database, _):
        try:
            keys.revoke(database, key)
        except NotFoundError as error:
            stop(str(error), ExitCode.BAD_INPUT)
    typer.echo("The key is revoked.")
