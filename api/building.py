"""Files that are built for a request in a bounded number of other processes."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from starlette.types import Receive, Scope, Send

from api.hanging_up import unless_hung_up
from api.problems import ProblemError
from api.settings import ApiSettings
from workers.exports.builder import Builder
from workers.exports.products import Order
from workers.service import Service

_POLL_SECONDS = 0.01
_PIECE_BYTES = 2**18


class Builders:
    def __init__(self, service: Service, settings: ApiSettings) -> None:
        self._service = service
        self._settings = settings
        self._places = asyncio.Semaphore(settings.builders)

    @asynccontextmanager
    async def building(self, order: Order) -> AsyncIterator[tuple[Builder, asyncio.Task[None]]]:
        """A builder, and a task that ends when its file is whole. It frees its place then."""
        await self._take_place()
        # In a task of its own, so that a caller who hangs up meanwhile leaves no process behind.
        service = self._service
        starting = asyncio.create_task(
            run_in_threadpool(Builder, service.database, order, service.settings.log_level)
        )
        whole = asyncio.create_task(_until_whole(starting))
        whole.add_done_callback(lambda _: self._places.release())
        try:
            yield await asyncio.shield(starting), whole
        finally:
            await asyncio.shield(_clear_away(starting, whole))

    async def _take_place(self) -> None:
        try:
            async with asyncio.timeout(self._settings.builder_wait_seconds):
                await self._places.acquire()
        except TimeoutError:
            raise ProblemError(
                503,
                "builders_busy",
                f"{self._settings.builders} reports, tables or workbooks are being built already "
                "(GRIDCLEAR_BUILDERS). Ask again shortly",
                headers={"Retry-After": "10"},
            ) from None

    async def read(self, order: Order) -> str:
        async with self.building(order) as (builder, whole):
            await asyncio.shield(whole)
            return builder.path.read_text("utf-8")


async def _until_whole(starting: asyncio.Task[Builder]) -> None:
    builder = await asyncio.shield(starting)
    while not builder.is_done():
        await asyncio.sleep(_POLL_SECONDS)


async def _clear_away(starting: asyncio.Task[Builder], whole: asyncio.Task[None]) -> None:
    await asyncio.wait([starting])
    whole.cancel()
    await asyncio.gather(whole, return_exceptions=True)
    if not starting.exception():
        await run_in_threadpool(starting.result().close)


class Built(Response):
    """A file that is sent as it is built. Its builder is killed if the caller hangs up."""

    def __init__(self, order: Order, media_type: str, headers: Mapping[str, str]) -> None:
        self.status_code, self.media_type, self.background = 200, media_type, None
        self.init_headers(headers)
        self._order = order

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await unless_hung_up(receive, self._send(scope["state"]["builders"], send))

    async def _send(self, builders: Builders, send: Send) -> None:
        async with builders.building(self._order) as (builder, whole):
            # Until the first byte, a refusal can still take the file's place.
            while not (whole.done() or (self._order.grows and builder.path.stat().st_size)):
                await asyncio.wait([whole], timeout=5 * _POLL_SECONDS)
            if whole.done():
                whole.result()
                self.headers["Content-Length"] = str(builder.path.stat().st_size)
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            with builder.path.open("rb") as file:
                while True:
                    was_whole = whole.done()
                    if piece := await run_in_threadpool(file.read, _PIECE_BYTES):
                        await send({"type": "http.response.body", "body": piece, "more_body": True})
                    elif was_whole:
                        break
                    else:
                        await asyncio.sleep(_POLL_SECONDS)
            # A failure now cuts the download short, so that half a table never passes for all.
            whole.result()
        await send({"type": "http.response.body", "body": b""})
