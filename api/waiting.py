"""`Prefer: wait`, without holding a thread or a connection to the store."""

import asyncio
import time
from collections.abc import Callable
from typing import Protocol, TypeVar

from fastapi.concurrency import run_in_threadpool

from store.errors import StoreUnavailableError
from store.records import Status

_LONGEST_PAUSE_SECONDS = 0.25


class _HasStatus(Protocol):
    @property
    def status(self) -> Status: ...


RecordT = TypeVar("RecordT", bound=_HasStatus)


async def until_final(known: RecordT, read: Callable[[], RecordT], seconds: float) -> RecordT:
    deadline, pause = time.monotonic() + seconds, 0.01
    while not known.status.is_final and (left := deadline - time.monotonic()) > 0:
        await asyncio.sleep(min(pause, left))
        pause = min(pause * 1.5, _LONGEST_PAUSE_SECONDS)
        try:
            known = await run_in_threadpool(read)
        except StoreUnavailableError:
            # The run is stored, so the caller must get its id and not an error.
            break
    return known
