"""A body that will be refused is not waited for: each answer comes with the body still unsent."""

import json
import socket
from contextlib import closing
from http.client import HTTPResponse

import pytest

from store import keys, schema
from store.database import Database
from tests.support.service import bearer, serving

FORM = {"Content-Type": "multipart/form-data; boundary=b"}
LIMIT = 5000
SMALL, PAST_FILE, PAST_BODY = ({"Content-Length": size} for size in (100, LIMIT + 1, 2**30))
CHUNKED = {"Transfer-Encoding": "chunked"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('bodies')}/store.db")) as database:
        schema.migrate(database)
        made = {
            "writer": keys.create(database, "default"),
            "reader": keys.create(database, "default", read_only=True),
        }
        with serving(database) as client:
            yield client, made


@pytest.fixture
def begin(service, monkeypatch):
    """Sends the head of a request and the start of its body, and gives the first answer."""
    monkeypatch.setenv("GRIDCLEAR_MAX_UPLOAD_BYTES", str(LIMIT))
    client, made = service

    def send(line, headers, start=b"", key="writer"):
        headers = {"Host": "127.0.0.1", **(bearer(made[key]) if key else {}), **headers}
        head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        with socket.create_connection((client.base_url.host, client.base_url.port), 10) as link:
            link.sendall(f"{line} HTTP/1.1\r\n{head}\r\n".encode() + start)
            if link.recv(12, socket.MSG_PEEK).endswith(b"100"):
                return 100, None
            with closing(HTTPResponse(link)) as answer:
                answer.begin()
                body = answer.read()
                return answer.status, json.loads(body) if body.startswith(b"{") else body

    return send


def opening(name):
    return f'--b\r\nContent-Disposition: form-data; name="{name}"; filename="f"\r\n\r\n'.encode()


@pytest.mark.parametrize("expect", [{}, {"Expect": "100-continue"}])
@pytest.mark.parametrize(
    ("line", "headers", "key", "status"),
    [
        ("PUT /v1/datasets/load", PAST_BODY, "writer", 413),
        ("PUT /v1/datasets/load", PAST_FILE, "writer", 413),
        ("PUT /v1/datasets/load", SMALL, None, 401),
        ("PUT /v1/datasets/load", SMALL, "reader", 403),
        ("PUT /v1/datasets/a%20b", SMALL, "writer", 422),
        ("PUT /v1/datasets/load?decimal=x", SMALL, "writer", 422),
        ("PUT /v1/datasets/load?where=a=1&where=b=2", SMALL, "writer", 422),
        ("PUT /v1/dataset/load", SMALL, "writer", 404),
        ("POST /v1/runs", SMALL, None, 401),
        ("POST /v1/studies", SMALL, "reader", 403),
        ("POST /v1/runs/from-files", SMALL, "writer", 415),
        (
            "POST /v1/runs/from-files",
            SMALL | {"Content-Type": "multipart/form-data"},
            "writer",
            422,
        ),
        ("POST /v1/runs/from-files", PAST_BODY | FORM, "writer", 413),
        ("POST /v1/runs/from-files", SMALL | FORM, "reader", 403),
    ],
)
def test_the_head_of_a_request_is_enough_to_refuse_it(begin, line, headers, key, status, expect):
    assert begin(line, headers | expect, key=key)[0] == status


def test_a_body_that_may_be_accepted_is_asked_for(begin):
    assert begin("PUT /v1/datasets/load", SMALL | {"Expect": "100-continue"})[0] == 100


@pytest.mark.parametrize(
    ("line", "headers", "start", "pointer"),
    [
        ("PUT /v1/datasets/load", {}, b"", ""),
        ("PUT /v1/datasets/load", FORM, opening("file"), "/file"),
        ("POST /v1/runs/from-files", FORM, opening("demand_mw"), "/demand_mw"),
    ],
)
def test_a_file_is_refused_as_it_passes_the_limit(begin, line, headers, start, pointer):
    chunk = start + b"1" * (LIMIT + 1)
    status, problem = begin(line, headers | CHUNKED, b"%x\r\n%s\r\n" % (len(chunk), chunk))
    assert (status, problem["code"]) == (413, "file_too_large")
    assert problem["errors"][0]["pointer"] == pointer


def test_a_file_at_the_limit_and_a_longer_input_are_taken(service, monkeypatch):
    monkeypatch.setenv("GRIDCLEAR_MAX_UPLOAD_BYTES", str(LIMIT))
    client, made = service
    given = json.dumps({"generators": [{"name": "A", "capacity_mw": 5, "price": 1}]}) + " " * LIMIT
    files = {"demand_mw": b"1\n2\n".ljust(LIMIT), "input": given.encode()}
    answer = client.post(
        "/v1/runs/from-files", data={"engine": "pool"}, files=files, headers=bearer(made["writer"])
    )
    assert answer.status_code in (201, 202), answer.text


def test_the_consoles_form_is_refused_as_early_and_keeps_what_was_typed(service, begin):
    client, made = service
    assert begin("POST /new/pool", SMALL | FORM, key=None)[0] in (303, 401)
    client.post("/sign-in", data={"key": made["writer"]})
    cookie = {"Cookie": "; ".join(map("=".join, client.cookies.items()))}
    for line, headers, status in (
        ("POST /new/nothing", SMALL | FORM, 404),
        ("POST /new/pool", SMALL, 415),
        ("POST /new/pool", PAST_BODY | FORM, 413),
        ("POST /new/pool", SMALL | FORM | {"Origin": "http://localhost:1"}, 403),
    ):
        assert begin(line, headers | cookie, key=None)[0] == status
    typed = {"name": "Typed by hand", "input": "{}"}
    page = client.post("/new/pool", data=typed, files={"file-demand_mw": b"1\n" * 500_000})
    assert page.status_code == 413
    assert "GRIDCLEAR_MAX_UPLOAD_BYTES" in page.text
    assert "Typed by hand" in page.text
