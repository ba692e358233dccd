"""The commands that look after the store: pruning, and webhook secrets."""

from typing import Annotated

import typer

from cli.exits import ExitCode, stop
from cli.stores import opened_store

webhooks = typer.Typer(help="Set up the receivers of webhooks.", no_args_is_help=True)


@webhooks.command()
def secret(workspace: Annotated[str, typer.Option(metavar="NAME")] = "default") -> None:
    """Print the secret that signs a workspace's webhooks."""
    with opened_store() as (database, settings):
        typer.echo(settings.secret_of(database, workspace))


def prune(
    older_than_days: Annotated[float, typer.Option(help="Days since they finished.", metavar="N")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
) -> None:
    """Remove old finished runs, studies and webhook deliveries, in every workspace."""
    from workers import retention

    if not 0 <= older_than_days <= retention.MOST_DAYS:
        stop(f"--older-than-days: give from 0 to {retention.MOST_DAYS:,}", ExitCode.BAD_INPUT)
    with opened_store() as (database, _):
        found = (retention.prunable if dry_run else retention.prune)(database, older_than_days)
    counts = ", ".join(f"{kind} {found[kind]:,}" for kind in ("runs", "studies", "deliveries"))
    typer.echo(f"{'Would remove' if dry_run else 'Removed'}: {counts}")
