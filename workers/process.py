"""A spawned process that computes. It never touches the store, so it can be killed at any time."""

import atexit
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

import structlog

from engines.catalog import ENGINES
from engines.network.dispatch import warm
from engines.reliability.adequacy.chronology import simulation
from store.work import Job, Report
from workers import jobs, logs
from workers.boot import Target

# A process forked after a threaded HiGHS solve hangs.
_CONTEXT = multiprocessing.get_context("spawn")
_POLL_SECONDS = 0.1


class ProcessDiedError(Exception):
    """The process ended in the middle of a job. The message says how."""


class ComputeProcess:
    """It is replaced whenever it has died or been killed."""

    def __init__(self, log_level: str, perform: Callable[[Job], Report] = jobs.perform) -> None:
        self._target = Target(partial(_serve, log_level=log_level, perform=perform))
        self._versions: Mapping[str, int] | None = None
        self._start()
        # It ignores SIGTERM, so multiprocessing's own clean-up would wait for ever.
        atexit.register(self.close)

    def ready(self, while_waiting: Callable[[], None]) -> Mapping[str, int]:
        """Wait until it can take a job. Returns the versions of the engines that it loaded.

        After an upgrade in place they are not those of the worker that spawned it.
        """
        if not self._process.is_alive():
            self._replace()
        if self._versions is None:
            with self._talking():
                self._versions = self._receive(while_waiting)
        return self._versions

    def run(self, run_id: str, job: Job, while_waiting: Callable[[], None]) -> Report:
        """Compute the job. If `while_waiting` raises, the job is stopped and the core freed."""
        with self._talking():
            self._pipe.send((run_id, job))
            report: Report = self._receive(while_waiting)
        return report

    def close(self) -> None:
        atexit.unregister(self.close)
        self._end()

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self._process.join(1)
            code = self._process.exitcode or 0
            self._replace()
            how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            raise ProcessDiedError(f"its process {how}") from None
        except BaseException:
            self._process.kill()
            self._process.join()
            raise

    def _receive(self, while_waiting: Callable[[], None]) -> Any:
        while not self._pipe.poll(_POLL_SECONDS):
            while_waiting()
        return self._pipe.recv()

    def _start(self) -> None:
        self._pipe, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(
            target=self._target, args=(theirs,), name="gridclear-compute", daemon=True
        )
        self._process.start()
        self._versions = None
        theirs.close()

    def _end(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _replace(self) -> None:
        self._end()
        self._start()


def _serve(pipe: Connection, log_level: str, perform: Callable[[Job], Report]) -> None:
    # A signal to the whole process group is for the parent, which hands the work back.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    exit_with_parent()
    logs.configure(log_level)
    try:
        pipe.send({name: engine.version for name, engine in ENGINES.items()})
        # In the background, as most jobs do not need the kernel. One that does waits for it.
        threading.Thread(target=_warm, name="warm", daemon=True).start()
        while True:
            run_id, job = pipe.recv()
            with structlog.contextvars.bound_contextvars(run_id=run_id):
                pipe.send(perform(job))
    except (EOFError, OSError):
        return


def _warm() -> None:
    warm()
    simulation.warm()


def exit_with_parent() -> None:
    """From now on, this process ends when the one that started it does."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
