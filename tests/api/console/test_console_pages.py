import json
import re
from datetime import datetime, timedelta

import pytest

from api.console import studies
from api.console.draft import Draft
from api.console.json_text import laid_out, line_of
from engines.catalog import ENGINES
from tests.support.console import Page, holding, send_form
from tests.support.files import FLEET, load
from tests.support.requests import WAIT, endless_study, post, quick_pool

POOL = laid_out(quick_pool()["input"])


def test_every_example_opens_as_the_request_that_it_is(service):
    links = Page(service.get("/new")).links("/new/")
    assert len(links) == sum(len(e.all_examples) + len(e.studies) + 3 for e in ENGINES.values())
    # Blank forms differ only in their engine.
    for link in (each for each in links if "/pool" in each or re.search("=.", each)):
        path, _, query = link.partition("?")
        kind, _, name = query.partition("=")
        engine = ENGINES[path.removeprefix("/new/")]
        draft = Draft(engine, Page(service.get(link)).typed())
        assert (draft.is_study, draft.is_schedule) == (kind == "study", kind == "schedule")
        if name:
            request = (engine.studies if draft.is_study else engine.all_examples)[name].request(
                engine.name
            )
            assert draft.form().document == request


def test_a_double_submit_makes_one_run_and_an_edit_makes_another(service):
    typed = Page(service.get("/new/pool")).typed() | {"input": POOL}
    first, again, edited = (
        send_form(service, "pool", typed | change).headers["location"]
        for change in ({}, {}, {"name": "Edited"})
    )
    assert first == again != edited
    page = Page(service.get(first))
    assert "7,500" in page.text
    assert len(page.links("/v1/")) > 6
    for link in page.links("/v1/"):
        assert service.get(link).status_code == 200, link


def test_a_fault_stands_at_its_field_and_nothing_typed_is_lost(service):
    typed = {"name": "n" * 201, "input": "\n" + POOL.replace('"price": 50', '"price": "50"')}
    assert Page(send_form(service, "pool", typed)).invalid() == ["name"]
    response = send_form(service, "pool", typed := typed | {"name": "Kept"})
    page = Page(response)
    assert (response.status_code, page.invalid()) == (422, ["input"])
    assert "/input/generators/1/price, line 5: Give a number" in page.text
    assert page.find(id="summary", autofocus=None)
    assert typed.items() <= page.typed().items()
    both = Page(send_form(service, "pool", {"input": "{\n,", "labels": "{"}))
    assert (both.invalid(), "Not JSON at line 2" in both.text) == (["input", "labels"], True)


@pytest.mark.parametrize(
    ("pointer", "line"),
    [
        ("/a~1b/1/x", 4),
        ("/a~1b/1/absent", 3),
        ("/a~1b/0", 2),
        ("/c", 5),
        ("/absent", 1),
        ("", None),
    ],
)
def test_the_line_of_a_pointer(pointer, line):
    assert line_of('{"a/b": [\n"}],\\"c\\"",\n{\n"x": 1}],\n"c": null}', pointer) == line


def test_files_fill_a_system(service):
    files = {
        "file-system": b'{"generators": [{"name": "A", "max_mw": 9}], "loads": [{"name": "Town"}]}',
        "file-system_generators": b"name,cost\nA,20",
        "file-system_loads_each_demand_mw": b"Town\n1\n2",
    }
    form = service.get("/new/pool").text
    assert all(f'name="{control}"' in form for control in files)
    run = send_form(service, "pool", {"file-system_generators-merge": "true"}, files)
    system = service.get(f"/v1{run.headers['location']}/input").json()["system"]
    assert (system["generators"][0]["cost"], system["loads"][0]["demand_mw"]) == (20, [1, 2])


def test_files_fill_the_input_with_their_options(service):
    typed = {
        "file-demand_mw-timezone": "Europe/Berlin",
        "file-other-field": "generators/Gas/capacity_mw",
        "input": '{"designs": ["pool"]}',
    }
    files = {"file-generators": FLEET, "file-demand_mw": load(150, 50), "file-other": load(70, 80)}
    run = send_form(service, "pool", typed, files).headers["location"]
    given = service.get(f"/v1{run}/input").json()
    assert (given["demand_mw"], given["timezone"]) == ([150, 50], "Europe/Berlin")
    assert given["generators"][1]["capacity_mw"] == [70, 80]


@pytest.mark.parametrize(
    ("typed", "files", "control"),
    [
        ({}, {"file-generators": FLEET.replace(b"100", b"-1")}, "file-generators"),
        ({}, {"file-demand_mw": b""}, "file-demand_mw"),
        (
            {"file-demand_mw-timezone": "Mars"},
            {"file-demand_mw": load(1)},
            "file-demand_mw-timezone",
        ),
        ({"file-demand_mw-column": "Load"}, {}, "file-demand_mw"),
        ({}, {"file-other": load(1)}, "file-other"),
        ({"file-other-field": "generators/Oil/price"}, {"file-other": load(1)}, "file-other"),
    ],
)
def test_a_files_fault_stands_at_its_control(service, typed, files, control):
    assert Page(send_form(service, "pool", typed | {"input": POOL}, files)).invalid() == [control]


