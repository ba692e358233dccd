"""What must be done every few seconds. Any number of processes may do it at once."""

from collections.abc import Callable
from dataclasses import dataclass

import structlog

from store import queue
from store.database import Database
from store.errors import StoreUnavailableError
from workers.schedules import fire_due
from workers.settings import WorkerSettings

log = structlog.get_logger(__name__)


@dataclass(frozen=True)
class Chore:
    name: str
    every_seconds: float
    work: Callable[[], object]

    def __call__(self) -> None:
        """A chore that fails is simply due again."""
        try:
            self.work()
        except StoreUnavailableError as error:
            log.warning("store_unavailable", chore=self.name, cause=str(error))
        except Exception:
            log.exception("chore_failed", chore=self.name)


def sweep(database: Database, wake: Callable[[], None]) -> None:
    """Take back the steps whose leases ran out, and wake workers for whatever waits."""
    for held in queue.expired_claims(database):
        if queue.lose(database, held, "its lease ran out", if_expired=True):
            log.warning("lease_expired", run_id=held.run_id, step=held.number)
    wake()


def chores(database: Database, settings: WorkerSettings, wake: Callable[[], None]) -> list[Chore]:
    return [
        Chore("sweep", settings.sweep_seconds, lambda: sweep(database, wake)),
        Chore("schedules", 1, lambda: fire_due(database, settings, wake)),
    ]
