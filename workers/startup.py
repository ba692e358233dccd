"""Opening the store and starting whatever executes its runs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from store import schema
from store.database import Database
from store.errors import StoreError
from store.settings import StoreSettings
from workers.service import Dispatcher, Service
from workers.settings import WorkerSettings


def open_store(store: StoreSettings, settings: WorkerSettings) -> Database:
    """A cluster's schema is upgraded only by `gridclear migrate`, as other processes use it."""
    if settings.broker_url and not store.database_url:
        raise StoreError(
            "With GRIDCLEAR_BROKER_URL, set GRIDCLEAR_DATABASE_URL too: workers share one store"
        )
    database = Database(store.url())
    schema.prepare(database, upgrade=not settings.broker_url)
    return database


@contextmanager
def running(database: Database, settings: WorkerSettings) -> Iterator[Service]:
    with closing(database), closing(_dispatcher(database, settings)) as dispatcher:
        yield Service(database, settings, dispatcher)


def _dispatcher(database: Database, settings: WorkerSettings) -> Dispatcher:
    # Celery and the engines are slow to import, and a command on the store alone needs neither.
    if settings.broker_url:
        from workers.broker import Broker

        return Broker(database, settings)
    from workers.embedded import EmbeddedPool

    return EmbeddedPool(database, settings)
