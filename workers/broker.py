"""Wake-up calls through Celery and Redis. They carry nothing, so losing one loses no work."""

import threading

import structlog
from celery import Celery

from store import queue
from store.database import Database
from store.errors import StoreUnavailableError
from workers.settings import WorkerSettings

log = structlog.get_logger(__name__)

WAKE_TASK = "gridclear.wake"
_QUEUE = "wake"
_MOST_CALLS = 1000
# Without these, a call to a frozen Redis hangs for more than half a minute.
_IMPATIENT = {"socket_timeout": 1.5, "socket_connect_timeout": 1.5, "max_retries": 0}


def celery_app(settings: WorkerSettings) -> Celery:
    if settings.broker_url is None:
        raise ValueError("Celery needs GRIDCLEAR_BROKER_URL")
    app = Celery("gridclear", broker=settings.broker_url.get_secret_value(), set_as_current=False)
    app.conf.update(
        broker_transport_options={
            "global_keyprefix": settings.broker_prefix,
            "socket_timeout": 10,
            "socket_connect_timeout": 3,
            "socket_keepalive": True,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=_QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Together these leave calls in the queue for idle workers while this one is busy.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
    )
    return app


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
            self._top_up(0)
        except Exception:
            return "down"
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
        with self.app.connection_for_write(transport_options=_IMPATIENT) as connection:
            waiting = connection.default_channel.queue_declare(_QUEUE).message_count
            for _ in range(wanted - waiting):
                self.app.send_task(WAKE_TASK, connection=connection, ignore_result=True)
