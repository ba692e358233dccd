"""A large result is streamed, and what is made of it is built in processes that can be stopped."""

import csv
import io
import socket
from contextlib import contextmanager

import psutil
import pytest

from engines.catalog import ENGINES
from tests.support.deployment import deployed
from tests.support.requests import WAIT, large_pool, post
from tests.support.servers import eventually

pytestmark = pytest.mark.xdist_group("large_results")

REQUEST = large_pool(100, 1500)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    (folder / "tmp").mkdir()
    settings = {
        "GRIDCLEAR_BUILDERS": "1",
        "GRIDCLEAR_BUILDER_WAIT_SECONDS": "0.5",
        "GRIDCLEAR_MAX_WORKBOOK_VALUES": "1000000",
        "TMPDIR": str(folder / "tmp"),
    }
    with deployed("embedded", folder, processes=1, **settings) as deployment:
        deployment.answer = post(deployment.client, REQUEST, WAIT)
        deployment.run = deployment.answer.json()
        yield deployment


def builders(service):
    children = psutil.Process(service.server.pid).children()
    return [builder for child in children for builder in child.children()]


def scratch(service):
    return list((service.folder / "tmp").glob("gridclear-*"))


@contextmanager
def asking(service, path):
    url = service.client.base_url
    with socket.create_connection((url.host, url.port)) as caller:
        caller.sendall(f"GET {path} HTTP/1.1\r\nHost: {url.host}\r\n\r\n".encode())
        yield


def test_the_result_is_sent_as_it_was_computed_and_stored_in_less(service):
    engine = ENGINES["pool"]
    expected = engine.solve(engine.read_input(REQUEST["input"])).model_dump_json().encode()
    assert service.client.get(service.run["links"]["result"]).content == expected
    assert service.answer.content.endswith(b'"result":' + expected + b"}")
    assert max(file.stat().st_size for file in service.folder.glob("store.db*")) < len(expected) / 2


def test_a_workbook_too_large_to_open_is_refused_for_the_tables(service):
    problem = service.client.get(service.run["links"]["workbook"]).json()
    assert (problem["status"], problem["code"]) == (409, "workbook_too_large")
    assert service.run["links"]["tables"] in problem["detail"]


def test_pages_need_no_builder_and_a_builder_ends_with_its_caller(service):
    client, links = service.client, service.run["links"]
    with asking(service, f"{links['tables']}/dispatch.csv"):
        (builder,) = eventually(lambda: builders(service))
        builder.suspend()
        busy = client.get(links["report"])
        assert (busy.status_code, busy.json()["code"]) == (503, "builders_busy")
        assert int(busy.headers["Retry-After"]) > 0
        assert "Pool revenue" in client.get(f"/runs/{service.run['id']}").text
        assert "pool_revenue" in client.get(f"{links['tables']}/summary.csv").text
        assert "dispatch" in [
            table["name"] for table in client.get(links["tables"]).json()["items"]
        ]
        assert client.get(f"{links['tables']}/dispach.csv").status_code == 404
        assert scratch(service)
    eventually(lambda: not builder.is_running() and not scratch(service))
    rows = list(csv.DictReader(io.StringIO(client.get(f"{links['tables']}/designs.csv").text)))
    revenues = [design["total_revenue"] for design in service.run["result"]["designs"]]
    assert [float(row["total_revenue"]) for row in rows] == revenues


def test_a_table_whose_builder_dies_is_cut_short_and_never_passes_for_whole(service):
    eventually(lambda: not builders(service))
    with service.client.stream("GET", f"{service.run['links']['tables']}/dispatch.csv") as response:
        (builder,) = builders(service)
        builder.kill()
        with pytest.raises(Exception, match="incomplete chunked read"):
            response.read()
