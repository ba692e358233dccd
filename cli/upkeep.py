"""The commands that look after the store."""

from typing import Annotated

import typer

from cli.exits import ExitCode, stop
from cli.stores import opened_store
from cli.webhooks import app as webhooks
from cli.webhooks import secret

__all__ = ["prune", "secret", "webhooks"]

_CANNOT_SHRINK = (
    "gridclear: The store will reuse the room, but its file cannot shrink until it is rewritten: "
    "stop the service and run `gridclear migrate`, with twice the store's contents free on the disk"
)


def prune(
    older_than_days: Annotated[float, typer.Option(help="Days since they finished.", metavar="N")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
) -> None:
    """Remove old finished runs, studies, webhook deliveries and firings, in every workspace."""
    from store import space
    from workers import retention

    if not 0 <= older_than_days <= retention.MOST_DAYS:
        stop(f"--older-than-days: give from 0 to {retention.MOST_DAYS:,}", ExitCode.BAD_INPUT)
    with opened_store() as (database, _):
        if dry_run:
            found = retention.prunable(database, older_than_days)
        else:
            found = retention.prune(database, older_than_days, audited=True)
        if not (dry_run or space.can_shrink(database)):
            typer.echo(_CANNOT_SHRINK, err=True)
    kinds = ("runs", "studies", "deliveries", "firings")
    counts = ", ".join(f"{kind} {found[kind]:,}" for kind in kinds)
    typer.echo(f"{'Would remove' if dry_run else 'Removed'}: {counts}")
