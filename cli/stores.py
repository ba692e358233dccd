"""The store, for a command that does one thing to it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from cli.exits import explaining_setup_faults

if TYPE_CHECKING:
    from store.database import Database
    from workers.settings import WorkerSettings


@contextmanager
def opened_store() -> "Iterator[tuple[Database, WorkerSettings]]":
    from store.settings import StoreSettings
    from workers.settings import WorkerSettings
    from workers.startup import open_store

    with explaining_setup_faults():
        settings = WorkerSettings()
        with closing(open_store(StoreSettings(), settings)) as database:
            yield database, settings
