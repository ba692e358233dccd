"""The HTTP service on PostgreSQL: posting beside a bare route, and reading as the store grows.

Each server is one process with default settings. Gridclear checks a key, validates, solves,
checks the result, stores it all and logs. Four connections post for a second at a time, and the
servers take turns.
"""

import asyncio
import json
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import timedelta
from functools import partial
from pathlib import Path

import uvloop

from benchmarks.measure import Ratio, median_seconds, require_same
from store import keys, lifecycle
from store.database import Database
from store.records import RunRecord, new_id, now
from tests.support.deployment import Deployment
from tests.support.requests import example
from tests.support.servers import cluster_environment, eventually

_CONNECTIONS = 4
_QUICK_RUNS = (
    ("implied_cv", "kan_table_5_4"),
    ("oligopoly", "six_firms"),
    ("pool", "malaysia_sunday"),
)


def ratios() -> Iterator[Ratio]:
    with ExitStack() as stack:
        yield from _posting(*_service(stack))
    with ExitStack() as stack:
        yield from _reading(_service(stack), _service(stack))


def _service(stack: ExitStack) -> tuple[Deployment, Database]:
    environment = stack.enter_context(cluster_environment())
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    deployment = stack.enter_context(closing(Deployment(folder, environment)))
    deployment.serve()
    database = stack.enter_context(closing(Database(environment["GRIDCLEAR_DATABASE_URL"])))
    deployment.client.headers["Authorization"] = f"Bearer {keys.create(database, 'default')}"
    return deployment, database


def _posting(deployment: Deployment, database: Database) -> Iterator[Ratio]:
    ports = (deployment.client.base_url.port, _start_bare_route(deployment))
    for engine, name in _QUICK_RUNS:
        body = json.dumps({"engine": engine, "input": example(engine, name)["input"]})
        request = (
            f"POST /v1/runs HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
            f"Authorization: {deployment.client.headers['Authorization']}\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}"
        ).encode()
        before = _stored(database)
        rounds = [[uvloop.run(_post_for_a_second(p, request)) for p in ports] for _ in range(6)]
        for side, (was, now_is) in enumerate(zip(before, _stored(database), strict=True)):
            require_same("Rows stored", now_is - was, sum(r[side][0] for r in rounds), 0)
        ours, bare = (statistics.median(r[side][1] for r in rounds[1:]) for side in (0, 1))
        measured = f"{ours:,.0f} and {bare:,.0f} a second"
        yield Ratio(f"Posting {engine} {name}", "a bare route", ours / bare, 0.5, measured)


def _start_bare_route(deployment: Deployment) -> int:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = str(Path(__file__).with_name("bare_route.py"))
    deployment.launch([sys.executable, "-P", script], BARE_PORT=str(port))

    def listening() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    eventually(listening)
    return port


def _stored(database: Database) -> list[int]:
    with database.connect() as connection:
        return [
            connection.exec_driver_sql(f"SELECT count(*) FROM {rows}").scalar_one()
            for rows in ("runs WHERE status = 'succeeded'", "bare_posts")
        ]


async def _post_for_a_second(port: int, request: bytes) -> tuple[int, float]:
    """The count and the rate. On bare sockets, so that the client takes little of the machine."""
    started = time.perf_counter()

    async def keep_posting() -> int:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        count = 0
        while time.perf_counter() - started < 1:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            require_same("Status", int(head[9:12]), 201, 0)
            await reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
            count += 1
        writer.close()
        return count

    count = sum(await asyncio.gather(*(keep_posting() for _ in range(_CONNECTIONS))))
    return count, count / (time.perf_counter() - started)


def _reading(*services: tuple[Deployment, Database]) -> Iterator[Ratio]:
    run_ids = [
        _fill(database, n) for (_, database), n in zip(services, (100_000, 1000), strict=True)
    ]
    for work, path in (
        ("Reading a run's status", "/v1/runs/{}"),
        ("The list's first page", "/v1/runs"),
    ):
        calls = [
            partial(deployment.client.get, path.format(run_id))
            for (deployment, _), run_id in zip(services, run_ids, strict=True)
        ]
        require_same("Bytes", *(len(call().raise_for_status().content) for call in calls), 400)
        large, small = median_seconds(*calls, repeats=300)
        measured = f"{large * 1000:.2f} and {small * 1000:.2f} ms"
        yield Ratio(f"{work}, 100,000 stored", "1,000 stored", large / small, 1.5, measured, True)


def _fill(database: Database, count: int) -> str:
    """Store finished runs, and name one from the middle."""
    started = now()
    for first in range(0, count, 1000):
        times = [started - timedelta(seconds=first + n) for n in range(1000)]
        batch = [
            RunRecord(
                id=new_id(), engine="pool", engine_version=1, status="succeeded", created_at=at
            )
            for at in times
        ]
        with database.transaction() as connection:
            lifecycle.insert(connection, "default", [(run, "{}", "{}") for run in batch])
        if first <= count // 2:
            middle = batch[500].id
    with database.connect() as connection:
        connection.exec_driver_sql("ANALYZE")
    return middle
