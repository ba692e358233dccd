import json

import pytest

from tests.support.console import Page, resend, send_form
from tests.support.files import load
from tests.support.requests import post, post_files, quick_pool

TERMS = {"schedule-name": "Nightly", "timezone": "Europe/Berlin"}


def upload(service, name, content):
    service.put(f"/v1/datasets/{name}", content=content).raise_for_status()


def fired(service, schedule):
    """The input of a firing."""
    assert service.post(f"{schedule}/fire").status_code == 303
    firing = service.get(f"/v1{schedule}").json()["last_firing"]
    assert firing["error"] is None
    return service.get(f"/v1/runs/{firing['run_id']}/input").json()


def reads(service, schedule):
    return {row[0]: row[1] for row in Page(service.get(schedule)).rows("reads")[1:-1]}


def scheduled(service, run, **datasets):
    typed = TERMS | ({"datasets": json.dumps(datasets)} if datasets else {})
    made = resend(service, f"/runs/{run.json()['id']}/schedule", "pool", typed)
    assert made.status_code == 303, Page(made).text
    return made.headers["location"]


def test_a_schedule_of_a_run_says_that_its_data_is_fixed(service):
    schedule = scheduled(service, post_files(service, quick_pool(), {"demand_mw": load(150, 50)}))
    assert "every firing runs on the same data" in service.get(schedule).text
    parts = ("Generators", "Demand (MW)", "Start", "Length of a period")
    assert reads(service, schedule) == dict.fromkeys(parts, "Fixed")


def test_tomorrows_file_does_not_clash_with_what_the_run_had(service):
    upload(service, "load", load(150, 50))
    run = post_files(service, quick_pool(), {"demand_mw": load(150, 50)})
    schedule = scheduled(service, run, demand_mw="load")
    upload(service, "load", b"Time,MW\n2026-01-06 00:00,1\n2026-01-06 00:15,2\n2026-01-06 00:30,3")
    given = fired(service, schedule)
    assert (given["demand_mw"], given["period_hours"]) == ([1, 2, 3], 0.25)
    assert given["start"] == "2026-01-06T00:00:00"
    assert reads(service, schedule) == {
        "Demand": "Newest",
        "Generators": "Fixed",
        "Start": "From the file",
        "Length of a period": "From the file",
    }


def test_values_that_a_dataset_replaces_are_not_shown_as_fixed(service):
    upload(service, "load", load(7, 8))
    run = quick_pool(datasets={"demand_mw": "load"})
    assert run["input"]["demand_mw"] != [7, 8]
    terms = {"name": "Both", "cron": "@daily", "timezone": "UTC", "run": run}
    schedule = "/schedules/" + service.post("/v1/schedules", json=terms).json()["id"]
    assert fired(service, schedule)["demand_mw"] == [7, 8]
    assert [part for part, how in reads(service, schedule).items() if how == "Fixed"] == [
        "Generators"
    ]
    assert "The fixed series below" not in service.get(schedule).text


def test_a_run_that_read_a_dataset_is_scheduled_on_its_newest_version(service):
    upload(service, "town", load(150, 50))
    schedule = scheduled(service, post(service, quick_pool(datasets={"demand_mw": "town"})))
    upload(service, "town", load(7, 8, day="2026-01-06"))
    assert fired(service, schedule)["demand_mw"] == [7, 8]
    assert Page(service.get("/datasets/town/delete")).links("/schedules/") == [schedule]
    service.post("/datasets/town/delete")
    assert "It does not exist, so firings fail" in service.get(schedule).text


def test_an_edit_keeps_what_was_not_touched_and_never_undoes_anothers(service):
    upload(service, "kept", load(150, 50))
    run = quick_pool(name="Each", labels={"a": "b"}, datasets={"demand_mw": "kept"}, currency="EUR")
    del run["input"]["demand_mw"]
    terms = {"name": "Old", "cron": "@daily", "timezone": "UTC", "max_dataset_age_hours": 1.5}
    schedule = "/schedules/" + service.post("/v1/schedules", json=terms | {"run": run}).json()["id"]
    service.post(f"{schedule}/pause")
    form = Page(service.get(f"{schedule}/edit")).typed()
    assert send_form(service, "pool", form | {"cron": "5 4 * * *"}).headers["location"] == schedule
    wanted = terms | {"cron": "5 4 * * *", "paused": True}
    assert wanted.items() <= service.get(f"/v1{schedule}").json().items()
    assert service.get(f"/v1{schedule}/request").json() == run
    assert send_form(service, "pool", form | {"schedule-name": "Late"}).status_code == 409


@pytest.mark.parametrize(
    ("control", "text"),
    [
        ("schedule-name", ""),
        ("name", "n" * 201),
        ("cron", "daily"),
        ("timezone", "Mars"),
        ("max_dataset_age_hours", "1,5"),
        ("datasets", '{"demand_mw": "no such"}'),
        ("webhook_url", "not an address"),
        ("input", "{}"),
    ],
)
def test_a_fault_of_a_schedule_stands_at_its_control(service, control, text):
    typed = TERMS | {"cron": "@daily", "input": json.dumps(quick_pool()["input"]), control: text}
    page = Page(send_form(service, "pool", typed))
    assert page.invalid() == [control]
    assert typed.items() <= page.typed().items()


def test_pausing_resuming_firing_once_and_deleting(service):
    schedule = scheduled(service, post(service, quick_pool()))
    for action, paused in (("pause", True), ("resume", False)):
        assert Page(service.get(schedule)).find(action=f"{schedule}/{action}")
        service.post(f"{schedule}/{action}")
        assert service.get(f"/v1{schedule}").json()["paused"] is paused
    forms = [form["action"] for form in Page(service.get(schedule)).find(method="post")]
    for _ in range(2):
        service.post(next(action for action in forms if "/fire" in action))
    assert [row[1] for row in Page(service.get(schedule)).rows("firings")[1:]] == ["On request"]
    assert service.post(f"{schedule}/delete").headers["location"] == "/schedules"
    assert service.get(schedule).status_code == 404
