"""Receiving wake-up calls from a Redis that comes and goes."""

import threading
import time
from typing import Any

import structlog
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.exceptions import OperationalError

from workers.broker.probe import hang_up, try_write

log = structlog.get_logger(__name__)

_RETRY_SECONDS = 1


class PatientConsumer(Consumer):  # type: ignore[misc]
    """Waits for a Redis that takes writes, trying every second.

    Celery's own pause for a lost Redis grows to 30 s. For a read-only one it does not pause at
    all, and leaves sockets open at each try.
    """

    def __init__(self, *arguments: Any, stopping: threading.Event, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._stopping = stopping

    def start(self) -> None:
        try:
            super().start()
        finally:
            # Whatever ended it, Celery now waits for the steps under way: hand them back.
            self._stopping.set()

    def ensure_connected(self, conn: Any) -> Any:
        while True:
            try:
                conn.ensure_connection(
                    _report, interval_start=_RETRY_SECONDS, interval_step=0, callback=maybe_shutdown
                )
                try_write(conn)
            except (OperationalError, *self.connection_errors, *self.channel_errors) as error:
                _report(error)
                # After a failover, the same name leads to another server.
                hang_up(conn)
                conn.maybe_switch_next()
                time.sleep(_RETRY_SECONDS)
                maybe_shutdown()
            else:
                return super().ensure_connected(conn)


def _report(error: Exception, _pause: float = 0) -> None:
    log.warning("broker_unavailable", cause=str(error))
