"""What must be done every few seconds. Any number of processes may do it at once."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import structlog

from store import queue
from store.database import Database
from store.errors import StoreUnavailableError
from store.queue import Claim
from workers.retention import prune
from workers.schedules import fire_due
from workers.settings import WorkerSettings
from workers.webhooks.sender import Sender

log = structlog.get_logger(__name__)

_GRACE_SECONDS = 3.0
_MISSED_HEARTBEATS = 3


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


class Sweeper:
    """Takes back the steps whose leases ran out, and wakes workers for whatever waits.

    An outage of the store runs out the leases of healthy workers too. So a step is taken only
    after its worker has had a few heartbeats, with the store in reach, to renew a late lease.
    """

    def __init__(
        self, database: Database, settings: WorkerSettings, wake: Callable[[], None]
    ) -> None:
        self._database = database
        self._wake = wake
        self._patience_seconds = _MISSED_HEARTBEATS * settings.heartbeat_seconds
        self._late_since: dict[Claim, float] = {}

    def __call__(self) -> None:
        # Forgotten if the store does not answer.
        known, self._late_since = self._late_since, {}
        asked = time.monotonic()
        late = queue.expired_claims(self._database)
        self._late_since = {held: known.get(held, time.monotonic()) for held in late}
        for held, since in self._late_since.items():
            overdue = asked - since >= self._patience_seconds
            if overdue and queue.lose(self._database, held, "its lease ran out", if_expired=True):
                log.warning("lease_expired", run_id=held.run_id, step=held.number)
        self._wake()


class Chores:
    """Repeats each chore in a thread of its own, so that a slow one delays no other.

    Each is done at the start, and then when its bell is rung or it is overdue (if `self_timed`,
    as soon as it is due).
    """

    def __init__(
        self,
        database: Database,
        settings: WorkerSettings,
        wake: Callable[[], None],
        *,
        self_timed: bool = True,
    ) -> None:
        self._self_timed = self_timed
        self._stopping = threading.Event()
        self._sender = Sender(database, settings)
        chores = [
            Chore("sweep", settings.sweep_seconds, Sweeper(database, settings, wake)),
            Chore("schedules", 1, lambda: fire_due(database, settings, wake)),
            Chore("webhooks", 0.25, self._sender.dispatch),
        ]
        if days := settings.retention_days:
            # Hourly, unless things are kept for less than that.
            every_seconds = max(1, min(3600, days * 86_400))
            chores.append(Chore("retention", every_seconds, lambda: self._prune(database, days)))
        self.bells = {chore: threading.Event() for chore in chores}
        self._threads = [
            threading.Thread(target=self._repeat, args=[chore], name=chore.name, daemon=True)
            for chore in chores
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """A chore that is slow to end is left: what it has not committed is due again."""
        self._stopping.set()
        for bell in self.bells.values():
            bell.set()
        deadline = time.monotonic() + _GRACE_SECONDS
        self._sender.close()
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _repeat(self, chore: Chore) -> None:
        bell = self.bells[chore]
        while not self._stopping.is_set():
            chore()
            # Beat goes by the wall clock, and rings no bell for as long as that was set back.
            bell.wait(chore.every_seconds * (1 if self._self_timed else 2))
            bell.clear()

    def _prune(self, database: Database, days: float) -> None:
        if removed := prune(database, days, self._stopping):
            log.info("pruned", **removed)
