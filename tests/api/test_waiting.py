import asyncio
import socket

import sqlalchemy as sa

from api.waiting import Watcher
from store import runs
from tests.support.requests import endless_study, post
from tests.support.servers import eventually
from tests.support.stored import queued_run


def test_many_waiters_share_their_queries_and_each_wakes_for_its_own_run(database):
    ids, queries = [queued_run(database) for _ in range(50)], []

    async def wait():
        watcher = Watcher(database, lambda: False)
        waits = [asyncio.create_task(watcher.wait_for(run_id, 60)) for run_id in ids]
        runs.cancel(database, "default", ids[7])
        sa.event.listen(database.engine, "before_cursor_execute", lambda *_: queries.append(1))
        await waits[7]
        assert [at for at, each in enumerate(waits) if each.done()] == [7]

    asyncio.run(wait())
    assert len(queries) < 10


def test_a_caller_who_hangs_up_is_waited_for_no_longer(client, monkeypatch):
    waiting, wait_for = [], Watcher.wait_for

    async def noted(watcher, run_id, seconds):
        waiting.append(run_id)
        try:
            await wait_for(watcher, run_id, seconds)
        finally:
            waiting.remove(run_id)

    monkeypatch.setattr(Watcher, "wait_for", noted)
    run, url = post(client, endless_study()).json(), client.base_url
    try:
        with socket.create_connection((url.host, url.port)) as caller:
            head = f"GET {run['links']['self']} HTTP/1.1\r\nHost: {url.host}\r\nPrefer: wait=300"
            caller.sendall(f"{head}\r\n\r\n".encode())
            eventually(lambda: waiting)
        eventually(lambda: not waiting)
        assert client.get(run["links"]["self"]).json()["status"] in ("queued", "running")
    finally:
        client.post(run["links"]["cancel"])
