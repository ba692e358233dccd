"""Makes the calls that are due. Any number of processes may do it at once."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

import structlog

from store import clock as store_clock
from store import outbox
from store.database import Database
from store.errors import StoreUnavailableError
from store.outbox import Attempt, Call
from workers.settings import WorkerSettings
from workers.webhooks.calling import attempt

log = structlog.get_logger(__name__)

THREADS_PER_RECEIVER = 4
_MOST_THREADS = 128
_GRACE_SECONDS = 1.0


class Sender:
    """Each receiver has threads of its own, so a slow one delays only its own calls."""

    def __init__(
        self,
        database: Database,
        settings: WorkerSettings,
        clock: Callable[[], datetime] | None = None,
    ) -> None:
        self._database = database
        self._settings = settings
        self._clock = clock or (lambda: store_clock.read(database))
        self._stopping = threading.Event()
        self._changed = threading.Condition()
        self._threads: Counter[str] = Counter()
        self._under_way: set[Call] = set()

    def dispatch(self) -> None:
        """Start the calls that are due, and return without waiting for them."""
        for receiver, due in outbox.due_by_receiver(self._database, self._clock()).items():
            with self._changed:
                its_share = THREADS_PER_RECEIVER - self._threads[receiver]
                for _ in range(min(due, its_share, _MOST_THREADS - self._threads.total())):
                    threading.Thread(target=self._serve, args=[receiver], daemon=True).start()
                    self._threads[receiver] += 1

    def wait(self, seconds: float) -> bool:
        """Whether every call that was started has ended within this time."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._threads, seconds)

    def close(self) -> None:
        self._stopping.set()
        self.wait(_GRACE_SECONDS)
        with suppress(StoreUnavailableError):
            for call in self._under_way.copy():
                outbox.release(self._database, call)

    def _serve(self, receiver: str) -> None:
        lease_seconds = self._settings.webhook_timeout_seconds + self._settings.lease_seconds
        try:
            while not self._stopping.is_set() and (
                call := outbox.claim(self._database, receiver, self._clock(), lease_seconds)
            ):
                self._send(call)
        except StoreUnavailableError as error:
            log.warning("store_unavailable", chore="webhooks", cause=str(error))
        finally:
            with self._changed:
                self._threads -= Counter([receiver])
                self._changed.notify_all()

    def _send(self, call: Call) -> None:
        secret, *older = self._settings.secrets_of(self._database, call.workspace)
        self._under_way.add(call)
        try:
            outcome = attempt(call, secret, self._settings, older)
        except Exception:
            log.exception("webhook_not_sent", delivery_id=call.id)
            outcome = Attempt(error="The call could not be made: the service's log says why")
        self._under_way.discard(call)
        outbox.record(self._database, call, outcome, self._clock())
        if outcome.error:
            log.warning("webhook_failed", delivery_id=call.id, cause=outcome.error)
        else:
            log.info("webhook_delivered", delivery_id=call.id)
