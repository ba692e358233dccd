"""The two Celery processes of a cluster: `gridclear worker` and `gridclear scheduler`."""

import os
import socket
import threading
from contextlib import closing
from functools import partial
from typing import Any

import structlog
from celery import beat, signals

from store.database import Database
from workers.broker import WAKE_TASK, Broker
from workers.broker.consumer import PatientConsumer
from workers.chores import Chores
from workers.execute import Executor
from workers.settings import WorkerSettings

log = structlog.get_logger(__name__)


def run_worker(database: Database, settings: WorkerSettings) -> None:
    """Celery's threads only wait on compute processes, which can be killed to stop a step."""
    _keep_our_logging()
    asked_to_stop = threading.Event()
    with (
        closing(Broker(database, settings)) as broker,
        closing(Executor(database, settings, broker.wake)) as executor,
    ):

        def wake() -> None:
            executor.drain()

        def on_ready(**_: Any) -> None:
            log.info("worker_ready", processes=settings.workers)
            broker.wake()

        def on_signal(**_: Any) -> None:
            asked_to_stop.set()
            executor.stopping.set()

        broker.app.task(wake, name=WAKE_TASK, shared=False)
        signals.worker_ready.connect(on_ready)
        signals.worker_shutting_down.connect(on_signal)
        worker = broker.app.Worker(
            hostname=f"gridclear-{os.getpid()}@{socket.gethostname()}",
            pool_cls="threads",
            consumer_cls=partial(PatientConsumer, stopping=executor.stopping),
            concurrency=settings.workers,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
            quiet=True,
        )
        worker.start()
    # Celery logs the error that it cannot recover from, and then returns as if all were well.
    if worker.exitcode != 0 and not asked_to_stop.is_set():
        log.error("worker_failed")
        raise SystemExit(1)


class _InPlaceScheduler(beat.Scheduler):  # type: ignore[misc]
    """Rings each chore's thread. Sent as a task, it would wait on busy workers or a lost Redis."""

    producer = None

    def apply_entry(self, entry: beat.ScheduleEntry, producer: None = None) -> None:
        entry.args[0].set()


def run_scheduler(database: Database, settings: WorkerSettings) -> None:
    _keep_our_logging()
    with (
        closing(Broker(database, settings)) as broker,
        closing(Chores(database, settings, broker.wake, self_timed=False)) as chores,
    ):
        broker.app.conf.result_expires = None
        broker.app.conf.beat_schedule = {
            chore.name: {"task": chore.name, "schedule": chore.every_seconds, "args": [bell]}
            for chore, bell in chores.bells.items()
        }
        log.info("scheduler_ready")
        broker.app.Beat(scheduler_cls=_InPlaceScheduler, max_interval=1, quiet=True).run()


def _keep_our_logging() -> None:
    # Celery leaves logging alone when anything listens to this signal.
    signals.setup_logging.connect(lambda **_: None, weak=False)
