"""A way to stop a computation that nobody waits for any more."""

import threading
from contextvars import ContextVar

# Set by whoever may abandon the computation. It never changes a result.
abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


class AbandonedError(BaseException):
    """Not an Exception, so that no fallback in an engine takes it for a solver's failure."""


def halt_if_abandoned() -> None:
    """Call it in any loop whose length the input does not tell."""
    if (signal := abandoned.get()) and signal.is_set():
        raise AbandonedError
