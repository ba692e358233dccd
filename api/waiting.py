"""`Prefer: wait`. However many callers wait, one query at a time asks after all their runs."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Protocol, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from api.hanging_up import unless_hung_up
from store import backlog
from store.database import Database
from store.errors import StoreUnavailableError
from store.records import Status, Submission

_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.01, 0.25
# Asking takes at most this share of the time.
_MOST_BUSY = 0.05


class _HasStatus(Protocol):
    @property
    def status(self) -> Status: ...


RecordT = TypeVar("RecordT", bound=_HasStatus)
MadeT = TypeVar("MadeT", bound=Submission)


class Watcher:
    def __init__(self, database: Database, is_stopping: Callable[[], bool]) -> None:
        self._database = database
        self._is_stopping = is_stopping
        self._waiters: dict[asyncio.Event, str] = {}
        self._arrived = asyncio.Event()
        self._watching: asyncio.Task[None] | None = None

    async def wait_for(self, subject_id: str, seconds: float) -> None:
        """Until the run or study ends, the time is up, the store fails or the service stops."""
        ended = asyncio.Event()
        self._waiters[ended] = subject_id
        self._arrived.set()
        if self._watching is None or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await ended.wait()
        finally:
            del self._waiters[ended]

    async def _watch(self) -> None:
        pause, took = _SHORTEST_PAUSE_SECONDS, 0.0
        while self._waiters:
            self._arrived.clear()
            await asyncio.sleep(min(max(took / _MOST_BUSY, 0.01), _LONGEST_PAUSE_SECONDS))
            with suppress(TimeoutError):
                async with asyncio.timeout(pause - _SHORTEST_PAUSE_SECONDS):
                    await self._arrived.wait()
            # A run that was just posted may end at any moment.
            fresh = self._arrived.is_set()
            pause = _SHORTEST_PAUSE_SECONDS if fresh else min(pause * 1.5, _LONGEST_PAUSE_SECONDS)
            asked, started = dict(self._waiters), time.monotonic()
            unfinished = await self._unfinished(set(asked.values()))
            took = time.monotonic() - started
            for ended, subject_id in asked.items():
                if subject_id not in unfinished:
                    ended.set()

    async def _unfinished(self, ids: set[str]) -> set[str]:
        if self._is_stopping():
            return set()
        try:
            return await run_in_threadpool(backlog.unfinished_among, self._database, ids)
        except StoreUnavailableError:
            return set()


class Waiting:
    """One request's wait, which ends when its caller hangs up."""

    def __init__(self, request: Request) -> None:
        self._watcher: Watcher = request.state.watcher
        self._receive = request.receive

    async def __call__(self, known: MadeT, read: Callable[[], MadeT], seconds: float) -> MadeT:
        if known.status.is_final or seconds <= 0:
            return known
        await unless_hung_up(self._receive, self._watcher.wait_for(known.id, seconds))
        # The run is stored, so the caller must get its id and not an error.
        with suppress(StoreUnavailableError):
            return await run_in_threadpool(read)
        return known


class Wait(Protocol):
    async def __call__(self, known: MadeT, read: Callable[[], MadeT], seconds: float) -> MadeT: ...


async def _waiting(request: Request) -> Wait:
    return Waiting(request)


UntilFinal = Annotated[Wait, Depends(_waiting)]


async def until_final(known: RecordT, read: Callable[[], RecordT], seconds: float) -> RecordT:
    """A wait outside any request, which asks for itself."""
    deadline = time.monotonic() + seconds
    with suppress(StoreUnavailableError):
        while not known.status.is_final and (left := deadline - time.monotonic()) > 0:
            await asyncio.sleep(min(_LONGEST_PAUSE_SECONDS, left))
            known = await run_in_threadpool(read)
    return known
