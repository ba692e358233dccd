"""Further API processes on one socket. Solving holds an interpreter, so each adds a core."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

import structlog

log = structlog.get_logger(__name__)

_CONTEXT = multiprocessing.get_context("spawn")
_LOOK_SECONDS = 0.2
_STOPPING_SECONDS = 10


class Bell:
    """A copy's dispatcher on a service with no broker: the first process does the computing."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()

    def wake(self) -> None:
        # If the first process has gone, the run is stored for its next start.
        with self._lock, suppress(OSError):
            self._pipe.send_bytes(b"")

    def broker_state(self) -> str:
        return "not_used"

    def close(self) -> None:
        self._pipe.close()


class Copies:
    """Keeps `count` processes running `serve`, and passes on their bells."""

    def __init__(
        self,
        count: int,
        serve: Callable[[Connection], None],
        wake: Callable[[], None],
        is_stopping: Callable[[], bool],
    ) -> None:
        self._serve, self._wake, self._is_stopping = serve, wake, is_stopping
        self._stopping = threading.Event()
        self._running = dict(self._start() for _ in range(count))
        self._keeper = threading.Thread(target=self._keep, name="copies", daemon=True)
        self._keeper.start()

    def close(self) -> None:
        self._stopping.set()
        self._keeper.join()

    def _start(self) -> tuple[Connection, BaseProcess]:
        ours, theirs = _CONTEXT.Pipe(duplex=False)
        # No daemon, as it starts builders. It ends by itself when this process has gone.
        process = _CONTEXT.Process(target=self._serve, args=(theirs,))
        with theirs:
            process.start()
        return ours, process

    def _keep(self) -> None:
        while not (self._stopping.is_set() or self._is_stopping()):
            ready = wait(list(self._running), _LOOK_SECONDS)
            for pipe in [pipe for pipe in self._running if pipe in ready]:
                try:
                    pipe.recv_bytes()
                    self._wake()
                except EOFError:
                    self._replace(pipe)
        for process in self._running.values():
            process.terminate()
        for process in self._running.values():
            process.join(_STOPPING_SECONDS)
            process.kill()

    def _replace(self, pipe: Connection) -> None:
        process = self._running.pop(pipe)
        pipe.close()
        process.join(_STOPPING_SECONDS)
        # The pause keeps one that cannot start from spinning.
        if not self._stopping.wait(1):
            log.warning("api_process_replaced", exit_code=process.exitcode)
            self._running.update([self._start()])
