"""The commands that look after the store: pruning, and webhook secrets."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from cli.exits import ExitCode, explaining_setup_faults, stop

if TYPE_CHECKING:
    from store.database import Database
    from workers.settings import WorkerSettings

webhooks = typer.Typer(help="Set up the receivers of webhooks.", no_args_is_help=True)


@webhooks.command()
def secret(workspace: Annotated[str, typer.Option(metavar="NAME")] = "default") -> None:
    """Print the secret that signs a workspace's webhooks."""
    with _opened() as (database, settings):
        typer.echo(settings.secret_of(database, workspace))


def prune(
    older_than_days: Annotated[float, typer.Option(help="Days since they finished.", metavar="N")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
) -> None:
    """Remove old finished runs, studies and webhook deliveries, in every workspace."""
    from workers import retention

    if not 0 <= older_than_days <= retention.MOST_DAYS:
        stop(f"--older-than-days: give from 0 to {retention.MOST_DAYS:,}", ExitCode.BAD_INPUT)
    with _opened() as (database, _):
        found = (retention.prunable if dry_run else retention.prune)(database, older_than_days)
    counts = ", ".join(f"{kind} {found[kind]:,}" for kind in ("runs", "studies", "deliveries"))
    typer.echo(f"{'Would remove' if dry_run else 'Removed'}: {counts}")


@contextmanager
def _opened() -> "Iterator[tuple[Database, WorkerSettings]]":
    from store.settings import StoreSettings
    from workers.settings import WorkerSettings
    from workers.startup import open_store

    with explaining_setup_faults():
        settings = WorkerSettings()
        with closing(open_store(StoreSettings(), settings)) as database:
            yield database, settings