def test_a_run_does_not_go_ahead_without_a_file_that_the_browser_forgot(service):
    refused = Page(send_form(service, "pool", {"input": "{"}, {"file-demand_mw": load(90, 90)}))
    mended = refused.typed() | {"input": POOL}
    assert Page(send_form(service, "pool", mended)).invalid() == ["file-demand_mw"]
    del mended["file-demand_mw-expected"]
    assert send_form(service, "pool", mended).status_code == 303


def test_a_study_is_started_compared_and_downloaded(service, monkeypatch):
    faulty = Page(
        send_form(service, "pool", {"input": POOL, "vary": '{"/demand_mw/0": [\n1,\n-1]}'})
    )
    assert (faulty.invalid(), "line 3" in faulty.text) == (["vary"], True)
    typed = {"input": POOL, "vary": json.dumps({"/demand_mw/0": [90, 150]})}
    study = send_form(service, "pool", typed).headers["location"]
    service.get(f"/v1{study}", headers=WAIT)
    monkeypatch.setattr(studies, "POINTS_PER_PAGE", 1)
    first, second = (Page(service.get(study + query)) for query in ("", "?page=2"))
    assert [("2,700" in p.text, "7,500" in p.text) for p in (first, second)] == [(1, 0), (0, 1)]
    assert [service.get(link).status_code for link in first.links("/v1/")] == [200] * 3
    assert study in Page(service.get("/studies?engine=pool&status=")).links("/studies/")


@pytest.mark.parametrize(("kind", "vary"), [("runs", {}), ("studies", {"vary": {"/seed": [1, 2]}})])
def test_cancelling(service, kind, vary):
    path = f"/{kind}/" + service.post(f"/v1/{kind}", json=endless_study() | vary).json()["id"]
    assert "data-poll-seconds" in Page(service.get(path)).find(id="live")[0]
    page = Page(service.post(f"{path}/cancel", follow_redirects=True))
    assert service.get(f"/v1{path}").json()["status"] == "cancelled"
    assert (page.find(id="live"), page.find(id="cancel")) == ([{"tag": "div", "id": "live"}], [])


def test_filters_hold_across_pages(service):
    made = [post(service, quick_pool(labels={"desk": desk})).json()["id"] for desk in "abaa"]
    query = "engine=&status=succeeded&label=desk%3Da&created_after=2020-01-01&limit=2"
    first = Page(service.get(f"/?{query}"))
    second = Page(service.get(first.find(rel="next")[0]["href"]))
    assert first.links("/runs/") + second.links("/runs/") == [f"/runs/{made[n]}" for n in (3, 2, 0)]
    refused = Page(service.get("/?engine=pol"))
    assert (refused.invalid(), refused.links("/runs/")) == (["engine-1"], [])


def test_a_schedule_is_shown_in_its_own_zone(service):
    plan = {"name": "Yearly", "cron": "0 2 1 1 *", "timezone": "Asia/Tokyo", "run": quick_pool()}
    links = service.post("/v1/schedules", json=plan).json()["links"]
    firing = service.post(links["fire"]).json()
    page = Page(service.get("/schedules"))
    fired_at = datetime.fromisoformat(firing["created_at"]) + timedelta(hours=9)
    assert "-01-01 02:00 JST" in page.text
    assert f"{fired_at:%Y-%m-%d %H:%M} JST" in page.text
    assert "At 02:00 on January 1" in page.text
    assert page.links("/runs/") == [f"/runs/{firing['run_id']}"]


def test_errors_are_pages_and_the_console_is_no_part_of_the_api(service):
    for path, status in [("/runs/1", 404), ("/new/pol", 404), ("/sign-out", 405)]:
        response = service.get(path)
        assert (response.status_code, bool(Page(response).find(tag="h1"))) == (status, True)
    assert "loopback_only" in Page(service.get("/", headers={"Host": "a.example"})).text
    assert service.get("/v1/runs/1").json()["code"] == "not_found"
    paths = service.get("/openapi.json").json()["paths"]
    assert {path.split("/")[1] for path in paths} == {"v1", "healthz", "readyz", "metrics"}


def test_without_keys_a_leftover_cookie_does_no_harm(service):
    for path in ("/", "/v1/runs", "/favicon.ico"):
        assert service.get(path, headers=holding("of-another-store")).status_code == 200


def test_where_is_typed_as_text(service):
    files = {"file-demand_mw": b"Zone,MW\nA,90\nB,70\nA,91\nB,71"}
    typed = {"input": POOL, "file-demand_mw-where": '{"Zone": ["B"]}'}
    assert Page(send_form(service, "pool", typed, files)).invalid() == ["file-demand_mw-where"]
    run = send_form(service, "pool", typed | {"file-demand_mw-where": "Zone=B"}, files)
    assert service.get(f"/v1{run.headers['location']}/input").json()["demand_mw"] == [70, 71]
