"""A pool of 250 generators over a year: what its result costs the worker and the API.

Then the price of waiting: posts beside 300 callers who wait for a run that will not end.
"""

import socket
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import httpx

from benchmarks.measure import Ratio, median_seconds
from tests.support.deployment import Deployment, deployed
from tests.support.requests import finished, large_pool, post, quick_pool
from tests.support.servers import cluster_environment

_READERS, _WAITERS = 4, 300


def ratios() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        with deployed("embedded", Path(folder), processes=1) as deployment:
            yield from _large(deployment)
        yield _waiting(Path(folder))


def _megabytes(pid: int, field: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def _large(deployment: Deployment) -> Iterator[Ratio]:
    client, server = deployment.client, deployment.server
    run = finished(client, post(client, large_pool(250, 8760)).raise_for_status().json())
    (worker,) = server.compute_processes()
    peak = _megabytes(worker.pid, "VmHWM")
    with client.stream("GET", run["links"]["result"]) as response:
        size = int(response.headers["Content-Length"]) / 1e6
    measured = f"{peak:,.0f} MB for {size:,.0f} MB of JSON"
    yield Ratio("The worker's peak memory", "its result", peak / size, 3, measured, at_most=True)

    def download(path: str) -> int:
        with client.stream("GET", path) as response:
            for _ in response.iter_raw():
                pass
        return response.status_code

    here = run["links"]["self"]
    paths = [f"{here}/result", f"/runs/{run['id']}", f"{here}/tables/summary.csv"]
    paths += [f"{here}/tables/generators.csv", f"{here}/report"]
    before = _megabytes(server.pid, "VmRSS")
    with _probing(deployment) as seen, ThreadPoolExecutor(_READERS) as readers:
        statuses = [status for path in paths for status in readers.map(download, [path] * _READERS)]
    grown, slowest = max(mb for mb, _ in seen) - before, max(seconds for _, seconds in seen)
    answers = f"{statuses.count(200)} answers and {statuses.count(503)} told to retry"
    work = f"The API's growth with {_READERS} readers"
    yield Ratio(work, "300 MB", grown / 300, 1, f"{grown:,.0f} MB; {answers}", at_most=True)
    yield Ratio("Its slowest /readyz", "1 s", slowest, 1, f"{slowest:.2f} s", at_most=True)


@contextmanager
def _probing(deployment: Deployment) -> Iterator[list[tuple[float, float]]]:
    seen: list[tuple[float, float]] = []
    done = threading.Event()

    def probe() -> None:
        while not done.wait(0.05):
            started = time.perf_counter()
            deployment.client.get("/readyz").raise_for_status()
            seen.append((_megabytes(deployment.server.pid, "VmRSS"), time.perf_counter() - started))

    with ThreadPoolExecutor(1) as prober:
        probing = prober.submit(probe)
        try:
            yield seen
        finally:
            done.set()
        probing.result()


def _waiting(folder: Path) -> Ratio:
    """Two services with no worker, one of them with waiters."""
    with ExitStack() as stack:
        clients = []
        for name in ("idle", "waited"):
            (folder / name).mkdir()
            deployment = Deployment(folder / name, stack.enter_context(cluster_environment()))
            stack.callback(deployment.close)
            deployment.serve()
            clients.append(deployment.client)
        url = clients[1].base_url
        for _ in range(_WAITERS):
            run = post(clients[1], quick_pool(), {"Prefer": "respond-async"}).json()
            waiter = stack.enter_context(socket.create_connection((url.host, url.port)))
            head = f"GET {run['links']['self']} HTTP/1.1\r\nHost: {url.host}\r\nPrefer: wait=300"
            waiter.sendall(f"{head}\r\n\r\n".encode())

        def posts(client: httpx.Client) -> None:
            for _ in range(200):
                post(client, quick_pool()).raise_for_status()

        alone, beside = median_seconds(*(partial(posts, client) for client in clients))
    measured = f"{beside * 5:.1f} ms against {alone * 5:.1f} ms"
    work = f"A post beside {_WAITERS} waiting callers"
    return Ratio(work, "one alone", beside / alone, 1.5, measured, at_most=True)
