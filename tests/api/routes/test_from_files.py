import pytest

from tests.support.files import FLEET, load
from tests.support.requests import WAIT, post_files

POOL = {"engine": "pool", "input": {"designs": ["pool"]}, "name": "From files"}
FILES = {"generators": FLEET, "demand_mw": load(150, 50)}


@pytest.mark.parametrize("headers", [{}, {"Prefer": f"respond-async, {WAIT['Prefer']}"}])
def test_what_the_reader_ignored_is_in_the_result(client, headers):
    fleet = b"Name,Capacity (MW),Price,Colour\nCoal,100,30,black\nGas,100,50,blue\n"
    run = post_files(client, POOL, {**FILES, "generators": fleet}, headers=headers).json()
    assert run["result"]["designs"][0]["total_revenue"] == (150 * 50 + 50 * 30) / 2
    (warning,) = run["warnings"]
    assert "Colour" in warning["message"]
    assert warning in run["result"]["warnings"]


@pytest.mark.parametrize(
    ("files", "options", "pointer", "words"),
    [
        (
            {"generators": FLEET.replace(b"Gas,100", b"Gas,-1")},
            {},
            "/generators",
            ["row 3", "Capacity"],
        ),
        ({"demand_mw": load(150, -1)}, {}, "/demand_mw", ["row 3", "at least 0"]),
        ({"demand_mw": b""}, {}, "/demand_mw", ["no rows"]),
        ({}, {"demand_mw": {"stamps": "middle"}}, "/options/demand_mw/stamps", ["'start'"]),
        ({}, {"timezone": "UTC"}, "/options/timezone", ["name of their file"]),
    ],
)
def test_a_refusal_leads_to_the_row_or_option(client, files, options, pointer, words):
    response = post_files(client, POOL, {**FILES, **files}, options)
    (error,) = response.json()["errors"]
    assert (response.status_code, error["pointer"]) == (422, pointer)
    assert all(word in error["message"] for word in words), error


def test_a_key_knows_the_files_by_their_content(client):
    key = {"Idempotency-Key": "files"}
    first, again = (post_files(client, POOL, FILES, headers=key).json() for _ in range(2))
    assert first["id"] == again["id"]
    other = post_files(client, POOL, {**FILES, "demand_mw": load(1, 2)}, headers=key)
    assert other.json()["code"] == "idempotency_key_reused"


def test_a_form_that_is_cut_short_is_refused(client):
    whole = client.build_request(
        "POST", "/v1/runs/from-files", data={"engine": "pool"}, files=FILES
    )
    headers = {"Content-Type": whole.headers["Content-Type"]}
    response = client.post(whole.url, content=whole.read()[:-45], headers=headers)
    assert "closing boundary" in response.json()["detail"]


def test_a_file_past_the_limit_is_refused_by_the_settings_name(client, monkeypatch):
    monkeypatch.setenv("GRIDCLEAR_MAX_UPLOAD_BYTES", "20")
    response = post_files(client, POOL, FILES)
    assert response.status_code == 413
    assert "GRIDCLEAR_MAX_UPLOAD_BYTES" in response.json()["detail"]
