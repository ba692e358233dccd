"""The commands that run the service."""

import os
import signal
import sys
import threading
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.exits import ExitCode, explaining_setup_faults, stop
from workers.boot import loading

if TYPE_CHECKING:
    from store.database import Database
    from workers.settings import WorkerSettings


def serve(
    host: Annotated[str | None, typer.Option(show_default="127.0.0.1")] = None,
    port: Annotated[
        int | None, typer.Option(help="0 takes a free one.", show_default="8000")
    ] = None,
    processes: Annotated[
        int | None, typer.Option(help="How many answer requests.", show_default="1")
    ] = None,
    until_input_ends: Annotated[
        bool, typer.Option("--until-input-ends", help="Stop when standard input is closed.")
    ] = False,
) -> None:
    """Serve the API. Without a broker, runs are computed here too."""
    with loading():
        import structlog

        from api.settings import ApiSettings

    flags: dict[str, Any] = {"host": host, "port": port, "processes": processes}
    with explaining_setup_faults():
        settings = ApiSettings(**{name: flag for name, flag in flags.items() if flag is not None})
        database, workers = _open()
        # Only now, so that a wrong setting is told at once.
        with loading():
            from api.server import ListenError, Server
        try:
            server = Server(database, workers, settings)
        except ListenError as error:
            stop(str(error), ExitCode.FAILED)
    mode = "cluster" if workers.broker_url else "embedded"
    structlog.get_logger(__name__).info("serving", url=server.url, mode=mode)
    if until_input_ends:
        threading.Thread(target=_stop_when_input_ends, daemon=True).start()
    server.run()


def _stop_when_input_ends() -> None:
    """A parent that is killed cannot stop its child, but its end of the pipe still closes."""
    while os.read(sys.stdin.fileno(), 1024):
        pass
    signal.raise_signal(signal.SIGTERM)


def worker() -> None:
    """Compute queued runs, as a Celery worker."""
    with loading():
        from workers.cluster import run_worker

    with explaining_setup_faults():
        run_worker(*_open(needs_broker=True))


def scheduler() -> None:
    """Recover lost work and wake the workers. Running two does no harm."""
    with loading():
        from workers.cluster import run_scheduler

    with explaining_setup_faults():
        run_scheduler(*_open(needs_broker=True))


def migrate() -> None:
    """Make the store's schema, or bring it up to date."""
    from store import schema
    from store.database import Database
    from store.settings import StoreSettings

    with explaining_setup_faults():
        schema.migrate(Database(StoreSettings().url()))
    typer.echo("The schema is up to date.")


def warm() -> None:
    """Compile the kernels and the auction's rounds now, so that no worker has to."""
    from engines.network import dispatch
    from engines.network.kernel.compiling import cache_folder
    from engines.reliability.adequacy.chronology import simulation
    from engines.spot.auction import warming

    if not (folder := cache_folder()):
        stop(
            "There is nowhere to keep the compiled kernel, so every worker compiles its own. "
            "Set NUMBA_CACHE_DIR to a folder that only this user can write",
            ExitCode.FAILED,
        )
    dispatch.warm()
    simulation.warm()
    warming.warm()
    typer.echo(f"The kernel is compiled, in {folder}")


def _open(*, needs_broker: bool = False) -> "tuple[Database, WorkerSettings]":
    with loading():
        from store.settings import StoreSettings
        from workers import logs
        from workers.settings import WorkerSettings

    store, settings = StoreSettings(), WorkerSettings()
    if needs_broker and not settings.broker_url:
        stop(
            "Set GRIDCLEAR_BROKER_URL and GRIDCLEAR_DATABASE_URL. "
            "Without them, `gridclear serve` does all the work itself",
            ExitCode.BAD_INPUT,
        )
    logs.configure(settings.log_level)
    with loading():
        from workers.startup import open_store
    return open_store(store, settings), settings
