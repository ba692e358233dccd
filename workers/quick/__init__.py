"""Solving a run in its request, for no longer than a request should take."""

import contextvars
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from engines.base.halting import abandoned

T = TypeVar("T")

# In processor time, so that a busy service does not queue runs that are truly quick.
MOST_SECONDS = 0.5
_MOST_WALL_SECONDS = 5.0
_LOOK_SECONDS = 0.05
_SOLVERS = ThreadPoolExecutor(max_workers=40, thread_name_prefix="quick")


def if_quick(solve: Callable[[], T]) -> T | None:
    """What `solve` gives, or None if it turns out slow. It is then told to stop."""
    signal, used = threading.Event(), [lambda: 0.0]

    def attempt() -> T:
        abandoned.set(signal)
        used[0] = _stopwatch()
        return solve()

    solving = _SOLVERS.submit(contextvars.copy_context().run, attempt)
    deadline = time.monotonic() + _MOST_WALL_SECONDS
    while not wait([solving], _LOOK_SECONDS).done:
        if used[0]() > MOST_SECONDS or time.monotonic() > deadline:
            solving.cancel()
            signal.set()
            return None
    return solving.result()


def _stopwatch() -> Callable[[], float]:
    """The seconds that this thread has computed from now on, for another thread to read."""
    if hasattr(time, "pthread_getcpuclockid"):
        clock = time.pthread_getcpuclockid(threading.get_ident())
        started = time.clock_gettime(clock)
        return lambda: time.clock_gettime(clock) - started
    started = time.monotonic()
    return lambda: time.monotonic() - started
