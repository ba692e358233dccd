"""Sending wake-up calls."""

import threading

import structlog

from store import queue
from store.database import Database
from store.errors import StoreUnavailableError
from workers.broker.app import QUEUE, WAKE_TASK, celery_app
from workers.broker.probe import brief_connection, refuses_writes, try_write
from workers.settings import WorkerSettings

log = structlog.get_logger("workers.broker")

_MOST_CALLS = 1000


class Broker:
    """Keeps as many calls in the queue as there are steps ready. No caller waits for Redis."""

    def __init__(self, database: Database, settings: WorkerSettings) -> None:
        self.app = celery_app(settings)
        self._database = database
        self._bell = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._call_when_rung, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._bell.set()

    def broker_state(self) -> str:
        try:
            with brief_connection(self.app) as connection:
                try_write(connection)
        except Exception as error:
            return "read_only" if refuses_writes(error) else "down"
        return "ok"

    def close(self) -> None:
        self._closing = True
        self._bell.set()
        self._thread.join(3)

    def _call_when_rung(self) -> None:
        while self._bell.is_set() or not self._closing:
            self._bell.wait()
            self._bell.clear()
            try:
                if ready := queue.count_ready(self._database, _MOST_CALLS):
                    self._top_up(ready)
            except StoreUnavailableError as error:
                log.warning("store_unavailable", cause=str(error))
            except Exception as error:
                # The sweeper rings again.
                log.warning("broker_unavailable", cause=str(error))

    def _top_up(self, wanted: int) -> None:
        with brief_connection(self.app) as connection:
            waiting = connection.default_channel.queue_declare(QUEUE).message_count
            for _ in range(wanted - waiting):
                self.app.send_task(WAKE_TASK, connection=connection, ignore_result=True)
