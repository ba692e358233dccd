"""`gridclear webhooks`: showing and rotating the secret that signs them."""

from datetime import timedelta
from typing import Annotated

import typer

from cli.exits import ExitCode, stop
from cli.stores import opened_store

app = typer.Typer(help="Set up the receivers of webhooks.", no_args_is_help=True)

_MOST_OVERLAP_HOURS = 8760


@app.command()
def secret(workspace: Annotated[str, typer.Option(metavar="NAME")] = "default") -> None:
    """Print the secret that signs a workspace's webhooks."""
    with opened_store() as (database, settings):
        typer.echo(settings.secret_of(database, workspace))


@app.command()
def rotate(
    workspace: Annotated[str, typer.Option(metavar="NAME")] = "default",
    overlap_hours: Annotated[
        float, typer.Option(metavar="N", help="How long the old secret signs as well.")
    ] = 24,
) -> None:
    """Replace a workspace's secret, and print the new one."""
    from store import signing
    from store.errors import ConflictError, NotFoundError

    if not 0 <= overlap_hours <= _MOST_OVERLAP_HOURS:
        stop(f"--overlap-hours: give from 0 to {_MOST_OVERLAP_HOURS:,}", ExitCode.BAD_INPUT)
    with opened_store() as (database, settings):
        if settings.webhook_secret:
            stop(
                "GRIDCLEAR_WEBHOOK_SECRET signs in place of the stored secret. Put a new one "
                "there, and the old one in GRIDCLEAR_WEBHOOK_PREVIOUS_SECRET",
                ExitCode.BAD_INPUT,
            )
        try:
            typer.echo(signing.rotate(database, workspace, timedelta(hours=overlap_hours)))
        except (ConflictError, NotFoundError) as error:
            stop(str(error), ExitCode.BAD_INPUT)
