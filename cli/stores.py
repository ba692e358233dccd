"""The store, for a command that does one thing to it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

import typer

from cli.exits import ExitCode, explaining_setup_faults, stop

if TYPE_CHECKING:
    from store.database import Database
    from workers.settings import WorkerSettings


@contextmanager
def opened_store(*, first_step: bool = False) -> "Iterator[tuple[Database, WorkerSettings]]":
    """A store that no one named is made only by a command that may be a user's `first_step`.

    For any other, it more likely means a shell that lacks the service's settings.
    """
    from store import schema
    from store.database import Database
    from store.settings import StoreSettings, default_file
    from workers.settings import WorkerSettings
    from workers.startup import open_store

    with explaining_setup_faults():
        store, settings = StoreSettings(), WorkerSettings()
        if store.database_url:
            with closing(Database(store.url())) as named:
                is_new = schema.state(named) == "missing"
        else:
            is_new = not default_file().exists()
            if is_new and not (first_step or settings.broker_url):
                stop(
                    f"There is no store at {default_file()}: set GRIDCLEAR_DATABASE_URL to the "
                    "service's, or make one there with `gridclear migrate`",
                    ExitCode.BAD_INPUT,
                )
        with closing(open_store(store, settings)) as database:
            if is_new:
                place = database.file or f"the database {database.engine.url.database}"
                typer.echo(f"gridclear: Made a new store in {place}", err=True)
            yield database, settings
