"""Claim, compute, commit: the one path that every queued run takes, embedded or on Celery."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import LifoQueue
from typing import TypeVar

import structlog

from store import queue
from store.database import Database
from store.errors import StoreUnavailableError
from store.queue import Claim
from store.records import Ending
from store.work import Job, Report, Round
from workers import jobs
from workers.process import ComputeProcess, ProcessDiedError
from workers.settings import WorkerSettings

log = structlog.get_logger(__name__)

T = TypeVar("T")


class _LeaseGoneError(Exception):
    pass


class _StoppingError(Exception):
    pass


class _OutOfTimeError(Exception):
    pass


class Executor:
    """Owns the compute processes. Each thread that calls `drain` drives one of them."""

    def __init__(
        self,
        database: Database,
        settings: WorkerSettings,
        wake: Callable[[], None],
        perform: Callable[[Job], Report] = jobs.perform,
    ) -> None:
        self._database = database
        self._settings = settings
        self._wake = wake
        self.stopping = threading.Event()
        self._idle: LifoQueue[ComputeProcess] = LifoQueue()
        for _ in range(settings.workers):
            self._idle.put(ComputeProcess(settings.log_level, perform))

    def drain(self) -> None:
        """Take steps until none is ready."""
        process = self._idle.get()
        try:
            while self._take_next(process):
                pass
        except _StoppingError:
            pass
        except ProcessDiedError as error:
            # It died while loading, which is no step's fault. The sweeper rings again.
            log.warning("compute_process_died", cause=str(error))
        except StoreUnavailableError as error:
            # Whatever was held comes back through the sweeper.
            log.warning("store_unavailable", cause=str(error))
        finally:
            self._idle.put(process)

    def close(self) -> None:
        """Hand back whatever is being computed, and end the processes."""
        self.stopping.set()
        processes = [self._idle.get() for _ in range(self._settings.workers)]
        for process in processes:
            process.close()
            self._idle.put(process)

    def _take_next(self, process: ComputeProcess) -> bool:
        """Take a step, and any that it leads to. False if none is ready."""
        self._stop_if_asked()
        versions = process.ready(self._stop_if_asked)
        held = queue.claim(self._database, versions, self._settings.lease_seconds)
        found = held is not None
        while held:
            with structlog.contextvars.bound_contextvars(run_id=held.run_id, step=held.number):
                held = self._take(process, held, versions)
        return found

    def _stop_if_asked(self) -> None:
        if self.stopping.is_set():
            raise _StoppingError

    def _take(
        self, process: ComputeProcess, held: Claim, versions: Mapping[str, int]
    ) -> Claim | None:
        """See one step through. Returns the next, if committing this one handed it over."""
        begun = self._persist(lambda: queue.begin(self._database, held, versions))
        if begun is None:
            return None
        job, seconds_used = begun
        started = time.monotonic()
        try:
            watch = self._watch(held, started + self._settings.time_limit_seconds - seconds_used)
            watch()
            report = process.run(held.run_id, job, watch)
        except _OutOfTimeError:
            limit = self._settings.time_limit_seconds
            report = Ending.failure(
                "time_limit",
                f"The run used more than {limit:g} s of computing (GRIDCLEAR_TIME_LIMIT_SECONDS)",
            )
        except _LeaseGoneError:
            log.info("step_dropped")
            return None
        except _StoppingError:
            queue.hand_back(self._database, held)
            log.info("step_handed_back")
            self._wake()
            return None
        except ProcessDiedError as error:
            cause = str(error)
            log.warning("compute_process_died", cause=cause)
            self._persist(lambda: queue.lose(self._database, held, cause))
            return None
        return self._commit(held, job, report, time.monotonic() - started)

    def _commit(self, held: Claim, job: Job, report: Report, seconds: float) -> Claim | None:
        report, handed = self._store(held, report, seconds)
        status = {"status": report.status} if isinstance(report, Ending) else {}
        log.info("step_done", engine=job.engine, kind=job.kind, seconds=round(seconds, 3), **status)
        if isinstance(report, Round):
            self._wake()
        return handed

    def _store(self, held: Claim, report: Report, seconds: float) -> tuple[Report, Claim | None]:
        """Commit the report. If the store takes small writes but never this, fail its run."""
        lease, refusals = self._settings.lease_seconds, 0
        while True:
            try:
                return report, queue.commit(self._database, held, report, seconds, lease)
            except StoreUnavailableError as error:
                log.warning("store_unavailable", cause=str(error))
                with suppress(StoreUnavailableError):
                    queue.renew(self._database, held, lease)
                    refusals += 1
                if refusals >= queue.MOST_ATTEMPTS:
                    advice = 'Make room in the store, or ask for less, such as "detail": "summary"'
                    message = f"The result could not be stored. {error}. {advice}"
                    report = Ending.failure("internal", message)
                if self.stopping.wait(self._settings.heartbeat_seconds):
                    raise

    def _watch(self, held: Claim, deadline: float) -> Callable[[], None]:
        """What to do while a step is computed: keep its lease, and stop it when it should stop."""
        renewed = time.monotonic()

        def watch() -> None:
            nonlocal renewed
            self._stop_if_asked()
            if time.monotonic() > deadline:
                raise _OutOfTimeError
            if time.monotonic() - renewed < self._settings.heartbeat_seconds:
                return
            try:
                if not queue.renew(self._database, held, self._settings.lease_seconds):
                    raise _LeaseGoneError
            except StoreUnavailableError as error:
                # The work may still count: a commit needs only that no one else has taken it.
                log.warning("lease_not_renewed", cause=str(error))
            renewed = time.monotonic()

        return watch

    def _persist(self, call: Callable[[], T]) -> T:
        """Wait out a store that is down. Each of these calls is safe to repeat."""
        while True:
            try:
                return call()
            except StoreUnavailableError as error:
                log.warning("store_unavailable", cause=str(error))
                if self.stopping.wait(self._settings.heartbeat_seconds):
                    raise
