"""`gridclear keys`: making, listing and revoking API keys."""

import re
from datetime import UTC, datetime, timedelta
from typing import Annotated

import typer

from cli.exits import ExitCode, stop
from cli.stores import opened_store

app = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)

_MOST_DAYS = 36_500


@app.command()
def create(
    workspace: Annotated[
        str, typer.Option(help="What was stored before any key belongs to `default`.")
    ],
    read_only: Annotated[bool, typer.Option("--read-only", help="It may only read.")] = False,
    name: Annotated[str | None, typer.Option(help="Who or what it is for.")] = None,
    expires_in_days: Annotated[
        float | None, typer.Option(metavar="N", help="It stops working after this many days.")
    ] = None,
    expires_on: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="It stops working as this day begins, in UTC."),
    ] = None,
) -> None:
    """Print a new key, which cannot be shown again. After the first, every call needs one."""
    from store import keys

    if not re.fullmatch(r"\w[\w .-]{0,99}", workspace):
        stop(
            "Name the workspace with letters, digits, spaces, '.', '_' and '-'", ExitCode.BAD_INPUT
        )
    if name and not name.isprintable():
        stop("Give --name as plain text", ExitCode.BAD_INPUT)
    end = _expiry(expires_in_days, expires_on)
    with opened_store(first_step=True) as (database, _):
        typer.echo(keys.create(database, workspace, read_only=read_only, name=name, expires_at=end))


def _expiry(days: float | None, day: datetime | None) -> datetime | None:
    now = datetime.now(UTC)
    if days is not None:
        if day:
            stop("Give --expires-in-days or --expires-on, not both", ExitCode.BAD_INPUT)
        if not 0 < days <= _MOST_DAYS:
            stop(f"--expires-in-days: give over 0 and up to {_MOST_DAYS:,}", ExitCode.BAD_INPUT)
        return now + timedelta(days=days)
    if day and day.date() <= now.date():
        stop(f"--expires-on: give a day after today, {now:%Y-%m-%d} in UTC", ExitCode.BAD_INPUT)
    return day and day.replace(tzinfo=UTC)


@app.command("list")
def list_keys() -> None:
    """Show every key's id, workspace, rights and expiry."""
    from rich.table import Table

    from cli.display import terminal
    from store import keys

    table = Table("Id", "Workspace", "Rights", "Made", "Expires", "Name", box=None)
    with opened_store() as (database, _):
        for key in keys.every(database):
            ended = "revoked" if key.revoked_at else "expired" if key.has_expired else None
            rights = ended or ("read" if key.read_only else "read, write")
            made = f"{key.created_at:%Y-%m-%d}"
            expires = f"{key.expires_at:%Y-%m-%d}" if key.expires_at else "never"
            table.add_row(key.id, key.workspace, rights, made, expires, key.name)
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
